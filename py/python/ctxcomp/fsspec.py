"""The fsspec compression ``"ctxcomp"``, inferred from the extension ``.ctx``.

fsspec has no entry point for compressions, so importing this module registers it. Each process
that opens such files needs that import: give a Dask cluster ``preload=["ctxcomp.fsspec"]``.
A file opened this way ignores `flush`, and is readable once it is closed.
"""

import io
from typing import Any

from fsspec.compression import register_compression

from ._file import CtxcompFile, File

__all__ = ["register"]


def register(**keywords: Any) -> None:
    """Register the compression anew, with keywords of `ctxcomp.CtxcompFile` such as `model`."""
    # Tried now, because fsspec empties a file before it calls `wrap`.
    CtxcompFile(io.BytesIO(), **keywords).close()

    def wrap(file: File, mode: str = "rb", **overrides: Any) -> CtxcompFile:
        wrapped = CtxcompFile(file, mode, **(keywords | overrides))
        # fsspec flushes before it closes, which would cost every file a needless block.
        wrapped._flushes_blocks = False
        return wrapped

    register_compression("ctxcomp", wrap, "ctx", force=True)


register()
