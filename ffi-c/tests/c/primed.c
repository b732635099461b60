/* Dictionaries, messages, scores and tuning. */
#include "check.h"
#include <pthread.h>

#define MODEL "ppmc:memory=256K"

static buffer record;

static ctxcomp_dictionary *trained(buffer content) {
    ctxcomp_sample samples[] = {{IN(content)}, {NULL, 0}};
    ctxcomp_dictionary *dictionary;
    OK(ctxcomp_dictionary_train(MODEL, NULL, samples, COUNT(samples), 0, &dictionary));
    return dictionary;
}

static bool add_up_to(const float *costs, size_t len, double bits) {
    while (len) bits -= costs[--len];
    return -0.01 < bits && bits < 0.01;
}

static void saving_keeps_the_dictionary(const ctxcomp_dictionary *dictionary) {
    buffer saved;
    size_t len;
    ctxcomp_dictionary *loaded;
    FAILS(ctxcomp_dictionary_save(dictionary, NULL, 0, &len), BUFFER_TOO_SMALL);
    OK(ctxcomp_dictionary_save(dictionary, saved.data, len, &saved.len));
    OK(ctxcomp_dictionary_load(NULL, IN(saved), &loaded));
    CHECK(ctxcomp_dictionary_id(loaded) == ctxcomp_dictionary_id(dictionary));
    CHECK(!strcmp(ctxcomp_dictionary_model(loaded), MODEL));
    ctxcomp_dictionary_free(loaded);
    FAILS(ctxcomp_dictionary_load(NULL, saved.data, len - 1, &loaded), TRUNCATED);
    saved.data[len / 2] ^= 1;
    FAILS(ctxcomp_dictionary_load(NULL, IN(saved), &loaded), CORRUPT);
    FAILS(ctxcomp_dictionary_load(NULL, IN(record), &loaded), NOT_CTXCOMP);
}

static void *messages_cost_their_score(void *dictionary) {
    buffer message, back, random = noise(100);
    float costs[100];
    double bits;
    OK(ctxcomp_compress_message(dictionary, IN(record), OUT(message)));
    OK(ctxcomp_dictionary_score(dictionary, IN(record), &bits));
    OK(ctxcomp_dictionary_score_bytes(dictionary, IN(record), costs));
    CHECK(message.len < record.len / 4 && message.len <= bits / 8 + 2);
    CHECK(add_up_to(costs, record.len, bits));
    OK(ctxcomp_decompress_message(dictionary, IN(message), back.data, record.len, &back.len));
    CHECK(same(&back, &record));
    FAILS(ctxcomp_decompress_message(dictionary, IN(message), back.data, record.len - 1, &back.len),
          BUFFER_TOO_SMALL);
    OK(ctxcomp_compress_message(dictionary, IN(random), message.data, random.len + 1, &message.len));
    return NULL;
}

static void a_frame_names_its_dictionary(ctxcomp_dictionary *right, ctxcomp_dictionary *wrong) {
    buffer frame, back;
    ctxcomp_options *options;
    float costs[100];
    double bits;
    OK(ctxcomp_options_new(&options));
    FAILS(ctxcomp_options_set_dictionary(options, NULL), MISUSE);
    OK(ctxcomp_options_set_dictionary(options, right));
    OK(ctxcomp_compress(NULL, options, IN(record), OUT(frame)));
    CHECK(frame.len < compressed(MODEL, &record).len);
    OK(ctxcomp_score(NULL, options, IN(record), &bits));
    OK(ctxcomp_score_bytes(NULL, options, IN(record), costs));
    CHECK(bits / 8 < frame.len && frame.len < bits / 8 + 32 && add_up_to(costs, record.len, bits));
    OK(ctxcomp_decompress(options, IN(frame), OUT(back)));
    CHECK(same(&back, &record));
    OK(ctxcomp_options_set_dictionary(options, wrong));
    FAILS(ctxcomp_decompress(options, IN(frame), OUT(back)), DICTIONARY);
    ctxcomp_options_free(options);

    ctxcomp_decoder *decoder;
    bool needed;
    uint32_t id;
    OK(ctxcomp_decoder_new(NULL, &decoder));
    OK(ctxcomp_decoder_push(decoder, IN(frame), &back.len));
    FAILS(ctxcomp_decoder_pull(decoder, OUT(back)), DICTIONARY);
    OK(ctxcomp_decoder_dictionary_id(decoder, &needed, &id));
    CHECK(needed && id == ctxcomp_dictionary_id(right));
    ctxcomp_decoder_free(decoder);
}

static void the_fitting_dictionary_ranks_first(ctxcomp_dictionary *right, ctxcomp_dictionary *wrong) {
    const ctxcomp_dictionary *all[] = {wrong, right, NULL};
    ctxcomp_rank ranking[3];
    OK(ctxcomp_classify(NULL, IN(record), all, 2, ranking));
    CHECK(ranking[0].index == 1 && ranking[1].index == 0 && ranking[0].bits < ranking[1].bits);
    FAILS(ctxcomp_classify(NULL, IN(record), all, 3, ranking), MISUSE);
}

struct watcher {
    double fraction;
    size_t chosen;
};

static void watch(void *context, double fraction, const ctxcomp_context *chosen) {
    struct watcher *watcher = context;
    CHECK(fraction >= watcher->fraction);
    watcher->fraction = fraction;
    watcher->chosen += chosen != NULL;
}

static void tuning_finds_the_byte_that_matters(void) {
    enum { DISTANCE = 11 };
    buffer table = noise(1500), back;
    for (size_t i = DISTANCE; i < table.len; i++) {
        if (table.data[i] > 40) table.data[i] = table.data[i - DISTANCE];
        table.data[i] %= 8;
    }
    ctxcomp_sample sample = {IN(table)};
    struct watcher watcher = {0, 0};
    ctxcomp_tuning *tuning;
    FAILS(ctxcomp_tune("fast", NULL, &sample, 1, NULL, NULL, &tuning), BAD_OPTION);
    OK(ctxcomp_tune(NULL, NULL, &sample, 1, watch, &watcher, &tuning));
    size_t count = ctxcomp_tuning_context_count(tuning), sampled;
    CHECK(watcher.fraction == 1 && watcher.chosen == count);

    ctxcomp_context context;
    const uint32_t *offsets;
    double bits, baseline;
    FAILS(ctxcomp_tuning_context(tuning, count, &context), MISUSE);
    OK(ctxcomp_tuning_context(tuning, 0, &context));
    CHECK(context.offset_count == 1 && context.offsets[0] == DISTANCE && context.gain_bits > 0);
    OK(ctxcomp_tuning_tree_offsets(tuning, &offsets, &count));
    CHECK(count == 1 && offsets[0] == DISTANCE);
    OK(ctxcomp_tuning_bits(tuning, &sampled, &bits, &baseline));
    CHECK(sampled == table.len && bits < baseline);
    buffer frame = compressed(ctxcomp_tuning_spec(tuning), &table);
    OK(ctxcomp_decompress(NULL, IN(frame), OUT(back)));
    CHECK(same(&back, &table));
    ctxcomp_tuning_free(tuning);
}

int main(void) {
    ctxcomp_dictionary *words = trained(prose(2000)), *random = trained(noise(500));
    const char *text = "each model predicts the byte well. the model predicts each byte ";
    append(&record, text, strlen(text));
    pthread_t threads[3];
    for (size_t i = 0; i < COUNT(threads); i++) {
        CHECK(!pthread_create(&threads[i], NULL, messages_cost_their_score, words));
    }
    for (size_t i = 0; i < COUNT(threads); i++) CHECK(!pthread_join(threads[i], NULL));
    saving_keeps_the_dictionary(words);
    a_frame_names_its_dictionary(words, random);
    the_fitting_dictionary_ranks_first(words, random);
    ctxcomp_dictionary_free(words);
    ctxcomp_dictionary_free(random);
    tuning_finds_the_byte_that_matters();
    return 0;
}
