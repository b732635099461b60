/* Streams of 32-bit symbols. */
#include "check.h"

#define LEN 600

static uint32_t symbols[LEN], back[LEN];

static void one_at_a_time_gives_the_same_frame(const buffer *expected) {
    buffer frame = {0};
    ctxcomp_symbol_encoder *encoder;
    ctxcomp_status status;
    OK(ctxcomp_symbol_encoder_new(SMALL, NULL, &encoder));
    for (size_t at = 0, count; (status = ctxcomp_symbol_encoder_pull(encoder, frame.data + frame.len, 1, &count)) >= 0;) {
        frame.len += count;
        if (status == CTXCOMP_END) break;
        if (status == CTXCOMP_OK) continue;
        OK(at < LEN ? ctxcomp_symbol_encoder_push(encoder, symbols + at, 1, &count)
                    : ctxcomp_symbol_encoder_finish(encoder));
        at += count;
    }
    CHECK(status == CTXCOMP_END && same(&frame, expected));
    ctxcomp_symbol_encoder_free(encoder);
}

static void a_flush_delivers_and_an_early_end_is_truncated(void) {
    buffer frame;
    size_t count;
    ctxcomp_symbol_encoder *encoder;
    ctxcomp_symbol_decoder *decoder;
    OK(ctxcomp_symbol_encoder_new(SMALL, NULL, &encoder));
    OK(ctxcomp_symbol_decoder_new(NULL, &decoder));
    for (size_t start = 0; start < 4; start += 2) {
        OK(ctxcomp_symbol_encoder_push(encoder, symbols + start, 2, &count));
        OK(ctxcomp_symbol_encoder_flush(encoder));
        CHECK(ctxcomp_symbol_encoder_pull(encoder, OUT(frame)) == CTXCOMP_NEED_INPUT);
        OK(ctxcomp_symbol_decoder_push(decoder, IN(frame), &count));
        OK(ctxcomp_symbol_decoder_pull(decoder, back, 1, &count));
        CHECK(ctxcomp_symbol_decoder_pull(decoder, back + 1, 9, &count) == CTXCOMP_NEED_INPUT);
        CHECK(count == 1 && back[0] == symbols[start] && back[1] == symbols[start + 1]);
        OK(ctxcomp_symbol_decoder_finish(decoder));
        FAILS(ctxcomp_symbol_decoder_pull(decoder, back, 9, &count), TRUNCATED);
        OK(ctxcomp_symbol_encoder_reset(encoder));
        OK(ctxcomp_symbol_decoder_reset(decoder));
    }
    ctxcomp_symbol_encoder_free(encoder);
    ctxcomp_symbol_decoder_free(decoder);
}

int main(void) {
    buffer frame, text = prose(40), of_bytes = compressed(SMALL, &text);
    size_t count, bound;
    for (uint32_t i = 0; i < LEN; i++) symbols[i] = UINT32_MAX - i % 5 * 1000003;
    OK(ctxcomp_compress_symbols(NULL, NULL, symbols, LEN, OUT(frame)));
    CHECK(frame.len < 80);
    OK(ctxcomp_decompress_symbols(NULL, IN(frame), back, LEN, &count));
    CHECK(count == LEN && !memcmp(back, symbols, sizeof symbols));
    FAILS(ctxcomp_decompress_symbols(NULL, IN(frame), back, LEN - 1, &count), BUFFER_TOO_SMALL);
    FAILS(ctxcomp_decompress_symbols(NULL, IN(of_bytes), back, LEN, &count), UNSUPPORTED);
    FAILS(ctxcomp_compress_symbols("fast", NULL, symbols, LEN, OUT(frame)), BAD_OPTION);

    memcpy(symbols, noise(sizeof symbols).data, sizeof symbols);
    OK(ctxcomp_compress_symbols_bound(SMALL, LEN, &bound));
    OK(ctxcomp_compress_symbols(SMALL, NULL, symbols, LEN, frame.data, bound, &frame.len));
    one_at_a_time_gives_the_same_frame(&frame);
    a_flush_delivers_and_an_early_end_is_truncated();
    return 0;
}
