"""Lossless compression by context modelling, with an interface shaped like `lzma`.

>>> import ctxcomp
>>> ctxcomp.decompress(ctxcomp.compress(b"to be or not to be"))
b'to be or not to be'

These arguments mean the same wherever they appear:

data          Any object with the buffer protocol. Scores also take a `str`, as its UTF-8.
model         A spec, ``NAME[:key=value,...]``; `models` lists the names and keys. The default is
              the dictionary's model, or else ``"balanced"``.
preset        In place of `model`, a level as in `lzma`: 0 is ``"turbo"``, 1 to 3 are ``"fast"``,
              4 to 6 are ``"balanced"``, and 7 to 22 are ``"max"``.
threads       The most segments to work on at once, or 0 for one a core. The bytes never depend
              on it.
dictionary    A `Dictionary` that primes the model. Decompressing needs the same one.
reference     An earlier version of the content, as a buffer, a path or a `Reference`, which makes
              the frame a patch. Decompressing needs the same one.
verify        Whether to decode what has been coded, and raise `CorruptError` if it differs.
memory_limit  The most that decompressing may allocate. The default is 2 GiB.
max_output    The most content that decompressing may produce.

A size is a number of bytes, or a string such as ``"500M"``.
"""

from . import _native
from ._analysis import TunedContext, Tuning, classify, score, score_bytes, tune
from ._archive import Archive, Member
from ._catalogue import ModelInfo, ModelKey, memory_needed, models
from ._dictionary import Dictionary
from ._errors import (
    CorruptError,
    DictionaryError,
    Error,
    FileError,
    MemoryLimitError,
    MisuseError,
    NotCtxcompError,
    OptionError,
    OutOfMemoryError,
    OutputLimitError,
    ReferenceMismatchError,
    TruncatedError,
    UnsupportedError,
)
from ._file import CtxcompFile
from ._open import open
from ._parity import Scrub, add_parity, repair, scrub
from ._recovery import Recovery, recover
from ._reference import Reference
from ._register import register
from ._stream import FLUSH_BLOCK, FLUSH_FRAME, Compressor, Decompressor, compress, decompress
from ._symbols import compress_symbols, decompress_symbols

__version__: str = _native.VERSION

__all__ = [
    "FLUSH_BLOCK",
    "FLUSH_FRAME",
    "Archive",
    "Compressor",
    "CorruptError",
    "CtxcompFile",
    "Decompressor",
    "Dictionary",
    "DictionaryError",
    "Error",
    "FileError",
    "Member",
    "MemoryLimitError",
    "MisuseError",
    "ModelInfo",
    "ModelKey",
    "NotCtxcompError",
    "OptionError",
    "OutOfMemoryError",
    "OutputLimitError",
    "Recovery",
    "Reference",
    "ReferenceMismatchError",
    "Scrub",
    "TruncatedError",
    "TunedContext",
    "Tuning",
    "UnsupportedError",
    "add_parity",
    "classify",
    "compress",
    "compress_symbols",
    "decompress",
    "decompress_symbols",
    "memory_needed",
    "models",
    "open",
    "recover",
    "register",
    "repair",
    "score",
    "score_bytes",
    "scrub",
    "tune",
]

# Tracebacks and pickles then name the public place, which will not move.
for _export in map(globals().get, __all__):
    if callable(_export):
        _export.__module__ = __name__
del _export
