"""PPM over 32-bit numbers, such as those of words or tokens."""

from __future__ import annotations

from array import array
from collections.abc import Iterable
from typing import Any, SupportsIndex

from . import _native
from ._buffers import Buffer, snapshot
from ._dictionary import Dictionary, options
from ._errors import OptionError


def compress_symbols(
    ints: Iterable[SupportsIndex],
    model: str | None = None,
    *,
    threads: int = 1,
    dictionary: Dictionary | None = None,
) -> bytes:
    """Compress whole numbers from 0 to 2**32 - 1: a list, an `array`, a NumPy array or the like.

    `model` is ``ppma``, ``ppmb``, ``ppmc`` (the default) or ``ppmcnx``, with any of its keys.
    """
    settings = options(model, threads, dictionary)
    numbers: Any = ints
    try:
        # An iterator, because `array` would take `bytes` as the memory of its items.
        symbols = array("I", iter(numbers))
    except OverflowError:
        raise OptionError("a symbol must be from 0 to 4294967295") from None
    return _native.compress_symbols(symbols.tobytes(), settings)


def decompress_symbols(
    data: Buffer,
    *,
    threads: int = 1,
    dictionary: Dictionary | None = None,
    memory_limit: int | str | None = None,
    max_output: int | str | None = None,
) -> list[int]:
    """Decompress what `compress_symbols` made. `max_output` counts four bytes for each symbol."""
    settings = options(None, threads, dictionary, memory_limit=memory_limit, max_output=max_output)
    return array("I", _native.decompress_symbols(snapshot(data), settings)).tolist()
