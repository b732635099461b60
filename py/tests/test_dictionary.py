"""Dictionaries, messages, scores and classification."""

import array
import contextlib
import io
import json
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support import TEXT, flipped, noise, prose

import ctxcomp

RECORDS = [
    json.dumps({"id": n, "state": ["open", "closed"][n % 2], "owner": f"user{n % 7}"}).encode()
    for n in range(120)
]
SAMPLES, UNSEEN = RECORDS[:100], RECORDS[100:]
DICTIONARY = ctxcomp.Dictionary.train(SAMPLES)


@pytest.mark.parametrize("model", [None, "fast", "ppmc:order=4"])
def test_messages_are_short_and_decode_in_any_order(model):
    trained = ctxcomp.Dictionary.train(iter(SAMPLES), model=model)
    messages = [trained.compress_message(record) for record in UNSEEN]
    assert sum(map(len, messages)) < sum(map(len, UNSEEN)) / 4
    for record, message in zip(UNSEEN, messages, strict=True):
        assert abs(len(message) - trained.score(record) / 8) <= 2
    loaded = ctxcomp.Dictionary(bytearray(trained.to_bytes()))
    assert loaded.model == (model or "balanced")
    assert [loaded.decompress_message(message) for message in messages[::-1]] == UNSEEN[::-1]


@pytest.mark.parametrize("size", [0, 1, 1000])
def test_an_incompressible_message_grows_by_a_byte_at_most(size):
    message = DICTIONARY.compress_message(memoryview(noise(size)))
    assert len(message) <= size + 1
    assert DICTIONARY.decompress_message(message, max_output=size) == noise(size)


def test_max_output_bounds_any_message():
    message = DICTIONARY.compress_message(UNSEEN[0])
    with pytest.raises(ctxcomp.OutputLimitError):
        DICTIONARY.decompress_message(message, max_output=len(UNSEEN[0]) - 1)
    for seed in range(20):
        with contextlib.suppress(ctxcomp.Error):
            assert len(DICTIONARY.decompress_message(noise(30, seed), max_output="1K")) <= 1024


def test_threads_share_a_dictionary():
    with ThreadPoolExecutor(3) as pool:
        messages = list(pool.map(DICTIONARY.compress_message, UNSEEN))
    assert messages == [DICTIONARY.compress_message(record) for record in UNSEEN]


def test_a_frame_needs_its_dictionary():
    content = b"".join(UNSEEN[:3])
    frame = ctxcomp.compress(content, dictionary=DICTIONARY)
    assert len(frame) < 0.6 * len(ctxcomp.compress(content))
    compressor = ctxcomp.Compressor(dictionary=DICTIONARY)
    assert compressor.compress(content) + compressor.flush() == frame
    assert ctxcomp.decompress(frame, dictionary=DICTIONARY) == content
    assert ctxcomp.Decompressor(dictionary=DICTIONARY).decompress(frame) == content
    assert ctxcomp.open(io.BytesIO(frame), dictionary=DICTIONARY).read() == content
    for other in None, ctxcomp.Dictionary.train([TEXT]):
        with pytest.raises(ctxcomp.DictionaryError, match=f"{DICTIONARY.id:08x}"):
            ctxcomp.decompress(frame, dictionary=other)
    with pytest.raises(TypeError, match=r"Dictionary\(saved\)"):
        ctxcomp.decompress(frame, dictionary=DICTIONARY.to_bytes())


def test_a_dictionary_is_a_value():
    other = ctxcomp.Dictionary.train(SAMPLES, "fast")
    assert len({DICTIONARY, pickle.loads(pickle.dumps(DICTIONARY)), other}) == 2


def test_a_damaged_or_greedy_dictionary_is_refused():
    saved = DICTIONARY.to_bytes()
    with pytest.raises(ctxcomp.NotCtxcompError):
        ctxcomp.Dictionary(TEXT)
    with pytest.raises(ctxcomp.TruncatedError):
        ctxcomp.Dictionary(saved[:-1])
    with pytest.raises(ctxcomp.CorruptError):
        ctxcomp.Dictionary(flipped(saved, len(saved) // 2))
    with pytest.raises(ctxcomp.MemoryLimitError):
        ctxcomp.Dictionary(saved, memory_limit="1K")


@pytest.mark.parametrize(
    "samples",
    [
        b"abcdef",
        array.array("B", b"abcdef"),
        [b"ab", bytearray(b"cd"), memoryview(b"ef")],
        np.frombuffer(b"abcdef", np.uint8).reshape(2, 3),
        np.array([b"a", b"bcdef"]),
        np.array([b"a", b"bcdef"], object),
    ],
)
def test_samples_are_one_buffer_or_several(samples):
    assert ctxcomp.Dictionary.train(samples).content == b"abcdef"


@pytest.mark.parametrize("samples", ["text", ["text"], np.array(["text"]), [1], None])
def test_other_samples_are_a_type_error(samples):
    with pytest.raises(TypeError):
        ctxcomp.Dictionary.train(samples)


def test_max_size_bounds_the_content():
    assert 512 < len(ctxcomp.Dictionary.train(SAMPLES, max_size="1K").content) <= 1024


@pytest.mark.parametrize("keywords", [{}, {"model": "ppmc"}, {"dictionary": DICTIONARY}])
def test_a_score_is_the_compressed_size_less_the_framing(keywords):
    bits = ctxcomp.score(TEXT, **keywords)
    assert 0 < len(ctxcomp.compress(TEXT, **keywords)) - bits / 8 < 35
    costs = ctxcomp.score_bytes(TEXT, **keywords)
    assert (len(costs), sum(costs)) == (len(TEXT), pytest.approx(bits, rel=1e-4))


def test_the_surprising_byte_costs_most():
    record = SAMPLES[50].replace(b"state", b"st#te")
    costs = DICTIONARY.score_bytes(record)
    assert costs.index(max(costs[10:-1])) == record.index(b"#")
    assert sum(costs) == pytest.approx(DICTIONARY.score(record), rel=1e-4)


def test_classify_ranks_the_right_label_first():
    texts = {seed: prose(3100, seed) for seed in range(3)}
    dictionaries = {seed: ctxcomp.Dictionary.train(texts[seed][:3000], "fast") for seed in texts}
    for seed, text in texts.items():
        ranking = ctxcomp.classify(text[3000:], dictionaries)
        scores = [(label, each.score(text[3000:])) for label, each in dictionaries.items()]
        assert ranking == sorted(scores, key=lambda pair: pair[1])
        assert ranking[0][0] == seed
    with pytest.raises(TypeError, match="mapping"):
        ctxcomp.classify(b"", [DICTIONARY])


def test_a_pickle_keeps_a_dictionary_that_needs_more_than_the_default_memory_limit():
    trained = ctxcomp.Dictionary.train(SAMPLES, "ppmc:memory=2G")
    loaded = ctxcomp.Dictionary(trained.to_bytes(), memory_limit="3G")
    assert pickle.loads(pickle.dumps([trained, loaded])) == [trained, trained]


def test_a_string_is_scored_as_its_utf_8():
    text, dictionary = "żółw 🐢", ctxcomp.Dictionary.train([TEXT], "fast")
    for call in (
        lambda data: ctxcomp.score(data, "fast"),
        lambda data: ctxcomp.score_bytes(data, "fast"),
        lambda data: ctxcomp.classify(data, {"only": dictionary}),
        dictionary.score,
        dictionary.score_bytes,
    ):
        assert call(text) == call(text.encode()) != call(text.encode("utf-16"))


def test_a_line_has_the_same_score_however_often_it_has_come():
    dictionary = ctxcomp.Dictionary.train([TEXT])
    assert len({dictionary.score("disk failure\n") for _ in range(3)}) == 1
