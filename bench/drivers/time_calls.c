/* time_calls SPEC FILE COUNT: the C driver of bench/calls.py. */
#include <ctxcomp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>

static void require(int condition, const char *complaint) {
    if (!condition) {
        fprintf(stderr, "time_calls: %s\n", complaint);
        exit(1);
    }
}

static void check(ctxcomp_status status) { require(status >= 0, ctxcomp_last_error()); }

static uint8_t *allocate(size_t len) {
    uint8_t *buffer = malloc(len + 1);
    require(buffer != NULL, "out of memory");
    return buffer;
}

static double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec + now.tv_nsec / 1e9;
}

int main(int argc, char **argv) {
    require(argc == 4, "usage: time_calls SPEC FILE COUNT");
    struct stat about;
    FILE *file = fopen(argv[2], "rb");
    require(file && fstat(fileno(file), &about) == 0, "cannot open the file");
    size_t len = about.st_size, bound, frame_len, back_len;
    uint8_t *content = allocate(len);
    require(fread(content, 1, len, file) == len, "cannot read the file");
    fclose(file);

    for (int left = atoi(argv[3]); left > 0; left--) {
        /* The other languages allocate their results, so that is timed here too. */
        double start = seconds();
        check(ctxcomp_compress_bound(argv[1], len, &bound));
        uint8_t *frame = allocate(bound);
        check(ctxcomp_compress(argv[1], NULL, content, len, frame, bound, &frame_len));
        double middle = seconds();
        uint8_t *back = allocate(len);
        check(ctxcomp_decompress(NULL, frame, frame_len, back, len, &back_len));
        double end = seconds();
        require(back_len == len && !memcmp(back, content, len), "the content did not come back");
        printf("%zu %.9f %.9f\n", frame_len, middle - start, end - middle);
        free(frame);
        free(back);
    }
    free(content);
    return 0;
}
