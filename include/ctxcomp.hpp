// ctxcomp for C++17: handles that free themselves, and errors as exceptions. ctxcomp.h documents
// each call, and get() gives the handle for those that are not wrapped here.
// Licence: MIT OR Apache-2.0.
#ifndef CTXCOMP_HPP
#define CTXCOMP_HPP

#include "ctxcomp.h"

#include <exception>
#include <iterator>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

namespace ctxcomp {

using bytes = std::vector<uint8_t>;

// What every failed call throws.
class error : public std::runtime_error {
public:
    explicit error(ctxcomp_status status) : runtime_error(ctxcomp_last_error()), status_(status) {}
    ctxcomp_status status() const noexcept { return status_; }

private:
    ctxcomp_status status_;
};

// Throws if the status, which a call on this thread has just returned, is an error.
inline ctxcomp_status check(ctxcomp_status status) {
    if (status < 0) throw error(status);
    return status;
}

// Borrowed bytes: any contiguous container of one-byte items, a C string without its NUL, or a
// pointer and a length.
struct view {
    const uint8_t *data;
    size_t size;

    view(const void *start, size_t len) : data(static_cast<const uint8_t *>(start)), size(len) {}
    view(const char *text) : view(std::string_view(text)) {}
    template <class C, class = std::enable_if_t<sizeof(*std::data(std::declval<const C &>())) == 1>>
    view(const C &container) : view(std::data(container), std::size(container)) {}
};

namespace detail {

// Movable, not copyable.
template <class T, void (*Free)(T *)> class handle {
public:
    T *get() const noexcept { return pointer_.get(); }

protected:
    template <class Make, class... Arguments> explicit handle(Make make, Arguments... arguments) {
        T *made = nullptr;
        check(make(arguments..., &made));
        pointer_.reset(made);
    }

private:
    struct deleter {
        void operator()(T *pointer) const noexcept { Free(pointer); }
    };
    std::unique_ptr<T, deleter> pointer_;
};

// Appends all that is ready, and returns CTXCOMP_NEED_INPUT or CTXCOMP_END.
template <class Pull, class T> ctxcomp_status drain(Pull pull, T *coder, bytes &out) {
    for (;;) {
        uint8_t piece[4096];
        size_t written;
        ctxcomp_status status = check(pull(coder, piece, sizeof piece, &written));
        out.insert(out.end(), piece, piece + written);
        if (status != CTXCOMP_OK) return status;
    }
}

// Returns how much of the input was taken: all of it, unless the stream has ended.
template <class Push, class Pull, class T>
size_t feed(Push push, Pull pull, T *coder, view input, bytes &out) {
    size_t taken = 0, consumed;
    do {
        check(push(coder, input.data + taken, input.size - taken, &consumed));
        taken += consumed;
    } while (drain(pull, coder, out) != CTXCOMP_END && taken < input.size);
    return taken;
}

// Makes a call that says what capacity it needs, and makes it again if `guess` was too small.
template <class Call> bytes rewritten(size_t guess, Call call) {
    bytes out(guess);
    size_t len;
    ctxcomp_status status = call(out, &len);
    if (status == CTXCOMP_ERROR_BUFFER_TOO_SMALL) {
        out.resize(len);
        status = call(out, &len);
    }
    check(status);
    out.resize(len);
    return out;
}

// Makes a call that takes a ctxcomp_write, and returns all that it wrote.
template <class Call> bytes collected(Call call) {
    struct sink {
        bytes out;
        std::exception_ptr thrown;
    } into;
    const ctxcomp_write write = [](void *context, const uint8_t *data, size_t len) {
        sink &to = *static_cast<sink *>(context);
        try {
            to.out.insert(to.out.end(), data, data + len);
        } catch (...) {
            to.thrown = std::current_exception();
        }
        return !to.thrown;
    };
    const ctxcomp_status status = call(write, &into);
    if (into.thrown) std::rethrow_exception(into.thrown);
    check(status);
    return std::move(into.out);
}

// The names of the members that a handle lends out.
template <class Lend, class T> std::vector<std::string> names(Lend lend, const T *holder) {
    const ctxcomp_member *members;
    size_t count;
    check(lend(holder, &members, &count));
    std::vector<std::string> found;
    for (size_t i = 0; i < count; i++) found.emplace_back(members[i].name);
    return found;
}

} // namespace detail

// Threads may share one.
class dictionary : public detail::handle<ctxcomp_dictionary, ctxcomp_dictionary_free> {
public:
    // Loads what save() wrote.
    explicit dictionary(view saved, const ctxcomp_options *settings = nullptr)
        : handle(ctxcomp_dictionary_load, settings, saved.data, saved.size) {}

    // Takes a container of anything that a view can be made of.
    template <class Samples>
    static dictionary train(const Samples &samples, const char *model = nullptr, size_t max_size = 0) {
        std::vector<ctxcomp_sample> list;
        for (view sample : samples) list.push_back({sample.data, sample.size});
        return dictionary(model, list, max_size);
    }

    bytes save() const {
        size_t len;
        ctxcomp_status status = ctxcomp_dictionary_save(get(), nullptr, 0, &len);
        if (status != CTXCOMP_ERROR_BUFFER_TOO_SMALL) check(status);
        bytes saved(len);
        check(ctxcomp_dictionary_save(get(), saved.data(), saved.size(), &len));
        return saved;
    }

    bytes compress_message(view record) const {
        return convert(ctxcomp_compress_message, record, record.size + 1);
    }

    bytes decompress_message(view message, size_t max_output) const {
        return convert(ctxcomp_decompress_message, message, max_output);
    }

    double score(view text) const {
        double bits;
        check(ctxcomp_dictionary_score(get(), text.data, text.size, &bits));
        return bits;
    }

private:
    dictionary(const char *model, const std::vector<ctxcomp_sample> &samples, size_t max_size)
        : handle(ctxcomp_dictionary_train, model, nullptr, samples.data(), samples.size(), max_size) {}

    template <class Call> bytes convert(Call call, view input, size_t capacity) const {
        // Left unwritten, so that a generous capacity costs nothing.
        std::unique_ptr<uint8_t[]> out(new uint8_t[capacity]);
        size_t written;
        check(call(get(), input.data, input.size, out.get(), capacity, &written));
        return bytes(out.get(), out.get() + written);
    }
};

class options : public detail::handle<ctxcomp_options, ctxcomp_options_free> {
public:
    options() : handle(ctxcomp_options_new) {}
    options(const options &other) : handle(ctxcomp_options_copy, other.get()) {}
    options(options &&) = default;
    options &operator=(options other) noexcept {
        handle::operator=(std::move(other));
        return *this;
    }

    options &threads(size_t count) { return set(ctxcomp_options_set_threads, count); }
    options &memory_limit(uint64_t size) { return set(ctxcomp_options_set_memory_limit, size); }
    options &max_output(uint64_t size) { return set(ctxcomp_options_set_max_output, size); }
    options &concatenated(bool on = true) { return set(ctxcomp_options_set_concatenated, on); }
    options &verify(bool on = true) { return set(ctxcomp_options_set_verify, on); }
    options &dictionary(const ctxcomp::dictionary &primer) {
        return set(ctxcomp_options_set_dictionary, primer.get());
    }
    // The bytes are not copied, and must outlive all that is made with these options.
    options &reference(view earlier) {
        check(ctxcomp_options_set_reference(get(), earlier.data, earlier.size));
        return *this;
    }
    // The reference becomes the version that this patch makes of it.
    options &add_reference(view patch) {
        check(ctxcomp_options_add_reference(get(), patch.data, patch.size));
        return *this;
    }

private:
    template <class Setter, class Value> options &set(Setter setter, Value value) {
        check(setter(get(), value));
        return *this;
    }
};

// Each call appends to `out` whatever is ready.
class encoder : public detail::handle<ctxcomp_encoder, ctxcomp_encoder_free> {
public:
    explicit encoder(const char *model = nullptr, const options &settings = {})
        : handle(ctxcomp_encoder_new, model, settings.get()) {}

    void write(view input, bytes &out) {
        detail::feed(ctxcomp_encoder_push, ctxcomp_encoder_pull, get(), input, out);
    }

    void flush(bytes &out) {
        check(ctxcomp_encoder_flush(get()));
        detail::drain(ctxcomp_encoder_pull, get(), out);
    }

    void finish(bytes &out) {
        check(ctxcomp_encoder_finish(get()));
        detail::drain(ctxcomp_encoder_pull, get(), out);
    }

    void reset() { check(ctxcomp_encoder_reset(get())); }
};

// Each call appends to `out` whatever is ready. For input from others, set options::max_output.
class decoder : public detail::handle<ctxcomp_decoder, ctxcomp_decoder_free> {
public:
    explicit decoder(const options &settings = {}) : handle(ctxcomp_decoder_new, settings.get()) {}

    // Returns how much of the input it took. The rest follows the frame's end.
    size_t write(view input, bytes &out) {
        return detail::feed(ctxcomp_decoder_push, ctxcomp_decoder_pull, get(), input, out);
    }

    // Throws if the stream is truncated.
    void finish(bytes &out) {
        check(ctxcomp_decoder_finish(get()));
        detail::drain(ctxcomp_decoder_pull, get(), out);
    }

    void reset() { check(ctxcomp_decoder_reset(get())); }
};

inline bytes compress(view content, const char *model = nullptr, const options &settings = {}) {
    encoder coder(model, settings);
    bytes frame;
    coder.write(content, frame);
    coder.finish(frame);
    return frame;
}

// Reads one or more frames. Anything else after them is an error.
inline bytes decompress(view frames, const options &settings = {}) {
    decoder coder(options(settings).concatenated());
    bytes content;
    coder.write(frames, content);
    coder.finish(content);
    return content;
}

// A stream that can be read at any offset. Its bytes are not copied, and must outlive the reader or
// archive. A function for ctxcomp_source::read_at must not throw.
struct source : ctxcomp_source {
    source(const ctxcomp_source &plain) : ctxcomp_source(plain) {}
    template <class C, class = std::enable_if_t<std::is_convertible_v<const C &, view>>>
    source(const C &frames) : ctxcomp_source{view(frames).data, view(frames).size, nullptr, nullptr} {}
    source(bytes &&) = delete;
    source(std::string &&) = delete;
};

// Reads ranges of the content, and decodes only what they need.
class reader : public detail::handle<ctxcomp_reader, ctxcomp_reader_free> {
public:
    explicit reader(source frames, const options &settings = {})
        : handle(ctxcomp_reader_new, settings.get(), &frames) {}

    uint64_t size() {
        uint64_t len;
        check(ctxcomp_reader_size(get(), &len));
        return len;
    }

    // The result is shorter only where the content ends.
    bytes range(uint64_t offset, size_t len) {
        bytes out(len);
        check(ctxcomp_reader_range(get(), offset, out.data(), out.size(), &len));
        out.resize(len);
        return out;
    }
};

// A compressed tar.
class archive : public detail::handle<ctxcomp_archive, ctxcomp_archive_free> {
public:
    explicit archive(source frames, const options &settings = {})
        : handle(ctxcomp_archive_new, settings.get(), &frames) {}

    bool indexed() const {
        bool has_index;
        check(ctxcomp_archive_indexed(get(), &has_index));
        return has_index;
    }

    // Their strings live as long as the archive.
    std::vector<ctxcomp_member> members() const {
        const ctxcomp_member *first;
        size_t count;
        check(ctxcomp_archive_members(get(), &first, &count));
        return std::vector<ctxcomp_member>(first, first + count);
    }

    bytes member(const std::string &name) {
        return detail::collected([&](ctxcomp_write write, void *context) {
            return ctxcomp_archive_member(get(), name.c_str(), write, context);
        });
    }

    // A tar of these members, and of all under these folders.
    bytes tar(const std::vector<std::string> &names) {
        std::vector<const char *> list;
        for (const std::string &name : names) list.push_back(name.c_str());
        return detail::collected([&](ctxcomp_write write, void *context) {
            return ctxcomp_archive_tar(get(), list.data(), list.size(), write, context);
        });
    }
};

struct recovery {
    bytes content;
    std::vector<ctxcomp_range> lost;
};

// Saves all that is sound in a damaged or truncated stream.
inline recovery recover(view frames, const options &settings = {}) {
    ctxcomp_recovery *made = nullptr;
    check(ctxcomp_recover(settings.get(), frames.data, frames.size, &made));
    std::unique_ptr<ctxcomp_recovery, decltype(&ctxcomp_recovery_free)> saved(made, ctxcomp_recovery_free);
    const uint8_t *content;
    const ctxcomp_range *lost;
    size_t len, count;
    check(ctxcomp_recovery_content(made, &content, &len));
    check(ctxcomp_recovery_lost(made, &lost, &count));
    return {{content, content + len}, {lost, lost + count}};
}

struct findings {
    std::vector<ctxcomp_range> damaged, lost;
    bool repairable;
    uint64_t margin;
    // The names of a tar's members that reach into `lost`, which recover() may therefore lose.
    std::vector<std::string> touched;

    bool sound() const noexcept { return damaged.empty() && lost.empty(); }
};

// Checks the stored bytes of a stream, and its parity.
inline findings scrub(view frames, const options &settings = {}) {
    ctxcomp_findings *made = nullptr;
    check(ctxcomp_scrub(settings.get(), frames.data, frames.size, &made));
    std::unique_ptr<ctxcomp_findings, decltype(&ctxcomp_findings_free)> held(made, ctxcomp_findings_free);
    const auto ranges = [made](auto lend) {
        const ctxcomp_range *first;
        size_t count;
        check(lend(made, &first, &count));
        return std::vector<ctxcomp_range>(first, first + count);
    };
    findings found{ranges(ctxcomp_findings_damaged), ranges(ctxcomp_findings_lost), false, 0,
                   detail::names(ctxcomp_findings_touched, made)};
    check(ctxcomp_findings_parity(made, &found.repairable, &found.margin));
    return found;
}

// Gives a damaged stream as it was written, or throws if parity cannot mend it.
inline bytes repair(view frames, const options &settings = {}) {
    return detail::rewritten(frames.size, [&](bytes &out, size_t *len) {
        return ctxcomp_repair(settings.get(), frames.data, frames.size, out.data(), out.size(), len);
    });
}

// Gives a stream of any format with parity after it.
inline bytes add_parity(view frames, uint32_t percent = 5, const options &settings = {}) {
    return detail::rewritten(frames.size + frames.size / 8, [&](bytes &out, size_t *len) {
        return ctxcomp_add_parity(settings.get(), percent, frames.data, frames.size, out.data(), out.size(), len);
    });
}

} // namespace ctxcomp

#endif
