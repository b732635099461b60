"""Reading and writing the file object that holds the frames, whatever its kind."""

from __future__ import annotations

import errno
import io
from typing import Any


def can_seek(file: Any) -> bool:
    """Whether `file` says that it can seek. A member of a streamed tar file fails to answer."""
    try:
        return bool(file.seekable())
    except AttributeError:
        return False


def _has_read1(file: Any) -> bool:
    """Whether it is a buffered file with a `read1` of its own: the inherited one only raises."""
    return isinstance(file, io.BufferedIOBase) and type(file).read1 is not io.BufferedIOBase.read1


class Source:
    """A file object, as the native readers need it."""

    def __init__(self, file: Any) -> None:
        self._file = file
        self.seekable = can_seek(file)
        # A buffered `read` would wait on a pipe or socket for more than a flush has sent.
        self._read_waits = _has_read1(file) and not self.seekable

    def read(self, size: int) -> bytes:
        """At most `size` bytes, and none only at the end."""
        if self._read_waits:
            # `read1` is empty also when it would block, and only `read` tells that from the end.
            data = self._file.read1(size) or self._file.read(1)
        else:
            data = self._file.read(size)
        if data is None:
            raise BlockingIOError(errno.EAGAIN, "a non-blocking file is not supported")
        if isinstance(data, str):
            raise TypeError("the compressed file must be opened in binary mode")
        if len(data) > size:
            raise OSError(f"read({size}) returned {len(data)} bytes")
        return bytes(data)

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        """Return the new position, which the `seek` of some files does not."""
        if (offset, whence) != (0, io.SEEK_CUR):
            self._file.seek(offset, whence)
        return int(self._file.tell())


def send(file: Any, output: bytes) -> None:
    """Write all of `output`."""
    if not isinstance(file, io.RawIOBase):
        if output:
            file.write(output)
            # What stayed in this buffer, a forked child would write a second time.
            if isinstance(file, io.BufferedWriter | io.BufferedRandom):
                file.flush()
        return
    # An unbuffered file may take only a part.
    rest = memoryview(output)
    while rest:
        taken = file.write(rest)
        if not taken:
            raise BlockingIOError(errno.EAGAIN, "a non-blocking file is not supported")
        rest = rest[taken:]
