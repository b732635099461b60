"""Compressed files."""

from __future__ import annotations

import io
import os
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NoReturn, Protocol, TypeAlias

from . import _fork, _native
from ._buffers import Buffer, pieces, view_of
from ._catalogue import chosen_model
from ._dictionary import Dictionary, options
from ._disk import Path, lock, open_path, unlock
from ._errors import FileError, MisuseError, OptionError
from ._reader import READ_SIZE, ContentReader
from ._recovery import prepare_to_append
from ._reference import AnyReference, is_same_file
from ._source import can_seek, send


class _Readable(Protocol):
    def read(self, size: int, /) -> bytes | None: ...


class _Writable(Protocol):
    def write(self, data: bytes, /) -> object: ...


File: TypeAlias = Path | _Readable | _Writable


class CtxcompFile(io.BufferedIOBase):
    """A binary file whose content is compressed, as `lzma.LZMAFile` is.

    `file` is a path, or a binary file object, which is left open. `mode` is ``"r"``, ``"w"``,
    ``"x"`` or ``"a"``, with or without ``"b"``. Appending adds a frame, and reading gives the
    content of all frames. Only `close` ends a frame, and after a failed write it does not: the
    file then reads as truncated, and never as complete.

    Appending to a truncated file raises `TruncatedError`. With `recover` it closes the sound part
    and goes on. Reading with `recover` gives what `ctxcomp.recover` does, and fills `lost`.
    Appending to a path that another writer is appending to raises `FileError`.

    After a `fork` the frame is the parent's until the child writes to it. Before that, flushing
    and closing in the child leave the compressed file alone.
    """

    # Stands for a closed file until `__init__` succeeds, because `__del__` calls `close` anyway.
    _file: Any = None

    def __init__(
        self,
        file: File,
        mode: str = "r",
        *,
        model: str | None = None,
        preset: int | None = None,
        threads: int = 1,
        dictionary: Dictionary | None = None,
        reference: AnyReference | None = None,
        memory_limit: int | str | None = None,
        max_output: int | str | None = None,
        recover: bool = False,
        verify: bool = False,
    ) -> None:
        # Reads take it too: `BufferedReader` alone can split a line between two threads.
        self._lock = threading.RLock()
        if mode not in ("r", "rb", "w", "wb", "x", "xb", "a", "ab"):
            raise OptionError(f"invalid mode: {mode!r}")
        self._reading = mode[0] == "r"
        # Checked before the file is opened, so that a bad spec does not empty it.
        settings = options(
            chosen_model(model, preset),
            threads,
            dictionary,
            reference,
            memory_limit=memory_limit,
            max_output=max_output,
            verify=verify,
        )
        opened: Any = file
        if isinstance(file, str | bytes | os.PathLike):
            if mode[0] == "w" and is_same_file(reference, os.fsdecode(file)):
                raise OptionError("a patch cannot be written over its own reference")
            opened = open_path(file, mode[0])
        elif not hasattr(file, "read" if self._reading else "write"):
            raise TypeError(f"file must be a path or a file object, not {type(file).__name__!r}")
        self._owns_file = opened is not file
        self._is_locked = self._owns_file and mode[0] == "a"
        try:
            if self._is_locked:
                lock(opened)
            if self._reading:
                self._reader = io.BufferedReader(
                    ContentReader(opened, settings, recover), READ_SIZE
                )
            elif mode[0] == "a":
                prepare_to_append(opened, settings, owned=self._owns_file, repair=recover)
        except BaseException:
            if self._owns_file:
                opened.close()
            raise
        # `None` during a write, and so after one that failed.
        self._encoder = None if self._reading else _native.Encoder(settings)
        self._position = 0
        # Once `fileno` has given the descriptor away: where our own writes have left it.
        self._written_to: int | None = None
        # True during a read, and so after one that failed, whose content `BufferedReader` drops.
        self._unfinished_read = False
        self._flushes_blocks = True
        # True from a fork until the child writes, and what a text wrapper held at the fork.
        self._inherited = False
        self._inherited_content: list[bytes] = []
        # Whether a thread that the fork left behind was using the file.
        self._stranded = False
        self._file = opened
        _fork.watch(self)

    def close(self) -> None:
        """End the frame if writing, and close the file if it was opened from a path."""
        if self.closed:
            return
        with self._lock:
            try:
                if self._reading:
                    # The lock of a stranded `BufferedReader` is never released.
                    (self._reader.raw if self._stranded else self._reader).close()
                elif self._encoder is not None:
                    self._end_frame()
            finally:
                file, self._file, self._encoder = self._file, None, None
                if self._owns_file and file is not None:
                    if self._is_locked and not self._inherited:
                        unlock(file)
                    file.close()

    @property
    def closed(self) -> bool:
        """Whether the file has been closed."""
        return self._file is None

    @property
    def name(self) -> Any:
        """The name of the compressed file, if it has one."""
        if self.closed:
            raise AttributeError("a closed file has no name")
        return self._file.name

    @property
    def mode(self) -> str:
        """``"rb"`` when reading, and ``"wb"`` when writing."""
        return "rb" if self._reading else "wb"

    @property
    def lost(self) -> list[tuple[int, int]]:
        """The ranges that reading with `recover` has found lost: all of them, once at the end."""
        with self._lock:
            return self._reader.raw.lost() if self._reading else []

    def fileno(self) -> int:
        """Return the descriptor of the compressed file, as `os.fsync` needs it.

        Whatever is written to it bypasses the compressor, so the next write, flush or close raises
        `FileError`. A pipe that is written could not be watched, and so gives no descriptor.
        """
        with self._lock:
            self._check_open()
            if not hasattr(self._file, "fileno") or not (self._reading or can_seek(self._file)):
                raise io.UnsupportedOperation("the file has no descriptor")
            if not self._reading and self._written_to is None:
                self._written_to = self._descriptor_position()
            return int(self._file.fileno())

    def readable(self) -> bool:
        """Return whether the file was opened for reading."""
        self._check_open()
        return self._reading

    def writable(self) -> bool:
        """Return whether the file was opened for writing."""
        return not self.readable()

    def seekable(self) -> bool:
        """Return whether the file was opened for reading, and the compressed file can seek."""
        return self.readable() and self._reader.seekable()

    def read(self, size: int | None = -1) -> bytes:
        """Read `size` bytes, or fewer at the end. With no size, read to the end."""
        return self._read(io.BufferedReader.read, -1 if size is None or size < 0 else size)

    def read1(self, size: int = -1) -> bytes:
        """Read up to `size` bytes, without waiting for more once some are ready."""
        return self._read(io.BufferedReader.read1, size)

    def readline(self, size: int | None = -1) -> bytes:
        """Read a line with its newline, or at most `size` bytes of it."""
        return self._read(io.BufferedReader.readline, size)

    def peek(self, size: int = -1) -> bytes:
        """Return some of the next bytes, at least one unless at the end, and do not advance."""
        with self._lock:
            return self._checked_reader().peek(size)

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        """Go to a position in the content, at most its end, and return that position.

        A read after it decodes only the segments that it needs, and verifies no others.
        """
        with self._lock:
            self._position = self._checked_reader().seek(offset, whence)
            return self._position

    def tell(self) -> int:
        """Return the position in the content. When appending, it counts from the new frame."""
        with self._lock:
            self._check_open()
            return self._position

    def write(self, data: Buffer) -> int:
        """Compress `data`, and return its length in bytes."""
        with view_of(data) as view, self._lock:
            encoder = self._take_encoder()
            if self._inherited:
                self._adopt_frame(encoder)
            for piece in pieces(view):
                self._send(encoder.write(piece))
            self._position += view.nbytes
            self._encoder = encoder
            return view.nbytes

    def flush(self) -> None:
        """Make all that was written readable from the compressed file, for about eight bytes."""
        with self._lock:
            if self.readable() or self._inherited or not self._flushes_blocks:
                return
            encoder = self._take_encoder()
            self._send(encoder.flush(end_frame=False))
            self._encoder = encoder
            if hasattr(self._file, "flush"):
                self._file.flush()

    def __reduce__(self) -> NoReturn:
        # A copy would share the encoder, and end its frame on being dropped.
        raise TypeError(f"cannot pickle {type(self).__name__!r} object")

    def _send(self, output: bytes) -> None:
        if self._written_to is not None and self._descriptor_position() != self._written_to:
            raise FileError(
                "bytes were written to fileno(), past the compressor, so the file is damaged; "
                "save to an io.BytesIO and write its value instead"
            )
        send(self._file, output)
        if self._written_to is not None:
            self._written_to = self._descriptor_position()

    def _descriptor_position(self) -> int:
        if hasattr(self._file, "flush"):
            self._file.flush()
        return os.lseek(self._file.fileno(), 0, io.SEEK_CUR)

    def _after_fork(self) -> None:
        self._stranded |= not self._lock.acquire(blocking=False)
        self._lock = threading.RLock()
        self._inherited = True

    def _adopt_frame(self, encoder: _native.Encoder) -> None:
        content = b"".join(self._inherited_content)
        self._inherited, self._inherited_content = False, []
        self._send(encoder.write(content))
        self._position += len(content)

    def _end_frame(self) -> None:
        if not self._inherited:
            self._send(self._take_encoder().flush(end_frame=True))
        elif isinstance(self._file, io.BytesIO):
            # This copy is the child's own. If the encoder cannot go on, it reads as truncated.
            with suppress(MisuseError):
                self.write(b"")
                self._end_frame()

    def _check_open(self) -> None:
        if self._file is None:
            raise MisuseError("I/O operation on closed file")

    def _check_not_stranded(self) -> None:
        if self._stranded:
            raise MisuseError("another thread was using this file when the process forked")

    def _checked_reader(self) -> io.BufferedReader[ContentReader]:
        if not self.readable():
            raise io.UnsupportedOperation("the file is not open for reading")
        self._check_not_stranded()
        if self._unfinished_read and self._reader.seekable():
            self._reader.seek(self._position)
            self._unfinished_read = False
        return self._reader

    def _read(self, method: Callable[[Any, Any], bytes], size: int | None) -> bytes:
        with self._lock:
            reader = self._checked_reader()
            self._unfinished_read = True
            content = method(reader, size)
            self._position += len(content)
            self._unfinished_read = False
            return content

    def _take_encoder(self) -> _native.Encoder:
        if self.readable():
            raise io.UnsupportedOperation("the file is not open for writing")
        self._check_not_stranded()
        encoder, self._encoder = self._encoder, None
        if encoder is None:
            raise MisuseError("the file is incomplete: a write to it failed or was interrupted")
        return encoder
