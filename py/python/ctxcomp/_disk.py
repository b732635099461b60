"""Compressed files that are opened from a path."""

from __future__ import annotations

import io
import os
from typing import TypeAlias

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
