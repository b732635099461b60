/* Frames, one-shot and streamed. */
#include "check.h"

static size_t least(size_t one, size_t other) { return one < other ? one : other; }

/* Each pull gets a block of exactly `step` bytes, so that Valgrind sees any write past it. */
static ctxcomp_status drain(ctxcomp_encoder *encoder, ctxcomp_decoder *decoder, size_t step,
                            buffer *out) {
    uint8_t *piece = malloc(step);
    ctxcomp_status status;
    do {
        size_t written;
        status = encoder ? ctxcomp_encoder_pull(encoder, piece, step, &written)
                         : ctxcomp_decoder_pull(decoder, piece, step, &written);
        CHECK(written <= step);
        append(out, piece, written);
    } while (status == CTXCOMP_OK);
    free(piece);
    return status;
}

static void encode(ctxcomp_encoder *encoder, const buffer *content, size_t step, buffer *out) {
    for (size_t at = 0, consumed; at < content->len; at += consumed) {
        size_t len = least(step, content->len - at);
        OK(ctxcomp_encoder_push(encoder, content->data + at, len, &consumed));
        CHECK(drain(encoder, NULL, step, out) == CTXCOMP_NEED_INPUT);
    }
}

/* Returns how much of the input was taken. */
static size_t decode(ctxcomp_decoder *decoder, const uint8_t *in, size_t len, size_t step,
                     buffer *out) {
    size_t at = 0, consumed;
    for (ctxcomp_status status = CTXCOMP_OK; at < len && status != CTXCOMP_END; at += consumed) {
        OK(ctxcomp_decoder_push(decoder, in + at, least(step, len - at), &consumed));
        CHECK((status = drain(NULL, decoder, step, out)) > 0);
    }
    return at;
}

static void chunks_and_threads_change_nothing(size_t step, size_t threads) {
    buffer content = prose(3000), expected = compressed(SMALL, &content), frame = {0}, back = {0};
    ctxcomp_options *options;
    ctxcomp_encoder *encoder;
    ctxcomp_decoder *decoder;
    OK(ctxcomp_options_new(&options));
    OK(ctxcomp_options_set_threads(options, threads));
    OK(ctxcomp_encoder_new(SMALL, options, &encoder));
    OK(ctxcomp_decoder_new(options, &decoder));
    ctxcomp_options_free(options);
    encode(encoder, &content, step, &frame);
    OK(ctxcomp_encoder_finish(encoder));
    OK(ctxcomp_encoder_pull(encoder, NULL, 0, &back.len));
    CHECK(drain(encoder, NULL, step, &frame) == CTXCOMP_END);
    CHECK(same(&frame, &expected) && frame.len < content.len / 2);
    CHECK(decode(decoder, IN(frame), step, &back) == frame.len && same(&back, &content));

    /* Freed in the middle of their work. */
    OK(ctxcomp_encoder_reset(encoder));
    OK(ctxcomp_decoder_reset(decoder));
    encode(encoder, &content, 1000, &back);
    decode(decoder, frame.data, frame.len - 1, 1000, &back);
    ctxcomp_encoder_free(encoder);
    ctxcomp_decoder_free(decoder);
}

static void a_flush_makes_all_input_decodable(void) {
    buffer piece = prose(50), sent = {0}, frame = {0}, received = {0};
    ctxcomp_encoder *encoder;
    ctxcomp_decoder *decoder;
    OK(ctxcomp_encoder_new(SMALL, NULL, &encoder));
    OK(ctxcomp_decoder_new(NULL, &decoder));
    for (size_t round = 0, read = 0; round < 8; round++) {
        for (int again = 0; again < 2; again++) {
            OK(ctxcomp_encoder_flush(encoder));
            CHECK(drain(encoder, NULL, 100, &frame) == CTXCOMP_NEED_INPUT);
        }
        read += decode(decoder, frame.data + read, frame.len - read, 100, &received);
        CHECK(same(&received, &sent));
        encode(encoder, &piece, 100, &frame);
        append(&sent, IN(piece));
    }
    OK(ctxcomp_encoder_flush(encoder));
    OK(ctxcomp_encoder_finish(encoder));
    CHECK(drain(encoder, NULL, 100, &frame) == CTXCOMP_END);
    OK(ctxcomp_decompress(NULL, IN(frame), OUT(received)));
    CHECK(same(&received, &sent));
    ctxcomp_encoder_free(encoder);
    ctxcomp_decoder_free(decoder);
}

static void joined_frames_decode_wherever_they_are_split(void) {
    buffer part = prose(70), both = part, frame = compressed(SMALL, &part), frames = frame, back;
    append(&both, IN(part));
    append(&frames, IN(frame));
    uint64_t size;
    OK(ctxcomp_content_size(IN(frames), &size));
    OK(ctxcomp_decompress(NULL, IN(frames), OUT(back)));
    CHECK(size == both.len && same(&back, &both));

    ctxcomp_options *options;
    ctxcomp_decoder *decoder;
    OK(ctxcomp_options_new(&options));
    OK(ctxcomp_options_set_concatenated(options, true));
    OK(ctxcomp_decoder_new(options, &decoder));
    for (size_t cut = 0; cut <= frames.len; cut++) {
        back.len = 0;
        decode(decoder, frames.data, cut, 1000, &back);
        decode(decoder, frames.data + cut, frames.len - cut, 1000, &back);
        OK(ctxcomp_decoder_finish(decoder));
        CHECK(drain(NULL, decoder, 1000, &back) == CTXCOMP_END && same(&back, &both));
        OK(ctxcomp_decoder_reset(decoder));
    }
    ctxcomp_decoder_free(decoder);
    ctxcomp_options_free(options);
}

static void a_decoder_stops_at_the_frames_end(void) {
    buffer content = prose(1000), frame = compressed(SMALL, &content), junked = frame, back = {0};
    append(&junked, "junk", 4);
    ctxcomp_decoder *decoder;
    char model[100];
    size_t len;
    OK(ctxcomp_decoder_new(NULL, &decoder));
    CHECK(ctxcomp_decoder_model(decoder, model, sizeof model, &len) == CTXCOMP_NEED_INPUT);
    OK(ctxcomp_decoder_skip(decoder, 700));
    CHECK(decode(decoder, IN(junked), 5000, &back) == frame.len);
    CHECK(back.len == 300 && !memcmp(back.data, content.data + 700, 300));
    OK(ctxcomp_decoder_model(decoder, model, sizeof model, &len));
    CHECK(len == strlen(model) && strstr(model, "ppmc:") && strstr(model, "block=64"));
    FAILS(ctxcomp_decoder_model(decoder, model, len, &len), BUFFER_TOO_SMALL);
    ctxcomp_decoder_free(decoder);
    FAILS(ctxcomp_decompress(NULL, IN(junked), OUT(back)), NOT_CTXCOMP);
}

static void every_prefix_is_truncated(size_t content_len) {
    buffer content = prose(content_len), frame = compressed(SMALL, &content), back;
    for (size_t len = 0; len < frame.len; len++) {
        FAILS(ctxcomp_decompress(NULL, frame.data, len, OUT(back)), TRUNCATED);
    }
    OK(ctxcomp_decompress(NULL, IN(frame), back.data, content_len, &back.len));
    CHECK(same(&back, &content));
}

static void noise_fits_the_bound(const char *model, size_t len) {
    buffer content = noise(len), back;
    size_t bound, written;
    OK(ctxcomp_compress_bound(model, len, &bound));
    uint8_t *frame = malloc(bound);
    OK(ctxcomp_compress(model, NULL, IN(content), frame, bound, &written));
    OK(ctxcomp_decompress(NULL, frame, written, OUT(back)));
    CHECK(same(&back, &content));
    if (len) FAILS(ctxcomp_decompress(NULL, frame, written, back.data, len - 1, &bound), BUFFER_TOO_SMALL);
    OK(ctxcomp_compress(model, NULL, IN(content), frame, written, &written));
    FAILS(ctxcomp_compress(model, NULL, IN(content), frame, written - 1, &written), BUFFER_TOO_SMALL);
    free(frame);
}

int main(void) {
    chunks_and_threads_change_nothing(1, 1);
    chunks_and_threads_change_nothing(77, 3);
    chunks_and_threads_change_nothing(5000, 0);
    a_flush_makes_all_input_decodable();
    joined_frames_decode_wherever_they_are_split();
    a_decoder_stops_at_the_frames_end();
    every_prefix_is_truncated(0);
    every_prefix_is_truncated(300);
    noise_fits_the_bound(NULL, 0);
    noise_fits_the_bound(NULL, 500);
    noise_fits_the_bound(SMALL, 4096);
    return 0;
}
