"""The arguments that the public calls share."""

from . import _native


def options(
    model: str | None = None,
    threads: int = 1,
    *,
    memory_limit: int | str | None = None,
    max_output: int | str | None = None,
) -> _native.Options:
    """Check the arguments that the public calls share."""
    if not isinstance(model, str | None):
        raise TypeError(f"model must be a spec such as 'fast', not {type(model).__name__!r}")
    return _native.Options(model, threads, memory_limit, max_output)
