"""An HDF5 filter for h5py. Importing this module registers it, which is all that a reader needs.

>>> file.create_dataset("grid", data=grid, **ctxcomp.hdf5.compression("fast"))  # doctest: +SKIP

Each chunk is one frame. The filter's parameters are the model's spec, four characters to a value,
and the filter adds the chunks' type and shape to it as its layout when a dataset is created.
"""

from __future__ import annotations

import ctypes
import struct
import sys
from collections.abc import Sequence
from ctypes import CFUNCTYPE, POINTER, c_bool, c_char_p, c_int, c_int64, c_size_t, c_uint, c_void_p
from typing import Any

from h5py import h5i, h5p, h5t, h5z

from ._catalogue import memory_needed
from ._errors import OptionError
from ._layout import with_layout
from ._native import DEFAULT_MEMORY_LIMIT
from ._stream import compress, decompress

__all__ = ["FILTER_ID", "compression"]

#: HDF5 keeps the ids from 32768 on for filters that are not registered with it.
FILTER_ID = 0xC358
# h5py reads no more than 16 of a filter's parameters.
_MAX_SPEC_LEN = 4 * 16
# No chunk is longer in the formats that h5py writes by default.
_MAX_CHUNK_LEN = 2**32 - 1

_hid_t = c_int64
_SetLocal = CFUNCTYPE(c_int, _hid_t, _hid_t, _hid_t)
_Filter = CFUNCTYPE(
    c_size_t, c_uint, c_size_t, POINTER(c_uint), c_size_t, POINTER(c_size_t), POINTER(c_void_p)
)

# The very library that h5py has loaded, since buffers must come from its allocator.
_hdf5 = ctypes.PyDLL("hdf5.dll" if sys.platform == "win32" else h5z.__file__)
_hdf5.H5allocate_memory.argtypes = [c_size_t, c_bool]
_hdf5.H5allocate_memory.restype = c_void_p
_hdf5.H5free_memory.argtypes = [c_void_p]
_hdf5.H5Iinc_ref.argtypes = [_hid_t]
_hdf5.H5Pmodify_filter.argtypes = [_hid_t, c_int, c_uint, c_size_t, POINTER(c_uint)]


def compression(model: str = "balanced") -> dict[str, Any]:
    """The keywords that make `create_dataset` compress with this model."""
    if memory_needed(model) > DEFAULT_MEMORY_LIMIT:
        raise OptionError(f"a reader would refuse {model!r}, which needs more than 2 GiB")
    if len(model) > _MAX_SPEC_LEN:
        raise OptionError(f"a filter's spec has at most {_MAX_SPEC_LEN} characters")
    return {"compression": FILTER_ID, "compression_opts": _values_of(model)}


def _values_of(spec: str) -> tuple[int, ...]:
    text = spec.encode()
    return tuple(value for (value,) in struct.iter_unpack("<I", text + bytes(-len(text) % 4)))


def _spec_of(values: Sequence[int]) -> str:
    return struct.pack(f"<{len(values)}I", *values).rstrip(b"\0").decode() or "balanced"


def _shared(identifier: int) -> int:
    """An id for an h5py object to own, which gives up a reference when it is collected."""
    _hdf5.H5Iinc_ref(identifier)
    return identifier


def _set_local(properties_id: int, type_id: int, _space_id: int) -> int:
    try:
        properties = h5p.PropDCID(_shared(properties_id))
        element: h5t.TypeID = h5i.wrap_identifier(_shared(type_id))
        first, flags, values, _ = properties.get_filter(0)
        # After another filter, such as the shuffle, the bytes are no array any more.
        if first != FILTER_ID:
            return 0
        spec = with_layout(_spec_of(values), element.dtype.str, properties.get_chunk())
        values = _values_of(spec) if len(spec) <= _MAX_SPEC_LEN else values
        array = (c_uint * len(values))(*values)
        return int(_hdf5.H5Pmodify_filter(properties_id, FILTER_ID, flags, len(values), array))
    except BaseException:
        return -1


def _filter(flags: int, count: int, values: Any, length: int, capacity: Any, buffer: Any) -> int:
    # An exception cannot pass through HDF5, which takes 0 for a failure.
    try:
        chunk = bytes((ctypes.c_char * length).from_address(buffer[0]))
        if flags & h5z.FLAG_REVERSE:
            result = decompress(chunk, max_output=_MAX_CHUNK_LEN)
        else:
            result = compress(chunk, _spec_of(values[:count]))
        if not result or not (copy := _hdf5.H5allocate_memory(len(result), False)):
            return 0
        ctypes.memmove(copy, result, len(result))
        old, buffer[0], capacity[0] = buffer[0], copy, len(result)
        _hdf5.H5free_memory(old)
        return len(result)
    except BaseException:
        return 0


class _FilterClass(ctypes.Structure):
    """HDF5's ``H5Z_class2_t``."""

    _fields_ = (
        ("version", c_int),
        ("id", c_int),
        ("encoder_present", c_uint),
        ("decoder_present", c_uint),
        ("name", c_char_p),
        ("can_apply", c_void_p),
        ("set_local", _SetLocal),
        ("filter", _Filter),
    )


_CLASS = _FilterClass(1, FILTER_ID, 1, 1, b"ctxcomp", None, _SetLocal(_set_local), _Filter(_filter))
h5z.register_filter(ctypes.addressof(_CLASS))
