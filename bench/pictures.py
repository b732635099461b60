"""Measure PNG files beside cjxl and cwebp, or train the networks of the coders of pixels.

The pictures are fetched into FOLDER once. No picture that is measured is trained on. Needs cjxl,
cwebp, Netpbm and NumPy.
"""

import argparse
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from data import Archive, output
from numpy.typing import NDArray
from report import publish, table
from runner import MB, ROOT, model, read_folder, require, round_trip, total

PAGE = ROOT / "docs/pictures.md"
LEVELS = ("turbo", "fast", "balanced", "max")
PEERS = {
    "cjxl -e 7": "cjxl -d 0 -e 7 --num_threads=0 --quiet IN OUT",
    "cwebp -z 9": "cwebp -lossless -z 9 -exact -quiet IN -o OUT",
}
SKIMAGE = "python3-skimage", "**/skimage/data/"
JXL = "libjxl-testdata", "**/"
OPENCV = "opencv-doc", "**/examples/data/"

# A package, a pattern, and how many of the files that match, evenly spaced.
Source = tuple[str, str, int]
Pixels = NDArray[np.float64]


def named(place: tuple[str, str], names: str) -> list[Source]:
    return [(place[0], place[1] + name, 1) for name in names.split()]


HELD_OUT: dict[str, list[Source]] = {
    "Photographs": [
        *named(SKIMAGE, "chelsea.png gravel.png"),
        *named(JXL, "tmshre_riaphotographs_srgb8.png cvo9xd_keong_macan_srgb8.png"),
        *named(OPENCV, "graf1.png rubberwhale1.png basketball1.png smarties.png"),
    ],
    "Screenshots": [
        ("debian-handbook", "**/en-US/images/*.png", 8),
        ("debian-edu-doc-en", "**/*.png", 8),
    ],
    "Icons": [("adwaita-icon-theme", "**/48x48/legacy/*[!c].png", 16)],
}
PHOTOGRAPHS = [
    *named(SKIMAGE, "astronaut.png coffee.png motorcycle_left.png ihc.png camera.png coins.png"),
    *named(SKIMAGE, "grass.png cell.png rocket.jpg retina.jpg hubble_deep_field.jpg"),
    *named(JXL, "flower.png u76c0g_bliznaca_srgb8.png"),
    *named(("gimp-help-en", "**/"), "power-lines.jpg apple-orchard-truck-from-camera.jpg"),
]
DRAWINGS = [(package, "**/*.png", 40) for package in ("gimp-help-en", "kicad-doc-en")]


def found(archive: Archive, sources: list[Source]) -> Iterator[Path]:
    for package, pattern, count in sources:
        paths = [p for p in sorted(archive.unpack(package).glob(pattern)) if not p.is_symlink()]
        if len(paths) < count:
            raise SystemExit(f"{package} has too few files {pattern}")
        yield from (paths[index * len(paths) // count] for index in range(count))


def read_pixels(path: Path) -> Pixels:
    """Rows of RGB pixels, from 0 to 255."""
    decoder = "pngtopnm" if path.suffix == ".png" else "jpegtopnm"
    script = f'{decoder} -quiet "$0" | pamdepth -quiet 255 | ppmtoppm'
    _, shape, _, samples = output("sh", "-c", script, path).split(b"\n", 3)
    width, height = map(int, shape.split())
    return np.frombuffer(samples, np.uint8).reshape(height, width, 3).astype(np.float64)


def write_pixels(path: Path, pixels: Pixels, top: int = 255) -> None:
    height, width, channels = pixels.shape
    samples = np.rint(pixels * top / 255).astype(np.uint8 if top == 255 else ">u2")
    header = f"P{6 if channels == 3 else 5} {width} {height} {top}\n"
    path.write_bytes(header.encode() + samples.tobytes())


def halved(pixels: Pixels) -> Pixels:
    height, width = pixels.shape[0] // 2, pixels.shape[1] // 2
    blocks = pixels[: 2 * height, : 2 * width].reshape(height, 2, width, 2, -1)
    return np.asarray(blocks.mean(axis=(1, 3)))


def middle(pixels: Pixels, width: int) -> Pixels:
    """Columns that start on the grid of JPEG's blocks."""
    start = max(0, pixels.shape[1] - width) // 16 * 8
    return pixels[:, start : start + width]


def train(archive: Archive, folder: Path) -> None:
    """Each photograph is also taken at half its size, in grey, and in 10-bit grey like a scan."""
    photographs, drawings = folder / "photographs", folder / "drawings"
    for each in photographs, drawings:
        each.mkdir(parents=True, exist_ok=True)
    for index, path in enumerate(found(archive, PHOTOGRAPHS)):
        whole = read_pixels(path)
        for size, pixels in enumerate(middle(each, 256) for each in (whole, halved(whole))):
            grey = pixels @ np.array([[0.3], [0.59], [0.11]])
            write_pixels(photographs / f"{index:02}-{size}.ppm", pixels)
            top = 1023 if size and index % 2 else 255
            write_pixels(photographs / f"{index:02}-{size}.pgm", grey, top)
    for index, path in enumerate(found(archive, DRAWINGS)):
        write_pixels(drawings / f"{index:02}.ppm", read_pixels(path))
    command = "cargo run --release -p ctxcomp-media --example train_pixels"
    output(*command.split(), folder.absolute(), cwd=ROOT)


def peer_size(command: str, content: bytes) -> int:
    with tempfile.TemporaryDirectory() as name:
        files = {"IN": Path(name, "in.png"), "OUT": Path(name, "out.jxl")}
        files["IN"].write_bytes(content)
        require(command.split()[0])
        output(*(files.get(word, word) for word in command.split()))
        return files["OUT"].stat().st_size


def our_row(level: str, kinds: list[list[bytes]]) -> list[str]:
    compressor = model(f"{level}:unpack=on")
    totals = [total(round_trip(compressor, content) for content in files) for files in kinds]
    speeds = (f"{each.original / MB / each.decompress.cpu:.1f}" for each in totals[:2])
    return [f"`{level}`", *(f"{each.size:,}" for each in totals), " and ".join(speeds)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--train", action="store_true", help="write the networks' weights anew")
    parser.add_argument("--publish", action="store_true", help=f"write the table into {PAGE.name}")
    arguments = parser.parse_args()
    folder = arguments.folder
    with tempfile.TemporaryDirectory() as state:
        if arguments.train:
            return train(Archive(Path(state)), folder / "train")
        missing = [kind for kind in HELD_OUT if not (folder / kind).exists()]
        if missing:
            archive = Archive(Path(state))
            for kind in missing:
                paths = list(found(archive, HELD_OUT[kind]))
                (folder / kind).mkdir(parents=True)
                for index, path in enumerate(paths):
                    (folder / kind / f"{index:02}-{path.name}").write_bytes(path.read_bytes())
    kinds = [list(read_folder(folder / kind).values()) for kind in HELD_OUT]
    rows = [["PNG", *(f"{sum(map(len, files)):,}" for files in kinds), ""]]
    for name, command in PEERS.items():
        sizes = (sum(peer_size(command, content) for content in files) for files in kinds)
        rows.append([f"`{name}`", *(f"{size:,}" for size in sizes), ""])
    rows += [our_row(level, kinds) for level in LEVELS]
    text = table(["Bytes", *HELD_OUT, "MB of PNG restored a second"], rows)
    print(text)
    if arguments.publish:
        publish("pictures", text, PAGE)
    return None


if __name__ == "__main__":
    main()
