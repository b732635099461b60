"""The earlier version that a patch is made against."""

from __future__ import annotations

import os
import stat
from typing import TypeAlias

from . import _native
from ._buffers import Buffer, view_of

Reference: TypeAlias = Buffer | str | os.PathLike[str] | os.PathLike[bytes]

# A larger buffer is read where it lies, which takes the GIL and so rules out threads.
MOST_COPIED = 64 << 20


def load_reference(reference: Reference) -> _native.Reference:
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


def is_same_file(reference: Reference | None, path: str) -> bool:
    """Whether `reference` is a path to the file at `path`."""
    if not isinstance(reference, str | os.PathLike):
        return False
    return os.path.exists(path) and os.path.samefile(reference, path)
