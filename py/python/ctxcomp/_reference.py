"""The earlier version that a patch is made against."""

from __future__ import annotations

import functools
import os
import stat
from typing import TypeAlias

from . import _native
from ._buffers import Buffer, view_of

Version: TypeAlias = Buffer | str | os.PathLike[str] | os.PathLike[bytes]

# A larger buffer is read where it lies, which takes the GIL and so rules out threads.
MOST_COPIED = 64 << 20


class Reference:
    """An earlier version that serves many patches. It is hashed, decoded and indexed only once.

    Each argument is a buffer or a path. A compressed `version` stands for its content, and each
    of the `patches` applies to what comes before it.
    """

    def __init__(self, version: Version, /, *patches: Version) -> None:
        links = version, *patches
        self._paths = [link for link in links if isinstance(link, str | os.PathLike)]
        self._native = functools.reduce(_native.Reference.then, map(_load, links))


AnyReference: TypeAlias = Reference | Version


def load_reference(reference: AnyReference) -> _native.Reference:
    """The native object of a `Reference`, or a new one."""
    return reference._native if isinstance(reference, Reference) else _load(reference)


def _load(reference: Version) -> _native.Reference:
    """Hash it. `bytes` are content here, and never a path."""
    if isinstance(reference, str | os.PathLike):
        with open(reference, "rb") as file:
            if stat.S_ISREG(os.fstat(file.fileno()).st_mode):
                return _native.Reference.from_path(os.fsdecode(reference))
            return _native.Reference(file.read())
    if type(reference) is bytes:
        return _native.Reference(reference)
    with view_of(reference) as view:
        if view.nbytes <= MOST_COPIED or not view.c_contiguous:
            return _native.Reference(view.tobytes())
        length = view.nbytes

    def read(offset: int, size: int) -> bytes:
        # No view is kept, so that a finished coder does not stop an `mmap` from closing.
        with view_of(reference) as view:
            return view.cast("B")[offset : offset + size].tobytes()

    return _native.Reference.from_callback(read, length)


def is_same_file(reference: AnyReference | None, path: str) -> bool:
    """Whether `reference` is, or was made with, a path to the file at `path`."""
    if isinstance(reference, Reference):
        return any(is_same_file(link, path) for link in reference._paths if os.path.exists(link))
    if not isinstance(reference, str | os.PathLike):
        return False
    return os.path.exists(path) and os.path.samefile(reference, path)
