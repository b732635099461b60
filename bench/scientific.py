"""Compare the models of arrays and of sequences with the first generation and with pcodec.

FOLDER is one of the sets that scientific_data.py makes. pcodec is given each array, or each column
of an array of records, already parsed, and is not charged for the header of the file.
Needs NumPy and pcodec.
"""

import argparse
import io
from pathlib import Path

import numpy as np
from pcodec import ChunkConfig, standalone
from report import publish, table
from runner import ROOT, Failure, model, read_folder, round_trip

PAGE = ROOT / "docs/arrays-and-sequences.md"


def pcodec_size(npy: bytes) -> int:
    array = np.load(io.BytesIO(npy)).ravel()
    size = 0
    for column in [array[name] for name in array.dtype.names or ()] or [array]:
        numbers = column.view("i8") if column.dtype.kind == "M" else column
        numbers = np.ascontiguousarray(numbers, numbers.dtype.newbyteorder("="))
        packed = standalone.simple_compress(numbers, ChunkConfig())
        if standalone.simple_decompress(packed).tobytes() != numbers.tobytes():
            raise Failure("pcodec did not give its numbers back")
        size += len(packed)
    return size


def row(name: str, content: bytes, spec: str) -> list[str]:
    new, old = round_trip(model(spec), content), round_trip(model(f"{spec}-1"), content)
    return [
        name,
        f"{len(content):,}",
        f"{new.size:,}",
        f"{new.size / old.size:.3f}",
        f"{new.size / pcodec_size(content):.3f}" if name.endswith(".npy") else "",
        f"{new.compress.cpu / old.compress.cpu:.2f}",
        f"{new.decompress.cpu / old.decompress.cpu:.2f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--model", choices=["fast", "balanced", "max"], default="balanced")
    parser.add_argument("--publish", action="store_true", help=f"write the table into {PAGE.name}")
    arguments = parser.parse_args()
    spec = arguments.model
    titles = ["File", "Bytes", f"`{spec}`", f"To `{spec}-1`", "To pcodec", "Time in", "Time out"]
    files = read_folder(arguments.folder)
    text = table(titles, [row(name, content, spec) for name, content in files.items()])
    print(text)
    if arguments.publish:
        publish("figures", text, PAGE)


if __name__ == "__main__":
    main()
