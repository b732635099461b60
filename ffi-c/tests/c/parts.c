/* Ranges of a stream, and members of a tar. */
#include "check.h"
#include "tar.h"

typedef struct {
    const buffer *stream;
    bool fails;
} disk;

static bool read_disk(void *context, uint64_t offset, uint8_t *out, size_t len) {
    const disk *from = context;
    CHECK(len > 0 && offset + len <= from->stream->len);
    memcpy(out, from->stream->data + offset, len);
    return !from->fails;
}

static bool collect(void *context, const uint8_t *data, size_t len) {
    if (context) append(context, data, len);
    return context;
}

static void ranges(const ctxcomp_source *source, const buffer *content) {
    const uint64_t offsets[] = {5000, 0, 1023, 5950, 6000, UINT64_MAX};
    ctxcomp_reader *reader;
    uint8_t out[100];
    size_t len;
    uint64_t size;
    OK(ctxcomp_reader_new(NULL, source, &reader));
    for (size_t i = 0; i < COUNT(offsets); i++) {
        const size_t start = offsets[i] < content->len ? (size_t)offsets[i] : content->len;
        const size_t left = content->len - start;
        OK(ctxcomp_reader_range(reader, offsets[i], out, sizeof out, &len));
        CHECK(len == (left < sizeof out ? left : sizeof out) && !memcmp(out, content->data + start, len));
    }
    OK(ctxcomp_reader_range(reader, 0, NULL, 0, &len));
    OK(ctxcomp_reader_size(reader, &size));
    CHECK(size == content->len);
    ctxcomp_reader_free(reader);
}

static void reading(void) {
    const buffer content = prose(6000), stream = compressed(SMALL, &content);
    disk file = {&stream, false};
    const ctxcomp_source memory = {IN(stream), NULL, NULL}, called = {NULL, stream.len, read_disk, &file};
    const ctxcomp_source foreign = {IN(content), NULL, NULL}, missing = {NULL, 1, NULL, NULL};
    ctxcomp_reader *reader;
    uint8_t out[10];
    size_t len;
    ranges(&memory, &content);
    ranges(&called, &content);

    OK(ctxcomp_reader_new(NULL, &called, &reader));
    file.fails = true;
    FAILS(ctxcomp_reader_range(reader, 3000, out, sizeof out, &len), IO);
    file.fails = false;
    OK(ctxcomp_reader_range(reader, 3000, out, sizeof out, &len));
    CHECK(len == sizeof out && !memcmp(out, content.data + 3000, len));
    ctxcomp_reader_free(reader);

    OK(ctxcomp_reader_new(NULL, &foreign, &reader));
    FAILS(ctxcomp_reader_range(reader, 0, out, sizeof out, &len), NOT_CTXCOMP);
    ctxcomp_reader_free(reader);
    FAILS(ctxcomp_reader_new(NULL, NULL, &reader), MISUSE);
    FAILS(ctxcomp_reader_new(NULL, &missing, &reader), MISUSE);
}

static void fetching(const char *model, bool has_index) {
    const buffer tar = sample_tar(), stream = compressed(model, &tar), first = prose(FIRST_LEN);
    disk file = {&stream, false};
    const ctxcomp_source source = {NULL, stream.len, read_disk, &file};
    const char *const names[] = {"docs/b", "none", NULL};
    buffer out = {0, {0}};
    ctxcomp_archive *archive;
    const ctxcomp_member *members;
    size_t count;
    bool indexed;
    OK(ctxcomp_archive_new(NULL, &source, &archive));
    OK(ctxcomp_archive_indexed(archive, &indexed));
    OK(ctxcomp_archive_members(archive, &members, &count));
    CHECK(indexed == has_index && count == 3);
    CHECK(!strcmp(members[0].name, "docs/a") && !*members[0].target && members[0].size == FIRST_LEN);
    CHECK(members[1].kind == CTXCOMP_MEMBER_HARD_LINK && !strcmp(members[1].target, "docs/a"));
    CHECK(members[2].kind == CTXCOMP_MEMBER_FILE && members[2].time == MODIFIED);

    FAILS(ctxcomp_archive_tar(archive, names, 2, collect, &out), BAD_OPTION);
    SAYS("none");
    FAILS(ctxcomp_archive_tar(archive, names, 3, collect, &out), MISUSE);
    FAILS(ctxcomp_archive_member(archive, "noise", NULL, NULL), MISUSE);
    FAILS(ctxcomp_archive_member(archive, "noise", collect, NULL), IO);
    OK(ctxcomp_archive_member(archive, "docs/b", collect, &out));
    CHECK(same(&out, &first));
    out.len = 0;
    OK(ctxcomp_archive_tar(archive, names, 1, collect, &out));
    CHECK(out.len == members[2].offset + 2 * RECORD && !memcmp(out.data, tar.data, members[2].offset));
    ctxcomp_archive_free(archive);
}

static void damage(void) {
    const buffer tar = sample_tar(), stream = with_noise_damaged(compressed(INDEXED, &tar));
    ctxcomp_findings *findings;
    ctxcomp_recovery *recovery;
    const ctxcomp_member *touched;
    size_t count;
    OK(ctxcomp_scrub(NULL, IN(stream), &findings));
    OK(ctxcomp_findings_touched(findings, &touched, &count));
    CHECK(count == 1 && !strcmp(touched->name, "noise"));
    ctxcomp_findings_free(findings);
    OK(ctxcomp_recover(NULL, IN(stream), &recovery));
    OK(ctxcomp_recovery_touched(recovery, &touched, &count));
    CHECK(count == 1 && !strcmp(touched->name, "noise"));
    ctxcomp_recovery_free(recovery);
}

int main(void) {
    reading();
    fetching(INDEXED, true);
    fetching(SMALL, false);
    damage();
    return 0;
}
