/*
 * ctxcomp: lossless compression by context modelling. Licence: MIT OR Apache-2.0.
 *
 * For whole buffers see ctxcomp_compress and ctxcomp_decompress; for streams, ctxcomp_encoder and
 * ctxcomp_decoder; for parts of a stream, ctxcomp_reader and ctxcomp_archive.
 * These rules hold wherever a function does not say otherwise.
 *
 * Statuses. Errors are negative, and ctxcomp_last_error gives the cause in words. Beside those that
 * it lists, any function that returns a status may return CTXCOMP_ERROR_MISUSE,
 * CTXCOMP_ERROR_OUT_OF_MEMORY or CTXCOMP_ERROR_INTERNAL. A failed encoder or decoder keeps
 * returning its error until it is reset; a call that is refused for a NULL changes nothing.
 *
 * Pointers. `model` and `options` may be NULL, which asks for the defaults. A buffer may be NULL if
 * its length is zero, and freeing NULL does nothing. Any other NULL is CTXCOMP_ERROR_MISUSE. The
 * buffers of one call must not overlap. After an error, handles passed out are NULL and counts zero.
 *
 * Ownership. The caller owns each handle that it is passed, and frees it with its type's _free
 * function, in any order: no handle needs another to stay alive. Buffers and strings passed in are
 * not used after the call returns. Strings returned are UTF-8 and belong to the library.
 *
 * Threads. Handles may move between threads. Calls that take a handle as const may run at the same
 * time; any other call needs its handle to itself. There is no global state to set up.
 *
 * Models. `model` is a spec, NAME[:key=value,...], such as "fast" or "ppmc:order=4,memory=16M".
 * The default is the model of the options' dictionary, or else "balanced".
 */

#ifndef CTXCOMP_H
#define CTXCOMP_H

/* Generated from ffi-c/src by `CTXCOMP_UPDATE=1 cargo test -p ctxcomp-c`. */

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The version of this header; ctxcomp_version gives the library's. */
#define CTXCOMP_VERSION "1.1.0"
#define CTXCOMP_VERSION_MAJOR 1
#define CTXCOMP_VERSION_MINOR 1
#define CTXCOMP_VERSION_PATCH 0

/**
 * The result of a call. Errors are negative; later releases may add more of them.
 */
typedef enum ctxcomp_status {
    /**
     * Done. From a pull: there is more, so call again.
     */
    CTXCOMP_OK = 0,
    /**
     * From a pull: nothing more can come out until you push or finish.
     */
    CTXCOMP_NEED_INPUT = 1,
    /**
     * From a pull: the frame is complete and all of it has come out.
     */
    CTXCOMP_END = 2,
    /**
     * The input, or what follows its last frame, is not in a ctxcomp format.
     */
    CTXCOMP_ERROR_NOT_CTXCOMP = -1,
    /**
     * A format version, model or model option that this release does not know.
     */
    CTXCOMP_ERROR_UNSUPPORTED = -2,
    /**
     * The input is damaged.
     */
    CTXCOMP_ERROR_CORRUPT = -3,
    /**
     * The input ends too early.
     */
    CTXCOMP_ERROR_TRUNCATED = -4,
    /**
     * The stream needs a dictionary, and none or another one was given.
     */
    CTXCOMP_ERROR_DICTIONARY = -5,
    /**
     * Decoding, or the history of a window, needs more memory than ctxcomp_options_set_memory_limit allows.
     */
    CTXCOMP_ERROR_MEMORY_LIMIT = -6,
    /**
     * The content is longer than ctxcomp_options_set_max_output allows.
     */
    CTXCOMP_ERROR_OUTPUT_LIMIT = -7,
    /**
     * An allocation failed.
     */
    CTXCOMP_ERROR_OUT_OF_MEMORY = -8,
    /**
     * A model spec or an option is invalid.
     */
    CTXCOMP_ERROR_BAD_OPTION = -9,
    /**
     * A NULL that is not allowed, or a call that the handle's state does not allow.
     */
    CTXCOMP_ERROR_MISUSE = -10,
    /**
     * The function given to ctxcomp_options_set_interrupt stopped the work.
     */
    CTXCOMP_ERROR_INTERRUPTED = -11,
    /**
     * The result does not fit in the caller's buffer.
     */
    CTXCOMP_ERROR_BUFFER_TOO_SMALL = -12,
    /**
     * A bug in ctxcomp, stopped at the boundary.
     */
    CTXCOMP_ERROR_INTERNAL = -13,
    /**
     * The stream is a patch, and no reference or another one was given.
     */
    CTXCOMP_ERROR_REFERENCE = -14,
    /**
     * A function of the caller's that reads or writes has failed, or a temporary file has.
     */
    CTXCOMP_ERROR_IO = -15,
} ctxcomp_status;

/**
 * What a member of a tar is. Later releases may add more kinds.
 */
typedef enum ctxcomp_member_kind {
    /**
     * A regular file.
     */
    CTXCOMP_MEMBER_FILE = 0,
    /**
     * A further name of an earlier member.
     */
    CTXCOMP_MEMBER_HARD_LINK = 1,
    /**
     * A symbolic link.
     */
    CTXCOMP_MEMBER_SYMLINK = 2,
    /**
     * A directory.
     */
    CTXCOMP_MEMBER_FOLDER = 3,
    /**
     * A regular file whose holes are left out. Only ctxcomp_archive_tar fetches it.
     */
    CTXCOMP_MEMBER_SPARSE = 4,
    /**
     * A device, a FIFO or anything else.
     */
    CTXCOMP_MEMBER_OTHER = 5,
} ctxcomp_member_kind;

/**
 * A compressed tar, whose members can be listed and fetched. The options' limit on output holds for
 * each fetch. After an error, other members can still be fetched.
 */
typedef struct ctxcomp_archive ctxcomp_archive;

/**
 * Decompresses a stream, in bounded memory, and is driven like a ctxcomp_encoder. No byte comes
 * out before its block has passed its checksum. It stops at the end of one frame and leaves the
 * rest unconsumed: reset it for the next frame, or see ctxcomp_options_set_concatenated.
 */
typedef struct ctxcomp_decoder ctxcomp_decoder;

/**
 * Sample content and the model that it primes. It never changes, so threads can share it.
 */
typedef struct ctxcomp_dictionary ctxcomp_dictionary;

/**
 * Compresses a stream into one frame, in bounded memory. Pull in a loop until CTXCOMP_END; at
 * CTXCOMP_NEED_INPUT push more input, or finish if there is none. The frame depends on the content,
 * the model, the dictionary and the flush points, never on chunk sizes or threads.
 */
typedef struct ctxcomp_encoder ctxcomp_encoder;

/**
 * What ctxcomp_scrub has found. It never changes, so threads can share it.
 */
typedef struct ctxcomp_findings ctxcomp_findings;

/**
 * Settings. Calls and new streams copy them, so a later change reaches neither. Whatever does not
 * concern a call is ignored by it.
 */
typedef struct ctxcomp_options ctxcomp_options;

/**
 * Reads ranges of a stream's content, and decodes only the segments that they need. It keeps what
 * it has decoded, within the memory limit. After an error, other ranges can still be read.
 */
typedef struct ctxcomp_reader ctxcomp_reader;

/**
 * What ctxcomp_recover has saved. It never changes, so threads can share it.
 */
typedef struct ctxcomp_recovery ctxcomp_recovery;

/**
 * A ctxcomp_decoder for 32-bit symbols. A frame of bytes is CTXCOMP_ERROR_UNSUPPORTED.
 */
typedef struct ctxcomp_symbol_decoder ctxcomp_symbol_decoder;

/**
 * A ctxcomp_encoder for 32-bit symbols, such as word or token numbers. Its `model` is "ppma",
 * "ppmb", "ppmc" (the default) or "ppmcnx". The result is an ordinary frame whose content is the
 * symbols in little-endian order. Lengths of symbol arrays count symbols, not bytes.
 */
typedef struct ctxcomp_symbol_encoder ctxcomp_symbol_encoder;

/**
 * What ctxcomp_tune found. The strings and arrays that it lends out last as long as it does.
 */
typedef struct ctxcomp_tuning ctxcomp_tuning;

/**
 * A stream that can be read at any offset: a buffer, or a function. A handle copies this struct, but
 * not what it points to, which must stay as it is until the handle is freed.
 */
typedef struct ctxcomp_source {
    /**
     * The stream's first byte. It is not used if there is a `read_at`.
     */
    const uint8_t *data;
    /**
     * How many bytes the stream has.
     */
    uint64_t len;
    /**
     * NULL, or a function that fills `out` with the `len` bytes at `offset`, or else returns false.
     * It is asked only for bytes inside the stream, and only on the thread that called the library.
     */
    bool (*read_at)(void *context, uint64_t offset, uint8_t *out, size_t len);
    /**
     * What `read_at` is handed.
     */
    void *context;
} ctxcomp_source;

/**
 * A member of a tar. Its strings are as the tar spells them, and need not be UTF-8.
 */
typedef struct ctxcomp_member {
    /**
     * Its path.
     */
    const char *name;
    /**
     * For a hard link, the name of the member that it links to, and otherwise "".
     */
    const char *target;
    /**
     * The length of the file, with any holes.
     */
    uint64_t size;
    /**
     * When it was last modified, in seconds since 1970.
     */
    int64_t time;
    /**
     * Where its first header starts in the tar.
     */
    uint64_t offset;
    /**
     * What it is.
     */
    enum ctxcomp_member_kind kind;
} ctxcomp_member;

/**
 * A function that takes all `len` bytes, or else returns false. It runs on the calling thread.
 */
typedef bool (*ctxcomp_write)(void *context, const uint8_t *data, size_t len);

/**
 * One sample of the data to come.
 */
typedef struct ctxcomp_sample {
    /**
     * Its first byte.
     */
    const uint8_t *data;
    /**
     * How many bytes it has.
     */
    size_t len;
} ctxcomp_sample;

/**
 * The bytes from `start` up to, but without, `end`.
 */
typedef struct ctxcomp_range {
    /**
     * The offset of the first byte.
     */
    uint64_t start;
    /**
     * The offset after the last byte.
     */
    uint64_t end;
} ctxcomp_range;

/**
 * A place in the result of ctxcomp_classify.
 */
typedef struct ctxcomp_rank {
    /**
     * Which of the dictionaries, counted from 0.
     */
    size_t index;
    /**
     * The input's score under it.
     */
    double bits;
} ctxcomp_rank;

/**
 * A context that ctxcomp_tune chose.
 */
typedef struct ctxcomp_context {
    /**
     * How many bytes back it looks, rising.
     */
    const uint32_t *offsets;
    /**
     * How many offsets there are; 0 for order 0.
     */
    size_t offset_count;
    /**
     * The bits that it saved on the sampled bytes when it was added, less its cost in the header.
     */
    double gain_bits;
} ctxcomp_context;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * Opens a compressed tar. That decodes nothing if its model said `index=on`, and otherwise all of
 * it. Content that is no tar has no members.
 *
 * Errors: CTXCOMP_ERROR_IO, and those of ctxcomp_decoder_pull.
 */
enum ctxcomp_status ctxcomp_archive_new(const struct ctxcomp_options *options,
                                        const struct ctxcomp_source *source,
                                        struct ctxcomp_archive **out);

/**
 * Sets `indexed` to whether the members were read from an index.
 *
 * Returns CTXCOMP_OK.
 */
enum ctxcomp_status ctxcomp_archive_indexed(const struct ctxcomp_archive *archive, bool *indexed);

/**
 * Lends out all members, in order.
 *
 * Returns CTXCOMP_OK.
 */
enum ctxcomp_status ctxcomp_archive_members(const struct ctxcomp_archive *archive,
                                            const struct ctxcomp_member **members,
                                            size_t *count);

/**
 * Hands `write` the content of the file with this name, or of the file that it is a hard link to.
 * Of several with one name the last counts, as it does for tar.
 *
 * Errors: CTXCOMP_ERROR_BAD_OPTION if no plain file has the name, and those of ctxcomp_archive_new.
 */
enum ctxcomp_status ctxcomp_archive_member(struct ctxcomp_archive *archive,
                                           const char *name,
                                           ctxcomp_write write,
                                           void *context);

/**
 * Hands `write` a tar of the members with these names, and of all under the folders with these
 * names. The target of a hard link comes along.
 *
 * Errors: CTXCOMP_ERROR_BAD_OPTION, before any output, for a name that nothing has, and those of
 * ctxcomp_archive_new.
 */
enum ctxcomp_status ctxcomp_archive_tar(struct ctxcomp_archive *archive,
                                        const char *const *names,
                                        size_t count,
                                        ctxcomp_write write,
                                        void *context);

/**
 * Frees an archive, and with it all that it has lent out.
 */
void ctxcomp_archive_free(struct ctxcomp_archive *archive);

/**
 * The version of the library that is running, such as "1.0.0". The string is static.
 */
const char *ctxcomp_version(void);

/**
 * Sets `bytes` to an upper bound on what an encoder or decoder of this model allocates, on one
 * thread and without a dictionary.
 *
 * Errors: CTXCOMP_ERROR_BAD_OPTION.
 */
enum ctxcomp_status ctxcomp_memory_needed(const char *model, uint64_t *bytes);

/**
 * How many models there are. Number 0 is the default; the others' numbers may change between
 * releases. The catalogue's strings are static, and NULL for a number past the end.
 */
size_t ctxcomp_model_count(void);

/**
 * The name that a spec starts with.
 */
const char *ctxcomp_model_name(size_t model);

/**
 * What the model is, in a line.
 */
const char *ctxcomp_model_summary(size_t model);

/**
 * How many keys the model takes; 0 for a number past the end.
 */
size_t ctxcomp_model_key_count(size_t model);

/**
 * The key's name in a spec.
 */
const char *ctxcomp_model_key_name(size_t model, size_t key);

/**
 * What the key sets, in a line.
 */
const char *ctxcomp_model_key_summary(size_t model, size_t key);

/**
 * The key's default, as a spec writes it.
 */
const char *ctxcomp_model_key_default(size_t model, size_t key);

/**
 * The values that the key takes: "LOW to HIGH", a list such as "off, on", or a description.
 */
const char *ctxcomp_model_key_range(size_t model, size_t key);

/**
 * Makes a decoder. The frame names its model.
 *
 * Returns CTXCOMP_OK.
 */
enum ctxcomp_status ctxcomp_decoder_new(const struct ctxcomp_options *options,
                                        struct ctxcomp_decoder **out);

/**
 * Copies as much of the input as fits, and sets `consumed`. If that is less than `len`, pull until
 * CTXCOMP_NEED_INPUT and push the rest; at CTXCOMP_END the rest is what follows the frame. Faults
 * in the input are reported by the pull that reaches them.
 *
 * Returns CTXCOMP_OK. Errors: CTXCOMP_ERROR_MISUSE after ctxcomp_decoder_finish.
 */
enum ctxcomp_status ctxcomp_decoder_push(struct ctxcomp_decoder *decoder,
                                         const uint8_t *input,
                                         size_t len,
                                         size_t *consumed);

/**
 * Does the work, and writes up to `capacity` bytes of content. Use the `written` bytes whichever
 * status comes with them. All content before a fault comes out before the error does.
 *
 * Returns CTXCOMP_OK (call again), CTXCOMP_NEED_INPUT or CTXCOMP_END.
 * Errors: CTXCOMP_ERROR_NOT_CTXCOMP, _UNSUPPORTED, _CORRUPT, _TRUNCATED (only after
 * ctxcomp_decoder_finish), _DICTIONARY, _REFERENCE, _MEMORY_LIMIT, _OUTPUT_LIMIT, _INTERRUPTED.
 */
enum ctxcomp_status ctxcomp_decoder_pull(struct ctxcomp_decoder *decoder,
                                         uint8_t *out,
                                         size_t capacity,
                                         size_t *written);

/**
 * Says that all input has been pushed. Pull until CTXCOMP_END or CTXCOMP_ERROR_TRUNCATED.
 *
 * Returns CTXCOMP_OK.
 */
enum ctxcomp_status ctxcomp_decoder_finish(struct ctxcomp_decoder *decoder);

/**
 * Leaves out the next `bytes` of content. A segment that lies wholly within them is neither
 * decoded nor verified, unless its frame has a window.
 *
 * Returns CTXCOMP_OK.
 */
enum ctxcomp_status ctxcomp_decoder_skip(struct ctxcomp_decoder *decoder, uint64_t bytes);

/**
 * Writes the model spec of the latest frame as a C string, and sets `len` to its length without
 * the NUL, even if it does not fit. Works on a failed decoder too.
 *
 * Returns CTXCOMP_OK, or CTXCOMP_NEED_INPUT before the first header.
 * Errors: CTXCOMP_ERROR_BUFFER_TOO_SMALL.
 */
enum ctxcomp_status ctxcomp_decoder_model(const struct ctxcomp_decoder *decoder,
                                          char *out,
                                          size_t capacity,
                                          size_t *len);

/**
 * Tells whether the latest frame needs a dictionary, and which: see ctxcomp_dictionary_id. Works on
 * a failed decoder too.
 *
 * Returns CTXCOMP_OK, or CTXCOMP_NEED_INPUT before the first header.
 */
enum ctxcomp_status ctxcomp_decoder_dictionary_id(const struct ctxcomp_decoder *decoder,
                                                  bool *needed,
                                                  uint32_t *id);

/**
 * Drops the stream and any error, and waits for a new stream with the same options.
 *
 * Returns CTXCOMP_OK.
 */
enum ctxcomp_status ctxcomp_decoder_reset(struct ctxcomp_decoder *decoder);

/**
 * Frees a decoder in any state, and stops its threads.
 */
void ctxcomp_decoder_free(struct ctxcomp_decoder *decoder);

/**
 * Makes a dictionary for `model` from `count` samples. It keeps at most `max_size` bytes of them,
 * the most useful; 0 asks for the default of 256 KiB.
 *
 * Errors: CTXCOMP_ERROR_BAD_OPTION, _INTERRUPTED.
 */
enum ctxcomp_status ctxcomp_dictionary_train(const char *model,
                                             const struct ctxcomp_options *options,
                                             const struct ctxcomp_sample *samples,
                                             size_t count,
                                             size_t max_size,
                                             struct ctxcomp_dictionary **out);

/**
 * Loads what ctxcomp_dictionary_save or `ctxcomp --train` wrote. The dictionary stays within the
 * options' memory limit: threads take turns if there is no room for a model each.
 *
 * Errors: CTXCOMP_ERROR_NOT_CTXCOMP, _UNSUPPORTED, _CORRUPT, _TRUNCATED, _MEMORY_LIMIT.
 */
enum ctxcomp_status ctxcomp_dictionary_load(const struct ctxcomp_options *options,
                                            const uint8_t *input,
                                            size_t len,
                                            struct ctxcomp_dictionary **out);

/**
 * Writes the dictionary as a file, and sets `len` to its length even if it does not fit. So a call
 * with a capacity of 0 tells how much to allocate.
 *
 * Errors: CTXCOMP_ERROR_BUFFER_TOO_SMALL.
 */
enum ctxcomp_status ctxcomp_dictionary_save(const struct ctxcomp_dictionary *dictionary,
                                            uint8_t *out,
                                            size_t capacity,
                                            size_t *len);

/**
 * The number by which a frame names this dictionary; 0 for NULL.
 */
uint32_t ctxcomp_dictionary_id(const struct ctxcomp_dictionary *dictionary);

/**
 * The spec that it was trained for; NULL for NULL. The string lasts as long as the handle.
 */
const char *ctxcomp_dictionary_model(const struct ctxcomp_dictionary *dictionary);

/**
 * Frees a dictionary. Options and streams that were given it carry on.
 */
void ctxcomp_dictionary_free(struct ctxcomp_dictionary *dictionary);

/**
 * Compresses one record alone, without a frame. A capacity of `len` + 1 is always enough. A message
 * holds no length and no checksum: store it so that exactly these bytes come back. The first
 * message or score primes the model, and later ones reuse it.
 *
 * Errors: CTXCOMP_ERROR_BUFFER_TOO_SMALL.
 */
enum ctxcomp_status ctxcomp_compress_message(const struct ctxcomp_dictionary *dictionary,
                                             const uint8_t *input,
                                             size_t len,
                                             uint8_t *out,
                                             size_t capacity,
                                             size_t *written);

/**
 * Decompresses one message. A damaged one, or one made with another dictionary, gives an error or
 * wrong content; `capacity` bounds the output and the time.
 *
 * Errors: CTXCOMP_ERROR_BUFFER_TOO_SMALL, _CORRUPT.
 */
enum ctxcomp_status ctxcomp_decompress_message(const struct ctxcomp_dictionary *dictionary,
                                               const uint8_t *input,
                                               size_t len,
                                               uint8_t *out,
                                               size_t capacity,
                                               size_t *written);

/**
 * Makes an encoder. The model is allocated when the first block is coded, and freed at the
 * frame's end.
 *
 * Errors: CTXCOMP_ERROR_BAD_OPTION.
 */
enum ctxcomp_status ctxcomp_encoder_new(const char *model,
                                        const struct ctxcomp_options *options,
                                        struct ctxcomp_encoder **out);

/**
 * Copies as much of the input as fits, and sets `consumed`. If that is less than `len`, pull until
 * CTXCOMP_NEED_INPUT and push the rest.
 *
 * Returns CTXCOMP_OK. Errors: CTXCOMP_ERROR_MISUSE after ctxcomp_encoder_finish.
 */
enum ctxcomp_status ctxcomp_encoder_push(struct ctxcomp_encoder *encoder,
                                         const uint8_t *input,
                                         size_t len,
                                         size_t *consumed);

/**
 * Does the work, and writes up to `capacity` compressed bytes. Use the `written` bytes whichever
 * status comes with them.
 *
 * Returns CTXCOMP_OK (call again), CTXCOMP_NEED_INPUT or CTXCOMP_END.
 * Errors: CTXCOMP_ERROR_INTERRUPTED.
 */
enum ctxcomp_status ctxcomp_encoder_pull(struct ctxcomp_encoder *encoder,
                                         uint8_t *out,
                                         size_t capacity,
                                         size_t *written);

/**
 * Makes all input so far decodable, once pulls have reached CTXCOMP_NEED_INPUT. The model is kept,
 * so a flush costs only a few bytes.
 *
 * Returns CTXCOMP_OK.
 */
enum ctxcomp_status ctxcomp_encoder_flush(struct ctxcomp_encoder *encoder);

/**
 * Says that the input has ended. Pull until CTXCOMP_END.
 *
 * Returns CTXCOMP_OK.
 */
enum ctxcomp_status ctxcomp_encoder_finish(struct ctxcomp_encoder *encoder);

/**
 * Drops the frame and any error, and starts a new frame with the same model and options.
 *
 * Returns CTXCOMP_OK.
 */
enum ctxcomp_status ctxcomp_encoder_reset(struct ctxcomp_encoder *encoder);

/**
 * Frees an encoder in any state, and stops its threads.
 */
void ctxcomp_encoder_free(struct ctxcomp_encoder *encoder);

/**
 * Sets `bound` to a capacity that is enough for ctxcomp_compress on any `len` bytes. With a
 * dictionary and no model, pass ctxcomp_dictionary_model.
 *
 * Errors: CTXCOMP_ERROR_BAD_OPTION.
 */
enum ctxcomp_status ctxcomp_compress_bound(const char *model, size_t len, size_t *bound);

/**
 * Compresses `len` bytes into one frame: the same bytes as an encoder that is never flushed.
 *
 * Errors: CTXCOMP_ERROR_BAD_OPTION, _BUFFER_TOO_SMALL, _INTERRUPTED.
 */
enum ctxcomp_status ctxcomp_compress(const char *model,
                                     const struct ctxcomp_options *options,
                                     const uint8_t *input,
                                     size_t len,
                                     uint8_t *out,
                                     size_t capacity,
                                     size_t *written);

/**
 * Sets `size` to the length that one or more whole frames decompress to, from their headers alone.
 * The content is not verified, and a small input may claim a huge size: hold it against a limit
 * before you allocate.
 *
 * Errors: CTXCOMP_ERROR_NOT_CTXCOMP, _UNSUPPORTED, _CORRUPT, _TRUNCATED.
 */
enum ctxcomp_status ctxcomp_content_size(const uint8_t *input, size_t len, uint64_t *size);

/**
 * Decompresses one or more frames. Anything else after them is an error.
 *
 * Errors: CTXCOMP_ERROR_BUFFER_TOO_SMALL, and those of ctxcomp_decoder_pull.
 */
enum ctxcomp_status ctxcomp_decompress(const struct ctxcomp_options *options,
                                       const uint8_t *input,
                                       size_t len,
                                       uint8_t *out,
                                       size_t capacity,
                                       size_t *written);

/**
 * Makes options with the defaults: one thread, no dictionary, a memory limit of 2 GiB, no output limit.
 */
enum ctxcomp_status ctxcomp_options_new(struct ctxcomp_options **out);

/**
 * Makes a copy that can be changed on its own.
 */
enum ctxcomp_status ctxcomp_options_copy(const struct ctxcomp_options *options,
                                         struct ctxcomp_options **out);

/**
 * Frees options. Streams made with them carry on.
 */
void ctxcomp_options_free(struct ctxcomp_options *options);

/**
 * Sets how many segments may be worked on at once; 0 means one for each core. The bytes never
 * depend on it. Each of several threads holds a model and buffers of twice the segment size.
 */
enum ctxcomp_status ctxcomp_options_set_threads(struct ctxcomp_options *options, size_t threads);

/**
 * Sets the dictionary that primes the model of frames and scores. The options keep a share of it.
 * A decoder ignores it for a frame that names none.
 */
enum ctxcomp_status ctxcomp_options_set_dictionary(struct ctxcomp_options *options,
                                                   const struct ctxcomp_dictionary *dictionary);

/**
 * Sets the earlier version that an encoder makes a patch against, and that a decoder needs for it.
 * The bytes are hashed now and are not copied, so they may be a mapped file. They must stay as they
 * are for as long as these options, a copy of them or a stream made with them is in use. All of those
 * share the reference's index, which is built once. A compressed stream stands for its content.
 */
enum ctxcomp_status ctxcomp_options_set_reference(struct ctxcomp_options *options,
                                                  const uint8_t *data,
                                                  size_t len);

/**
 * Makes the reference the version that this patch makes of it, so that a chain of patches needs no
 * plain copies. The bytes are held as ctxcomp_options_set_reference holds them, and without a
 * reference it does the same.
 */
enum ctxcomp_status ctxcomp_options_add_reference(struct ctxcomp_options *options,
                                                  const uint8_t *data,
                                                  size_t len);

/**
 * Sets the most that a decoder may allocate over all its threads. It uses fewer threads to stay
 * inside, and refuses a frame that needs more with CTXCOMP_ERROR_MEMORY_LIMIT. An encoder gives
 * that error only when the history of its window would pass the limit.
 */
enum ctxcomp_status ctxcomp_options_set_memory_limit(struct ctxcomp_options *options,
                                                     uint64_t bytes);

/**
 * Sets the most that a decoder may produce; a symbol counts as four bytes. A block that would pass
 * the limit is not decoded, and gives CTXCOMP_ERROR_OUTPUT_LIMIT.
 */
enum ctxcomp_status ctxcomp_options_set_max_output(struct ctxcomp_options *options, uint64_t bytes);

/**
 * Makes an encoder decode what it has coded, and fail with CTXCOMP_ERROR_CORRUPT unless that is its
 * input. It then takes the time and memory of a decoder too.
 */
enum ctxcomp_status ctxcomp_options_set_verify(struct ctxcomp_options *options, bool verify);

/**
 * Makes a streaming decoder read frame after frame until it is finished, and refuse trailing junk.
 * By default it stops at the end of one frame.
 */
enum ctxcomp_status ctxcomp_options_set_concatenated(struct ctxcomp_options *options,
                                                     bool concatenated);

/**
 * Sets a function that long work asks every few kilobytes, on the thread that made the call. Once
 * it returns true the work fails with CTXCOMP_ERROR_INTERRUPTED. It must return normally and leave
 * the busy handle alone. `context` is passed to it, may be NULL, and must outlive every stream
 * made with these options.
 */
enum ctxcomp_status ctxcomp_options_set_interrupt(struct ctxcomp_options *options,
                                                  bool (*requested)(void *context),
                                                  void *context);

/**
 * Checks the stored bytes of a stream, and its parity if it has any. Damage is no error. Only frames
 * of formats 1 and 2 are decoded, and need their dictionary and reference.
 *
 * Errors: those of ctxcomp_recover.
 */
enum ctxcomp_status ctxcomp_scrub(const struct ctxcomp_options *options,
                                  const uint8_t *input,
                                  size_t len,
                                  struct ctxcomp_findings **out);

/**
 * Lends out the ranges of the stream in which the damage lies, in order. A sound stream has none.
 *
 * Returns CTXCOMP_OK.
 */
enum ctxcomp_status ctxcomp_findings_damaged(const struct ctxcomp_findings *findings,
                                             const struct ctxcomp_range **ranges,
                                             size_t *count);

/**
 * Lends out the ranges of the content that ctxcomp_recover may lose, in order.
 *
 * Returns CTXCOMP_OK.
 */
enum ctxcomp_status ctxcomp_findings_lost(const struct ctxcomp_findings *findings,
                                          const struct ctxcomp_range **ranges,
                                          size_t *count);

/**
 * Lends out the members of a tar that reach into the lost ranges, as far as a sound index names them.
 *
 * Returns CTXCOMP_OK.
 */
enum ctxcomp_status ctxcomp_findings_touched(const struct ctxcomp_findings *findings,
                                             const struct ctxcomp_member **members,
                                             size_t *count);

/**
 * Sets `repairable` to whether there is damage and ctxcomp_repair can mend all of it, and `margin`
 * to the bytes of parity that are left for further damage. That is 0 without parity.
 *
 * Returns CTXCOMP_OK.
 */
enum ctxcomp_status ctxcomp_findings_parity(const struct ctxcomp_findings *findings,
                                            bool *repairable,
                                            uint64_t *margin);

/**
 * Frees findings, and with them all that they have lent out.
 */
void ctxcomp_findings_free(struct ctxcomp_findings *findings);

/**
 * Writes a damaged stream again, byte for byte as it was made. That is longer than `len` only if it
 * was truncated. With CTXCOMP_ERROR_BUFFER_TOO_SMALL, `written` is the capacity that it needs.
 *
 * Errors: CTXCOMP_ERROR_CORRUPT if parity cannot mend it all, and those of ctxcomp_scrub.
 */
enum ctxcomp_status ctxcomp_repair(const struct ctxcomp_options *options,
                                   const uint8_t *input,
                                   size_t len,
                                   uint8_t *out,
                                   size_t capacity,
                                   size_t *written);

/**
 * Writes a stream of any format with `percent` of parity after it, from 1 to 100, and decodes
 * nothing. An encoder adds parity itself if its spec says `parity=PERCENT`. With
 * CTXCOMP_ERROR_BUFFER_TOO_SMALL, `written` is the capacity that it needs.
 *
 * Errors: CTXCOMP_ERROR_BAD_OPTION, _INTERRUPTED, and those of ctxcomp_content_size.
 */
enum ctxcomp_status ctxcomp_add_parity(const struct ctxcomp_options *options,
                                       uint32_t percent,
                                       const uint8_t *input,
                                       size_t len,
                                       uint8_t *out,
                                       size_t capacity,
                                       size_t *written);

/**
 * Opens one or more frames, and decodes nothing yet. The options' limit on output does not apply.
 */
enum ctxcomp_status ctxcomp_reader_new(const struct ctxcomp_options *options,
                                       const struct ctxcomp_source *source,
                                       struct ctxcomp_reader **out);

/**
 * Sets `size` to the length of the content, from the headers alone.
 *
 * Errors: CTXCOMP_ERROR_IO, and those of ctxcomp_content_size.
 */
enum ctxcomp_status ctxcomp_reader_size(struct ctxcomp_reader *reader, uint64_t *size);

/**
 * Reads the `len` bytes of content at `offset`. `written` is less only where the content ends.
 *
 * Errors: CTXCOMP_ERROR_IO, and those of ctxcomp_decoder_pull.
 */
enum ctxcomp_status ctxcomp_reader_range(struct ctxcomp_reader *reader,
                                         uint64_t offset,
                                         uint8_t *out,
                                         size_t len,
                                         size_t *written);

/**
 * Frees a reader, which then needs its source no more.
 */
void ctxcomp_reader_free(struct ctxcomp_reader *reader);

/**
 * Decompresses all that is sound in a damaged or truncated stream. Damage is no error: unless
 * parity mends it, it loses the rest of its segment, and later copies of that.
 *
 * Errors: CTXCOMP_ERROR_DICTIONARY, _REFERENCE, _MEMORY_LIMIT, _OUTPUT_LIMIT, _INTERRUPTED, and
 * those of ctxcomp_content_size if the input has no frame at all.
 */
enum ctxcomp_status ctxcomp_recover(const struct ctxcomp_options *options,
                                    const uint8_t *input,
                                    size_t len,
                                    struct ctxcomp_recovery **out);

/**
 * Lends out all that passed its checksum, each byte at its offset, with zeros for what is lost.
 *
 * Returns CTXCOMP_OK.
 */
enum ctxcomp_status ctxcomp_recovery_content(const struct ctxcomp_recovery *recovery,
                                             const uint8_t **content,
                                             size_t *len);

/**
 * Lends out the lost ranges, in order. A sound stream has none. An empty range is a place where an
 * unknown amount is missing, such as the end of a truncated stream.
 *
 * Returns CTXCOMP_OK.
 */
enum ctxcomp_status ctxcomp_recovery_lost(const struct ctxcomp_recovery *recovery,
                                          const struct ctxcomp_range **ranges,
                                          size_t *count);

/**
 * Lends out the members of a tar that reach into the lost ranges, as far as a sound index names them.
 *
 * Returns CTXCOMP_OK.
 */
enum ctxcomp_status ctxcomp_recovery_touched(const struct ctxcomp_recovery *recovery,
                                             const struct ctxcomp_member **members,
                                             size_t *count);

/**
 * Frees a recovery, and with it all that it has lent out.
 */
void ctxcomp_recovery_free(struct ctxcomp_recovery *recovery);

/**
 * Sets `bits` to what the model, primed by the options' dictionary if there is one, spends on the
 * input: a frame's size without the framing. Each call starts a new model; for many short inputs
 * use ctxcomp_dictionary_score.
 *
 * Errors: CTXCOMP_ERROR_BAD_OPTION, _INTERRUPTED.
 */
enum ctxcomp_status ctxcomp_score(const char *model,
                                  const struct ctxcomp_options *options,
                                  const uint8_t *input,
                                  size_t len,
                                  double *bits);

/**
 * Like ctxcomp_score, but writes the bits of each byte to `costs`, which has room for `len`.
 *
 * Errors: CTXCOMP_ERROR_BAD_OPTION, _INTERRUPTED.
 */
enum ctxcomp_status ctxcomp_score_bytes(const char *model,
                                        const struct ctxcomp_options *options,
                                        const uint8_t *input,
                                        size_t len,
                                        float *costs);

/**
 * Sets `bits` to the ideal length of the input as a message.
 *
 * Returns CTXCOMP_OK.
 */
enum ctxcomp_status ctxcomp_dictionary_score(const struct ctxcomp_dictionary *dictionary,
                                             const uint8_t *input,
                                             size_t len,
                                             double *bits);

/**
 * Like ctxcomp_dictionary_score, but writes the bits of each byte to `costs`, which has room for `len`.
 *
 * Returns CTXCOMP_OK.
 */
enum ctxcomp_status ctxcomp_dictionary_score_bytes(const struct ctxcomp_dictionary *dictionary,
                                                   const uint8_t *input,
                                                   size_t len,
                                                   float *costs);

/**
 * Scores the input under each of `count` dictionaries, and fills `ranking`, which has room for
 * `count`, with the best first.
 *
 * Errors: CTXCOMP_ERROR_INTERRUPTED.
 */
enum ctxcomp_status ctxcomp_classify(const struct ctxcomp_options *options,
                                     const uint8_t *input,
                                     size_t len,
                                     const struct ctxcomp_dictionary *const *dictionaries,
                                     size_t count,
                                     struct ctxcomp_rank *ranking);

/**
 * The status's name in this header, such as "CTXCOMP_ERROR_CORRUPT", or "unknown status".
 * The string is static.
 */
const char *ctxcomp_status_name(int status);

/**
 * The cause of the latest error that a call on this thread returned, or "" before the first.
 * The string belongs to the thread, and its next error overwrites it.
 */
const char *ctxcomp_last_error(void);

/**
 * Sets `bound` to a capacity that is enough for ctxcomp_compress_symbols on any `count` symbols.
 *
 * Errors: CTXCOMP_ERROR_BAD_OPTION.
 */
enum ctxcomp_status ctxcomp_compress_symbols_bound(const char *model, size_t count, size_t *bound);

/**
 * Like ctxcomp_compress, for symbols: see ctxcomp_symbol_encoder.
 */
enum ctxcomp_status ctxcomp_compress_symbols(const char *model,
                                             const struct ctxcomp_options *options,
                                             const uint32_t *symbols,
                                             size_t count,
                                             uint8_t *out,
                                             size_t capacity,
                                             size_t *written);

/**
 * Like ctxcomp_decompress, for symbols. There are a quarter as many as ctxcomp_content_size says.
 */
enum ctxcomp_status ctxcomp_decompress_symbols(const struct ctxcomp_options *options,
                                               const uint8_t *input,
                                               size_t len,
                                               uint32_t *symbols,
                                               size_t capacity,
                                               size_t *written);

/**
 * Like ctxcomp_encoder_new.
 */
enum ctxcomp_status ctxcomp_symbol_encoder_new(const char *model,
                                               const struct ctxcomp_options *options,
                                               struct ctxcomp_symbol_encoder **out);

/**
 * Like ctxcomp_encoder_push.
 */
enum ctxcomp_status ctxcomp_symbol_encoder_push(struct ctxcomp_symbol_encoder *encoder,
                                                const uint32_t *symbols,
                                                size_t count,
                                                size_t *consumed);

/**
 * Like ctxcomp_encoder_pull.
 */
enum ctxcomp_status ctxcomp_symbol_encoder_pull(struct ctxcomp_symbol_encoder *encoder,
                                                uint8_t *out,
                                                size_t capacity,
                                                size_t *written);

/**
 * Like ctxcomp_encoder_flush.
 */
enum ctxcomp_status ctxcomp_symbol_encoder_flush(struct ctxcomp_symbol_encoder *encoder);

/**
 * Like ctxcomp_encoder_finish.
 */
enum ctxcomp_status ctxcomp_symbol_encoder_finish(struct ctxcomp_symbol_encoder *encoder);

/**
 * Like ctxcomp_encoder_reset.
 */
enum ctxcomp_status ctxcomp_symbol_encoder_reset(struct ctxcomp_symbol_encoder *encoder);

/**
 * Like ctxcomp_encoder_free.
 */
void ctxcomp_symbol_encoder_free(struct ctxcomp_symbol_encoder *encoder);

/**
 * Like ctxcomp_decoder_new.
 */
enum ctxcomp_status ctxcomp_symbol_decoder_new(const struct ctxcomp_options *options,
                                               struct ctxcomp_symbol_decoder **out);

/**
 * Like ctxcomp_decoder_push.
 */
enum ctxcomp_status ctxcomp_symbol_decoder_push(struct ctxcomp_symbol_decoder *decoder,
                                                const uint8_t *input,
                                                size_t len,
                                                size_t *consumed);

/**
 * Like ctxcomp_decoder_pull.
 */
enum ctxcomp_status ctxcomp_symbol_decoder_pull(struct ctxcomp_symbol_decoder *decoder,
                                                uint32_t *symbols,
                                                size_t capacity,
                                                size_t *written);

/**
 * Like ctxcomp_decoder_finish.
 */
enum ctxcomp_status ctxcomp_symbol_decoder_finish(struct ctxcomp_symbol_decoder *decoder);

/**
 * Like ctxcomp_decoder_reset.
 */
enum ctxcomp_status ctxcomp_symbol_decoder_reset(struct ctxcomp_symbol_decoder *decoder);

/**
 * Like ctxcomp_decoder_free.
 */
void ctxcomp_symbol_decoder_free(struct ctxcomp_symbol_decoder *decoder);

/**
 * Chooses contexts for the model `exe` that fit `count` samples. `model` is NULL, or an `exe` spec
 * whose other keys are kept. Large samples are thinned evenly, so time and memory are bounded.
 *
 * `progress` may be NULL. It is called on this thread with `context`, a fraction that rises to 1,
 * and either NULL or the context chosen just now, which lasts until it returns.
 *
 * Errors: CTXCOMP_ERROR_BAD_OPTION, _INTERRUPTED.
 */
enum ctxcomp_status ctxcomp_tune(const char *model,
                                 const struct ctxcomp_options *options,
                                 const struct ctxcomp_sample *samples,
                                 size_t count,
                                 void (*progress)(void *context,
                                                  double fraction,
                                                  const struct ctxcomp_context *chosen),
                                 void *context,
                                 struct ctxcomp_tuning **out);

/**
 * The spec to compress with; NULL for NULL. A frame carries its contexts, so any decoder reads it.
 */
const char *ctxcomp_tuning_spec(const struct ctxcomp_tuning *tuning);

/**
 * Tells how many bytes the search looked at, their bits with the chosen contexts, and their bits
 * with the contexts that it was to improve on.
 *
 * Returns CTXCOMP_OK.
 */
enum ctxcomp_status ctxcomp_tuning_bits(const struct ctxcomp_tuning *tuning,
                                        size_t *sampled_bytes,
                                        double *bits,
                                        double *baseline_bits);

/**
 * How many contexts were chosen; 0 for NULL.
 */
size_t ctxcomp_tuning_context_count(const struct ctxcomp_tuning *tuning);

/**
 * Describes a context. They are numbered from 0 in the order in which they were chosen.
 *
 * Returns CTXCOMP_OK. Errors: CTXCOMP_ERROR_MISUSE for a number past the end.
 */
enum ctxcomp_status ctxcomp_tuning_context(const struct ctxcomp_tuning *tuning,
                                           size_t index,
                                           struct ctxcomp_context *context);

/**
 * Lends out the offsets that the best-fitting single context tree uses.
 *
 * Returns CTXCOMP_OK.
 */
enum ctxcomp_status ctxcomp_tuning_tree_offsets(const struct ctxcomp_tuning *tuning,
                                                const uint32_t **offsets,
                                                size_t *count);

/**
 * Frees a tuning, and all that it has lent out.
 */
void ctxcomp_tuning_free(struct ctxcomp_tuning *tuning);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* CTXCOMP_H */
