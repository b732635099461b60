"""`open`, and the file that it returns."""

import copy
import csv
import gc
import http.client
import io
import os
import pickle
import random
import shutil
import socket
import tarfile

import numpy as np
import pytest
from support import SMALL, TEXT, flipped, noise

import ctxcomp

FRAME = ctxcomp.compress(TEXT, SMALL)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "some file.ctx"


def reading(frames, **keywords):
    return ctxcomp.open(io.BytesIO(frames), **keywords)


class Trickle(io.RawIOBase):
    """A pipe that moves few bytes in a call."""

    def __init__(self, content=b"", step=1):
        self.inner, self.step = io.BytesIO(content), step

    def read(self, size):
        return self.inner.read(min(size, self.step))

    def write(self, data):
        return self.inner.write(data[: self.step])


@pytest.mark.parametrize("kind", ["", "b", "t"])
@pytest.mark.parametrize("action", "wxa")
@pytest.mark.parametrize("name", [str, os.fsencode, lambda path: path])
def test_every_mode_writes_what_compress_does(path, action, kind, name):
    content = TEXT.decode() if kind == "t" else TEXT
    keywords = {"encoding": "ascii", "newline": ""} if kind == "t" else {}
    with ctxcomp.open(name(path), action + kind, model=SMALL, **keywords) as file:
        assert file.write(content) == len(content)
    assert path.read_bytes() == FRAME
    with ctxcomp.open(name(path), "r" + kind, **keywords) as file:
        assert list(file) == content.splitlines(keepends=True)


def test_append_adds_a_frame_and_exclusive_refuses(path):
    path.write_bytes(FRAME)
    with ctxcomp.open(path, "a") as file:
        file.writelines([b"one\n", b"two\n"])
        assert file.tell() == 8
    with pytest.raises(FileExistsError):
        ctxcomp.open(path, "x")
    assert ctxcomp.decompress(path.read_bytes()) == TEXT + b"one\ntwo\n"


def test_text_mode_takes_encoding_errors_and_newline(path):
    with ctxcomp.open(path, "wt", encoding="latin-1", errors="replace", newline="\r\n") as file:
        file.write("é€\n")
    assert ctxcomp.decompress(path.read_bytes()) == b"\xe9?\r\n"
    with ctxcomp.open(path, "rt", encoding="ascii", errors="ignore") as file:
        assert file.read() == "?\n"


@pytest.mark.parametrize("encoding", ["utf-16", "utf-32", "utf-8-sig"])
@pytest.mark.parametrize("first", ["wt", "at"])
def test_text_has_one_byte_order_mark(path, encoding, first):
    for mode in first, "at":
        with ctxcomp.open(path, mode, encoding=encoding, model="fast") as file:
            file.write("é")
            assert not file.seekable()
    assert ctxcomp.decompress(path.read_bytes()) == "éé".encode(encoding)


def test_a_text_file_can_be_detached():
    text = reading(FRAME, mode="rt", encoding="ascii")
    binary = text.detach()
    with pytest.raises(ValueError, match="detached"):
        text.close()
    assert binary.read() == TEXT


@pytest.mark.parametrize("duplicate", [copy.copy, pickle.dumps])
def test_a_file_cannot_be_copied(duplicate):
    with ctxcomp.open(io.BytesIO(), "w") as file, pytest.raises(TypeError, match="CtxcompFile"):
        duplicate(file)


@pytest.mark.parametrize(
    "keywords",
    [
        *({"mode": mode} for mode in ["", "rw", "w+", "wbt", "wtt", "t", "U"]),
        {"mode": "w", "model": "zip"},
        {"mode": "w", "encoding": "utf-8"},
        {"mode": "wt", "encoding": "no such encoding"},
        {"mode": "wt", "newline": "?"},
    ],
)
def test_a_bad_argument_leaves_the_file_alone(path, keywords):
    path.write_bytes(b"precious")
    with pytest.raises((ValueError, LookupError)):
        ctxcomp.open(path, **keywords)
    assert path.read_bytes() == b"precious"


def test_what_is_no_binary_file_is_a_type_error():
    with pytest.raises(TypeError, match="path or a file object"):
        ctxcomp.open(3.5)
    with pytest.raises(TypeError, match="binary mode"):
        ctxcomp.open(io.StringIO("text")).read()


def test_it_keeps_the_rules_of_io(path):
    with ctxcomp.open(path, "w") as writer:
        assert (writer.readable(), writer.writable(), writer.seekable()) == (False, True, False)
        assert (writer.mode, os.fspath(writer.name)) == ("wb", str(path))
        assert writer.write(np.arange(4, dtype="<u2")) == 8
        for call in writer.read, writer.readline, lambda: writer.seek(0), writer.truncate:
            with pytest.raises(io.UnsupportedOperation):
                call()
    with ctxcomp.open(path) as reader:
        assert (reader.readable(), reader.writable(), reader.seekable()) == (True, False, True)
        assert os.path.samestat(os.fstat(reader.fileno()), path.stat())
        assert (reader.read(0), reader.peek()[:3], reader.tell()) == (b"", b"\0\0\1", 0)
        values = np.zeros(5, "<u2")
        assert (reader.readinto(values), values.tolist()) == (8, [0, 1, 2, 3, 0])
        assert (reader.read1(), reader.read(None)) == (b"", b"")
        with pytest.raises(io.UnsupportedOperation):
            reader.write(b"")
    reader.close()
    for call in reader.read, reader.tell, reader.fileno, writer.flush, lambda: writer.write(b""):
        with pytest.raises(ValueError, match="closed file"):
            call()


def test_a_file_object_is_used_from_its_position_and_left_open():
    target = io.BytesIO()
    target.write(b"prefix")
    with ctxcomp.open(target, "w", model=SMALL) as file:
        file.write(TEXT)
    target.seek(6)
    with ctxcomp.open(target) as file:
        assert (file.read(), file.seek(1), file.read(3)) == (TEXT, 1, TEXT[1:4])
    assert target.getvalue() == b"prefix" + FRAME


def test_a_file_that_is_dropped_ends_its_frame():
    target = io.BytesIO()
    ctxcomp.open(target, "w", model=SMALL).write(TEXT)
    gc.collect()
    assert target.getvalue() == FRAME


def test_short_writes_and_reads_lose_nothing():
    pipe = Trickle()
    with ctxcomp.open(pipe, "w", model=SMALL) as file:
        file.write(TEXT)
    assert pipe.inner.getvalue() == FRAME
    with ctxcomp.open(Trickle(FRAME * 2)) as file:
        assert not file.seekable()
        assert file.read() == TEXT * 2


def test_a_flushed_line_crosses_a_pipe_at_once():
    out, into = os.pipe()
    with open(out, "rb") as source, open(into, "wb") as sink:
        reader = ctxcomp.open(source, "rt", encoding="utf-8")
        with ctxcomp.open(sink, "wt", encoding="utf-8") as writer:
            for line in "ping\n", "pong\n":
                print(line, end="", file=writer, flush=True)
                assert reader.readline() == line


def test_a_flushed_line_of_an_http_response_comes_at_once():
    server, client = socket.socketpair()
    with server, client:
        client.settimeout(10)
        compressor = ctxcomp.Compressor("fast")
        body = compressor.compress(b"ping\n") + compressor.flush(ctxcomp.FLUSH_BLOCK)
        server.sendall(b"HTTP/1.1 200 OK\r\n\r\n" + body)
        with http.client.HTTPResponse(client) as response:
            response.begin()
            assert ctxcomp.open(response).readline() == b"ping\n"


@pytest.mark.parametrize("buffering", [0, -1])
def test_a_pipe_that_would_block_has_not_ended(buffering):
    out, into = os.pipe()
    os.set_blocking(out, False)
    with open(out, "rb", buffering) as source, open(into, "wb", 0) as sink:
        sink.write(FRAME)
        with pytest.raises(BlockingIOError):
            ctxcomp.open(source).read()


def test_it_reads_a_member_of_a_streamed_tar_file():
    info = tarfile.TarInfo("member.ctx")
    info.size = len(FRAME)
    with tarfile.open(None, "r|", io.BytesIO(info.tobuf() + FRAME)) as archive:
        assert ctxcomp.open(archive.extractfile(archive.next())).read() == TEXT


@pytest.mark.parametrize(
    ("call", "failing_read"),
    [
        (lambda file: file.read(), 3),
        (lambda file: file.read(4900), 3),
        (lambda file: file.readinto(bytearray(4900)), 3),
        # Early and late on the way to the end.
        (lambda file: file.seek(-10, io.SEEK_END), 3),
        (lambda file: file.seek(-10, io.SEEK_END), 9),
    ],
)
def test_a_failed_read_or_seek_loses_no_content(call, failing_read):
    class TimesOut(io.BytesIO):
        reads_left = -1

        def read(self, size):
            self.reads_left -= 1
            if self.reads_left == 0:
                raise TimeoutError
            return super().read(min(size, len(FRAME) // 10))

    source = TimesOut(FRAME)
    file = ctxcomp.open(source)
    assert file.read(10) == TEXT[:10]
    source.reads_left = failing_read
    with pytest.raises(TimeoutError):
        call(file)
    assert (file.tell(), file.read()) == (10, TEXT[10:])


def test_a_failed_write_never_reads_as_complete():
    class FailsOnce(io.BytesIO):
        def write(self, data):
            self.write = super().write
            raise OSError("disk full")

    target = FailsOnce()
    with ctxcomp.open(target, "w", model=SMALL) as file:
        with pytest.raises(OSError, match="disk full"):
            file.write(TEXT)
        with pytest.raises(ctxcomp.MisuseError, match="incomplete"):
            file.write(TEXT)
    with pytest.raises(ctxcomp.TruncatedError):
        ctxcomp.decompress(target.getvalue())


@pytest.mark.parametrize(
    ("frames", "error"),
    [
        (FRAME[:-1], ctxcomp.TruncatedError),
        (flipped(FRAME, -20), ctxcomp.CorruptError),
        (FRAME + b"junk", ctxcomp.NotCtxcompError),
    ],
    ids=["truncated", "corrupt", "junk"],
)
@pytest.mark.parametrize("source", [io.BytesIO, lambda frames: Trickle(frames, step=999)])
def test_good_content_comes_before_an_error_that_stays(frames, error, source):
    with ctxcomp.open(source(frames)) as file:
        assert file.read(4500) == TEXT[:4500]
        for _ in range(2):
            with pytest.raises(error):
                file.read()


def test_every_proper_prefix_is_truncated():
    frame = ctxcomp.compress(TEXT[:50], SMALL)
    for end in range(len(frame)):
        with pytest.raises(ctxcomp.TruncatedError):
            reading(frame[:end]).read()


def test_the_limits_hold():
    with pytest.raises(ctxcomp.OutputLimitError):
        reading(FRAME * 2, max_output=len(TEXT)).read()
    with pytest.raises(ctxcomp.MemoryLimitError):
        reading(FRAME, memory_limit=100).read()


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("buffer_size", [16, 1 << 17])
@pytest.mark.parametrize("recover", [False, True])
def test_seeks_agree_with_a_plain_file(threads, buffer_size, recover, monkeypatch):
    monkeypatch.setattr("ctxcomp._file.READ_SIZE", buffer_size)
    rng, content = random.Random(3), TEXT + b"middle" + TEXT
    file = reading(
        FRAME + ctxcomp.compress(b"middle", "fast") + FRAME, threads=threads, recover=recover
    )
    for _ in range(40):
        target, size, whence = rng.randint(0, len(content)), rng.randint(0, 300), rng.randrange(3)
        assert file.seek(target - (0, file.tell(), len(content))[whence], whence) == target
        assert file.read(size) == content[target : target + size]
    assert (file.seek(10**9), file.read()) == (len(content), b"")
    assert (file.seek(-1), file.read(5)) == (0, content[:5])


def test_a_seek_does_not_decode_the_segments_that_it_passes():
    file = reading(flipped(FRAME, 60))
    assert file.seek(0, io.SEEK_END) == len(TEXT)
    file.seek(1024)
    assert file.read() == TEXT[1024:]
    file.seek(0)
    with pytest.raises(ctxcomp.CorruptError):
        file.read()


class Counted(io.BytesIO):
    """Content cannot be decoded again without reading its frame again."""

    bytes_read = 0

    def read(self, size):
        data = super().read(size)
        self.bytes_read += len(data)
        return data


def test_steps_back_reuse_what_was_just_decoded(monkeypatch):
    monkeypatch.setattr("ctxcomp._file.READ_SIZE", 16)
    source = Counted(ctxcomp.compress(TEXT, "fast"))
    file = ctxcomp.open(source)
    assert (file.seek(4900), file.read(50)) == (4900, TEXT[4900:4950])
    before = source.bytes_read
    for target in range(4800, 0, -500):
        assert (file.seek(target), file.read(50)) == (target, TEXT[target : target + 50])
    assert source.bytes_read - before < len(source.getvalue())


def test_seeks_are_right_across_copies():
    rng, part = random.Random(5), noise(400_000)
    content = part + TEXT + part[1000:] + bytes(600_000) + part[:300_000] + TEXT
    frame = ctxcomp.compress(content, "fast:block=16K,segment=64K,window=4M")
    assert len(frame) < 1.1 * len(part)
    file = reading(frame)
    for target in [len(content) - 9000, *rng.sample(range(len(content)), 30)]:
        assert (file.seek(target), file.read(20_000)) == (target, content[target:][:20_000])


@pytest.mark.parametrize("style", [":", "|"])
def test_under_tarfile(path, style):
    members = {"first": TEXT, "empty": b"", "last": TEXT[::-1]}
    with (
        ctxcomp.open(path, "w", model=SMALL) as file,
        tarfile.open(None, "w" + style, file) as archive,
    ):
        for name, content in members.items():
            info = tarfile.TarInfo(name)
            info.size = len(content)
            archive.addfile(info, io.BytesIO(content))
    with ctxcomp.open(path) as file, tarfile.open(None, "r" + style, file) as archive:
        order = archive if style == "|" else reversed(archive.getmembers())
        assert {info.name: archive.extractfile(info).read() for info in order} == members


def test_under_csv(path):
    rows = [["name", "note"], ["Ünal", 'two\r\nlines, "quoted"']]
    with ctxcomp.open(path, "wt", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)
    with ctxcomp.open(path, "rt", encoding="utf-8", newline="") as file:
        assert list(csv.reader(file)) == rows


def test_under_pickle(path):
    # From 64 KiB on, pickle hands the file an array's own buffer.
    values = np.asfortranarray(np.arange(10_000.0).reshape(100, 100))
    with ctxcomp.open(path, "w", model="fast") as file:
        pickle.dump(values, file, protocol=5)
        pickle.dump("next", file)
    with ctxcomp.open(path) as file:
        assert np.array_equal(pickle.load(file), values)
        assert pickle.load(file) == "next"


def test_under_copyfileobj(path):
    with reading(FRAME) as source, ctxcomp.open(path, "w", model=SMALL) as target:
        shutil.copyfileobj(source, target, 999)
    assert path.read_bytes() == FRAME


def test_the_descriptor_may_be_synced_and_not_written(tmp_path):
    with ctxcomp.open(tmp_path / "synced.ctx", "wb") as writer:
        for line in b"one\n", b"two\n":
            writer.write(line)
            writer.flush()
            os.fsync(writer.fileno())
    assert ctxcomp.decompress((tmp_path / "synced.ctx").read_bytes()) == b"one\ntwo\n"

    # As Pillow saves a picture.
    writer = ctxcomp.open(tmp_path / "bypassed.ctx", "wb")
    writer.write(b"header")
    descriptor = writer.fileno()
    writer.flush()
    os.write(descriptor, b"pixels")
    with pytest.raises(ctxcomp.FileError, match="past the compressor"):
        writer.close()
    assert writer.closed
