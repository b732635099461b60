"""The models and their keys."""

import operator
from typing import NamedTuple

from . import _native
from ._errors import OptionError

# The flag that `lzma` adds to a preset to ask for more effort.
_PRESET_EXTREME = 1 << 31


class ModelKey(NamedTuple):
    """An option of a model. `values` gives its range in words, and `default` is as in a spec."""

    name: str
    summary: str
    values: str
    default: str


class ModelInfo(NamedTuple):
    """A model. A spec starts with its `name`, and a frame holds its `id`."""

    name: str
    id: int
    summary: str
    keys: tuple[ModelKey, ...]


def models() -> list[ModelInfo]:
    """Return the catalogue of models, the default first."""
    return [
        ModelInfo(name, number, summary, tuple(ModelKey(*key) for key in keys))
        for name, number, summary, keys in _native.models()
    ]


def memory_needed(model: str) -> int:
    """Return an upper bound on the bytes that coding with the spec `model` takes on one thread."""
    return _native.memory_needed(model)


def chosen_model(model: str | None, preset: int | None) -> str | None:
    """The spec that the keywords `model` and `preset` choose, if either is given."""
    if preset is None:
        return model
    if model is not None:
        raise OptionError("give a model or a preset, not both")
    level = operator.index(preset) & ~_PRESET_EXTREME
    if not 0 <= level <= _native.MAX_LEVEL:
        raise OptionError(f"preset must be from 0 to {_native.MAX_LEVEL}, not {preset}")
    return _native.level_model(level)


def check_codec_model(model: str) -> None:
    """Refuse a spec whose chunks could not be read back, before an array's metadata stores it."""
    needed, limit = memory_needed(model), _native.DEFAULT_MEMORY_LIMIT
    if needed > limit:
        raise OptionError(f"{model} needs {needed} bytes of memory, and a codec may use {limit}")
