"""Damaged and truncated streams: `recover`, reading with it, and appending after a crash."""

import io
import os

import pytest
from support import SMALL, TEXT, flipped, noise

import ctxcomp

FRAME = ctxcomp.compress(TEXT, SMALL)
DAMAGED = flipped(FRAME, len(FRAME) // 2)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "log.ctx"


def unfinished(*writes, **keywords):
    """What a writer leaves that flushed each of `writes`, and then crashed."""
    compressor = ctxcomp.Compressor(SMALL, **keywords)
    return b"".join(
        compressor.compress(data) + compressor.flush(ctxcomp.FLUSH_BLOCK) for data in writes
    )


def test_a_sound_stream_loses_nothing():
    assert ctxcomp.recover(bytearray(FRAME * 2)) == (TEXT * 2, [])


def test_damage_loses_at_most_its_segment():
    content, [(start, end)] = ctxcomp.recover(DAMAGED)
    assert 0 < end - start <= 1024
    assert content == TEXT[:start] + bytes(end - start) + TEXT[end:]


def test_a_truncated_end_is_an_empty_range():
    assert ctxcomp.recover(unfinished(b"first\n")) == (b"first\n", [(6, 6)])


def test_what_is_not_damage_is_still_an_error():
    old = noise(5000)
    patch = ctxcomp.compress(old + b"more", "fast", reference=old)
    assert ctxcomp.recover(patch, reference=old).content == old + b"more"
    for data, keywords, error in [
        (b"plain text", {}, ctxcomp.NotCtxcompError),
        (patch, {}, ctxcomp.ReferenceMismatchError),
        (DAMAGED, {"max_output": 100}, ctxcomp.OutputLimitError),
    ]:
        with pytest.raises(error):
            ctxcomp.recover(data, **keywords)


def test_a_file_reads_as_recover_does(path):
    path.write_bytes(DAMAGED)
    content, lost = ctxcomp.recover(DAMAGED)
    with ctxcomp.open(path, recover=True) as file:
        assert (file.lost, file.read(), file.lost) == ([], content, lost)
        assert (file.seek(3), file.read(5)) == (3, content[3:8])
    assert file.lost == lost
    with ctxcomp.open(path, "rt", encoding="ascii", recover=True) as text:
        assert text.read() == content.decode()
    assert path.read_bytes() == DAMAGED


def test_recovery_refuses_a_pipe():
    out, into = os.pipe()
    with open(out, "rb") as pipe, open(into, "wb"), pytest.raises(ValueError, match="can seek"):
        ctxcomp.open(pipe, recover=True)


@pytest.mark.parametrize("opened", [None, "ab", "a+b"], ids=["path", "write-only", "readable"])
def test_appending_after_a_crash_is_refused_unless_it_recovers(path, opened):
    crashed = FRAME + unfinished(b"first\n", TEXT[:200])[:-3]
    path.write_bytes(crashed)
    with open(path, opened or "rb") as handle:
        target = handle if opened else path
        with pytest.raises(ctxcomp.TruncatedError, match="recover=True"):
            ctxcomp.open(target, "ab")
        assert path.read_bytes() == crashed
        with ctxcomp.open(target, "ab", recover=True) as file:
            file.write(b"second\n")
    assert ctxcomp.decompress(path.read_bytes()) == TEXT + b"first\nsecond\n"


def test_appending_recovers_from_a_cut_at_any_byte():
    writes = [b"one\n", b"two\n"]
    ends = [len(unfinished(*writes[:count])) for count in (1, 2)]
    for cut in range(ends[-1] + 1):
        target = io.BytesIO()
        target.write(unfinished(*writes)[:cut])
        with ctxcomp.open(target, "a", model="fast", recover=True) as file:
            file.write(b"end\n")
        kept = b"".join(data for data, end in zip(writes, ends, strict=True) if end <= cut)
        assert ctxcomp.decompress(target.getvalue()) == kept + b"end\n"


@pytest.mark.parametrize("recover", [False, True])
@pytest.mark.parametrize("content", [b"plain text", FRAME + b"junk"], ids=["foreign", "junk"])
def test_nothing_is_appended_to_what_is_not_a_stream(path, content, recover):
    path.write_bytes(content)
    with pytest.raises(ctxcomp.NotCtxcompError):
        ctxcomp.open(path, "a", recover=recover)
    assert path.read_bytes() == content


def test_a_file_object_may_hold_something_else_before_its_frames():
    target = io.BytesIO()
    target.write(b"prefix")
    with ctxcomp.open(target, "a", model=SMALL) as file:
        file.write(TEXT)
    assert target.getvalue() == b"prefix" + FRAME


def test_appending_to_a_whole_stream_needs_no_dictionary_and_changes_nothing(path):
    frame = ctxcomp.compress(TEXT, dictionary=ctxcomp.Dictionary.train([TEXT], "fast"))
    path.write_bytes(frame)
    with ctxcomp.open(path, "a", model=SMALL, recover=True) as file:
        file.write(TEXT)
    assert path.read_bytes() == frame + FRAME


def test_a_second_appender_is_refused_until_the_first_closes(tmp_path):
    path = tmp_path / "log.ctx"
    with ctxcomp.open(path, "ab") as first:
        first.write(b"one\n")
        first.flush()
        with pytest.raises(ctxcomp.FileError, match="another writer"):
            ctxcomp.open(path, "ab", recover=True)
    with ctxcomp.open(path, "ab") as second:
        second.write(b"two\n")
    assert ctxcomp.decompress(path.read_bytes()) == b"one\ntwo\n"
