"""Dictionaries, and the options that may hold one."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable
from functools import partial
from typing import ClassVar

from . import _native
from ._buffers import Buffer, sample_list, snapshot, text_or_snapshot
from ._reference import AnyReference, load_reference


class Dictionary:
    """Sample content, and a model primed with it.

    ``Dictionary(saved)`` loads what `to_bytes` returned, and `train` makes a new one. A dictionary
    never changes, so threads can share it. It can be pickled.
    """

    __slots__ = ("__weakref__", "_memory_limit", "_native")

    DEFAULT_MAX_SIZE: ClassVar[int] = _native.Dictionary.DEFAULT_MAX_SIZE
    DEFAULT_MAX_MESSAGE: ClassVar[int] = _native.Dictionary.DEFAULT_MAX_MESSAGE

    def __init__(self, saved: Buffer, *, memory_limit: int | str | None = None) -> None:
        self._native = _native.Dictionary(snapshot(saved), options(memory_limit=memory_limit))
        self._memory_limit = memory_limit

    @classmethod
    def train(
        cls,
        samples: Iterable[Buffer] | Buffer,
        model: str | None = None,
        *,
        max_size: int | str = DEFAULT_MAX_SIZE,
    ) -> Dictionary:
        """Make a dictionary for `model`. Of more than `max_size` bytes it keeps the most useful."""
        trained = cls.__new__(cls)
        trained._native = _native.Dictionary.train(sample_list(samples), max_size, options(model))
        trained._memory_limit = None
        return trained

    def to_bytes(self) -> bytes:
        """Return the dictionary as a file's content, which every ctxcomp interface can load."""
        return self._native.to_bytes()

    @property
    def id(self) -> int:
        """The number by which a frame names this dictionary."""
        return self._native.id

    @property
    def model(self) -> str:
        """The spec of the model that it was trained for."""
        return self._native.model

    @property
    def content(self) -> bytes:
        """The sample content that primes the model."""
        return self._native.content

    def compress_message(self, data: Buffer) -> bytes:
        """Compress one record alone, to at most one byte more than its length.

        A message has no frame and no checksum: damage, or another dictionary, can go unnoticed.
        """
        return self._native.compress_message(snapshot(data))

    def decompress_message(self, data: Buffer, max_output: int | str | None = None) -> bytes:
        """Decompress one message. `max_output` is `DEFAULT_MAX_MESSAGE` unless given."""
        limit = self.DEFAULT_MAX_MESSAGE if max_output is None else max_output
        return self._native.decompress_message(snapshot(data), limit)

    def score(self, data: Buffer | str) -> float:
        """Return the ideal length of `data` as a message, in bits."""
        return self._native.score(text_or_snapshot(data))

    def score_bytes(self, data: Buffer | str) -> array[float]:
        """Return the bits of each byte of `data` as a message. They add up to `score`."""
        return array("f", self._native.score_bytes(text_or_snapshot(data)))

    def __reduce__(self) -> tuple[Callable[[bytes], Dictionary], tuple[bytes]]:
        saved, limit = self.to_bytes(), self._memory_limit
        if limit is None:
            # Training takes a model that is too large to load under the default limit.
            limit = max(
                _native.DEFAULT_MEMORY_LIMIT, _native.memory_needed(self.model) + len(saved)
            )
        return partial(type(self), memory_limit=limit), (saved,)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Dictionary):
            return NotImplemented
        return self.id == other.id and self.to_bytes() == other.to_bytes()

    def __hash__(self) -> int:
        return self.id

    def __repr__(self) -> str:
        return f"<ctxcomp.Dictionary {self.id:08x} for {self.model}>"


def unwrap(dictionary: Dictionary) -> _native.Dictionary:
    if not isinstance(dictionary, Dictionary):
        raise TypeError(
            f"a ctxcomp.Dictionary is required, not {type(dictionary).__name__!r}; "
            "ctxcomp.Dictionary(saved) loads a saved one"
        )
    return dictionary._native


def options(
    model: str | None = None,
    threads: int = 1,
    dictionary: Dictionary | None = None,
    reference: AnyReference | None = None,
    *,
    memory_limit: int | str | None = None,
    max_output: int | str | None = None,
    verify: bool = False,
) -> _native.Options:
    """Check the arguments that the public calls share."""
    if not isinstance(model, str | None):
        raise TypeError(f"model must be a spec such as 'fast', not {type(model).__name__!r}")
    native = None if dictionary is None else unwrap(dictionary)
    loaded = None if reference is None else load_reference(reference)
    settings = _native.Options(model, threads, native, loaded, memory_limit, max_output)
    return settings.verifying() if verify else settings
