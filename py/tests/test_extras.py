"""numcodecs, Zarr and fsspec, and pandas and Dask on top of them."""

import json
import os
import pickle

import fsspec
import numcodecs
import numpy as np
import pandas as pd
import pytest
import zarr
from support import SMALL, TEXT, python

import ctxcomp
import ctxcomp.fsspec
from ctxcomp.numcodecs import Ctxcomp
from ctxcomp.zarr import CtxcompCodec

GRID = np.arange(2400, dtype="<i4").reshape(40, 60) % 17


def test_the_package_itself_imports_no_extra():
    modules = python("-c", "import ctxcomp, sys; print(*sys.modules)").split()
    assert b"ctxcomp" in modules
    assert not {b"numpy", b"fsspec", b"numcodecs", b"zarr"} & set(modules)


def test_the_numcodecs_configuration_round_trips():
    codec = Ctxcomp("fast")
    assert codec.get_config() == {"id": "ctxcomp", "model": "fast"}
    assert numcodecs.get_codec(codec.get_config()) == pickle.loads(pickle.dumps(codec)) == codec


@pytest.mark.parametrize(
    "values", [GRID, GRID.T, GRID.astype("datetime64[s]"), GRID.astype("U2"), GRID[:0]]
)
def test_the_numcodecs_codec_keeps_the_order_of_memory(values):
    codec = Ctxcomp("fast")
    encoded = codec.encode(values)
    assert codec.decode(bytearray(encoded)) == values.tobytes("A")
    out = np.empty_like(values)
    codec.decode(encoded, out=out)
    assert np.array_equal(out, values)


@pytest.mark.parametrize(
    ("model", "values", "layout"),
    [
        ("fast", GRID, "i32x60x1"),
        ("fast:block=64K", GRID.T.astype(">f8"), "f64bex60x1"),
        ("turbo", GRID.astype("u1").reshape(20, 40, 3), "u8x40x3"),
        ("fast", GRID.astype("c8").ravel(), "f32x2"),
        ("fast", GRID.tobytes(), None),
        ("fast:layout=auto", GRID, None),
        ("fast-2", GRID, None),
    ],
)
def test_the_numcodecs_codec_states_the_layout(model, values, layout):
    spec = f"{model}{',' if ':' in model else ':'}layout={layout}" if layout else model
    content = values if isinstance(values, bytes) else values.tobytes("A")
    assert Ctxcomp(model).encode(values) == ctxcomp.compress(content, spec)


def test_the_zarr_codec_states_the_layout(tmp_path):
    zarr.create_array(tmp_path, data=GRID, chunks=(20, 30), compressors=CtxcompCodec("fast"))
    stated = ctxcomp.compress(GRID[:20, :30].tobytes(), "fast:layout=i32x30x1")
    assert (tmp_path / "c/0/0").read_bytes() == stated


def test_the_numcodecs_codec_refuses_pointers_and_an_output_of_the_wrong_size():
    codec = Ctxcomp("fast")
    with pytest.raises(TypeError, match="object arrays"):
        codec.encode(GRID.astype(object))
    with pytest.raises(ctxcomp.OutputLimitError):
        codec.decode(codec.encode(b"abc"), out=bytearray(2))
    with pytest.raises(ValueError, match="shape"):
        codec.decode(codec.encode(b"a"), out=bytearray(2))


@pytest.mark.parametrize("codec", [Ctxcomp, CtxcompCodec])
@pytest.mark.parametrize("model", ["zip", "ppmc:memory=2G"])
def test_a_codec_refuses_at_once_a_spec_that_it_could_not_read_back(codec, model):
    with pytest.raises(ctxcomp.OptionError):
        codec(model)


def test_zarr_finds_both_codecs_by_entry_point(tmp_path):
    layouts = {
        "2": {"zarr_format": 2, "compressors": Ctxcomp(SMALL)},
        "3": {"compressors": CtxcompCodec(SMALL)},
        "sharded": {"compressors": CtxcompCodec(SMALL), "shards": (40, 30)},
    }
    for name, layout in layouts.items():
        zarr.create_array(tmp_path / name, data=GRID, chunks=(20, 30), **layout)
    first_chunk = ctxcomp.compress(GRID[:20, :30], f"{SMALL},layout=i32x30x1")
    assert (tmp_path / "2/0.0").read_bytes() == (tmp_path / "3/c/0/0").read_bytes() == first_chunk
    stored = json.loads((tmp_path / "3/zarr.json").read_text())["codecs"][-1]
    assert stored == {"name": "ctxcomp", "configuration": {"model": SMALL}}
    script = "import sys, zarr; print([zarr.open(name)[:].tolist() for name in sys.argv[1:]])"
    assert json.loads(python("-c", script, *layouts, cwd=tmp_path)) == [GRID.tolist()] * 3


@pytest.mark.parametrize("protocol", ["file", "memory"])
def test_pandas_writes_and_reads_through_fsspec(tmp_path, protocol):
    url = f"{protocol}://{tmp_path}/table.csv.ctx"
    table = pd.DataFrame({"city": ["Århus", "Łódź"] * 50, "count": range(100)})
    with fsspec.open(url, "wt", compression="infer", newline="") as file:
        table.to_csv(file, index=False)
    with fsspec.open(url) as file:
        assert file.read() == ctxcomp.compress(table.to_csv(index=False).encode())
    for mode in "rb", "rt":
        with fsspec.open(url, mode, compression="infer") as file:
            pd.testing.assert_frame_equal(pd.read_csv(file), table)


def test_fsspec_can_be_given_another_model(tmp_path, request):
    request.addfinalizer(ctxcomp.fsspec.register)
    ctxcomp.fsspec.register(model=SMALL)
    with fsspec.filesystem("file").open(tmp_path / "plain", "wb", compression="ctxcomp") as file:
        file.write(TEXT)
    assert (tmp_path / "plain").read_bytes() == ctxcomp.compress(TEXT, SMALL)


@pytest.mark.parametrize("keywords", [{"model": "zip"}, {"level": 9}])
def test_fsspec_is_not_given_keywords_that_would_fail_on_an_emptied_file(keywords):
    registered = fsspec.compression.compr["ctxcomp"]
    with pytest.raises((ctxcomp.OptionError, TypeError)):
        ctxcomp.fsspec.register(**keywords)
    assert fsspec.compression.compr["ctxcomp"] is registered


@pytest.mark.release
def test_two_worker_processes_write_and_read_an_array_and_text_files(tmp_path):
    import dask.array
    import dask.bag
    from dask.distributed import Client, LocalCluster

    lines = TEXT.decode().splitlines()
    store, pattern = str(tmp_path / "grid.zarr"), str(tmp_path / "part-*.txt.ctx")
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            local_directory=tmp_path,
            preload=["ctxcomp.fsspec"],
        ) as cluster,
        Client(cluster) as client,
    ):
        processes = client.run(os.getpid)
        assert len({*processes.values(), os.getpid()}) == 3
        writer, reader = processes
        array = zarr.create_array(
            store, shape=GRID.shape, dtype=GRID.dtype, chunks=(20, 30), compressors=CtxcompCodec()
        )
        writes = [
            dask.array.from_array(GRID, chunks=(20, 30)).store(array, lock=False, compute=False),
            *dask.bag.from_sequence(lines, npartitions=4).to_textfiles(pattern, compute=False),
        ]
        client.compute(writes, workers=writer, sync=True)
        grid = client.compute(dask.array.from_zarr(store), workers=reader, sync=True)
        read = client.compute(dask.bag.read_text(pattern), workers=reader, sync=True)
    assert np.array_equal(grid, GRID)
    assert [line.rstrip("\n") for line in read] == lines
    parts = [ctxcomp.decompress(part.read_bytes()) for part in sorted(tmp_path.glob("*.ctx"))]
    assert b"\n".join(parts) == TEXT.rstrip(b"\n")
