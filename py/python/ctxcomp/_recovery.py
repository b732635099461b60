"""Saving what is sound in a damaged stream, and appending to one whose writer stopped."""

from __future__ import annotations

import io
import os
import stat
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, NamedTuple

from . import _native
from ._archive import decode_name
from ._buffers import Buffer, snapshot
from ._dictionary import Dictionary, options
from ._errors import NotCtxcompError, TruncatedError
from ._reference import AnyReference
from ._source import Source, can_seek, send


class _Saved(NamedTuple):
    content: bytes
    lost: list[tuple[int, int]]


class Recovery(_Saved):
    """What `recover` has saved.

    `content` has all that passed its checksum, each byte at its offset, and zeros for the rest.
    `lost` lists those stretches as ``(start, end)``. An empty one marks a place where an unknown
    amount is missing, such as the end of a truncated stream.

    It unpacks as those two. The attribute `touched` names the members of a tar that reach into
    `lost`, as far as a sound index knows them.
    """

    touched: Sequence[str] = ()


def recover(
    data: Buffer,
    *,
    dictionary: Dictionary | None = None,
    reference: AnyReference | None = None,
    memory_limit: int | str | None = None,
    max_output: int | str | None = None,
) -> Recovery:
    """Decompress all that is sound in a damaged or truncated stream."""
    settings = options(
        None, 1, dictionary, reference, memory_limit=memory_limit, max_output=max_output
    )
    content, lost, touched = _native.recover(snapshot(data), settings)
    recovery = Recovery(content, lost)
    recovery.touched = list(map(decode_name, touched))
    return recovery


def prepare_to_append(file: Any, settings: _native.Options, *, owned: bool, repair: bool) -> None:
    """See that a frame written to `file` can be read.

    A file that cannot be read back is taken on trust. So is a caller's file object that holds
    something else than frames, since its stream may start anywhere.
    """
    foreign = () if owned else (NotCtxcompError,)
    with suppress(*foreign), _read_back(file) as source:
        if source is None or _native.is_whole(source, settings):
            return
        if not repair:
            raise TruncatedError(
                "the file ends inside a frame, so nothing appended to it could be read; "
                "pass recover=True to close the sound part and go on"
            )
        source.seek(0)
        if plan := _native.repair(source, settings):
            keep, ending = plan
            file.truncate(keep)
            file.seek(keep)
            send(file, ending)


@contextmanager
def _read_back(file: Any) -> Iterator[Source | None]:
    """The file from its start, if it is to be written at its end. It is left there."""
    with ExitStack() as stack:
        readable = None
        if can_seek(file) and hasattr(file, "readable"):
            readable = file if file.readable() else _reopened(file, stack)
        if readable is not None:
            position = file.tell()
            if Source(readable).seek(0, io.SEEK_END) == position:
                stack.callback(file.seek, 0, io.SEEK_END)
                readable.seek(0)
            else:
                file.seek(position)
                readable = None
        yield None if readable is None else Source(readable)


def _reopened(file: Any, stack: ExitStack) -> io.FileIO | None:
    """The same regular file open for reading, if its name still leads to it."""
    with suppress(AttributeError, OSError, TypeError):
        status = os.fstat(file.fileno())
        if stat.S_ISREG(status.st_mode) and os.path.samestat(status, os.stat(os.fspath(file.name))):
            file.flush()
            return stack.enter_context(io.FileIO(file.name))
    return None
