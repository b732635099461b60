"""Compare the models with pcodec and zstd on the weights of trained models.

The first run fills FOLDER/tune and FOLDER/held with a few layers of models from Hugging Face.
Only FOLDER/held is measured. pcodec is given each tensor already parsed, is not charged for the
header of the file, and takes bf16 as 16-bit integers. Needs NumPy, pcodec and huggingface_hub.
"""

import argparse
import json
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
from huggingface_hub import hf_hub_download
from pcodec import ChunkConfig, standalone
from report import publish, table
from runner import MB, ROOT, Compressor, Failure, model, read_folder, round_trip

PAGE = ROOT / "docs/weights.md"
ZSTD = Compressor("zstd -3", ["zstd", "-3", "--single-thread", "-c"], ["zstd", "-dc"])
PCODEC_TYPES = {"BF16": "<u2", "F16": "<f2", "F32": "<f4", "I64": "<i8"}
LENGTH_BYTES = 8


class Layers(NamedTuple):
    name: str
    repository: str
    pattern: str  # of the names of tensors


SMOL = "HuggingFaceTB/SmolLM2-135M-Instruct"
SETS = {
    "tune": [
        Layers("smollm2-early-bf16", SMOL, r"layers\.2\."),
        Layers("minilm-f32", "sentence-transformers/all-MiniLM-L6-v2", r"layer\.1\."),
        Layers("resnet18-f32", "timm/resnet18.a1_in1k", r"layer[23]\."),
        Layers("whisper-encoder-widened", "openai/whisper-tiny", r"encoder\.layers\.1\."),
    ],
    "held": [
        Layers("smollm2-late-bf16", SMOL, r"layers\.2[0-3]\."),
        Layers("dinov2-f32", "facebook/dinov2-small", r"layer\.[5-8]\."),
        Layers("resnet50-f32", "microsoft/resnet-50", r"stages\.2\."),
        Layers("e5-f32", "intfloat/e5-small-v2", r"layer\.[4-7]\."),
        Layers("whisper-decoder-widened", "openai/whisper-tiny", r"decoder\.layers\.[0-2]\."),
    ],
}


class Tensor(NamedTuple):
    dtype: str
    shape: list[int]
    content: bytes


def parse(file: bytes) -> dict[str, Tensor]:
    start = LENGTH_BYTES + int.from_bytes(file[:LENGTH_BYTES], "little")
    header = json.loads(file[LENGTH_BYTES:start])
    header.pop("__metadata__", None)
    tensors = {}
    for name, entry in header.items():
        first, last = entry["data_offsets"]
        tensors[name] = Tensor(entry["dtype"], entry["shape"], file[start + first : start + last])
    return tensors


def safetensors(tensors: dict[str, Tensor]) -> bytes:
    header, body = {}, bytearray()
    for name, (dtype, shape, content) in tensors.items():
        offsets = [len(body), len(body) + len(content)]
        header[name] = {"dtype": dtype, "shape": shape, "data_offsets": offsets}
        body += content
    text = json.dumps(header, separators=(",", ":")).encode()
    text += b" " * (-len(text) % LENGTH_BYTES)
    return len(text).to_bytes(LENGTH_BYTES, "little") + text + body


def fetch(layers: Layers) -> bytes:
    tensors = parse(Path(hf_hub_download(layers.repository, "model.safetensors")).read_bytes())
    return safetensors({name: tensors[name] for name in tensors if re.search(layers.pattern, name)})


def pcodec_size(file: bytes) -> int:
    size = 0
    for tensor in parse(file).values():
        numbers = np.frombuffer(tensor.content, PCODEC_TYPES[tensor.dtype])
        packed = standalone.simple_compress(numbers, ChunkConfig())
        if standalone.simple_decompress(packed).tobytes() != tensor.content:
            raise Failure("pcodec did not give its numbers back")
        size += len(packed)
    return size


def row(name: str, content: bytes) -> list[str]:
    cells = [name.removesuffix(".safetensors"), f"{pcodec_size(content) / len(content):.2%}"]
    for compressor in (ZSTD, model("turbo"), model("balanced")):
        result = round_trip(compressor, content)
        into, out = (len(content) / MB / way.cpu for way in (result.compress, result.decompress))
        cells.append(f"{result.size / len(content):.2%}, {into:.0f}/{out:.0f}")
    return cells


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--publish", action="store_true", help=f"write the table into {PAGE.name}")
    arguments = parser.parse_args()
    for name, files in SETS.items():
        (arguments.folder / name).mkdir(parents=True, exist_ok=True)
        for layers in files:
            path = arguments.folder / name / f"{layers.name}.safetensors"
            if not path.exists():
                path.write_bytes(fetch(layers))
    rows = [row(*file) for file in read_folder(arguments.folder / "held").items()]
    text = table(["File", "pcodec", "`zstd -3`", "`turbo`", "`balanced`"], rows)
    print(text)
    if arguments.publish:
        publish("figures", text, PAGE)


if __name__ == "__main__":
    main()
