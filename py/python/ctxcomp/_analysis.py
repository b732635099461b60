"""Scores, classification and the search for contexts."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple, TypeVar

from . import _native
from ._buffers import Buffer, sample_list, text_or_snapshot
from ._dictionary import Dictionary, options, unwrap

Label = TypeVar("Label")


def score(
    data: Buffer | str, model: str | None = None, *, dictionary: Dictionary | None = None
) -> float:
    """Return the bits that the model needs for `data`: minus the base-2 log of its probability.

    Each call starts a model afresh. For many short texts, `Dictionary.score` is far quicker.
    """
    return _native.score(text_or_snapshot(data), options(model, dictionary=dictionary))


def score_bytes(
    data: Buffer | str, model: str | None = None, *, dictionary: Dictionary | None = None
) -> array[float]:
    """Return the bits that the model needs for each byte of `data`, as an ``array("f")``."""
    return array(
        "f", _native.score_bytes(text_or_snapshot(data), options(model, dictionary=dictionary))
    )


def classify(
    data: Buffer | str, dictionaries: Mapping[Label, Dictionary]
) -> list[tuple[Label, float]]:
    """Score `data` under each dictionary, and return ``(label, bits)`` with the fewest first."""
    if not isinstance(dictionaries, Mapping):
        raise TypeError("dictionaries must be a mapping from labels to ctxcomp.Dictionary objects")
    labels = list(dictionaries)
    candidates = [unwrap(dictionaries[label]) for label in labels]
    ranking = _native.classify(text_or_snapshot(data), candidates, options())
    return [(labels[index], bits) for index, bits in ranking]


class TunedContext(NamedTuple):
    """A context that `tune` chose: how far back each of its bytes lies, and the bits it saved."""

    offsets: tuple[int, ...]
    gain_bits: float


class Tuning(NamedTuple):
    """What `tune` found.

    `spec` is the model to compress with, `contexts` are in the order of their choice, and
    `tree_offsets` are those of the context tree that fits the samples best. The search looked at
    `sampled_bytes`, which take `bits` with the chosen contexts and `baseline_bits` without.
    """

    spec: str
    contexts: tuple[TunedContext, ...]
    tree_offsets: tuple[int, ...]
    sampled_bytes: int
    bits: float
    baseline_bits: float


def tune(
    samples: Iterable[Buffer] | Buffer,
    model: str | None = None,
    *,
    progress: Callable[[float, TunedContext | None], object] | None = None,
) -> Tuning:
    """Search for the contexts that predict `samples` best.

    They are contexts for ``exe``; `model` may be an ``exe`` spec, whose other keys are kept.
    `progress` is called with the fraction done, and the context just chosen or `None`. If it
    raises an exception, the search stops and the exception passes to the caller.
    """

    def context(row: tuple[list[int], float]) -> TunedContext:
        return TunedContext(tuple(row[0]), row[1])

    def report(fraction: float, chosen: tuple[list[int], float] | None) -> None:
        if progress is not None:
            progress(fraction, None if chosen is None else context(chosen))

    spec, contexts, tree_offsets, sampled_bytes, bits, baseline_bits = _native.tune(
        sample_list(samples), options(model), None if progress is None else report
    )
    chosen = tuple(map(context, contexts))
    return Tuning(spec, chosen, tuple(tree_offsets), sampled_bytes, bits, baseline_bits)
