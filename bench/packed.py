"""Measure what unpacking gains and costs, on real packed files from Debian 12 and PyPI.

Each file is set beside its content unpacked by hand. FOLDER keeps the downloads between runs.
Needs gzip, pigz, zopfli, libdeflate-tools, 7zip, tabix, golang-go and netpbm, with cargo and pip.
"""

import argparse
import base64
import gzip
import io
import os
import re
import subprocess
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path

from data import Archive, output, tar_of
from report import publish, table
from runner import CTXCOMP, Failure, model, require, round_trip

SAMPLE = 1_000_000
SWEPT = 2400
# Packages whose gzip, PNG, jar and PDF files are all candidates for the sweep.
SWEPT_PACKAGES = "manpages-dev", "adwaita-icon-theme", "libmaven3-core-java", "libtasn1-doc"
WHEEL = "setuptools==66.1.1"

GO = """package main
import ("compress/gzip"; "io"; "os")
func main() { w := gzip.NewWriter(os.Stdout); io.Copy(w, os.Stdin); w.Close() }
"""
MINIZ = """use std::io::{Read, Write};
fn main() {
    let mut content = Vec::new();
    std::io::stdin().read_to_end(&mut content).unwrap();
    std::io::stdout().write_all(&miniz_oxide::deflate::compress_to_vec_zlib(&content, 6)).unwrap();
}
"""
ZLIB_NG = """import sys; from zlib_ng import zlib_ng
sys.stdout.buffer.write(zlib_ng.compress(sys.stdin.buffer.read(), 6, 31))
"""


def fetch(folder: Path) -> None:
    """Download the files, and build the encoders that Debian has no command for."""
    packages = *SWEPT_PACKAGES, "libcommons-lang3-java", "python3-skimage", "python3-vega-datasets"
    archive = Archive(folder / "apt")
    for package in (*packages, "perl-doc", "git"):
        archive.unpack(package)
    pip = sys.executable, "-m", "pip", "-q"
    output(*pip, "download", "--no-deps", "-d", folder, WHEEL)
    output(*pip, "install", "--target", folder / "python", "zlib-ng")
    (folder / "gzip.go").write_text(GO)
    output("go", "build", "-o", "go-gzip", "gzip.go", cwd=folder)
    miniz = folder / "miniz"
    (miniz / "src").mkdir(parents=True)
    (miniz / "src/main.rs").write_text(MINIZ)
    manifest = '[package]\nname = "miniz"\nedition = "2021"\n[workspace]\n'
    (miniz / "Cargo.toml").write_text(f'{manifest}[dependencies]\nminiz_oxide = "0.8"\n')
    output("cargo", "build", "-q", "--release", "--target-dir", "target", cwd=miniz)


def paths(folder: Path, pattern: str) -> list[Path]:
    found = sorted(path for path in folder.glob(f"apt/packages/{pattern}") if not path.is_symlink())
    if not found:
        raise Failure(f"{folder} has no file {pattern}; delete the folder to fetch it again")
    return found


def stored(archive: bytes) -> bytes:
    """The same zip file with no member deflated."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(archive)) as old, zipfile.ZipFile(buffer, "w") as new:
        for member in old.infolist():
            new.writestr(member, old.read(member), zipfile.ZIP_STORED)
    return buffer.getvalue()


def inflated(pdf: bytes) -> bytes:
    def content(found: re.Match[bytes]) -> bytes:
        stream = zlib.decompressobj()
        try:
            return found[1] + stream.decompress(found[2]) + stream.unused_data + b"endstream"
        except zlib.error:
            return found[0]

    return re.sub(rb"(?s)(stream\r?\n)(.*?)endstream", content, pdf)


def kinds(folder: Path) -> dict[str, tuple[bytes, bytes]]:
    """Each kind of file, and its content unpacked by hand."""
    jar = paths(folder, "libcommons-lang3-java/usr/share/java/*.jar")[0].read_bytes()
    wheel = next(folder.glob("*.whl")).read_bytes()
    pages = {p.name: p.read_bytes() for p in paths(folder, "manpages-dev/**/man2/*.gz")}
    plain_pages = tar_of({name: gzip.decompress(page) for name, page in pages.items()})
    pdf = paths(folder, "libtasn1-doc/**/*.pdf")[0].read_bytes()
    png = paths(folder, "python3-skimage/**/data/coffee.png")[0]
    csv = paths(folder, "python3-vega-datasets/**/airports.csv")[0].read_bytes()
    head = b"Content-Transfer-Encoding: base64\n\n"
    return {
        "Java library (jar)": (jar, stored(jar)),
        "Python wheel": (wheel, stored(wheel)),
        "Tar of gzipped manual pages": (tar_of(pages), plain_pages),
        "The same, gzipped again": (gzip.compress(tar_of(pages), 6, mtime=0), plain_pages),
        "PDF manual": (pdf, inflated(pdf)),
        "PNG photograph": (png.read_bytes(), output("pngtopnm", "-quiet", png)),
        "Table in Base64": (head + base64.encodebytes(csv), head + csv),
    }


def encoders(folder: Path) -> dict[str, Callable[[bytes], bytes]]:
    def command(*words: str | Path) -> Callable[[bytes], bytes]:
        def run(content: bytes) -> bytes:
            require(words[0])
            environment = {**os.environ, "PYTHONPATH": str(folder / "python")}
            with tempfile.NamedTemporaryFile() as file:
                Path(file.name).write_bytes(content)
                line = [file.name if word == "FILE" else word for word in words]
                return subprocess.check_output(line, stdin=file, env=environment)

        return run

    return {
        "zlib, level 1": lambda content: zlib.compress(content, 1),
        "zlib, level 6": lambda content: zlib.compress(content, 6),
        "zlib, level 9": lambda content: zlib.compress(content, 9),
        "GNU gzip": command("gzip", "-n"),
        "pigz": command("pigz", "-n"),
        "Go": command(folder / "go-gzip"),
        "miniz_oxide": command(folder / "miniz/target/release/miniz"),
        "zlib-ng": command(sys.executable, "-c", ZLIB_NG),
        "libdeflate": command("libdeflate-gzip"),
        "bgzip": command("bgzip"),
        "libdeflate, level 12": command("libdeflate-gzip", "-12"),
        "7-Zip": command("7zz", "a", "-tgzip", "-si", "-so", "unused"),
        "zopfli": command("zopfli", "-c", "--i5", "FILE"),
    }


def more(value: float, base: float, digits: int) -> str:
    return f"{value / base - 1:+.{digits}%}"


ON, OFF = model("balanced:unpack=on"), model("balanced:unpack=off")


def kinds_table(folder: Path) -> str:
    rows = []
    for name, (file, content) in kinds(folder).items():
        ours, by_hand = round_trip(ON, file).size, round_trip(OFF, content).size
        sizes = len(file), round_trip(OFF, file).size, ours
        rows.append([name, *(f"{size:,}" for size in sizes), more(ours, by_hand, 1)])
    return table(["File", "Bytes", "`unpack=off`", "`balanced`", "Over the content alone"], rows)


def samples(folder: Path) -> dict[str, bytes]:
    manual = b"".join(path.read_bytes() for path in paths(folder, "perl-doc/**/perl[a-f]*.pod"))
    program = paths(folder, "git/usr/bin/git")[0].read_bytes()
    return {"Text": manual[:SAMPLE], "Program": program[SAMPLE // 2 : SAMPLE]}


def encoders_table(folder: Path) -> str:
    contents, rows = samples(folder), []
    bases = [round_trip(OFF, content).size for content in contents.values()]
    for name, encode in encoders(folder).items():
        sizes = [round_trip(ON, encode(content)).size for content in contents.values()]
        rows.append([name, *(more(*pair, 2) for pair in zip(sizes, bases, strict=True))])
    return table(["Encoder", *contents], rows)


def sweep(folder: Path) -> str:
    """Compress many files, each to a frame of its own, and compare what comes back."""
    candidates = [path for package in SWEPT_PACKAGES for path in paths(folder, f"{package}/**/*")]
    files = [path for path in candidates if path.suffix in {".gz", ".png", ".jar", ".pdf"}]
    # Every kind keeps its share, but for the icons, of which there are thousands.
    files = sorted(files, key=lambda path: (path.suffix == ".png", path.name))[:SWEPT]
    frames = output(CTXCOMP, "-c", "-T1", "-m", "balanced", *files)
    original = b"".join(path.read_bytes() for path in files)
    if subprocess.check_output([CTXCOMP, "-dc", "-T1"], input=frames) != original:
        raise Failure("a packed file did not come back as it was")
    return (
        f"{len(files):,} gzip, PNG, jar and PDF files from Debian, each compressed alone,"
        f" all came back exactly. Their {len(original):,} bytes became {len(frames):,}."
    )


def main() -> None:
    parts = {"kinds": kinds_table, "encoders": encoders_table, "sweep": sweep}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--publish", action="store_true", help="rewrite docs/benchmarks.md")
    arguments = parser.parse_args()
    folder = arguments.folder.absolute()
    if not folder.exists():
        fetch(folder)
    for name in arguments.only:
        text = parts[name](folder)
        print(text, end="\n\n", flush=True)
        if arguments.publish:
            publish(f"packed-{name}", text)


if __name__ == "__main__":
    main()
