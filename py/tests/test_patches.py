"""Far repeats, and patches against a reference."""

import io
import mmap
import os
import threading

import numpy as np
import pytest
from support import noise

import ctxcomp

# No model can shrink these, so only copies can make them small.
OLD = noise(200_000)
NEW = OLD[:70_000] + b"an edit" + OLD[70_100:]
MODEL = "fast:segment=64K"
PATCH = ctxcomp.compress(NEW, MODEL, reference=OLD)


@pytest.fixture
def old_path(tmp_path):
    (tmp_path / "old").write_bytes(OLD)
    return tmp_path / "old"


@pytest.mark.parametrize("threads", [1, 2])
def test_a_window_finds_repeats_in_earlier_segments(threads):
    frame = ctxcomp.compress(OLD + NEW, MODEL + ",window=1M", threads=threads)
    assert len(frame) < len(OLD) + 1000
    assert len(ctxcomp.compress(OLD + NEW, MODEL)) > len(OLD + NEW)
    assert ctxcomp.decompress(frame, threads=threads) == OLD + NEW


def test_every_way_of_coding_takes_a_reference():
    assert len(PATCH) < 500
    compressor, target = ctxcomp.Compressor(MODEL, reference=OLD), io.BytesIO()
    with ctxcomp.open(target, "w", model=MODEL, reference=OLD) as file:
        file.write(NEW)
    assert compressor.compress(NEW) + compressor.flush() == target.getvalue() == PATCH
    assert ctxcomp.decompress(PATCH, reference=OLD) == NEW
    assert ctxcomp.Decompressor(reference=OLD).decompress(PATCH) == NEW
    with ctxcomp.open(io.BytesIO(PATCH), reference=OLD) as file:
        assert (file.seek(150_000), file.read()) == (150_000, NEW[150_000:])


@pytest.mark.parametrize("most_copied", [0, 1 << 20], ids=["in place", "copied"])
@pytest.mark.parametrize("threads", [1, 2])
def test_a_reference_is_any_buffer_or_a_path(old_path, threads, most_copied, monkeypatch):
    monkeypatch.setattr("ctxcomp._reference.MOST_COPIED", most_copied)
    with open(old_path, "rb") as file, mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ) as mapped:
        for reference in bytearray(OLD), np.frombuffer(OLD, "u4"), mapped, old_path, str(old_path):
            assert ctxcomp.compress(NEW, MODEL, threads=threads, reference=reference) == PATCH
            assert ctxcomp.decompress(PATCH, threads=threads, reference=reference) == NEW


def test_a_reference_may_be_a_named_pipe(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    threading.Thread(target=(tmp_path / "pipe").write_bytes, args=[OLD], daemon=True).start()
    assert ctxcomp.decompress(PATCH, reference=tmp_path / "pipe") == NEW


@pytest.mark.parametrize("reference", [None, b"", NEW, OLD[::-1]], ids=range(4))
def test_a_missing_or_different_reference_is_refused_before_any_byte(reference):
    with pytest.raises(ctxcomp.ReferenceMismatchError, match="as reference"):
        ctxcomp.open(io.BytesIO(PATCH), reference=reference).read(1)


def test_a_reference_that_changes_while_in_use_is_an_error(old_path):
    decompressor = ctxcomp.Decompressor(reference=old_path)
    old_path.write_bytes(OLD[::-1])
    with pytest.raises(ctxcomp.FileError, match="changed"):
        decompressor.decompress(PATCH)


def test_a_bad_reference_leaves_the_file_alone(old_path):
    for reference, error in [
        (old_path, ctxcomp.OptionError),
        (old_path.with_name("missing"), FileNotFoundError),
        (old_path.parent, IsADirectoryError),
        (5, TypeError),
    ]:
        with pytest.raises(error):
            ctxcomp.open(old_path, "w", reference=reference)
    assert old_path.read_bytes() == OLD


def test_a_reference_object_serves_many_calls_and_may_be_a_chain(tmp_path):
    days = [b"".join(b"%d\n" % line**2 for line in range(day, 2000)) for day in range(3)]
    first = tmp_path / "first.ctx"
    first.write_bytes(ctxcomp.compress(days[0]))
    second = ctxcomp.compress(days[1], reference=first)
    chain = ctxcomp.Reference(first, second)
    third = ctxcomp.compress(days[2], reference=chain)
    assert third == ctxcomp.compress(days[2], reference=days[1])
    assert ctxcomp.decompress(third, reference=chain) == days[2]
    with pytest.raises(ctxcomp.ReferenceMismatchError, match=r"first\.ctx: wrong reference"):
        ctxcomp.decompress(third, reference=first)
    with pytest.raises(ctxcomp.OptionError, match="its own reference"):
        ctxcomp.open(first, "wb", reference=chain)
