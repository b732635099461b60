/*
 * A filter from standard input to standard output, in bounded memory:
 *
 *     stream [-d] [-m SPEC] [-T THREADS] [-i IN_CHUNK] [-o OUT_CHUNK]
 *
 * Neither the threads nor the chunk sizes, which are in bytes, change the output.
 */
#include <ctxcomp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#endif

/* One of the two is set. Both are driven in the same way. */
struct coder {
    ctxcomp_encoder *encoder;
    ctxcomp_decoder *decoder;
};

static ctxcomp_status push(struct coder coder, const uint8_t *in, size_t len, size_t *consumed) {
    return coder.encoder ? ctxcomp_encoder_push(coder.encoder, in, len, consumed)
                         : ctxcomp_decoder_push(coder.decoder, in, len, consumed);
}

static ctxcomp_status pull(struct coder coder, uint8_t *out, size_t capacity, size_t *written) {
    return coder.encoder ? ctxcomp_encoder_pull(coder.encoder, out, capacity, written)
                         : ctxcomp_decoder_pull(coder.decoder, out, capacity, written);
}

static ctxcomp_status finish(struct coder coder) {
    return coder.encoder ? ctxcomp_encoder_finish(coder.encoder)
                         : ctxcomp_decoder_finish(coder.decoder);
}

struct request {
    bool decompress;
    const char *model;
    size_t threads, in_chunk, out_chunk;
};

static bool parse_size(const char *text, size_t *size) {
    char *end;
    *size = strtoul(text, &end, 10);
    return end != text && *end == '\0';
}

static bool parse_arguments(char **word, struct request *request) {
    bool valid = true;
    for (; valid && *word; word++) {
        if (!strcmp(*word, "-d")) request->decompress = true;
        else if (!word[1]) valid = false;
        else if (!strcmp(*word, "-m")) request->model = *++word;
        else if (!strcmp(*word, "-T")) valid = parse_size(*++word, &request->threads);
        else if (!strcmp(*word, "-i")) valid = parse_size(*++word, &request->in_chunk);
        else if (!strcmp(*word, "-o")) valid = parse_size(*++word, &request->out_chunk);
        else valid = false;
    }
    return valid && request->in_chunk && request->out_chunk;
}

static ctxcomp_status new_coder(const struct request *request, struct coder *coder) {
    ctxcomp_options *options;
    ctxcomp_status status = ctxcomp_options_new(&options);
    if (status == CTXCOMP_OK) status = ctxcomp_options_set_threads(options, request->threads);
    /* A file may hold several frames, so a decoder is told to read them all. */
    if (status == CTXCOMP_OK) status = ctxcomp_options_set_concatenated(options, true);
    if (status == CTXCOMP_OK) {
        status = request->decompress ? ctxcomp_decoder_new(options, &coder->decoder)
                                     : ctxcomp_encoder_new(request->model, options, &coder->encoder);
    }
    ctxcomp_options_free(options);
    return status;
}

/* Returns CTXCOMP_END, an error, or CTXCOMP_OK if reading or writing failed. */
static ctxcomp_status filter(struct coder coder, uint8_t *in, size_t in_chunk, uint8_t *out,
                             size_t out_chunk) {
    size_t start = 0, end = 0;
    for (;;) {
        size_t written, consumed = 0;
        ctxcomp_status status = pull(coder, out, out_chunk, &written);
        if (fwrite(out, 1, written, stdout) != written) return CTXCOMP_OK;
        if (status == CTXCOMP_NEED_INPUT) {
            if (start == end) {
                start = 0;
                end = fread(in, 1, in_chunk, stdin);
                if (ferror(stdin)) return CTXCOMP_OK;
            }
            status = end == 0 ? finish(coder) : push(coder, in + start, end - start, &consumed);
            start += consumed;
        }
        if (status != CTXCOMP_OK) return status;
    }
}

int main(int argc, char **argv) {
    struct request request = {.threads = 1, .in_chunk = 1 << 16, .out_chunk = 1 << 16};
    if (argc < 1 || !parse_arguments(argv + 1, &request)) {
        fputs("usage: stream [-d] [-m SPEC] [-T THREADS] [-i IN_CHUNK] [-o OUT_CHUNK]\n", stderr);
        return 2;
    }

#ifdef _WIN32
    /* In text mode Windows would change line ends, and stop reading at Ctrl-Z. */
    _setmode(_fileno(stdin), _O_BINARY);
    _setmode(_fileno(stdout), _O_BINARY);
#endif

    struct coder coder = {NULL, NULL};
    size_t in_chunk = request.in_chunk, out_chunk = request.out_chunk;
    uint8_t *in = malloc(in_chunk), *out = malloc(out_chunk);
    ctxcomp_status status = new_coder(&request, &coder);
    if (status == CTXCOMP_OK && in && out) status = filter(coder, in, in_chunk, out, out_chunk);
    if (status == CTXCOMP_END && fflush(stdout) != 0) status = CTXCOMP_OK;

    if (status < 0) fprintf(stderr, "%s: %s\n", ctxcomp_status_name(status), ctxcomp_last_error());
    if (status == CTXCOMP_OK) perror("stream");
    ctxcomp_encoder_free(coder.encoder);
    ctxcomp_decoder_free(coder.decoder);
    free(in);
    free(out);
    return status == CTXCOMP_END ? 0 : 1;
}
