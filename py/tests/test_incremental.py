"""`Compressor` and `Decompressor`."""

import copy
import io
import pickle
import random

import pytest
from support import SMALL, TEXT, flipped

import ctxcomp

FRAME = ctxcomp.compress(TEXT, SMALL)


def cut(data, rng, largest):
    source = io.BytesIO(data)
    return iter(lambda: source.read(rng.randint(1, largest)), b"")


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("largest", [1, 7, 300, 3000])
def test_chunk_sizes_do_not_change_the_bytes(largest, threads):
    rng = random.Random(largest)
    compressor = ctxcomp.Compressor(model=SMALL, threads=threads)
    frame = b"".join(map(compressor.compress, cut(TEXT, rng, largest))) + compressor.flush()
    assert frame == FRAME
    decompressor = ctxcomp.Decompressor(threads=threads)
    assert b"".join(map(decompressor.decompress, cut(frame, rng, largest))) == TEXT
    assert (decompressor.eof, decompressor.needs_input) == (True, False)


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("lengths", [[1], [0, 1], [0, 255, 256, 257, 1000]])
def test_no_more_comes_out_than_was_asked_for(lengths, threads):
    rng = random.Random(1)
    chunks, content = cut(FRAME, rng, 500), b""
    decompressor = ctxcomp.Decompressor(threads=threads)
    while not decompressor.eof:
        max_length = rng.choice(lengths)
        part = decompressor.decompress(
            next(chunks) if decompressor.needs_input else b"", max_length=max_length
        )
        assert len(part) <= max_length
        content += part
    assert content == TEXT


def test_input_is_kept_while_output_is_held_back():
    decompressor = ctxcomp.Decompressor()
    for chunk in cut(FRAME + b"junk", random.Random(2), 100):
        assert decompressor.decompress(chunk, 0) == b""
    assert (decompressor.needs_input, decompressor.unused_data) == (False, b"")
    assert decompressor.decompress(b"!", 10**30) == TEXT
    assert decompressor.unused_data == b"junk!"


@pytest.mark.parametrize("threads", [1, 2])
def test_a_flush_makes_all_input_so_far_decodable(threads):
    compressor = ctxcomp.Compressor(SMALL, threads=threads)
    decompressor = ctxcomp.Decompressor(threads=threads)
    for part in b"", TEXT[:10], b"", TEXT[10:1024], TEXT[1024:]:
        sent = compressor.compress(part) + compressor.flush(ctxcomp.FLUSH_BLOCK)
        assert compressor.flush(ctxcomp.FLUSH_BLOCK) == b""
        assert decompressor.decompress(sent) == part
        assert (decompressor.eof, decompressor.needs_input) == (False, True)
    assert decompressor.decompress(compressor.flush()) == b""
    assert decompressor.eof


def test_a_flush_keeps_the_model():
    compressor = ctxcomp.Compressor("ppmc")
    first, second = (
        compressor.compress(TEXT[:1000]) + compressor.flush(ctxcomp.FLUSH_BLOCK) for _ in range(2)
    )
    assert len(second) < len(first) / 2


def test_two_frames_split_at_every_offset():
    first, second = ctxcomp.compress(TEXT[:300], SMALL), ctxcomp.compress(b"more", SMALL)
    joined = first + second
    assert ctxcomp.decompress(joined) == TEXT[:300] + b"more"
    for offset in range(len(joined) + 1):
        decompressor, contents = ctxcomp.Decompressor(), [b""]
        for chunk in joined[:offset], joined[offset:]:
            while chunk:
                contents[-1] += decompressor.decompress(chunk)
                chunk = decompressor.unused_data
                if decompressor.eof:
                    decompressor = ctxcomp.Decompressor()
                    contents.append(b"")
        assert contents == [TEXT[:300], b"more", b""]


def test_a_prefix_never_reaches_the_end():
    decompressor = ctxcomp.Decompressor()
    for byte in FRAME[:-1]:
        decompressor.decompress(bytes([byte]))
        assert (decompressor.eof, decompressor.needs_input) == (False, True)


def test_calls_after_the_end_raise_what_lzma_raises():
    compressor, decompressor = ctxcomp.Compressor(), ctxcomp.Decompressor()
    decompressor.decompress(compressor.flush())
    with pytest.raises(ValueError, match="ended"):
        compressor.compress(b"more")
    with pytest.raises(ValueError, match="ended"):
        compressor.flush()
    with pytest.raises(EOFError, match="end of the frame"):
        decompressor.decompress(b"")


def test_an_unknown_flush_mode_is_refused():
    with pytest.raises(ctxcomp.OptionError, match="FLUSH_BLOCK"):
        ctxcomp.Compressor().flush(0)


def test_a_failed_decompressor_stays_failed():
    decompressor = ctxcomp.Decompressor()
    with pytest.raises(ctxcomp.CorruptError):
        decompressor.decompress(flipped(FRAME, 60))
    with pytest.raises(ctxcomp.Error, match="failed"):
        decompressor.decompress(FRAME)


def test_the_output_limit_caps_the_total():
    decompressor = ctxcomp.Decompressor(max_output=len(TEXT) - 1)
    assert decompressor.decompress(FRAME, 1000) == TEXT[:1000]
    with pytest.raises(ctxcomp.OutputLimitError):
        decompressor.decompress(b"")


@pytest.mark.parametrize("duplicate", [pickle.dumps, copy.copy])
@pytest.mark.parametrize("make", [ctxcomp.Compressor, ctxcomp.Decompressor])
def test_a_stream_cannot_be_duplicated(make, duplicate):
    with pytest.raises(TypeError, match="cannot pickle"):
        duplicate(make())
