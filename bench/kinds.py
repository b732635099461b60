"""Make the README's table: the command, with no flags, beside its peers on everyday kinds of file.

FOLDER holds the sets of data.py, and those of scientific_data.py, sound.py and weights.py in
FOLDER/scientific, FOLDER/sound and FOLDER/weights. The other files are fetched into FOLDER/kinds
once. Needs all the peers and the specialists.
"""

import argparse
import gzip
import tempfile
from collections.abc import Callable
from pathlib import Path

import jpeg
import pictures
import sound
import weights
from archives import DEFAULT, source_tar
from data import Archive, Recipe, make
from peers import PEERS
from report import publish, table
from runner import ROOT, round_trip
from scientific import pcodec_size

PAGE = ROOT / "README.md"
OTHERS = {"zpaq": "zpaq", "PPMd": "ppmd", "bzip3": "bzip3", "brotli": "brotli"}
# By the suffix of the files that each is made for.
SPECIALISTS: dict[str, tuple[str, Callable[[bytes], int]]] = {
    ".npy": ("pcodec", pcodec_size),
    ".png": ("cjxl", lambda file: pictures.peer_size(pictures.PEERS["cjxl -e 7"], file)),
    ".jpg": ("Lepton", lambda file: jpeg.lepton(file).size),
    ".wav": ("WavPack", lambda file: round_trip(sound.WAVPACK, file).size),
    ".safetensors": ("pcodec", weights.pcodec_size),
}
FETCHED = [
    Recipe("library.jar", "libcommons-lang3-java", "usr/share/java/*.jar"),
    Recipe("photograph.png", "python3-skimage", "**/data/coffee.png"),
    Recipe("photograph.jpg", "python3-skimage", "**/data/rocket.jpg"),
]
KINDS = {
    "Backup: two versions of a source tree": "kinds/backup.tar",
    "Log": "held-out/postgresql.log",
    "Log in gzip": "kinds/log.gz",
    "CSV table": "everyday-held-out/glucose.csv",
    "JSON lines": "held-out/operations.jsonl",
    "SQLite database": "everyday-held-out/orders.sqlite",
    "Array of floats": "scientific/held-out/grids/europe.npy",
    "Genomes": "scientific/held-out/genomes/h-pylori-2.fasta",
    "Program": "held-out/x86-64-bash",
    "Java library": "kinds/library.jar",
    "PNG photograph": "kinds/photograph.png",
    "JPEG photograph": "kinds/photograph.jpg",
    "Music as WAV": "sound/held/ClassicalGuitar.wav",
    "Model weights, bf16": "weights/held/smollm2-late-bf16.safetensors",
    "English text": "held-out/english.txt",
    "Japanese text": "held-out/japanese.txt",
    "GeoIP database": "held-out/geoip.db",
}


def fetch(folder: Path) -> None:
    with tempfile.TemporaryDirectory() as state:
        archive = Archive(Path(state))
        files = {recipe.name: make(recipe, archive) for recipe in FETCHED}
        files["backup.tar"] = b"".join(source_tar(Path(state), "pip", v) for v in ("24.0", "24.2"))
    log = (folder / "everyday-held-out/syslog.log").read_bytes()
    files["log.gz"] = gzip.compress(log, 6, mtime=0)
    (folder / "kinds").mkdir()
    for name, content in files.items():
        (folder / "kinds" / name).write_bytes(content)


def row(kind: str, path: Path) -> list[str]:
    content = path.read_bytes()
    general = {} if path.suffix == ".safetensors" else OTHERS  # They would take many minutes.
    others = {name: round_trip(PEERS[key], content).size for name, key in general.items()}
    if path.suffix in SPECIALISTS:
        name, size = SPECIALISTS[path.suffix]
        others[name] = size(content)
    best = min(others, key=others.__getitem__)
    sizes = [round_trip(each, content).size for each in (DEFAULT, PEERS["xz"], PEERS["zstd"])]
    sizes.append(others[best])
    cells = [f"**{n / 1000:,.1f}**" if n == min(sizes) else f"{n / 1000:,.1f}" for n in sizes]
    return [kind, f"{len(content) / 1000:,.1f}", *cells, best]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--publish", action="store_true", help=f"write the table into {PAGE.name}")
    arguments = parser.parse_args()
    if not (arguments.folder / "kinds").exists():
        fetch(arguments.folder)
    titles = ["Sizes in KB", "Original", "ctxcomp", "xz -9", "zstd -19", "Best other", "Which is"]
    text = table(titles, [row(kind, arguments.folder / name) for kind, name in KINDS.items()])
    print(text)
    if arguments.publish:
        publish("kinds", text, PAGE)


if __name__ == "__main__":
    main()
