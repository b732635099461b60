/* message c|d DICTIONARY: compresses standard input to a message, or decompresses one. */
#include <ctxcomp.h>
#include <stdio.h>

enum { CAPACITY = 1 << 16 };
static uint8_t saved[CAPACITY], input[CAPACITY], output[CAPACITY];

int main(int count, char **arguments) {
    FILE *file = count == 3 ? fopen(arguments[2], "rb") : NULL;
    if (!file) return 2;
    size_t saved_len = fread(saved, 1, CAPACITY, file), input_len = fread(input, 1, CAPACITY, stdin);
    fclose(file);

    ctxcomp_dictionary *dictionary;
    size_t written;
    if (ctxcomp_dictionary_load(NULL, saved, saved_len, &dictionary) < 0 ||
        (arguments[1][0] == 'c' ? ctxcomp_compress_message : ctxcomp_decompress_message)(
            dictionary, input, input_len, output, CAPACITY, &written) < 0) {
        fprintf(stderr, "%s\n", ctxcomp_last_error());
        return 1;
    }
    ctxcomp_dictionary_free(dictionary);
    return fwrite(output, 1, written, stdout) != written;
}
