"""Checking a stream as it lies, and mending it with its parity."""

from __future__ import annotations

import io
import operator
import os
from typing import NamedTuple

from . import _native
from ._archive import decode_name
from ._buffers import Buffer, snapshot
from ._dictionary import Dictionary, options
from ._disk import open_path
from ._reference import AnyReference
from ._source import Source


class Scrub(NamedTuple):
    """What `scrub` has found.

    `damaged` lists as ``(start, end)`` the stretches of the stream in which the damage lies, and
    `lost` those of the content that `recover` may lose. `repairable` says that there is damage and
    that `repair` can mend all of it. `margin` is the bytes of parity that are left for further
    damage, or `None` if there is no parity. `touched` names the members of a tar that reach into
    `lost`, as far as a sound index knows them.
    """

    damaged: list[tuple[int, int]]
    lost: list[tuple[int, int]]
    repairable: bool
    margin: int | None
    touched: list[str]

    @property
    def sound(self) -> bool:
        """Whether every check has passed."""
        return not (self.damaged or self.lost)


def scrub(
    data: Buffer | str | os.PathLike[str],
    *,
    dictionary: Dictionary | None = None,
    reference: AnyReference | None = None,
    memory_limit: int | str | None = None,
) -> Scrub:
    """Check the stored bytes of a stream, given as a buffer or a path. Damage is no error.

    Only frames of formats 1 and 2 are decoded, and need their dictionary and reference.
    """
    settings = options(None, 1, dictionary, reference, memory_limit=memory_limit)
    file: io.IOBase
    if isinstance(data, str | os.PathLike):
        file = open_path(data, "r")
    else:
        file = io.BytesIO(snapshot(data))
    with file:
        damaged, lost, repairable, margin, touched = _native.scrub(Source(file), settings)
    return Scrub(damaged, lost, repairable, margin, list(map(decode_name, touched)))


def repair(
    data: Buffer,
    *,
    dictionary: Dictionary | None = None,
    reference: AnyReference | None = None,
    memory_limit: int | str | None = None,
) -> bytes:
    """Return a damaged stream as it was written. Damage beyond its parity is a `CorruptError`."""
    settings = options(None, 1, dictionary, reference, memory_limit=memory_limit)
    return _native.mend(snapshot(data), settings)


def add_parity(data: Buffer, percent: int = 5) -> bytes:
    """Return a stream of any format with parity after it. Nothing is decoded.

    A compressor adds parity itself if its model says so, as ``"balanced:parity=5"`` does.
    """
    # Whatever is out of range stays so, and gets the library's error.
    return _native.add_parity(snapshot(data), min(max(operator.index(percent), 0), 255), options())
