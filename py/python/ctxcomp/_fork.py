"""Puts objects in order in the child of a `fork`, where only the forking thread lives on."""

from __future__ import annotations

import os
from typing import Protocol
from weakref import WeakValueDictionary


class _Inheritable(Protocol):
    def _after_fork(self) -> None: ...


# Oldest first, so that an object is put in order before one that wraps it.
_watched: WeakValueDictionary[int, _Inheritable] = WeakValueDictionary()


def watch(inheritable: _Inheritable) -> None:
    """Have its `_after_fork` called in each child that is forked while it lives."""
    _watched[id(inheritable)] = inheritable


def _in_child() -> None:
    for inheritable in list(_watched.values()):
        inheritable._after_fork()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_in_child)
