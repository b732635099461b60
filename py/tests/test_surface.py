"""Every public name and parameter that was released is still there.

`CTXCOMP_UPDATE=1` adds what is new to `surface.txt`. Nothing is ever taken out of it.
"""

import inspect
import os
from pathlib import Path

import ctxcomp
import ctxcomp.fsspec
import ctxcomp.hdf5
import ctxcomp.numcodecs
import ctxcomp.zarr

SNAPSHOT = Path(__file__).with_name("surface.txt")


def is_ours(thing):
    return thing.__module__.startswith("ctxcomp")


def describe(name, thing):
    yield name
    if inspect.isclass(thing):
        bases = (base for base in thing.__mro__[1:] if not base.__name__.startswith("_"))
        yield from (f"{name} is {base.__name__}" for base in bases if issubclass(base, Exception))
        for member in {key for base in thing.__mro__ if is_ours(base) for key in vars(base)}:
            if member == "__init__" or not member.startswith("_"):
                yield from describe(f"{name}.{member}", getattr(thing, member))
    elif inspect.isfunction(thing) or inspect.ismethod(thing):
        for index, parameter in enumerate(inspect.signature(thing).parameters.values()):
            place = "keyword" if parameter.kind == parameter.KEYWORD_ONLY else index
            yield f"{name}({place}: {parameter.name})"


def test_nothing_released_is_removed():
    current = {
        line
        for module in (ctxcomp, ctxcomp.fsspec, ctxcomp.hdf5, ctxcomp.numcodecs, ctxcomp.zarr)
        for name in module.__all__
        for line in describe(f"{module.__name__}.{name}", getattr(module, name))
    }
    released = set(SNAPSHOT.read_text().splitlines())
    assert released - current == set()
    if os.environ.get("CTXCOMP_UPDATE"):
        SNAPSHOT.write_text("".join(f"{line}\n" for line in sorted(current)))
    else:
        assert current - released == set(), "run this with CTXCOMP_UPDATE=1"
