"""`compress`, `decompress`, the catalogue and the errors."""

import array
import io
import lzma
import mmap
import pickle
import re

import numpy as np
import pytest
from support import SMALL, TEXT, flipped, noise, prose

import ctxcomp

FRAME = ctxcomp.compress(TEXT, SMALL)


@pytest.mark.parametrize("model", ctxcomp.models(), ids=lambda model: model.name)
def test_every_model_compresses(model):
    frame = ctxcomp.compress(TEXT, model.name)
    assert frame[5] == model.id
    assert len(frame) < 0.7 * len(TEXT)
    assert ctxcomp.decompress(frame) == TEXT


@pytest.mark.parametrize("model", ctxcomp.models(), ids=lambda model: model.name)
def test_the_listed_defaults_are_the_defaults(model):
    spec = model.name + ":" + ",".join(f"{key.name}={key.default}" for key in model.keys)
    assert ctxcomp.compress(b"abc", spec) == ctxcomp.compress(b"abc", model.name)


def test_the_default_model_is_balanced():
    assert ctxcomp.models()[0].name == "balanced"
    assert ctxcomp.compress(TEXT) == ctxcomp.compress(TEXT, model=" Balanced ")


@pytest.mark.parametrize("threads", [0, 2, 1000])
def test_threads_do_not_change_the_bytes(threads):
    assert ctxcomp.compress(TEXT, SMALL, threads=threads) == FRAME
    assert ctxcomp.decompress(FRAME, threads=threads) == TEXT


def test_empty_content_round_trips():
    assert ctxcomp.decompress(ctxcomp.compress(b"")) == b""


def test_random_bytes_hardly_grow():
    assert len(ctxcomp.compress(noise(50_000))) <= 50_000 + 30


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "latin-1"])
@pytest.mark.parametrize("letters", ["àéîõü", "абвгд"])
def test_any_text_comes_back_exactly(encoding, letters):
    text = TEXT.decode().translate(str.maketrans("abcde", letters)).replace("\n", "\r\n")
    content = text.encode(encoding, "replace")
    frame = ctxcomp.compress(content)
    assert len(frame) < 0.6 * len(TEXT)
    assert ctxcomp.decompress(frame) == content


def mapped(content):
    memory = mmap.mmap(-1, len(content))
    memory[:] = content
    return memory


BUFFERS = {
    "memoryview": memoryview,
    "bytearray": bytearray,
    "array": lambda content: array.array("B", content),
    "mmap": mapped,
    "numpy": lambda content: np.frombuffer(content, np.uint8),
    "strided": lambda content: np.frombuffer(content, np.uint8).repeat(2)[::2],
    "PickleBuffer": pickle.PickleBuffer,
}


@pytest.mark.parametrize("piece_size", [700, 1 << 20])
@pytest.mark.parametrize("wrap", BUFFERS.values(), ids=BUFFERS)
def test_any_buffer_is_accepted(wrap, piece_size, monkeypatch):
    monkeypatch.setattr("ctxcomp._buffers.PIECE_SIZE", piece_size)
    assert ctxcomp.compress(wrap(TEXT), SMALL) == FRAME
    assert ctxcomp.decompress(wrap(FRAME)) == TEXT
    compressor = ctxcomp.Compressor(SMALL)
    assert compressor.compress(wrap(TEXT)) + compressor.flush() == FRAME
    assert ctxcomp.Decompressor().decompress(wrap(FRAME)) == TEXT


@pytest.mark.parametrize("dtype", ["<u2", ">f8", "complex64", "i4,f4"])
@pytest.mark.parametrize("shape", [(0, 3), (), (40, 30)])
@pytest.mark.parametrize("order", "CF")
def test_an_array_stands_for_its_bytes_in_c_order(dtype, shape, order, monkeypatch):
    monkeypatch.setattr("ctxcomp._buffers.PIECE_SIZE", 1001)
    values = np.arange(np.prod(shape)).reshape(shape).astype(dtype, order=order)
    assert ctxcomp.decompress(ctxcomp.compress(values, "fast")) == values.tobytes()


@pytest.mark.parametrize("dtype", ["datetime64[s]", "timedelta64[ns]", "datetime64[D],i2"])
@pytest.mark.parametrize("cut", [np.s_[:], np.s_[::2, 1:], np.s_[:0], np.s_[1, 1, ...]])
def test_dates_and_durations_are_their_bytes(dtype, cut, monkeypatch):
    monkeypatch.setattr("ctxcomp._buffers.PIECE_SIZE", 101)
    values = np.arange(120).reshape(12, 10).astype(dtype)[cut]
    assert ctxcomp.decompress(ctxcomp.compress(values, "fast")) == values.tobytes()


def test_an_array_of_dates_is_one_sample():
    dates = np.arange(50).astype("datetime64[s]")
    assert ctxcomp.Dictionary.train(dates, "fast").content == dates.tobytes()


def test_a_pickle_buffer_keeps_the_order_of_its_memory():
    values = np.asfortranarray(np.arange(12, dtype="u1").reshape(3, 4))
    frame = ctxcomp.compress(pickle.PickleBuffer(values), "fast")
    assert ctxcomp.decompress(frame) == values.tobytes("F") != values.tobytes()


@pytest.mark.parametrize(
    ("preset", "model"),
    [(1, "fast"), (3, "fast"), (4, "balanced"), (6 | lzma.PRESET_EXTREME, "balanced"), (22, "max")],
)
def test_a_preset_chooses_a_model(preset, model):
    expected, target = ctxcomp.compress(b"abc", model), io.BytesIO()
    compressor = ctxcomp.Compressor(preset=preset)
    with ctxcomp.open(target, "w", preset=preset) as file:
        file.write(b"abc")
    assert ctxcomp.compress(b"abc", preset=preset) == target.getvalue() == expected
    assert compressor.compress(b"abc") + compressor.flush() == expected


def test_a_failed_call_leaves_the_buffer_free_to_resize(monkeypatch):
    monkeypatch.setattr("ctxcomp._buffers.PIECE_SIZE", 100)
    junk = bytearray(1000)
    with pytest.raises(ctxcomp.NotCtxcompError) as kept_alive:
        ctxcomp.decompress(junk)
    junk.clear()
    assert kept_alive.tb is not None


@pytest.mark.parametrize("data", ["text", 5, None, [1, 2]])
def test_what_is_no_buffer_is_a_type_error(data):
    compressor, decompressor = ctxcomp.Compressor(), ctxcomp.Decompressor()
    for call in ctxcomp.compress, ctxcomp.decompress, compressor.compress, decompressor.decompress:
        with pytest.raises(TypeError, match="bytes-like"):
            call(data)
    assert decompressor.decompress(compressor.compress(b"fine") + compressor.flush()) == b"fine"


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"model": "zip"}, "balanced"),
        ({"model": ""}, "balanced"),
        ({"model": "fast:colour=red"}, "segment"),
        ({"model": "fast:block=1"}, "64"),
        ({"preset": 23}, "0 to 22"),
        ({"preset": -1}, "0 to 22"),
        ({"preset": 1, "model": "fast"}, "not both"),
        ({"threads": -1}, "threads"),
        ({"threads": 2**64}, "threads"),
    ],
)
def test_a_bad_option_says_what_is_valid(keywords, cause):
    with pytest.raises(ValueError, match=cause) as raised:
        ctxcomp.compress(b"", **keywords)
    assert raised.type is ctxcomp.OptionError


@pytest.mark.parametrize(
    "keywords", [{"model": 9}, {"preset": "9"}, {"threads": 1.5}, {"threads": "2"}]
)
def test_an_option_of_the_wrong_type_is_a_type_error(keywords):
    with pytest.raises(TypeError):
        ctxcomp.compress(b"", **keywords)


def test_every_proper_prefix_is_truncated():
    frame = ctxcomp.compress(TEXT[:300], SMALL)
    for end in range(len(frame)):
        with pytest.raises(EOFError) as raised:
            ctxcomp.decompress(frame[:end])
        assert raised.type is ctxcomp.TruncatedError


@pytest.mark.parametrize(
    ("data", "error"),
    [
        (b"\x1f\x8b\x08 gzip", ctxcomp.NotCtxcompError),
        (FRAME + b"junk", ctxcomp.NotCtxcompError),
        (flipped(FRAME, 4), ctxcomp.UnsupportedError),
        (flipped(FRAME, 5), ctxcomp.CorruptError),
        (flipped(FRAME, 60), ctxcomp.CorruptError),
    ],
    ids=["foreign", "junk", "version", "header", "block"],
)
def test_each_fault_has_its_own_error(data, error):
    with pytest.raises(ctxcomp.Error) as raised:
        ctxcomp.decompress(data)
    assert raised.type is error
    copy = pickle.loads(pickle.dumps(raised.value))
    assert (type(copy), copy.args) == (error, raised.value.args)


def test_the_output_limit_counts_all_frames():
    frames = ctxcomp.compress(prose(1024)) * 2
    assert len(ctxcomp.decompress(frames, max_output="2K")) == 2048
    for limit in 0, 2047:
        with pytest.raises(ctxcomp.OutputLimitError):
            ctxcomp.decompress(frames, max_output=limit)


def test_what_memory_needed_says_is_enough():
    needed = ctxcomp.memory_needed(SMALL)
    assert ctxcomp.decompress(FRAME, memory_limit=needed) == TEXT
    with pytest.raises(ctxcomp.MemoryLimitError, match="memory_limit"):
        ctxcomp.decompress(FRAME, memory_limit=1000)


@pytest.mark.parametrize("name", ["memory_limit", "max_output"])
def test_an_error_names_the_limit_as_python_spells_it(name):
    with pytest.raises(ctxcomp.Error) as raised:
        ctxcomp.decompress(FRAME, **{name: 100})
    assert str(raised.value).endswith(f"; raise {name} to allow it")
    assert not re.search("--|memoryLimit|maxOutput", str(raised.value))


@pytest.mark.parametrize("name", ["memory_limit", "max_output"])
@pytest.mark.parametrize("size", [-1, "lots"])
def test_a_bad_limit_is_named(name, size):
    with pytest.raises(ctxcomp.OptionError, match=name):
        ctxcomp.decompress(FRAME, **{name: size})
