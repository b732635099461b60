/* Verifying, scrubbing, and mending with parity. */
#include "check.h"

static void verifying(void) {
    buffer content = prose(3000), plain = compressed("fast", &content), frame;
    ctxcomp_options *options;
    OK(ctxcomp_options_new(&options));
    OK(ctxcomp_options_set_verify(options, true));
    OK(ctxcomp_compress("fast", options, IN(content), OUT(frame)));
    CHECK(same(&frame, &plain));
    ctxcomp_options_free(options);
}

/* Returns how many ranges are damaged. */
static size_t scrubbed(const buffer *stream, bool *repairable, uint64_t *margin) {
    ctxcomp_findings *findings;
    const ctxcomp_range *ranges;
    size_t damaged, lost;
    OK(ctxcomp_scrub(NULL, stream->data, stream->len, &findings));
    OK(ctxcomp_findings_damaged(findings, &ranges, &damaged));
    OK(ctxcomp_findings_lost(findings, &ranges, &lost));
    OK(ctxcomp_findings_parity(findings, repairable, margin));
    CHECK((lost > 0) == (damaged > 0 && !*repairable));
    ctxcomp_findings_free(findings);
    return damaged;
}

static void mending(void) {
    buffer content = noise(5000), plain = compressed("fast", &content), whole, damaged, back;
    bool repairable;
    uint64_t before, after;
    size_t needed;
    OK(ctxcomp_add_parity(NULL, 12, IN(plain), OUT(whole)));
    FAILS(ctxcomp_add_parity(NULL, 12, IN(plain), NULL, 0, &needed), BUFFER_TOO_SMALL);
    CHECK(needed == whole.len);
    FAILS(ctxcomp_add_parity(NULL, 266, IN(plain), OUT(back)), BAD_OPTION);
    CHECK(scrubbed(&whole, &repairable, &before) == 0 && !repairable && before >= 512);

    damaged = whole;
    memset(damaged.data, 0, 512);
    CHECK(scrubbed(&damaged, &repairable, &after) == 1 && repairable && after == before - 512);
    OK(ctxcomp_repair(NULL, IN(damaged), OUT(back)));
    CHECK(same(&back, &whole));

    plain.data[100] ^= 1;
    CHECK(scrubbed(&plain, &repairable, &after) == 1 && !repairable && after == 0);
    FAILS(ctxcomp_repair(NULL, IN(plain), OUT(back)), CORRUPT);
}

int main(void) {
    verifying();
    mending();
    return 0;
}
