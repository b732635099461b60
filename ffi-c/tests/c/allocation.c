/*
 * A failed allocation is a status: never an abort, a leak or a wrong byte. This program replaces
 * glibc's malloc, and runs each job again and again with the failure one allocation later.
 */
#include "check.h"
#include <errno.h>

void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void *, size_t);
void *__libc_memalign(size_t, size_t), __libc_free(void *);

/* Requests of at least `min_size` are numbered, and those from `first` to `last` are refused. */
static size_t min_size;
static long requests, first, last = -1, live;

static bool refused(size_t size) {
    if (size < min_size) return false;
    long number = __sync_fetch_and_add(&requests, 1);
    return first <= number && number <= last;
}

static void *counted(void *block) {
    __sync_fetch_and_add(&live, block != NULL);
    return block;
}

void *malloc(size_t size) { return refused(size) ? NULL : counted(__libc_malloc(size)); }

void *calloc(size_t count, size_t size) {
    return refused(count * size) ? NULL : counted(__libc_calloc(count, size));
}

void *realloc(void *block, size_t size) {
    if (!block) return malloc(size);
    return refused(size) ? NULL : __libc_realloc(block, size);
}

int posix_memalign(void **block, size_t alignment, size_t size) {
    *block = refused(size) ? NULL : counted(__libc_memalign(alignment, size));
    return *block ? 0 : ENOMEM;
}

void free(void *block) {
    __sync_fetch_and_sub(&live, block != NULL);
    __libc_free(block);
}

static buffer content;
static size_t threads = 1;

/* Goes on to the next call only while all is well. */
#define THEN(call) status = status ? status : (call)

static ctxcomp_status frames(const char *model) {
    buffer frame, back;
    ctxcomp_options *options;
    ctxcomp_status status = ctxcomp_options_new(&options);
    THEN(ctxcomp_options_set_threads(options, threads));
    THEN(ctxcomp_compress(model, options, IN(content), OUT(frame)));
    THEN(ctxcomp_decompress(options, IN(frame), OUT(back)));
    CHECK(status || same(&back, &content));
    ctxcomp_options_free(options);
    return status;
}

static ctxcomp_status primed(const char *model) {
    buffer saved, message, back;
    ctxcomp_sample sample = {IN(content)};
    ctxcomp_dictionary *trained, *loaded = NULL;
    float costs[100];
    ctxcomp_status status = ctxcomp_dictionary_train(model, NULL, &sample, 1, 300, &trained);
    THEN(ctxcomp_dictionary_save(trained, OUT(saved)));
    THEN(ctxcomp_dictionary_load(NULL, IN(saved), &loaded));
    THEN(ctxcomp_compress_message(trained, IN(content), OUT(message)));
    THEN(ctxcomp_decompress_message(loaded, IN(message), OUT(back)));
    THEN(ctxcomp_score_bytes(model, NULL, content.data, COUNT(costs), costs));
    CHECK(status || same(&back, &content));
    ctxcomp_dictionary_free(trained);
    ctxcomp_dictionary_free(loaded);
    return status;
}

static ctxcomp_status tuning(const char *model) {
    ctxcomp_sample sample = {content.data, 30};
    ctxcomp_tuning *found;
    ctxcomp_status status = ctxcomp_tune(model, NULL, &sample, 1, NULL, NULL, &found);
    ctxcomp_tuning_free(found);
    return status;
}

/* Fails one allocation, and then all from that one on. After the first hundred it takes strides. */
static void starve(ctxcomp_status (*job)(const char *), const char *model) {
    long failures = 0;
    requests = 0;
    OK(job(model));
    for (long total = requests, number = 0; number < total; number += number < 100 ? 1 : number / 4) {
        for (int lasting = 0; lasting < 2; lasting++) {
            long before = live;
            requests = 0, first = number, last = lasting ? 1L << 30 : number;
            ctxcomp_status status = job(model);
            last = -1;
            CHECK(status == CTXCOMP_OK || status == CTXCOMP_ERROR_OUT_OF_MEMORY);
            /* glibc keeps a little for each thread that it has started. */
            CHECK(threads > 1 || live == before);
            failures += status != CTXCOMP_OK;
        }
    }
    CHECK(failures > 0);
}

int main(void) {
    content = prose(600);
    for (size_t model = 0; model < ctxcomp_model_count(); model++) {
        starve(frames, ctxcomp_model_name(model));
    }
    starve(frames, SMALL);
    starve(primed, "fast");
    starve(primed, SMALL);
    starve(tuning, NULL);
    /* glibc itself aborts if a new thread cannot get its first few bytes. */
    threads = 3, min_size = 4096;
    starve(frames, SMALL);
    return 0;
}
