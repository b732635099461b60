"""Making ctxcomp known to `shutil`, joblib and fsspec."""

from __future__ import annotations

import importlib.util
import os
import shutil
import sys
import tarfile
from contextlib import suppress
from typing import Any

from ._catalogue import models
from ._file import CtxcompFile
from ._stream import Compressor

_FORMAT, _SUFFIX = "ctxtar", ".tar.ctx"
_MAGIC = b"\x89CX"


def register(model: str = "balanced", *, threads: int = 1) -> list[str]:
    """Register with `shutil`, and with joblib and fsspec if they are installed.

    Returns the names of those modules. `shutil` gains the format ``"ctxtar"`` for ``.tar.ctx``,
    and the others the compression ``"ctxcomp"`` for ``.ctx``. A later call replaces the settings.
    """
    # Tried now, because each of them empties a file before it asks for a compressor.
    Compressor(model, threads=threads)
    hosts = {"shutil": _with_shutil, "joblib": _with_joblib, "fsspec": _with_fsspec}
    installed = [name for name in hosts if importlib.util.find_spec(name)]
    for name in installed:
        hosts[name](model, threads)
    return installed


def _with_fsspec(model: str, threads: int) -> None:
    from . import fsspec

    fsspec.register(model=model, threads=threads)


def _with_joblib(model: str, threads: int) -> None:
    from joblib.compressor import CompressorWrapper, register_compressor

    class Wrapper(CompressorWrapper):  # type: ignore[misc]
        def compressor_file(self, fileobj: Any, compresslevel: int | None = None) -> CtxcompFile:
            if compresslevel is None:
                return CtxcompFile(fileobj, "wb", model=model, threads=threads)
            return CtxcompFile(fileobj, "wb", preset=compresslevel, threads=threads)

        def decompressor_file(self, fileobj: Any) -> CtxcompFile:
            return CtxcompFile(fileobj, threads=threads)

    register_compressor("ctxcomp", Wrapper(CtxcompFile, _MAGIC, ".ctx"), force=True)


def _with_shutil(model: str, threads: int) -> None:
    description = "ctxcomp'ed tar-file"
    settings: list[tuple[str, Any]] = [("model", _with_index(model)), ("threads", threads)]
    shutil.register_archive_format(_FORMAT, _make_archive, settings, description)
    with suppress(KeyError):
        shutil.unregister_unpack_format(_FORMAT)
    shutil.register_unpack_format(_FORMAT, [_SUFFIX], _unpack, [("threads", threads)], description)


def _with_index(model: str) -> str:
    """The spec with ``index=on``, unless it has no such key or sets that itself."""
    name, _, keys = model.partition(":")
    known = (key.name for info in models() if info.name == name for key in info.keys)
    if "index" not in known or "index=" in keys:
        return model
    return f"{name}:index=on{',' if keys else ''}{keys}"


def _make_archive(
    base_name: str | os.PathLike[str],
    base_dir: str,
    *,
    model: str,
    threads: int,
    root_dir: str | None = None,
    owner: str | None = None,
    group: str | None = None,
    dry_run: bool = False,
    logger: Any = None,
) -> str:
    path = os.path.abspath(os.fspath(base_name) + _SUFFIX)
    if logger is not None:
        logger.info("creating %s", path)
    if dry_run:
        return path
    owners = _owners(owner, group)

    def with_owners(member: tarfile.TarInfo) -> tarfile.TarInfo:
        for field, value in owners.items():
            setattr(member, field, value)
        return member

    os.makedirs(os.path.dirname(path), exist_ok=True)
    # Knowing its own path, the tar does not take itself in.
    with (
        CtxcompFile(path, "wb", model=model, threads=threads) as file,
        tarfile.TarFile(path, "w", file) as tar,
    ):
        tar.add(os.path.join(root_dir or "", base_dir), base_dir, filter=with_owners)
    return path


# From Python 3.12 on, this spares the process a change of directory.
_make_archive.supports_root_dir = True  # type: ignore[attr-defined]


def _owners(owner: str | None, group: str | None) -> dict[str, str | int]:
    """Fields of a `TarInfo`. A name that the system does not know is ignored, as `shutil` does."""
    fields: dict[str, str | int] = {}
    if sys.platform != "win32":
        import grp
        import pwd

        with suppress(KeyError):
            fields |= {"uid": pwd.getpwnam(owner).pw_uid, "uname": owner} if owner else {}
        with suppress(KeyError):
            fields |= {"gid": grp.getgrnam(group).gr_gid, "gname": group} if group else {}
    return fields


def _unpack(path: str, folder: str, *, threads: int, filter: Any = "data") -> None:
    with CtxcompFile(path, threads=threads) as file, tarfile.open(fileobj=file, mode="r|") as tar:
        tar.extractall(folder, filter=filter)
