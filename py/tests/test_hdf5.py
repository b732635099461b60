"""The HDF5 filter, under h5py."""

import h5py
import numpy
import pytest
from support import flipped, python

import ctxcomp
import ctxcomp.hdf5

ROWS, COLUMNS = numpy.mgrid[:100, :120]
GRID = numpy.sin(ROWS / 9) * numpy.cos(COLUMNS / 7) * 1000


def write(path, data, model="fast", **keywords):
    """Returns the first chunk as it is stored."""
    with h5py.File(path, "w") as file:
        keywords |= ctxcomp.hdf5.compression(model)
        dataset = file.create_dataset("data", data=data, **keywords)
        file.flush()
        return dataset.id.read_direct_chunk((0,) * data.ndim)[1]


@pytest.mark.parametrize(("dtype", "layout"), [("<f4", "f32x60x1"), (">i2", "i16bex60x1")])
def test_a_chunk_is_a_frame_with_its_layout(dtype, layout, tmp_path):
    grid = GRID.astype(dtype)
    chunk = write(tmp_path / "a.h5", grid, chunks=(64, 60))
    assert chunk == ctxcomp.compress(grid[:64, :60].tobytes(), f"fast:layout={layout}")
    with h5py.File(tmp_path / "a.h5") as file:
        assert (file["data"][:] == grid).all()


@pytest.mark.parametrize(
    ("data", "keywords"),
    [
        (GRID, {"shuffle": True, "fletcher32": True}),
        (numpy.array([(1, 2.5)] * 99, "i4,f8"), {}),
        (numpy.array([b"a", b"bc"] * 99), {}),
    ],
)
def test_other_types_and_filters(data, keywords, tmp_path):
    assert write(tmp_path / "a.h5", data, **keywords).startswith(b"\x89CX")
    with h5py.File(tmp_path / "a.h5") as file:
        assert (file["data"][:] == data).all()


def test_importing_is_enough_to_read(tmp_path):
    write(tmp_path / "a.h5", numpy.arange(1000))
    script = "import ctxcomp.hdf5, h5py; file = h5py.File('a.h5'); print(file['data'][:].sum())"
    assert int(python("-c", script, cwd=tmp_path)) == 499_500


def test_damage_is_an_error(tmp_path):
    path = tmp_path / "a.h5"
    chunk = write(path, GRID)
    path.write_bytes(path.read_bytes().replace(chunk, flipped(chunk, len(chunk) // 2)))
    with h5py.File(path) as file, pytest.raises(OSError, match="filter"):
        file["data"][:]


def test_a_bad_model_is_refused_at_once():
    with pytest.raises(ctxcomp.OptionError):
        ctxcomp.hdf5.compression("nothing")
