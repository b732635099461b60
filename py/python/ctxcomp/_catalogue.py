"""The models and their keys."""

from typing import NamedTuple

from . import _native
from ._errors import OptionError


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


def check_codec_model(model: str) -> None:
    """Refuse a spec whose chunks could not be read back, before an array's metadata stores it."""
    needed, limit = memory_needed(model), _native.DEFAULT_MEMORY_LIMIT
    if needed > limit:
        raise OptionError(f"{model} needs {needed} bytes of memory, and a codec may use {limit}")
