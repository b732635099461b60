/* A small tar, for tests that have included check.h. */

#define INDEXED "fast:index=on,block=512,segment=1K"
enum { RECORD = 512, FIRST_LEN = 1500, NOISE_LEN = 3000, MODIFIED = 1000000000 };

static inline void add_member(buffer *tar, const char *name, char type, const char *target, buffer data) {
    char header[RECORD] = {0};
    const char zeros[RECORD] = {0};
    unsigned sum = 8 * ' ';
    strcpy(header, name);
    snprintf(header + 124, 24, "%011o %011o", (unsigned)data.len, (unsigned)MODIFIED);
    header[156] = type;
    strcpy(header + 157, target);
    memcpy(header + 257, "ustar\00000", 8);
    for (size_t i = 0; i < RECORD; i++) sum += (unsigned char)header[i];
    snprintf(header + 148, 8, "%06o", sum & 0777777);
    append(tar, header, RECORD);
    append(tar, data.data, data.len);
    append(tar, zeros, (RECORD - data.len % RECORD) % RECORD);
}

/* Text in docs/a, a hard link to it in docs/b, and then noise. */
static inline buffer sample_tar(void) {
    buffer tar = {0, {0}};
    add_member(&tar, "docs/a", '0', "", prose(FIRST_LEN));
    add_member(&tar, "docs/b", '1', "docs/a", prose(0));
    add_member(&tar, "noise", '0', "", noise(NOISE_LEN));
    tar.len += 2 * RECORD;
    return tar;
}

/* The noise is most of the stream. */
static inline buffer with_noise_damaged(buffer stream) {
    stream.data[stream.len / 2] ^= 1;
    return stream;
}
