"""One exception class for each kind of error."""


class Error(Exception):
    """The base of every ctxcomp error."""


class NotCtxcompError(Error):
    """The input, or what follows its last frame, is not in a ctxcomp format."""


class UnsupportedError(Error):
    """The input has a format version, model or option that this release does not know."""


class CorruptError(Error):
    """The input is damaged."""


class TruncatedError(Error, EOFError):
    """The input ends too early."""


class DictionaryError(Error):
    """The stream needs a dictionary, and none or another one was given."""


class ReferenceMismatchError(Error):
    """The stream is a patch, and no reference or another one was given."""


class FileError(Error, OSError):
    """A reference or a compressed file cannot be read, has changed, or has another writer."""


class MemoryLimitError(Error):
    """Decompressing needs more memory than `memory_limit` allows."""


class OutputLimitError(Error):
    """The content is longer than `max_output` allows."""


class OutOfMemoryError(Error, MemoryError):
    """An allocation failed."""


class OptionError(Error, ValueError):
    """A model spec or another argument has an invalid value."""


class MisuseError(Error, ValueError):
    """The object's state does not allow the call."""


class PastEndError(MisuseError, EOFError):
    """A `Decompressor` was called after its frame's end, for which `lzma` raises `EOFError`."""


# The core names no option, since each language spells them in its own way.
_ADVICE = {
    "MemoryLimitError": "; raise memory_limit to allow it",
    "ReferenceMismatchError": "; pass the version that it was made against as reference",
    "OutputLimitError": "; raise max_output to allow it",
}


def make(name: str, message: str) -> Error:
    """The exception for an error of the core, given the name of its class."""
    error: Error = globals()[name](message + _ADVICE.get(name, ""))
    return error
