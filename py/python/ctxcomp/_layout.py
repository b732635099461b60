"""Tells a model the type and shape of an array, through the key ``layout``."""

import functools
from collections.abc import Sequence

from ._catalogue import models

# The types by NumPy's codes for them, each with the numbers that one value has.
_TYPES = {
    **{f"{kind}{size}": (f"{kind}{8 * size}", 1) for kind in "ui" for size in (1, 2, 4, 8)},
    **{f"f{size}": (f"f{8 * size}", 1) for size in (2, 4, 8)},
    "c8": ("f32", 2),
    "c16": ("f64", 2),
    "M8": ("i64", 1),
    "m8": ("i64", 1),
}
# A last dimension up to this is taken for the channels of a cell.
_MAX_CHANNELS = 4
_MAX_WIDTH = 1 << 24


def layout_of(type_code: str, shape: Sequence[int]) -> str | None:
    """The layout of an array in row-major order. `type_code` is its ``dtype.str``."""
    name, channels = _TYPES.get(type_code[1:].partition("[")[0], (None, 0))
    lengths = [length for length in shape if length != 1]
    # A plain buffer passes for a row of bytes, and may hold anything.
    if name is None or 0 in lengths or (name == "u8" and len(lengths) < 2):
        return None
    if channels == 1 and len(lengths) > 1 and lengths[-1] <= _MAX_CHANNELS:
        channels = lengths.pop()
    rows = f"x{lengths[-1]}" if len(lengths) > 1 and lengths[-1] <= _MAX_WIDTH else ""
    return f"{name}{'be' if type_code[0] == '>' else ''}{rows}x{channels}"


@functools.cache
def _models_with_layout() -> frozenset[str]:
    return frozenset(
        model.name for model in models() if any(key.name == "layout" for key in model.keys)
    )


def with_layout(model: str, type_code: str, shape: Sequence[int]) -> str:
    """The spec `model` with an array's layout, unless it has no such key or sets that itself."""
    name, _, keys = model.partition(":")
    layout = layout_of(type_code, shape)
    if layout is None or name not in _models_with_layout() or "layout=" in keys:
        return model
    return f"{name}:layout={layout}{',' if keys else ''}{keys}"
