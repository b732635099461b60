"""The numcodecs codec ``"ctxcomp"``, which also serves arrays in Zarr format 2.

An entry point names it, so reading needs no import.
"""

from __future__ import annotations

from typing import Any

from numcodecs.abc import Codec
from numcodecs.compat import ensure_contiguous_ndarray, ensure_ndarray, ndarray_copy

from ._catalogue import check_codec_model
from ._layout import with_layout
from ._stream import compress, decompress

__all__ = ["Ctxcomp"]


class Ctxcomp(Codec):  # type: ignore[misc]
    """Compresses each chunk into one frame, with the spec `model`."""

    codec_id = "ctxcomp"

    def __init__(self, model: str = "balanced") -> None:
        check_codec_model(model)
        self.model = model

    def encode(self, buf: Any) -> bytes:
        """Compress a contiguous buffer in the order of its memory, with its type and shape."""
        content, array = ensure_contiguous_ndarray(buf), ensure_ndarray(buf)
        shape = array.shape if array.flags.c_contiguous else array.shape[::-1]
        return compress(content, with_layout(self.model, array.dtype.str, shape))

    def decode(self, buf: Any, out: Any = None) -> Any:
        """Decompress `buf`, into `out` if that is given. It must then be of just the right size."""
        limit = None if out is None else ensure_contiguous_ndarray(out).nbytes
        content = decompress(ensure_contiguous_ndarray(buf), max_output=limit)
        return ndarray_copy(content, out)
