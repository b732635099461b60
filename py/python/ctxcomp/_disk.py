"""Compressed files that are opened from a path."""

from __future__ import annotations

import io
import os
import stat
import sys
from contextlib import suppress
from typing import TypeAlias

from ._errors import FileError

if sys.platform != "win32":
    import fcntl

Path: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]


class _PositionalFile(io.FileIO):
    """Reads at a position of its own, since a forked child shares that of the descriptor."""

    _position = 0

    def read(self, size: int | None = -1, /) -> bytes:
        if size is None or size < 0:
            size = max(os.fstat(self.fileno()).st_size - self._position, 0)
        data = os.pread(self.fileno(), size, self._position)
        self._position += len(data)
        return data

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        if whence == io.SEEK_CUR:
            offset += self._position
        elif whence == io.SEEK_END:
            offset += super().seek(0, io.SEEK_END)
        self._position = offset
        return offset

    def tell(self) -> int:
        return self._position


def open_path(path: Path, action: str) -> io.FileIO:
    """Open without a buffer, whose content a forked child would write a second time."""
    if action == "r" and hasattr(os, "pread") and os.path.isfile(path):
        return _PositionalFile(os.fspath(path))
    return io.FileIO(os.fspath(path), action)


def lock(file: io.FileIO) -> None:
    """Keep other writers off a regular file, where the system has locks that let readers in."""
    if sys.platform != "win32" and stat.S_ISREG(os.fstat(file.fileno()).st_mode):
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise FileError(f"another writer has {file.name!r} open") from None
        except OSError:
            pass


def unlock(file: io.FileIO) -> None:
    """Closing alone would leave the lock to any child that was forked meanwhile."""
    if sys.platform != "win32":
        with suppress(OSError):
            fcntl.flock(file, fcntl.LOCK_UN)
