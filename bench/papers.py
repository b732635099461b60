"""Measure the published models beside their papers' figures, for docs/models.md."""

import argparse
import statistics
import tempfile
from pathlib import Path

from peers import PPMD
from report import publish, table
from runner import CTXCOMP, ROOT, Compressor, model, output, read_folder, round_trip

# A spec, the Calgary files that its figure is for, and that figure in bits per character.
PUBLISHED = [
    ("ppma", "*", ""),
    ("ppmb", "*", ""),
    ("ppmc", "*", ""),
    ("ppmc:memory=500K", "*", "2.48"),
    ("ppmcnx", "*", "5% over ppmc"),
    ("order-2-0", "*", "3.23"),
    ("order-3-1-0", "*", "2.84"),
    ("order-2-1-0", "obj2", "3.13"),
    ("order-4-1-0", "progl", "2.05"),
    ("order-4-1-0", "progp", "2.11"),
    ("order-4-1-0", "trans", "1.93"),
    ("adsm", "*", "3.95"),
    ("dafc", "*", "4.02"),
    ("dhpc", "*", "2.98"),
    ("word", "*", "2.76"),
    ("loema", "*", "like ppmc"),
    ("dmc", "*", ""),
    ("ctw", "*", ""),
    ("ctw:depth=4", "geo", ""),
    ("nsctw", "*", ""),
    ("nsctw", "geo", ""),
]
XZ = Compressor("xz", ["xz", "-c", "-T1", "--x86", "--lzma2=preset=9"], ["xz", "-d", "-c"])
XZ_ARM64 = XZ._replace(compress=[word.replace("x86", "arm64") for word in XZ.compress])


def calgary(corpus: Path, _: Path) -> str:
    rows = []
    for spec, pattern, published in PUBLISHED:
        files = (corpus / "calgary").glob(pattern)
        bpc = statistics.mean(round_trip(model(spec), file.read_bytes()).bpc for file in files)
        rows.append([f"`{spec}`", pattern.replace("*", "all 14"), published, f"{bpc:.3f}"])
    return table(["Model", "Files", "Published", "Ours"], rows)


def word_numbers(corpus: Path, _: Path) -> str:
    example = ["-q", "--release", "--manifest-path", str(ROOT / "core/Cargo.toml"), "--example"]
    lines = output("cargo", "run", *example, "word_numbers", corpus / "calgary/book1").splitlines()
    results = [line.split("\t") for line in lines]
    rows = []
    for start in range(0, len(results), 3):
        name = results[start][0].removesuffix("order=1").rstrip(":,")
        rows.append([f"`{name}`", *(bits for _, _, bits in results[start : start + 3])])
    return table(["Bits per word", "Order 1", "Order 2", "Order 3"], rows)


def programs(corpus: Path, held_out: Path) -> str:
    files = {"ooffice": (corpus / "silesia/ooffice").read_bytes()}
    files |= {name: data for name, data in read_folder(held_out).items() if "64-" in name}
    rows = []
    for name, content in files.items():
        rivals = PPMD, XZ, XZ_ARM64, model("exe")
        sizes = [round_trip(rival, content).size for rival in rivals]
        rows.append([name, *(f"{size:,}" for size in sizes), f"{sizes[-1] / sizes[0]:.3f}"])
    return table(["Bytes", "PPMd", "xz --x86", "xz --arm64", "`exe`", "`exe` / PPMd"], rows)


def tuning(corpus: Path, _: Path) -> str:
    rows = []
    for name in ("calgary/geo", "silesia/osdb"):
        content = (corpus / name).read_bytes()
        first, second = content[: len(content) // 2], content[len(content) // 2 :]
        with tempfile.NamedTemporaryFile() as sample:
            Path(sample.name).write_bytes(first)
            spec = output(CTXCOMP, "--tune", "-q", sample.name).strip()
        usual, tuned = (round_trip(model(each), second).size for each in ("exe", spec))
        rows.append([Path(name).name, f"{usual:,}", f"{tuned:,}", f"{tuned / usual - 1:+.1%}"])
    return table(["Second half, bytes", "Default", "Tuned on the first", "Difference"], rows)


def main() -> None:
    parts = {
        part.__name__.replace("_", "-"): part for part in (calgary, word_numbers, programs, tuning)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="the folder that holds calgary/ and silesia/")
    parser.add_argument("held_out", type=Path, help="FOLDER/held-out of data.py")
    parser.add_argument("--parts", nargs="+", choices=parts, default=parts)
    options = parser.parse_args()
    for name in options.parts:
        text = parts[name](options.corpus, options.held_out)
        print(f"### {name}\n\n{text}\n", flush=True)
        publish(name, text, ROOT / "docs/models.md")


if __name__ == "__main__":
    main()
