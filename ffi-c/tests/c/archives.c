/* Far repeats, patches and recovery. */
#include "check.h"

static void far_repeats(void) {
    buffer twice = noise(3000), once = twice, back;
    append(&twice, IN(once));
    buffer frame = compressed("order-2-0:segment=1K,window=4K", &twice);
    CHECK(frame.len + 1500 < compressed("order-2-0:segment=1K", &twice).len);
    OK(ctxcomp_decompress(NULL, IN(frame), OUT(back)));
    CHECK(same(&back, &twice));
}

static void patches(void) {
    buffer old = noise(8000), next = old, patch, back;
    next.data[4000] ^= 1;
    ctxcomp_options *options;
    OK(ctxcomp_options_new(&options));
    OK(ctxcomp_options_set_reference(options, IN(old)));
    OK(ctxcomp_compress("order-2-0", options, IN(next), OUT(patch)));
    CHECK(patch.len < 60);
    OK(ctxcomp_decompress(options, IN(patch), OUT(back)));
    CHECK(same(&back, &next));

    FAILS(ctxcomp_decompress(NULL, IN(patch), OUT(back)), REFERENCE);
    SAYS("missing reference");
    OK(ctxcomp_options_set_reference(options, IN(next)));
    FAILS(ctxcomp_decompress(options, IN(patch), OUT(back)), REFERENCE);
    SAYS("wrong reference");
    FAILS(ctxcomp_options_set_reference(options, NULL, 1), MISUSE);
    ctxcomp_options_free(options);
}

static void chains(void) {
    buffer days[3], frames[3], back;
    ctxcomp_options *options;
    OK(ctxcomp_options_new(&options));
    for (int day = 0; day < 3; day++) {
        days[day] = day ? days[day - 1] : noise(4000);
        days[day].data[1000 * day] ^= 1;
        OK(ctxcomp_compress("fast:memory=4M", options, IN(days[day]), OUT(frames[day])));
        CHECK(day == 0 || frames[day].len < 80);
        OK(ctxcomp_decompress(options, IN(frames[day]), OUT(back)));
        CHECK(same(&back, &days[day]));
        OK(ctxcomp_options_add_reference(options, IN(frames[day])));
    }
    ctxcomp_options_free(options);
}

static void recovery(void) {
    buffer content = prose(3000), frame = compressed("order-2-0:segment=1K,window=1", &content);
    frame.data[40] ^= 1;
    ctxcomp_recovery *saved;
    const uint8_t *data;
    const ctxcomp_range *lost;
    size_t len, count;
    OK(ctxcomp_recover(NULL, IN(frame), &saved));
    OK(ctxcomp_recovery_content(saved, &data, &len));
    OK(ctxcomp_recovery_lost(saved, &lost, &count));
    CHECK(count == 1 && lost[0].start == 0 && lost[0].end == 1024);
    memset(content.data, 0, 1024);
    CHECK(len == content.len && !memcmp(data, content.data, len));
    ctxcomp_recovery_free(saved);

    FAILS(ctxcomp_recover(NULL, content.data + 1024, 100, &saved), NOT_CTXCOMP);
    FAILS(ctxcomp_recovery_lost(saved, &lost, &count), MISUSE);
}

int main(void) {
    far_repeats();
    patches();
    chains();
    recovery();
    return 0;
}
