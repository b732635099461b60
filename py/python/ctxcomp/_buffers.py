"""Turns any buffer into `bytes`, which no other thread can change while the GIL is released."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pickle import PickleBuffer
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

if TYPE_CHECKING:
    from typing_extensions import Buffer as _Exporter

    class _Array(Protocol):
        """A NumPy array, whose types show its buffer only from Python 3.12."""

        @property
        def __array_interface__(self) -> dict[str, Any]: ...

    Buffer: TypeAlias = _Exporter | _Array
else:
    Buffer = Any

# Large enough that taking the GIL between pieces costs nothing to speak of.
PIECE_SIZE = 4 << 20


def view_of(data: Buffer) -> memoryview:
    """A view of `data`, or the `TypeError` that the standard library would raise."""
    try:
        # NumPy's strings would give their UCS-4.
        if not isinstance(data, str):
            return _exported(data)
    except TypeError:
        pass
    raise TypeError(f"a bytes-like object is required, not {type(data).__name__!r}")


def _exported(data: Any) -> memoryview:
    try:
        view = memoryview(data)
    except ValueError:
        if not hasattr(data, "dtype"):
            raise
        # No buffer format describes NumPy's dates and durations, but their items are plain bytes.
        return memoryview(data.view(f"V{data.dtype.itemsize}"))
    if isinstance(data, PickleBuffer) and view.f_contiguous:
        # `pickle` reads such a buffer back in the order of its memory.
        view.release()
        return data.raw()
    return view


def snapshot(data: Buffer) -> bytes:
    """All of `data`: in C order, except that a `PickleBuffer` keeps the order of its memory."""
    if type(data) is bytes:
        return data
    with view_of(data) as view:
        return view.tobytes()


def text_or_snapshot(data: Buffer | str) -> bytes:
    """What a score is taken of. A string stands for its UTF-8."""
    return data.encode() if isinstance(data, str) else snapshot(data)


def pieces(view: memoryview) -> Iterator[bytes]:
    """The same bytes as `snapshot`, without ever copying the whole of a large `mmap` or array."""
    if view.nbytes <= PIECE_SIZE or not view.c_contiguous:
        yield view.tobytes()
        return
    for start in range(0, view.nbytes, PIECE_SIZE):
        # No second view outlives this line, so an exception cannot leave the buffer locked.
        yield view.cast("B")[start : start + PIECE_SIZE].tobytes()


def sample_list(samples: Iterable[Buffer] | Buffer) -> list[bytes]:
    """Snapshots of several samples, or of a lone one."""
    several: Any = [samples] if _is_flat(samples) else samples
    return [snapshot(sample) for sample in several]


def _is_flat(candidate: Any) -> bool:
    """Whether it is a buffer of numbers, and not of rows, strings or objects."""
    try:
        with view_of(candidate) as view:
            return view.ndim <= 1 and view.format[-1] not in "sOw"
    except TypeError:
        return False
