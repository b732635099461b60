"""The codec ``"ctxcomp"`` for arrays in Zarr format 3.

An entry point names it, so reading needs no import.
"""

from __future__ import annotations

import asyncio
import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from zarr.abc.codec import BytesBytesCodec

from ._catalogue import check_codec_model
from ._errors import OptionError
from ._layout import with_layout
from ._stream import compress, decompress

if TYPE_CHECKING:
    from zarr.abc.buffer import Buffer
    from zarr.core.array_spec import ArraySpec

__all__ = ["CtxcompCodec"]


@dataclass(frozen=True)
class CtxcompCodec(BytesBytesCodec):
    """Compresses each chunk into one frame, with the spec `model`."""

    is_fixed_size = False

    model: str = "balanced"

    def __post_init__(self) -> None:
        check_codec_model(self.model)

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> CtxcompCodec:
        """Make the codec from its entry in an array's metadata."""
        if data.get("name") != "ctxcomp":
            raise OptionError(f"expected the codec 'ctxcomp', not {data.get('name')!r}")
        return cls(**data.get("configuration", {}))

    def to_dict(self) -> dict[str, Any]:
        """Return the codec's entry in an array's metadata."""
        return {"name": "ctxcomp", "configuration": {"model": self.model}}

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: ArraySpec) -> int:
        """Raise `NotImplementedError`, by which a codec says that the size varies."""
        raise NotImplementedError

    def _model_for(self, length: int, chunk_spec: ArraySpec) -> str:
        """The spec with the chunk's layout, if its bytes are still the array's values."""
        # Before Zarr 3.1 the type is NumPy's own.
        dtype: Any = getattr(chunk_spec.dtype, "to_native_dtype", lambda: chunk_spec.dtype)()
        if length != dtype.itemsize * math.prod(chunk_spec.shape):
            return self.model
        # A codec is not told the byte order. Zarr's default is little-endian.
        return with_layout(self.model, dtype.newbyteorder("<").str, chunk_spec.shape)

    async def _encode_single(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> Buffer:
        model = self._model_for(len(chunk_data), chunk_spec)
        frame = await asyncio.to_thread(compress, chunk_data.as_numpy_array(), model)
        return chunk_spec.prototype.buffer.from_bytes(frame)

    async def _decode_single(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> Buffer:
        content = await asyncio.to_thread(decompress, chunk_data.as_numpy_array())
        return chunk_spec.prototype.buffer.from_bytes(content)
