"""Streams of 32-bit symbols."""

from array import array

import numpy as np
import pytest

import ctxcomp

NUMBERS = [1, 2, 3, 200, 1, 2, 0] * 300


@pytest.mark.parametrize(
    "form",
    [
        tuple,
        bytes,
        iter,
        lambda ints: array("H", ints),
        np.array,
        lambda ints: np.array(ints, ">u4"),
    ],
)
def test_any_container_of_the_same_numbers_gives_the_same_frame(form):
    frame = ctxcomp.compress_symbols(form(NUMBERS))
    assert frame == ctxcomp.compress_symbols(NUMBERS, "ppmc")
    assert len(frame) < 60
    assert ctxcomp.decompress_symbols(frame) == NUMBERS


@pytest.mark.parametrize("numbers", [[], [0, 2**32 - 1, 2**31]])
def test_the_ends_of_the_range_round_trip(numbers):
    assert ctxcomp.decompress_symbols(ctxcomp.compress_symbols(numbers, "ppmb:order=1")) == numbers


@pytest.mark.parametrize("numbers", [[-1], [2**32], np.array([-1]), np.array([2**32])])
def test_a_number_out_of_range_is_refused(numbers):
    with pytest.raises(ctxcomp.OptionError, match="4294967295"):
        ctxcomp.compress_symbols(numbers)


@pytest.mark.parametrize("numbers", [[1.5], "12", np.ones(3), np.ones((2, 2), int), 7])
def test_what_is_no_whole_number_is_a_type_error(numbers):
    with pytest.raises(TypeError):
        ctxcomp.compress_symbols(numbers)


def test_other_models_and_too_much_output_are_refused():
    with pytest.raises(ctxcomp.OptionError, match="ppmc"):
        ctxcomp.compress_symbols(NUMBERS, "fast")
    with pytest.raises(ctxcomp.OutputLimitError):
        ctxcomp.decompress_symbols(ctxcomp.compress_symbols(NUMBERS), max_output=100)
