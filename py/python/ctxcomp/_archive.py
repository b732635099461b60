"""Listing and fetching the members of a compressed tar."""

from __future__ import annotations

import io
import os
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import IO, NamedTuple, overload

from . import _fork, _native
from ._dictionary import Dictionary, options
from ._disk import Path, open_path
from ._errors import MisuseError, OptionError
from ._reference import AnyReference
from ._source import Source, can_seek, send


class Member(NamedTuple):
    """A member of a tar.

    `kind` is ``"file"``, ``"folder"``, ``"symlink"``, ``"hard link"``, ``"sparse file"`` or
    ``"other"``. `time` is in seconds since 1970, `offset` is where its headers start in the tar,
    and `target` names the member that a hard link links to. Bytes of a name that are not UTF-8
    become lone surrogates, as in `os.fsdecode`.
    """

    name: str
    kind: str
    size: int
    time: int
    offset: int
    target: str


def decode_name(name: bytes) -> str:
    return name.decode(errors="surrogateescape")


def _encode_name(name: str | Member) -> bytes:
    text = name.name if isinstance(name, Member) else name
    if not isinstance(text, str):
        raise TypeError(f"a member is named by a str or a Member, not {type(name).__name__!r}")
    return text.encode(errors="surrogateescape")


class Archive:
    """A compressed tar, given as a path or as a binary file that can seek.

    If its model said ``index=on``, which `indexed` tells, opening it decodes nothing. Otherwise
    that decodes all of it once. Content that is no tar has no members. `max_output` holds for each
    fetch, and after an error other members can still be fetched. A caller's file is left open.
    """

    indexed: bool
    _archive: _native.Archive | None = None

    def __init__(
        self,
        file: Path | IO[bytes],
        *,
        threads: int = 1,
        dictionary: Dictionary | None = None,
        reference: AnyReference | None = None,
        memory_limit: int | str | None = None,
        max_output: int | str | None = None,
    ) -> None:
        self._options = options(
            None, threads, dictionary, reference, memory_limit=memory_limit, max_output=max_output
        )
        self._lock, self._closed = threading.RLock(), False
        with ExitStack() as stack:
            if isinstance(file, str | bytes | os.PathLike):
                file = stack.enter_context(open_path(file, "r"))
            if not can_seek(file):
                raise OptionError("an Archive needs a path, or a file that can seek")
            self._source, self._start = Source(file), file.tell()
            with self._borrowed() as archive:
                self.indexed = archive.indexed
            self._owned = stack.pop_all()
        _fork.watch(self)

    def members(self) -> list[Member]:
        """All members, in order."""
        with self._borrowed() as archive:
            return [
                Member(decode_name(name), kind, size, time, offset, decode_name(target))
                for name, kind, size, time, offset, target in map(
                    archive.describe, range(len(archive))
                )
            ]

    @overload
    def member(self, name: str | Member) -> bytes: ...
    @overload
    def member(self, name: str | Member, out: IO[bytes]) -> None: ...
    def member(self, name: str | Member, out: IO[bytes] | None = None) -> bytes | None:
        """Return the content of a file or a hard link, or write it to `out`.

        Of several with one name the last counts, as it does for tar. Another kind of member, or an
        unknown name, is an `OptionError`.
        """
        with self._borrowed() as archive:
            return _deliver(partial(archive.write_member, _encode_name(name)), out)

    @overload
    def tar(self, names: Iterable[str | Member]) -> bytes: ...
    @overload
    def tar(self, names: Iterable[str | Member], out: IO[bytes]) -> None: ...
    def tar(self, names: Iterable[str | Member], out: IO[bytes] | None = None) -> bytes | None:
        """Return a tar of these members and of all under these folders, or write it to `out`.

        The target of a hard link comes along. An unknown name is an `OptionError`, before any
        output.
        """
        chosen = [names] if isinstance(names, str | Member) else names
        with self._borrowed() as archive:
            return _deliver(partial(archive.write_tar, list(map(_encode_name, chosen))), out)

    def close(self) -> None:
        """Free what has been decoded, and close the file if it was opened from a path."""
        with self._lock:
            self._archive, self._closed = None, True
            self._owned.close()

    def __enter__(self) -> Archive:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @contextmanager
    def _borrowed(self) -> Iterator[_native.Archive]:
        with self._lock:
            if self._closed:
                raise MisuseError("the archive is closed")
            if self._archive is None:
                self._source.seek(self._start)
                self._archive = _native.Archive(self._source, self._options)
            yield self._archive

    def _after_fork(self) -> None:
        # Whichever threads worked on the archive are gone, so the next call opens it anew.
        self._lock, self._archive = threading.RLock(), None


def _deliver(
    fetch: Callable[[Callable[[bytes], object]], None], out: IO[bytes] | None
) -> bytes | None:
    if out is not None:
        fetch(partial(send, out))
        return None
    buffer = io.BytesIO()
    fetch(buffer.write)
    return buffer.getvalue()
