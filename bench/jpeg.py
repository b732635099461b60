"""Measure the JPEG coders beside Lepton and cjxl, on pictures from Debian 12, or train them.

FOLDER keeps the downloads between runs. Measuring needs cjxl and djxl, from libjxl-tools.
"""

import argparse
import hashlib
import random
import re
import subprocess
import sys
import time
from importlib import import_module
from pathlib import Path

from data import Archive, output
from report import publish, table
from runner import CTXCOMP, ROOT, Compressor, Failure, Result, Usage, model, round_trip, total

LEPTON = "lepton-jpeg-python==0.5.8"
LEVELS = "fast", "balanced", "max"
# The built-in weights are trained on these packages, and the settings were tuned on them.
TUNED = (
    "gimp-help-en",
    "mate-backgrounds",
    "opencv-doc",
    "palapeli-data",
    "plasma-workspace-wallpapers",
    "povray-doc",
)
HELD_OUT = {
    "Phones and cameras": ("forensics-samples-files",),
    "Wallpapers": ("lomiri-wallpapers-20.04",),
    "Science and manuals": ("python3-skimage", "xplanet-images", "imagemagick-6-doc"),
}
# These have every sampling and scan script, and some files that are cut short or damaged.
ODD = "libjxl-testdata", "golang-1.19-src"
MEASURED_LENGTHS = range(500, 3_000_000)
TAGS = *range(0xE0, 0xF0), 0xFE
# Training takes every picture between these lengths, and a quarter of the shorter ones.
TRAINED_LENGTHS = 160_000, 1_300_000
CJXL = Compressor(
    "cjxl",
    ["sh", "-c", "cp in in.jpg && cjxl --quiet --num_threads=0 in.jpg packed.jxl"],
    ["sh", "-c", "djxl --quiet --num_threads=0 packed.jxl out.jpg && mv out.jpg out"],
    "packed.jxl",
)


def fetch(folder: Path) -> None:
    archive = Archive(folder / "apt")
    for package in (*TUNED, *ODD, *(name for names in HELD_OUT.values() for name in names)):
        archive.unpack(package)
    output(sys.executable, "-m", "pip", "-q", "install", "--target", folder / "python", LEPTON)


def pictures(folder: Path, packages: tuple[str, ...]) -> list[Path]:
    """The packages' JPEG files, each content once."""
    paths = sorted(
        path
        for package in packages
        for path in (folder / "apt/packages" / package).rglob("*")
        if path.suffix.lower() in (".jpg", ".jpeg") and not path.is_symlink()
    )
    return list({hashlib.sha256(path.read_bytes()).digest(): path for path in paths}.values())


def without_tags(file: bytes) -> bytes:
    at = 2
    while file[at] == 0xFF and file[at + 1] in TAGS:
        at += 2 + int.from_bytes(file[at + 2 : at + 4], "big")
    return file[:2] + file[at:]


def lepton(content: bytes) -> Result:
    """Its time is that of the library's calls, without the start of a process."""
    library = import_module("lepton_jpeg_python")
    start = time.process_time()
    packed = library.compress_bytes(content)
    middle = time.process_time()
    if library.decompress_bytes(packed) != content:
        raise Failure("Lepton did not give a picture back")
    usages = Usage(middle - start, 0, 0), Usage(time.process_time() - middle, 0, 0)
    return Result(len(content), len(packed), *usages)


def measure(folder: Path) -> str:
    sys.path.append(str(folder / "python"))
    results: dict[str, list[Result]] = {name: [] for name in ("Lepton", "cjxl", *LEVELS)}
    for packages in HELD_OUT.values():
        files = (path.read_bytes() for path in pictures(folder, packages))
        contents = [without_tags(file) for file in files if len(file) in MEASURED_LENGTHS]
        results["Lepton"].append(total(map(lepton, contents)))
        for compressor in CJXL, *map(model, LEVELS):
            results[compressor.name].append(total(round_trip(compressor, c) for c in contents))

    def row(name: str) -> list[str]:
        whole, peer = total(results[name]), total(results["Lepton"])
        times = whole.compress.cpu / peer.compress.cpu, whole.decompress.cpu / peer.decompress.cpu
        shares = [f"{each.size / each.original:.1%}" for each in results[name]]
        return [f"`{name}`" if name in LEVELS else name, *shares, *(f"{t:.2f}" for t in times)]

    return table(["", *HELD_OUT, "Compress", "Decompress"], map(row, results))


def sweep(folder: Path) -> str:
    """Round-trip every picture, and count the bytes that reach a JPEG coder."""
    held_out = (name for names in HELD_OUT.values() for name in names)
    paths, length, taken = pictures(folder, (*TUNED, *ODD, *held_out)), 0, 0
    for path in paths:
        content = without_tags(path.read_bytes())
        frame = subprocess.check_output([CTXCOMP, "-c", "-m", "fast"], input=content)
        if subprocess.check_output([CTXCOMP, "-dc"], input=frame) != content:
            raise Failure(f"{path} did not come back")
        listed = subprocess.check_output([CTXCOMP, "-lv"], input=frame)
        taken += sum(map(int, re.findall(rb"JPEG: (\d+) ->", listed)))
        length += len(content)
    return (
        f"{len(paths):,} pictures came back, with {taken / length:.2%} of their bytes taken apart"
    )


def train(folder: Path) -> None:
    paths, (least, most) = pictures(folder, TUNED), TRAINED_LENGTHS
    chosen = [path for path in paths if least < path.stat().st_size < most]
    chosen += [path for path in paths if path.stat().st_size <= least][::4]
    random.Random(1).shuffle(chosen)
    cargo = "cargo", "run", "-q", "--release", "-p", "ctxcomp-media", "--features", "training"
    weights = ROOT / "core/media/src/jpeg/model"
    output(*cargo, "--example", "train_jpeg", "--", weights, *chosen, cwd=ROOT)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("job", choices=("measure", "sweep", "train"))
    parser.add_argument("folder", type=Path)
    parser.add_argument("--write", action="store_true", help="put the table into docs/jpeg.md")
    arguments = parser.parse_args()
    folder = arguments.folder.resolve()
    if not (folder / "python").exists():
        fetch(folder)
    if arguments.job == "train":
        train(folder)
    elif arguments.job == "sweep":
        print(sweep(folder))
    else:
        print(text := measure(folder))
        if arguments.write:
            publish("jpeg", text, ROOT / "docs/jpeg.md")


if __name__ == "__main__":
    main()
