"""The content of a compressed file, as a raw stream that can seek."""

from __future__ import annotations

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from . import _fork, _native
from ._errors import MisuseError, OptionError
from ._source import Source

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

READ_SIZE = 128 << 10
# No content is longer, so a seek to here stops at the end.
FURTHEST = 2**64 - 1


class _Recovering:
    """Recovers content in order, and seeks by reading on or by starting again."""

    def __init__(self, source: Source, options: _native.Options) -> None:
        self._source, self._options, self._start = source, options, source.seek(0, io.SEEK_CUR)
        self._restart()

    def _restart(self) -> None:
        self._source.seek(self._start)
        self.native = _native.RecoveringReader(self._source, self._options)
        self._position = 0

    def read(self, size: int) -> bytes:
        content = self.native.read(size)
        self._position += len(content)
        return content

    def seek(self, position: int) -> int:
        if position < self._position:
            self._restart()
        while self._position < position and self.read(min(position - self._position, READ_SIZE)):
            pass
        return self._position


class ContentReader(io.RawIOBase):
    """Reads frames from `file`'s present position to its end. Its owner sees to locking."""

    # `None` during a call, and so after one that failed: the next then starts afresh.
    _reader: _native.Reader | _Recovering | None = None

    def __init__(self, file: Any, options: _native.Options, recover: bool) -> None:
        self._source, self._options, self._recovers = Source(file), options, recover
        self._failure: Exception | None = None
        self._position = 0
        self._lost: list[tuple[int, int]] = []
        if self.seekable():
            self._start: int = file.tell()
        elif recover:
            raise OptionError("recover needs a file that can seek; ctxcomp.recover takes bytes")
        else:
            self._reader = _native.Reader(self._source, options, seekable=False)
        _fork.watch(self)

    def _after_fork(self) -> None:
        # The reader's threads are gone, and a new one can find the place again.
        if self.seekable() and not self._recovers:
            self._reader = None

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self._source.seekable

    def tell(self) -> int:
        return self._position

    def lost(self) -> list[tuple[int, int]]:
        """The most that recovery has found lost, since a seek back makes it start again."""
        if isinstance(self._reader, _Recovering):
            self._lost = max(self._lost, self._reader.native.lost)
        return list(self._lost)

    def close(self) -> None:
        self.lost()
        self._reader = self._failure = None
        super().close()

    def readinto(self, buffer: WriteableBuffer, /) -> int:
        with memoryview(buffer) as view, view.cast("B") as target:
            content = self.read(len(target))
            target[: len(content)] = content
        return len(content)

    def readall(self) -> bytes:
        with self._borrowed() as reader:
            content = b"".join(iter(lambda: reader.read(READ_SIZE), b""))
            self._position += len(content)
        return content

    def read(self, size: int = -1, /) -> bytes:
        if size < 0:
            return self.readall()
        with self._borrowed() as reader:
            content = reader.read(size)
            self._position += len(content)
        return content

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        if whence not in (io.SEEK_SET, io.SEEK_CUR, io.SEEK_END):
            raise ValueError(f"invalid whence: {whence!r}")
        self.lost()
        with self._borrowed() as reader:
            if whence == io.SEEK_CUR:
                offset += self._position
            elif whence == io.SEEK_END:
                offset += reader.seek(FURTHEST)
            self._position = reader.seek(min(max(offset, 0), FURTHEST))
        return self._position

    @contextmanager
    def _borrowed(self) -> Iterator[_native.Reader | _Recovering]:
        """The caller of a failed call gets nothing, so another must not go on further along."""
        reader, self._reader = self._reader, None
        try:
            reader = reader or self._restart()
            yield reader
        except Exception as failure:
            self._failure = failure
            raise
        self._reader = reader

    def _restart(self) -> _native.Reader | _Recovering:
        if not self.seekable():
            raise self._failure or MisuseError("a read was interrupted, and the file cannot seek")
        self._source.seek(self._start)
        reader: _native.Reader | _Recovering
        if self._recovers:
            reader = _Recovering(self._source, self._options)
        else:
            reader = _native.Reader(self._source, self._options, seekable=True)
        reader.seek(self._position)
        return reader
