// ctxcomp.hpp.
#include <ctxcomp.hpp>

#include "check.h"
#include "tar.h"
#include <string>

using ctxcomp::bytes;

static_assert(!std::is_copy_constructible_v<ctxcomp::encoder>);
static_assert(std::is_nothrow_move_constructible_v<ctxcomp::decoder>);
static_assert(!std::is_convertible_v<std::vector<int>, ctxcomp::view>);

template <class Call> static ctxcomp_status thrown_by(Call call) {
    try {
        call();
    } catch (const ctxcomp::error &error) {
        CHECK(*error.what());
        return error.status();
    }
    return CTXCOMP_OK;
}

static_assert(!std::is_constructible_v<ctxcomp::reader, bytes>);

static void parts() {
    const buffer plain = sample_tar(), stream = compressed(INDEXED, &plain);
    const bytes tar(plain.data, plain.data + plain.len);
    bytes frame(stream.data, stream.data + stream.len);
    ctxcomp::reader reader(frame);
    CHECK(reader.size() == tar.size());
    CHECK(reader.range(600, tar.size()) == bytes(tar.begin() + 600, tar.end()));

    ctxcomp::archive archive(ctxcomp_source{frame.data(), frame.size(), nullptr, nullptr});
    CHECK(archive.indexed() && archive.members().size() == 3);
    CHECK(archive.member("docs/a") == bytes(tar.begin() + 512, tar.begin() + 512 + FIRST_LEN));
    CHECK(archive.tar({"docs", "noise"}) == tar);
    FAILS(thrown_by([&] { archive.member("none"); }), BAD_OPTION);

    const buffer hit = with_noise_damaged(stream);
    CHECK(ctxcomp::scrub(ctxcomp::view(hit.data, hit.len)).touched.back() == "noise");
}

int main() {
    parts();
    const buffer source = prose(6000);
    const bytes content(source.data, source.data + source.len);
    const bytes frame = ctxcomp::compress(content, SMALL, ctxcomp::options().threads(2));
    const buffer expected = compressed(SMALL, &source);
    CHECK(frame == bytes(expected.data, expected.data + expected.len));
    CHECK(ctxcomp::decompress(ctxcomp::compress("abc", SMALL)).size() == 3);
    CHECK(ctxcomp::decompress(ctxcomp::compress(bytes(), SMALL)).empty());

    bytes two = frame, out;
    two.insert(two.end(), frame.begin(), frame.end());
    ctxcomp::options options;
    CHECK(ctxcomp::decompress(two, options).size() == 2 * content.size());
    ctxcomp::decoder first(options), decoder = std::move(first);
    CHECK(decoder.write(two, out) == frame.size() && out == content);
    FAILS(thrown_by([&] { first.reset(); }), MISUSE);

    bytes sent, received;
    ctxcomp::encoder encoder(SMALL);
    encoder.write(std::string("so far"), sent);
    encoder.flush(sent);
    decoder.reset();
    decoder.write(sent, received);
    CHECK(std::string(received.begin(), received.end()) == "so far");
    FAILS(thrown_by([&] { decoder.finish(received); }), TRUNCATED);
    FAILS(thrown_by([] { ctxcomp::encoder("nothing"); }), BAD_OPTION);
    FAILS(thrown_by([&] { ctxcomp::decompress(two, options.max_output(10)); }), OUTPUT_LIMIT);
    options = ctxcomp::options().memory_limit(10);
    FAILS(thrown_by([&] { ctxcomp::decompress(two, options); }), MEMORY_LIMIT);

    const auto against = ctxcomp::options().reference(content);
    const auto patch = ctxcomp::compress(content, "ppmc", against);
    CHECK(ctxcomp::decompress(patch, against) == content);
    FAILS(thrown_by([&] { ctxcomp::decompress(patch); }), REFERENCE);
    const auto saved = ctxcomp::recover(ctxcomp::view(two.data(), two.size() - 1));
    CHECK(!saved.content.empty() && saved.lost.size() == 1);

    const bytes whole = ctxcomp::add_parity(ctxcomp::compress(content, "ppmc", ctxcomp::options().verify()), 50);
    const ctxcomp::view cut(whole.data(), whole.size() - 1);
    CHECK(ctxcomp::scrub(whole).sound() && ctxcomp::scrub(cut).repairable);
    CHECK(ctxcomp::repair(cut) == whole);

    const auto trained = ctxcomp::dictionary::train(std::vector<ctxcomp::bytes>{content}, "ppmc:memory=256K");
    const ctxcomp::dictionary loaded(trained.save());
    const bytes record(content.begin(), content.begin() + 60);
    CHECK(loaded.decompress_message(trained.compress_message(record), 1000) == record);
    CHECK(loaded.score(record) < loaded.score("Etwas ganz anderes"));
    const bytes primed = ctxcomp::compress(record, nullptr, ctxcomp::options().dictionary(trained));
    CHECK(ctxcomp::decompress(primed, ctxcomp::options().dictionary(loaded)) == record);
    FAILS(thrown_by([&] { ctxcomp::decompress(primed); }), DICTIONARY);
}
