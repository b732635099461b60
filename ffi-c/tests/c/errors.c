/* Wrong calls and bad input. */
#include "check.h"

static void nulls_are_refused_or_harmless(void) {
    buffer out;
    size_t count = 1;
    ctxcomp_encoder *encoder;
    OK(ctxcomp_compress(SMALL, NULL, NULL, 0, OUT(out)));
    OK(ctxcomp_decompress(NULL, IN(out), NULL, 0, &count));
    CHECK(count == 0);
    FAILS(ctxcomp_compress(SMALL, NULL, NULL, 1, OUT(out)), MISUSE);
    FAILS(ctxcomp_compress(SMALL, NULL, NULL, 0, NULL, 1, &count), MISUSE);
    FAILS(ctxcomp_compress(SMALL, NULL, NULL, 0, out.data, 100, NULL), MISUSE);
    FAILS(ctxcomp_compress_bound(NULL, SIZE_MAX, &count), MISUSE);
    FAILS(ctxcomp_encoder_new(NULL, NULL, NULL), MISUSE);
    FAILS(ctxcomp_decoder_new(NULL, NULL), MISUSE);
    FAILS(ctxcomp_options_set_threads(NULL, 1), MISUSE);
    FAILS(ctxcomp_encoder_push(NULL, NULL, 0, &count), MISUSE);
    FAILS(ctxcomp_decoder_pull(NULL, OUT(out)), MISUSE);
    FAILS(ctxcomp_decoder_reset(NULL), MISUSE);
    FAILS(ctxcomp_compress_message(NULL, NULL, 0, OUT(out)), MISUSE);
    SAYS("NULL");

    /* A refused call leaves the handle as it was. */
    OK(ctxcomp_encoder_new(NULL, NULL, &encoder));
    FAILS(ctxcomp_encoder_push(encoder, NULL, 1, &count), MISUSE);
    OK(ctxcomp_encoder_push(encoder, NULL, 0, &count));
    ctxcomp_encoder_free(encoder);

    ctxcomp_encoder_free(NULL);
    ctxcomp_decoder_free(NULL);
    ctxcomp_symbol_encoder_free(NULL);
    ctxcomp_symbol_decoder_free(NULL);
    ctxcomp_options_free(NULL);
    ctxcomp_dictionary_free(NULL);
    ctxcomp_tuning_free(NULL);
}

static void a_bad_spec_says_what_is_valid(void) {
    ctxcomp_encoder *encoder = (ctxcomp_encoder *)&encoder;
    FAILS(ctxcomp_encoder_new("nothing", NULL, &encoder), BAD_OPTION);
    SAYS("balanced");
    CHECK(encoder == NULL);
    FAILS(ctxcomp_encoder_new("ppmc:colour=1", NULL, &encoder), BAD_OPTION);
    SAYS("order");
    FAILS(ctxcomp_encoder_new("caf\xe9", NULL, &encoder), BAD_OPTION);
}

static void an_error_stays_until_a_reset(void) {
    buffer content = prose(60), frame = compressed(SMALL, &content), out;
    size_t consumed;
    ctxcomp_decoder *decoder;
    OK(ctxcomp_decoder_new(NULL, &decoder));
    frame.data[frame.len - 8] ^= 1;
    OK(ctxcomp_decoder_push(decoder, IN(frame), &consumed));
    FAILS(ctxcomp_decoder_pull(decoder, OUT(out)), CORRUPT);
    CHECK(out.len == 0);
    frame.data[frame.len - 8] ^= 1;
    FAILS(ctxcomp_decoder_push(decoder, IN(frame), &consumed), CORRUPT);
    FAILS(ctxcomp_decoder_finish(decoder), CORRUPT);
    OK(ctxcomp_decoder_reset(decoder));
    OK(ctxcomp_decoder_push(decoder, IN(frame), &consumed));
    CHECK(ctxcomp_decoder_pull(decoder, OUT(out)) == CTXCOMP_END && same(&out, &content));
    ctxcomp_decoder_free(decoder);

    ctxcomp_encoder *encoder;
    OK(ctxcomp_encoder_new(SMALL, NULL, &encoder));
    OK(ctxcomp_encoder_finish(encoder));
    FAILS(ctxcomp_encoder_push(encoder, IN(content), &consumed), MISUSE);
    FAILS(ctxcomp_encoder_pull(encoder, OUT(out)), MISUSE);
    OK(ctxcomp_encoder_reset(encoder));
    OK(ctxcomp_encoder_push(encoder, IN(content), &consumed));
    ctxcomp_encoder_free(encoder);
}

static bool always(void *asked) { return *(bool *)asked = true; }

static void limits_and_interrupts_have_their_own_statuses(void) {
    buffer content = prose(8000), frame = compressed("ppmc:memory=1M,block=4K", &content), out;
    ctxcomp_options *options;
    uint64_t needed;
    bool asked = false;
    OK(ctxcomp_options_new(&options));
    OK(ctxcomp_memory_needed("ppmc:memory=1M,block=4K", &needed));
    OK(ctxcomp_options_set_memory_limit(options, needed - 1));
    FAILS(ctxcomp_decompress(options, IN(frame), OUT(out)), MEMORY_LIMIT);
    OK(ctxcomp_options_set_memory_limit(options, needed));
    OK(ctxcomp_options_set_max_output(options, content.len - 1));
    FAILS(ctxcomp_decompress(options, IN(frame), OUT(out)), OUTPUT_LIMIT);
    OK(ctxcomp_options_set_max_output(options, content.len));
    OK(ctxcomp_decompress(options, IN(frame), OUT(out)));
    FAILS(ctxcomp_decompress(options, IN(content), OUT(out)), NOT_CTXCOMP);
    OK(ctxcomp_options_set_interrupt(options, always, &asked));
    FAILS(ctxcomp_compress(SMALL, options, IN(content), OUT(out)), INTERRUPTED);
    CHECK(asked);
    ctxcomp_options_free(options);
}

static void the_catalogue_gives_valid_specs(void) {
    CHECK(!strcmp(ctxcomp_version(), CTXCOMP_VERSION) && !strcmp(ctxcomp_model_name(0), "balanced"));
    size_t model = 0;
    for (; ctxcomp_model_name(model); model++) {
        uint64_t plain, spelled_out;
        char spec[1000];
        size_t key = 0;
        CHECK(*ctxcomp_model_summary(model));
        OK(ctxcomp_memory_needed(ctxcomp_model_name(model), &plain));
        for (; ctxcomp_model_key_name(model, key); key++) {
            CHECK(*ctxcomp_model_key_summary(model, key) && *ctxcomp_model_key_range(model, key));
            snprintf(spec, sizeof spec, "%s:%s=%s", ctxcomp_model_name(model),
                     ctxcomp_model_key_name(model, key), ctxcomp_model_key_default(model, key));
            OK(ctxcomp_memory_needed(spec, &spelled_out));
            CHECK(spelled_out == plain);
        }
        CHECK(key == ctxcomp_model_key_count(model));
    }
    CHECK(model == ctxcomp_model_count());
}

int main(void) {
    CHECK(!*ctxcomp_last_error());
    CHECK(!strcmp(ctxcomp_status_name(CTXCOMP_ERROR_CORRUPT), "CTXCOMP_ERROR_CORRUPT"));
    CHECK(!strcmp(ctxcomp_status_name(1000), "unknown status"));
    nulls_are_refused_or_harmless();
    a_bad_spec_says_what_is_valid();
    an_error_stays_until_a_reset();
    limits_and_interrupts_have_their_own_statuses();
    the_catalogue_gives_valid_specs();
    return 0;
}
