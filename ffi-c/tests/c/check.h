/* What the C tests share. */
#include <ctxcomp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition)                                                                          \
    do {                                                                                          \
        if (!(condition)) {                                                                       \
            fprintf(stderr, "%s:%d: %s is false (last error: %s)\n", __FILE__, __LINE__,          \
                    #condition, ctxcomp_last_error());                                            \
            exit(1);                                                                              \
        }                                                                                         \
    } while (0)
#define OK(call) CHECK((call) == CTXCOMP_OK)
#define FAILS(call, kind) CHECK((call) == CTXCOMP_ERROR_##kind)
#define SAYS(words) CHECK(strstr(ctxcomp_last_error(), words))
#define COUNT(array) (sizeof(array) / sizeof *(array))

/* Cheap to start, and a few hundred bytes make several blocks and segments. */
#define SMALL "ppmc:memory=64K,block=64,segment=1K"

typedef struct {
    size_t len;
    uint8_t data[8192];
} buffer;

/* A buffer as the arguments for input, and for output. */
#define IN(buffer) (buffer).data, (buffer).len
#define OUT(buffer) (buffer).data, sizeof(buffer).data, &(buffer).len

static inline bool same(const buffer *one, const buffer *other) {
    return one->len == other->len && !memcmp(one->data, other->data, one->len);
}

static inline void append(buffer *to, const void *data, size_t len) {
    CHECK(len <= sizeof to->data - to->len);
    memcpy(to->data + to->len, data, len);
    to->len += len;
}

static inline uint32_t next_random(uint32_t *state) {
    *state = *state * 1664525 + 1013904223;
    return *state >> 24;
}

static inline buffer noise(size_t len) {
    buffer made = {len, {0}};
    uint32_t state = 1;
    for (size_t i = 0; i < len; i++) made.data[i] = (uint8_t)next_random(&state);
    return made;
}

/* Words in a random order. */
static inline buffer prose(size_t len) {
    static const char *const words[] = {"the ", "model ", "predicts ", "each ", "byte ", "well. "};
    buffer made = {0, {0}};
    for (uint32_t state = 1; made.len < len;) {
        const char *word = words[next_random(&state) % COUNT(words)];
        append(&made, word, strlen(word));
    }
    made.len = len;
    return made;
}

static inline buffer compressed(const char *model, const buffer *content) {
    buffer frame;
    OK(ctxcomp_compress(model, NULL, IN(*content), OUT(frame)));
    return frame;
}
