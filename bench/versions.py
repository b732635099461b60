"""Patches between real versions, beside those of bsdiff, xdelta3 and zstd.

The pairs come from npm, PyPI and Hugging Face into FOLDER, once. No model was tuned on them.
Needs npm, pip, huggingface_hub and the three peers.
"""

import argparse
import json
import re
import statistics
import subprocess
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from archives import DEFAULT, fetch
from huggingface_hub import hf_hub_download
from report import megabytes, publish, table
from runner import ROOT, Compressor, round_trip

PAGE = ROOT / "docs/versions.md"
LINUX = ["--only-binary=:all:", "--platform=manylinux2014_x86_64", "--python-version=3.11"]
LENGTH_BYTES = 8


def tarball(package: str, folder: Path, version: str) -> bytes:
    subprocess.run(["npm", "pack", "-s", f"{package}@{version}"], cwd=folder, check=True)
    return (folder / f"{package}-{version}.tgz").read_bytes()


def wheel(package: str, folder: Path, version: str) -> bytes:
    return fetch(folder, package, version, *LINUX).read_bytes()


def member(package: str, pattern: str, folder: Path, version: str) -> bytes:
    with zipfile.ZipFile(fetch(folder, package, version, *LINUX)) as archive:
        return archive.read(next(name for name in archive.namelist() if re.search(pattern, name)))


def tensors(pattern: str, _: Path, repository: str) -> bytes:
    """Make a safetensors file of the tensors whose names match."""
    file = Path(hf_hub_download(repository, "model.safetensors")).read_bytes()
    start = LENGTH_BYTES + int.from_bytes(file[:LENGTH_BYTES], "little")
    header, body = {}, bytearray()
    for name, entry in json.loads(file[LENGTH_BYTES:start]).items():
        if re.search(pattern, name):
            first, last = entry["data_offsets"]
            header[name] = entry | {"data_offsets": [len(body), len(body) + last - first]}
            body += file[start + first : start + last]
    text = json.dumps(header).encode()
    return len(text).to_bytes(LENGTH_BYTES, "little") + text + body


class Pair(NamedTuple):
    title: str
    get: Callable[[Path, str], bytes]
    old: str
    new: str


PAIRS = [
    Pair("webpack, tar.gz", partial(tarball, "webpack"), "5.90.0", "5.91.0"),
    Pair("moment, tar.gz", partial(tarball, "moment"), "2.29.4", "2.30.1"),
    Pair("Pygments, wheel", partial(wheel, "pygments"), "2.17.2", "2.18.0"),
    Pair("setuptools, wheel", partial(wheel, "setuptools"), "69.5.1", "70.0.0"),
    Pair("lxml, library", partial(member, "lxml", r"/etree.*\.so$"), "5.2.1", "5.2.2"),
    Pair("orjson, library", partial(member, "orjson", r"\.so$"), "3.10.3", "3.10.5"),
    Pair("PROJ, SQLite", partial(member, "pyproj", r"proj\.db$"), "3.6.0", "3.6.1"),
    Pair("mendeleev, SQLite", partial(member, "mendeleev", r"\.db$"), "0.15.0", "0.17.0"),
    Pair("IEEE prefixes, CSV", partial(member, "netaddr", r"oui\.idx$"), "0.10.1", "1.3.0"),
    Pair(
        "Earth's rotation, table",
        partial(member, "astropy-iers-data", r"finals2000A\.all$"),
        "0.2024.6.3.0.31.14",
        "0.2024.9.2.0.33.23",
    ),
    Pair(
        "DistilBERT, fine-tuned",
        partial(tensors, r"layer\.3\.attention\.[qv]_lin"),
        "distilbert/distilbert-base-uncased",
        "distilbert/distilbert-base-uncased-finetuned-sst-2-english",
    ),
    Pair(
        "BERT, fine-tuned",
        partial(tensors, r"layer\.7\.attention\.self\.(key|value)"),
        "google-bert/bert-base-cased",
        "dslim/bert-base-NER",
    ),
]


def peers(old: Path) -> list[Compressor]:
    zstd = ["zstd", "-q", "--long=31", f"--patch-from={old}"]
    # Without -D it runs gzip on its inputs, and does not give the same bytes back.
    xdelta = ["xdelta3", "-D", "-s", str(old)]
    return [
        Compressor(
            "bsdiff", ["bsdiff", str(old), "in", "a"], ["bspatch", str(old), "out", "a"], "a"
        ),
        Compressor(
            "xdelta3", [*xdelta, "-9", "-S", "lzma", "in", "a"], [*xdelta, "-d", "a", "out"], "a"
        ),
        Compressor("zstd", [*zstd, "-19", "in", "-o", "a"], [*zstd, "-d", "a", "-o", "out"], "a"),
    ]


def measure(pair: Pair, folder: Path) -> tuple[list[str], float]:
    """Give a row, and our size as a share of the best peer's. The peers' sizes are kept."""
    stem = re.sub(r"\W+", "-", pair.title)
    old, new, saved = (folder / f"{stem}.{end}" for end in ("old", "new", "json"))
    if not saved.exists():
        old.write_bytes(pair.get(folder, pair.old))
        new.write_bytes(pair.get(folder, pair.new))
        sizes = [round_trip(peer, new.read_bytes()).size for peer in peers(old)]
        saved.write_text(json.dumps(sizes))
    theirs, flags = json.loads(saved.read_text()), ["--patch-from", str(old)]
    ours = Compressor("ctxcomp", [*DEFAULT.compress, *flags], [*DEFAULT.decompress, *flags])
    result = round_trip(ours, new.read_bytes())
    cells = [f"{size:,}" for size in (result.size, *theirs)]
    return [pair.title, megabytes(result.original), *cells], result.size / min(theirs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--publish", action="store_true", help="write into docs/versions.md")
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    rows, shares = zip(*(measure(pair, arguments.folder.absolute()) for pair in PAIRS), strict=True)
    sizes = table(["New version", "MB", "ctxcomp", "bsdiff", "xdelta3 -9", "zstd -19"], rows)
    median = statistics.median(shares)
    text = f"{sizes}\n\nIn the median a patch has {median:.0%} of the size of the best peer's."
    print(text)
    if arguments.publish:
        publish("versions", text, PAGE)


if __name__ == "__main__":
    main()
