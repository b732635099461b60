"""The search for contexts."""

import random

import pytest

import ctxcomp


def table(rows, seed):
    """Rows of 19 bytes, each a small step from the byte above it."""
    rng = random.Random(seed)
    content = bytearray(rng.randbytes(19))
    while len(content) < 19 * rows:
        content.append((content[-19] + rng.choice([1, 1, 1, 2])) % 16)
    return bytes(content)


def test_it_finds_the_width_of_a_table():
    reports = []
    tuning = ctxcomp.tune([table(300, 1)], progress=lambda *report: reports.append(report))
    assert 19 in tuning.contexts[0].offsets
    assert tuning.tree_offsets == (19,)
    assert tuning.sampled_bytes == 19 * 300
    assert tuning.bits < tuning.baseline_bits
    fractions = [fraction for fraction, _ in reports]
    assert (fractions, fractions[-1]) == (sorted(fractions), 1)
    assert tuple(chosen for _, chosen in reports if chosen) == tuning.contexts
    unseen = table(300, 2)
    frame = ctxcomp.compress(unseen, tuning.spec)
    assert len(frame) < len(ctxcomp.compress(unseen, "exe")) / 2
    assert ctxcomp.decompress(frame) == unseen


def test_an_exception_from_progress_stops_the_search():
    calls = []

    def refuse(fraction, chosen):
        calls.append(fraction)
        raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        ctxcomp.tune(table(300, 1), progress=refuse)
    assert len(calls) == 1


def test_only_exe_can_be_tuned():
    with pytest.raises(ctxcomp.OptionError, match="exe"):
        ctxcomp.tune(table(10, 1), "fast")
