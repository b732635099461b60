"""`open`, in binary and in text mode."""

from __future__ import annotations

import io
from contextlib import suppress
from typing import Any, Literal, TypeAlias, overload

from . import _fork
from ._dictionary import Dictionary
from ._errors import OptionError
from ._file import CtxcompFile, File
from ._reference import AnyReference
from ._source import can_seek

BinaryMode: TypeAlias = Literal["r", "rb", "w", "wb", "x", "xb", "a", "ab"]
TextMode: TypeAlias = Literal["rt", "wt", "xt", "at"]


class _TextFile(io.TextIOWrapper):
    """Text in a `CtxcompFile`, which has the bytes that the built-in `open` would give it."""

    def __init__(self, binary: CtxcompFile, appends: bool, *text_options: Any) -> None:
        # `TextIOWrapper` decides here whether to write a byte-order mark, and is right only about
        # a file that can seek: elsewhere it leaves out UTF-16's, and repeats that of "utf-8-sig".
        if binary.writable():
            start = binary._file.tell() if appends and can_seek(binary._file) else 0
            vars(binary).update(seekable=lambda: True, tell=lambda: start)
        try:
            super().__init__(binary, *text_options)
        finally:
            for name in "seekable", "tell":
                vars(binary).pop(name, None)
        if binary.writable():
            _fork.watch(self)

    def _after_fork(self) -> None:
        # Text that the parent left in the wrapper must not count as a write by the child.
        binary: Any = None
        with suppress(ValueError):  # It has been detached.
            binary = None if self.closed else self.buffer
        if binary is not None:
            vars(binary)["write"] = binary._inherited_content.append
            try:
                self.flush()
            finally:
                del binary.write

    def close(self) -> None:
        # The flush that comes with closing ends no block, so that text costs what bytes do.
        if not self.closed:
            binary: Any = self.buffer
            binary._flushes_blocks = False
        super().close()


@overload
def open(
    file: File,
    mode: BinaryMode = "rb",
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
    encoding: None = None,
    errors: None = None,
    newline: None = None,
) -> CtxcompFile: ...
@overload
def open(
    file: File,
    mode: TextMode,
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
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
) -> io.TextIOWrapper: ...
@overload
def open(
    file: File,
    mode: str,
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
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
) -> CtxcompFile | io.TextIOWrapper: ...
def open(
    file: File,
    mode: str = "rb",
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
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
) -> CtxcompFile | io.TextIOWrapper:
    """Open a compressed file, given as a path or a binary file object.

    `mode` is ``"r"``, ``"w"``, ``"x"`` or ``"a"``. Alone or with ``"b"`` it gives a `CtxcompFile`.
    With ``"t"`` it gives an `io.TextIOWrapper`, which takes `encoding`, `errors` and `newline`.
    Reading ignores `model` and `preset`, and writing ignores the limits.
    `CtxcompFile` explains `recover`.
    """
    text = "t" in mode
    if text:
        if "b" in mode or len(mode) != 2:
            raise OptionError(f"invalid mode: {mode!r}")
        encoding = io.text_encoding(encoding)
        # Tried first, so that a misspelt encoding does not empty the file.
        io.TextIOWrapper(io.BytesIO(), encoding, errors, newline)
    elif (encoding, errors, newline) != (None, None, None):
        raise OptionError("encoding, errors and newline are not supported in binary mode")
    binary = CtxcompFile(
        file,
        mode.replace("t", ""),
        model=model,
        preset=preset,
        threads=threads,
        dictionary=dictionary,
        reference=reference,
        memory_limit=memory_limit,
        max_output=max_output,
        recover=recover,
        verify=verify,
    )
    return _TextFile(binary, "a" in mode, encoding, errors, newline) if text else binary
