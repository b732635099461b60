"""C, Python, Node and the command write the same bytes, and read each other's and the golden ones.

They are the builds that `tests/run` has made by now.
"""

import json
import os
import random

import pytest
from support import BUILT, ROOT, noise, prose, run

import ctxcomp

COMMAND = BUILT / "ctxcomp"
C = ROOT / "target/c-examples/stream"
GOLDEN = ROOT / "tests/golden"
NODE = """
const ctxcomp = require(process.argv[1]);
const { Readable, pipeline } = require('node:stream');
const { model, threads, push, pull } = JSON.parse(process.argv[2]);
const input = require('node:fs').readFileSync(0);
function* chunks() {
  for (let at = 0; at < input.length; at += push) yield input.subarray(at, at + push);
}
const create = model ? ctxcomp.createCompress : ctxcomp.createDecompress;
const coder = create({ model: model ?? undefined, threads, chunkSize: Math.max(pull, 64) });
pipeline(Readable.from(chunks()), coder, process.stdout, (error) => {
  if (error) throw error;
});
"""


# Each compresses with `model`, or decompresses if that is None.
def by_c(data, model, threads=1, push=999, pull=999):
    job = ["-m", model] if model else ["-d"]
    return run(C, *job, "-T", str(threads), "-i", str(push), "-o", str(pull), input=data)


def by_command(data, model, threads=1, push=None, pull=None, env=None):
    job = ["-m", model] if model else ["-d"]
    return run(COMMAND, *job, f"-T{threads}", input=data, env=env)


def by_node(data, model, threads=1, push=999, pull=999):
    settings = {"model": model, "threads": threads, "push": push, "pull": pull}
    return run("node", "-e", NODE, ROOT, json.dumps(settings), input=data)


def by_python(data, model, threads=1, push=999, pull=999):
    chunks = [data[at : at + push] for at in range(0, len(data), push)]
    if model:
        compressor = ctxcomp.Compressor(model, threads=threads)
        return b"".join([*map(compressor.compress, chunks), compressor.flush()])
    decompressor, parts = ctxcomp.Decompressor(threads=threads), []
    while not decompressor.eof:
        parts.append(
            decompressor.decompress(chunks.pop(0) if decompressor.needs_input else b"", pull)
        )
    return b"".join(parts)


@pytest.mark.parametrize("name", [model.name for model in ctxcomp.models()])
@pytest.mark.parametrize("cut", ["", ":block=1500,segment=4K"])
def test_every_language_writes_and_reads_the_same_bytes(name, cut):
    rng = random.Random(name + cut)
    content = prose(rng.randrange(9000)) + noise(rng.randrange(3000)) + bytes(rng.randrange(999))
    frame = ctxcomp.compress(content, name + cut)
    for language in by_c, by_command, by_node, by_python:
        for data, model, expected in (content, name + cut, frame), (frame, None, content):
            push, pull = rng.choices([1, 7, rng.randrange(1, 5000), 1 << 20], k=2)
            found = language(data, model, rng.randint(1, 3), push, pull)
            assert found == expected, (language.__name__, model, push, pull)


def maker(name):
    """A golden file keeps the name that its model had when it was made."""
    return f"{name}-1" if name in ("fast", "balanced", "max") else name.replace("turbo", "turbo-2")


def kind_maker(stem):
    name, _, kind = stem.partition("-")
    return f"{name}-2:unpack=off" if kind.startswith("2-") else maker(name)


@pytest.mark.parametrize("vector_path", ["portable", "ssse3", "avx2"])
def test_every_vector_path_reproduces_the_golden_streams(vector_path):
    env = {**os.environ, "CTXCOMP_SIMD": vector_path}
    streams = [(maker(path.stem), path) for path in GOLDEN.glob("models/*.ctx")]
    streams += [(kind_maker(path.stem), path) for path in GOLDEN.glob("kinds/*.ctx")]
    assert len(streams) > 70
    for model, path in streams:
        content = by_command(path.read_bytes(), None, env=env)
        assert by_command(content, model, env=env) == path.read_bytes(), path.name


def test_every_language_reads_all_golden_streams_in_a_row():
    # The others need a dictionary or a reference.
    paths = sorted({*GOLDEN.glob("*/*.ctx")} - {*GOLDEN.glob("primed/*"), *GOLDEN.glob("*/patch*")})
    joined = b"".join(path.read_bytes() for path in paths)
    content = ctxcomp.decompress(joined)
    assert len(content) > 500_000
    assert all(language(joined, None) == content for language in (by_c, by_command, by_node))


def test_dictionaries_messages_and_symbols_cross_languages():
    saved = GOLDEN / "primed/balanced.dict"
    content = run(COMMAND, "-dc", "-D", saved, saved.with_suffix(".ctx"))
    message, numbers = saved.with_suffix(".message"), GOLDEN / "symbols/ppmc.ctx"
    assert ctxcomp.Dictionary(saved.read_bytes()).compress_message(content) == message.read_bytes()
    script = """
    const { Dictionary, decompressSymbols } = require(process.argv[1]);
    const [saved, message, numbers] = process.argv.slice(2).map((name) => fs.readFileSync(name));
    const content = new Dictionary(saved).decompressMessage(message);
    console.log(JSON.stringify([content.toString(), [...decompressSymbols(numbers)]]));
    """
    text, symbols = json.loads(run("node", "-e", script, ROOT, saved, message, numbers))
    assert text.encode() == content
    assert ctxcomp.compress_symbols(symbols) == numbers.read_bytes()
