"""The content of a compressed file, as a raw stream that can seek."""

from __future__ import annotations

import errno
import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from . import _fork, _native
from ._errors import MisuseError

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

READ_SIZE = 128 << 10
# Told to skip this much, a decoder only walks the headers.
EVERYTHING = 2**64 - 1
# Roughly how many segments can be walked over in the time that decoding one takes.
WALK_SPEEDUP = 100


def can_seek(file: Any) -> bool:
    """Whether `file` says that it can seek. A member of a streamed tar file fails to answer."""
    try:
        return bool(file.seekable())
    except AttributeError:
        return False


def _has_read1(file: Any) -> bool:
    """Whether it is a buffered file with a `read1` of its own: the inherited one only raises."""
    return isinstance(file, io.BufferedIOBase) and type(file).read1 is not io.BufferedIOBase.read1


class ContentReader(io.RawIOBase):
    """Reads frames from `source`'s present position to its end. Its owner sees to locking."""

    def __init__(self, source: Any, options: _native.Options) -> None:
        self._source = source
        # A buffered `read` would wait on a pipe or socket for more than a flush has sent.
        self._read_waits = _has_read1(source) and not can_seek(source)
        self._options = options
        # `None` during a call, and so after one that failed: the next then starts afresh.
        self._decoder: _native.Decoder | None = _native.Decoder(options, concatenated=True)
        self._failure: Exception | None = None
        self._can_restart = self.seekable()
        self._start: int = source.tell() if self._can_restart else 0
        self._position = 0
        self._size: int | None = None
        _fork.watch(self)

    def _after_fork(self) -> None:
        # The decoder's threads are gone, and a new one can find the place again.
        if self._can_restart:
            self._decoder = None

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return can_seek(self._source)

    def tell(self) -> int:
        return self._position

    def close(self) -> None:
        self._decoder = self._failure = None
        super().close()

    def readinto(self, buffer: WriteableBuffer, /) -> int:
        with memoryview(buffer) as view, view.cast("B") as target:
            content = self.read(len(target))
            target[: len(content)] = content
        return len(content)

    def readall(self) -> bytes:
        with self._staying_on_failure():
            return b"".join(iter(lambda: self.read(sys.maxsize), b""))

    def read(self, size: int = -1, /) -> bytes:
        if size < 0:
            return self.readall()
        decoder, self._decoder = self._decoder, None
        try:
            decoder = decoder or self._restart(self._position)
            content = b""
            while size and not content and not decoder.eof:
                content = self._step(decoder, size)
        except Exception as failure:
            self._failure = failure
            raise
        self._keep(decoder)
        return content

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        if whence not in (io.SEEK_SET, io.SEEK_CUR, io.SEEK_END):
            raise ValueError(f"invalid whence: {whence!r}")
        with self._staying_on_failure():
            if whence == io.SEEK_CUR:
                offset += self._position
            elif whence == io.SEEK_END:
                offset += self._go_to(EVERYTHING) if self._size is None else self._size
            return self._go_to(max(offset, 0))

    @contextmanager
    def _staying_on_failure(self) -> Iterator[None]:
        """The caller of a failed call gets nothing, so another must not go on further along."""
        start = self._position
        try:
            yield
        except BaseException:
            self._decoder, self._position = None, start
            raise

    def _go_to(self, target: int) -> int:
        if self._size is not None and target >= self._size:
            target = EVERYTHING
        decoder, self._decoder = self._decoder, None
        distance = target - self._position
        if decoder and self._beats_restart(decoder, distance):
            self._skip(decoder, distance)
        else:
            decoder = self._restart(target)
        self._keep(decoder)
        return self._position

    def _beats_restart(self, decoder: _native.Decoder, distance: int) -> bool:
        """A decoder finishes any segment that it has begun; a new one walks all the headers."""
        segment = decoder.segment_size
        far_in = self._position > WALK_SPEEDUP * segment
        return distance >= 0 and (distance < segment or far_in or decoder.eof)

    def _restart(self, target: int) -> _native.Decoder:
        if not self.seekable():
            raise self._failure or MisuseError("a read was interrupted, and the file cannot seek")
        self._source.seek(self._start)
        decoder = _native.Decoder(self._options, concatenated=True)
        self._skip(decoder, target)
        return decoder

    def _skip(self, decoder: _native.Decoder, distance: int) -> None:
        target = decoder.position + distance
        decoder.skip(distance)
        while decoder.position < target and not decoder.eof:
            self._step(decoder, 0)

    def _step(self, decoder: _native.Decoder, limit: int) -> bytes:
        data = b""
        if decoder.needs_input:
            data = self._read_source()
            if not data:
                decoder.finish()
        return decoder.decode(data, limit)

    def _read_source(self) -> bytes:
        if self._read_waits:
            # `read1` is empty also when it would block, and only `read` tells that from the end.
            data = self._source.read1(READ_SIZE) or self._source.read(1)
        else:
            data = self._source.read(READ_SIZE)
        if data is None:
            raise BlockingIOError(errno.EAGAIN, "a non-blocking file is not supported")
        if isinstance(data, str):
            raise TypeError("the compressed file must be opened in binary mode")
        return bytes(data)

    def _keep(self, decoder: _native.Decoder) -> None:
        self._position, self._decoder = decoder.position, decoder
        if decoder.eof:
            self._size = self._position
