"""`register`, with shutil, joblib and fsspec, and files for pandas."""

import shutil
import tarfile

import fsspec
import joblib
import numpy
import pandas
import pytest
from support import TEXT

import ctxcomp
import ctxcomp.fsspec


@pytest.fixture(autouse=True)
def registered():
    assert ctxcomp.register("fast") == ["shutil", "joblib", "fsspec"]
    yield
    ctxcomp.fsspec.register()


def test_shutil_makes_and_unpacks_an_indexed_archive(tmp_path):
    (tmp_path / "src").mkdir()
    (tmp_path / "src/a.txt").write_bytes(TEXT)
    path = shutil.make_archive(str(tmp_path / "src/all"), "ctxtar", tmp_path, "src")
    with ctxcomp.Archive(path) as archive:
        assert archive.indexed
        assert [member.name.rstrip("/") for member in archive.members()] == ["src", "src/a.txt"]
    shutil.unpack_archive(path, tmp_path / "out")
    assert (tmp_path / "out/src/a.txt").read_bytes() == TEXT
    shutil.make_archive(str(tmp_path / "dry"), "ctxtar", tmp_path, "src", dry_run=True)
    assert not (tmp_path / "dry.tar.ctx").exists()


def test_unpacking_stays_inside_its_folder(tmp_path):
    path = tmp_path / "a.tar.ctx"
    with ctxcomp.open(path, "w", model="fast") as file, tarfile.open(fileobj=file, mode="w") as tar:
        tar.addfile(tarfile.TarInfo("../outside"))
    with pytest.raises(tarfile.FilterError):
        shutil.unpack_archive(path, tmp_path / "out")


@pytest.mark.parametrize(("name", "compress"), [("a.ctx", 0), ("a.pickle", ("ctxcomp", 1))])
def test_joblib(name, compress, tmp_path):
    array = numpy.arange(50_000)
    joblib.dump({"array": array}, tmp_path / name, compress)
    frame = (tmp_path / name).read_bytes()
    assert array.tobytes() in ctxcomp.decompress(frame)
    assert (joblib.load(tmp_path / name)["array"] == array).all()


def test_pandas_through_an_open_file(tmp_path):
    table, path = pandas.DataFrame({"city": ["Oslo", "Lima"], "n": [3, 4]}), tmp_path / "t.csv.ctx"
    with fsspec.open(path, "wb", compression="infer") as file:
        table.to_csv(file, index=False, lineterminator="\n")
    assert path.read_bytes() == ctxcomp.compress(b"city,n\nOslo,3\nLima,4\n", "fast")
    with ctxcomp.open(path) as file:
        assert pandas.read_csv(file).equals(table)


def test_a_bad_model_is_refused_at_once():
    with pytest.raises(ctxcomp.OptionError):
        ctxcomp.register("nothing")
