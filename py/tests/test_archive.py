"""Listing and fetching the members of a tar."""

import io
import os
import pickle
import tarfile
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import TEXT, flipped, noise

import ctxcomp

INDEXED = "fast:index=on,block=1K,segment=4K"
ODD_NAME = "docs/caf\udce9"
FILES = {"docs/a.txt": TEXT, ODD_NAME: b"", "noise": noise(20_000), "last": b"the end"}


def make_tar():
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode="w", format=tarfile.GNU_FORMAT, encoding="utf-8") as tar:
        for name, content in FILES.items():
            info = tarfile.TarInfo(name)
            info.size, info.mtime = len(content), 10**9
            tar.addfile(info, io.BytesIO(content))
        for name, kind in [("hard", tarfile.LNKTYPE), ("soft", tarfile.SYMTYPE)]:
            info = tarfile.TarInfo(name)
            info.type, info.linkname = kind, "last"
            tar.addfile(info)
    return out.getvalue()


def names_in(tar):
    return tarfile.open(fileobj=io.BytesIO(tar), encoding="utf-8").getnames()


TAR = make_tar()
STREAM = ctxcomp.compress(TAR, INDEXED)
# The noise is most of the stream.
DAMAGED = flipped(STREAM, len(STREAM) // 2)


@pytest.mark.parametrize("model", [INDEXED, "fast", "fast-2"])
def test_members_are_listed_and_fetched(model, tmp_path):
    (tmp_path / "a.ctx").write_bytes(ctxcomp.compress(TAR, model))
    with ctxcomp.Archive(tmp_path / "a.ctx", threads=2) as archive:
        members = archive.members()
        assert archive.indexed == (model == INDEXED)
        assert [member.name for member in members] == names_in(TAR)
        assert members[0] == ("docs/a.txt", "file", len(TEXT), 10**9, 0, "")
        assert (members[4].kind, members[4].target) == ("hard link", "last")
        assert {name: archive.member(name) for name in reversed(FILES)} == FILES
        assert archive.member(members[4]) == b"the end"
        assert names_in(archive.tar(["hard", "docs"])) == ["docs/a.txt", ODD_NAME, "last", "hard"]
        assert archive.tar("last") == archive.tar(members[3]) == archive.tar(["last"])
    with pytest.raises(ctxcomp.MisuseError, match="closed"):
        archive.members()


def test_a_file_is_read_from_its_position_and_left_open():
    file, out = io.BytesIO(b"junk" + STREAM), io.BytesIO()
    file.seek(4)
    with ctxcomp.Archive(file) as archive:
        assert archive.member("noise", out) is None
    assert (out.getvalue(), file.closed) == (FILES["noise"], False)


def test_an_error_leaves_the_other_members():
    archive, out = ctxcomp.Archive(io.BytesIO(DAMAGED), max_output="30K"), io.BytesIO()
    with pytest.raises(ctxcomp.OptionError, match="none"):
        archive.tar(["last", "none"], out)
    assert out.getvalue() == b""
    with pytest.raises(ctxcomp.OptionError, match="symlink"):
        archive.member("soft")
    with pytest.raises(ctxcomp.CorruptError):
        archive.member("noise")
    with pytest.raises(TypeError):
        archive.member(3)
    out.close()
    with pytest.raises(ValueError, match="closed file"):
        archive.member("last", out)
    assert archive.member("docs/a.txt") == TEXT
    with pytest.raises(ctxcomp.OutputLimitError):
        ctxcomp.Archive(io.BytesIO(STREAM), max_output=100).member("noise")


def test_what_is_no_compressed_tar():
    assert ctxcomp.Archive(io.BytesIO(ctxcomp.compress(TEXT, "fast"))).members() == []
    with pytest.raises(ctxcomp.NotCtxcompError):
        ctxcomp.Archive(io.BytesIO(TAR))
    with pytest.raises(ctxcomp.OptionError, match="seek"):
        ctxcomp.Archive(io.RawIOBase())


def test_threads_share_an_archive():
    with ctxcomp.Archive(io.BytesIO(STREAM)) as archive, ThreadPoolExecutor(4) as pool:
        assert list(pool.map(archive.member, [*FILES] * 3)) == [*FILES.values()] * 3


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_forked_child_can_fetch(tmp_path):
    (tmp_path / "a.ctx").write_bytes(STREAM)
    with ctxcomp.Archive(tmp_path / "a.ctx", threads=2) as archive:
        archive.member("noise")
        if (child := os.fork()) == 0:
            status = 1
            try:
                status = int(archive.member("docs/a.txt") != TEXT)
            finally:
                os._exit(status)
        assert os.waitpid(child, 0)[1] == 0
        assert archive.member("last") == b"the end"


def test_damaged_members_are_named():
    recovery = ctxcomp.recover(DAMAGED)
    assert recovery.touched == ctxcomp.scrub(DAMAGED).touched == ["noise"]
    assert pickle.loads(pickle.dumps(recovery)).touched == ["noise"]
    assert ctxcomp.recover(STREAM).touched == ctxcomp.scrub(STREAM).touched == []
