"""One-shot and incremental compression."""

from __future__ import annotations

import operator
import sys
import threading
from typing import Final, NoReturn

from . import _fork, _native
from ._buffers import Buffer, pieces, snapshot, view_of
from ._catalogue import chosen_model
from ._dictionary import Dictionary, options
from ._errors import MisuseError, OptionError, PastEndError
from ._reference import AnyReference

FLUSH_BLOCK: Final = 1
FLUSH_FRAME: Final = 2


def compress(
    data: Buffer,
    model: str | None = None,
    *,
    preset: int | None = None,
    threads: int = 1,
    dictionary: Dictionary | None = None,
    reference: AnyReference | None = None,
    verify: bool = False,
) -> bytes:
    """Compress `data` into one frame. The default model is the dictionary's, or ``"balanced"``."""
    encoder = _native.Encoder(
        options(chosen_model(model, preset), threads, dictionary, reference, verify=verify)
    )
    with view_of(data) as view:
        return b"".join([*map(encoder.write, pieces(view)), encoder.flush(end_frame=True)])


def decompress(
    data: Buffer,
    *,
    threads: int = 1,
    dictionary: Dictionary | None = None,
    reference: AnyReference | None = None,
    memory_limit: int | str | None = None,
    max_output: int | str | None = None,
) -> bytes:
    """Decompress all the frames in `data`. Anything else after them is an error."""
    settings = options(
        None, threads, dictionary, reference, memory_limit=memory_limit, max_output=max_output
    )
    decoder = _native.Decoder(settings, concatenated=True)
    with view_of(data) as view:
        parts = [decoder.decode(piece, None) for piece in pieces(view)]
    decoder.finish()
    while not decoder.eof:
        parts.append(decoder.decode(b"", None))
    # A lone part is returned without a copy.
    return b"".join(filter(None, parts))


class _Incremental:
    """Lets threads take turns, and refuses to go on from a call whose output was lost."""

    def __init__(self) -> None:
        # Reentrant, so that a signal handler that uses the object gets an error and no deadlock.
        self._lock = threading.RLock()
        self._unfinished_call = False
        _fork.watch(self)

    def _after_fork(self) -> None:
        # A call that another thread was making stays unfinished, and so is reported.
        self._lock = threading.RLock()

    def _begin_call(self) -> None:
        if self._unfinished_call:
            name = type(self).__name__
            raise MisuseError(
                f"this {name} cannot go on: a call to it failed, was interrupted, "
                "or was under way when the process forked"
            )
        self._unfinished_call = True

    def __reduce__(self) -> NoReturn:
        raise TypeError(f"cannot pickle {type(self).__name__!r} object")


class Compressor(_Incremental):
    """Compresses one frame incrementally. How the input is cut up does not change the bytes."""

    def __init__(
        self,
        model: str | None = None,
        *,
        preset: int | None = None,
        threads: int = 1,
        dictionary: Dictionary | None = None,
        reference: AnyReference | None = None,
        verify: bool = False,
    ) -> None:
        super().__init__()
        self._encoder: _native.Encoder | None = _native.Encoder(
            options(chosen_model(model, preset), threads, dictionary, reference, verify=verify)
        )

    def compress(self, data: Buffer) -> bytes:
        """Take `data`, and return whatever part of the frame is ready, which may be nothing."""
        with view_of(data) as view, self._lock:
            output = b"".join(map(self._begin_encoding().write, pieces(view)))
            self._unfinished_call = False
            return output

    def flush(self, mode: int = FLUSH_FRAME) -> bytes:
        """Return the rest of the frame, after which the compressor takes no more.

        With `FLUSH_BLOCK` the frame goes on and the model is kept, but all input so far can be
        decompressed from the output so far. That costs about eight bytes.
        """
        if mode not in (FLUSH_BLOCK, FLUSH_FRAME):
            raise OptionError(f"mode must be FLUSH_BLOCK or FLUSH_FRAME, not {mode!r}")
        with self._lock:
            output = self._begin_encoding().flush(end_frame=mode == FLUSH_FRAME)
            if mode == FLUSH_FRAME:
                self._encoder = None
            self._unfinished_call = False
            return output

    def _begin_encoding(self) -> _native.Encoder:
        if self._encoder is None:
            raise MisuseError("the frame has been ended by flush()")
        self._begin_call()
        return self._encoder


class Decompressor(_Incremental):
    """Decompresses one frame incrementally. No byte comes out before its checksum has passed.

    It cannot know where the input ends: if `eof` is false by then, the frame is truncated.
    """

    def __init__(
        self,
        *,
        threads: int = 1,
        dictionary: Dictionary | None = None,
        reference: AnyReference | None = None,
        memory_limit: int | str | None = None,
        max_output: int | str | None = None,
    ) -> None:
        super().__init__()
        self._decoder = _native.Decoder(
            options(
                None,
                threads,
                dictionary,
                reference,
                memory_limit=memory_limit,
                max_output=max_output,
            ),
            concatenated=False,
        )
        # Copies of the decoder's state, which can be read while another thread is in a call.
        self._eof = False
        self._needs_input = True
        self._unused_data = b""

    def decompress(self, data: Buffer, max_length: int = -1) -> bytes:
        """Take `data`, and return the content that is ready.

        Unless `max_length` is negative, at most so many bytes are returned. While `needs_input`
        is false, further calls return more, and may pass ``b""``. A call after the end of the
        frame raises `EOFError`.
        """
        data, max_length = snapshot(data), min(operator.index(max_length), sys.maxsize)
        with self._lock:
            if self._eof:
                raise PastEndError("already at the end of the frame")
            self._begin_call()
            content = self._decoder.decode(data, None if max_length < 0 else max_length)
            if self._decoder.eof:
                self._unused_data = self._decoder.pending
            self._eof, self._needs_input = self._decoder.eof, self._decoder.needs_input
            self._unfinished_call = False
            return content

    @property
    def eof(self) -> bool:
        """Whether the frame has ended, and all its content has been returned."""
        return self._eof

    @property
    def needs_input(self) -> bool:
        """Whether `decompress` needs more input before it can return more content."""
        return self._needs_input

    @property
    def unused_data(self) -> bytes:
        """The input that followed the frame. It is empty until `eof`."""
        return self._unused_data
