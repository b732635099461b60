"""Code records one at a time after training on others: ctxcomp, and zstd with its best dictionary.

The first half of each set trains and the second half is coded. Every message is decoded and
compared. Needs the Python packages ctxcomp and zstandard.
"""

import argparse
import contextlib
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import zstandard
from report import Row, publish, table
from runner import ROOT, Failure

import ctxcomp

PAGE = ROOT / "docs/dictionaries.md"
# The first records of the larger sets, so that all samples fit in a dictionary.
JSON_RECORDS = 400
LOG_LINES = 2400
ZSTD_LEVEL = 19
ZSTD_DICTIONARY_SIZES = [8 << 10, 16 << 10, 32 << 10, 64 << 10, 110 << 10]
REPEATS = 3

Code = Callable[[bytes], bytes]


class Codec(NamedTuple):
    name: str
    compress: Code
    decompress: Code

    def size(self, records: list[bytes]) -> int:
        return sum(len(self.compress(record)) for record in records)


def zstd_dictionaries(samples: list[bytes]) -> Iterator[tuple[str, zstandard.ZstdCompressionDict]]:
    raw = zstandard.DICT_TYPE_RAWCONTENT
    yield "all samples", zstandard.ZstdCompressionDict(b"".join(samples), dict_type=raw)
    for size in ZSTD_DICTIONARY_SIZES:
        # The trainer refuses sizes that do not suit the samples.
        with contextlib.suppress(zstandard.ZstdError):
            trained = zstandard.train_dictionary(size, [*samples], level=ZSTD_LEVEL)
            yield f"trained, {size >> 10} KiB", trained


def zstd(name: str, dictionary: zstandard.ZstdCompressionDict) -> Codec:
    """Leave out all that zstd allows: magic, checksum, content size and dictionary id."""
    bare = zstandard.FORMAT_ZSTD1_MAGICLESS
    parameters = zstandard.ZstdCompressionParameters.from_level(
        ZSTD_LEVEL,
        source_size=1 << 10,
        dict_size=len(dictionary),
        format=bare,
        write_checksum=False,
        write_content_size=False,
        write_dict_id=False,
    )
    dictionary.precompute_compress(compression_params=parameters)
    compressor = zstandard.ZstdCompressor(dict_data=dictionary, compression_params=parameters)
    decompressor = zstandard.ZstdDecompressor(dict_data=dictionary, format=bare)
    return Codec(
        f"zstd -{ZSTD_LEVEL} ({name})",
        compressor.compress,
        lambda message: decompressor.decompressobj().decompress(message),
    )


def timed(code: Code, inputs: list[bytes]) -> tuple[list[bytes], float]:
    """Return the outputs, and the CPU seconds of the best pass: priming falls in the first."""
    best = float("inf")
    for _ in range(REPEATS):
        start = time.process_time()
        outputs = [code(each) for each in inputs]
        best = min(best, time.process_time() - start)
    return outputs, best


def measure(codec: Codec, records: list[bytes]) -> tuple[int, float, float]:
    """Return the bytes of all messages, and the seconds to compress and to decompress them."""
    messages, compressing = timed(codec.compress, records)
    restored, decompressing = timed(codec.decompress, messages[::-1])
    if restored != records[::-1]:
        raise Failure(f"{codec.name} did not give the records back")
    return sum(map(len, messages)), compressing, decompressing


def compare(name: str, everything: list[bytes], models: list[str]) -> Iterator[Row]:
    half = len(everything) // 2
    samples, records = everything[:half], everything[half:]
    rivals = (zstd(*named) for named in zstd_dictionaries(samples))
    codecs = [min(rivals, key=lambda codec: codec.size(records))]
    for model in models:
        dictionary = ctxcomp.Dictionary.train(samples, model)
        codecs.append(
            Codec(f"`{model}`", dictionary.compress_message, dictionary.decompress_message)
        )
    title = f"{name}: {len(records):,} records, {sum(map(len, records)):,} bytes"
    for codec in codecs:
        size, *times = measure(codec, records)
        yield [title, codec.name, f"{size:,}", *(f"{len(records) / s:,.0f}" for s in times)]
        title = ""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="the folder that holds calgary/")
    parser.add_argument("held_out", type=Path, nargs="?", help="FOLDER/held-out of data.py")
    parser.add_argument("--models", nargs="+", default=["fast", "balanced", "max"])
    parser.add_argument("--publish", action="store_true", help=f"write the table into {PAGE.name}")
    arguments = parser.parse_args()

    bib = (arguments.corpus / "calgary/bib").read_bytes().split(b"\n\n")
    sets = {"bib": [record for record in bib if record]}
    if arguments.held_out:
        for name, count in [("operations.jsonl", JSON_RECORDS), ("postgresql.log", LOG_LINES)]:
            lines = (arguments.held_out / name).read_bytes().splitlines(keepends=True)
            sets[name] = lines[:count]
    rows = [row for name in sets for row in compare(name, sets[name], arguments.models)]
    text = table(["Records", "Codec", "Bytes", "Compressed/s", "Decompressed/s"], rows)
    print(text)
    if arguments.publish:
        publish("messages", text, PAGE)


if __name__ == "__main__":
    main()
