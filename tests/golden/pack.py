"""Adds the files in packed-inputs and inputs-3 that are missing. It changes none that exists.

Real tools pack them, and a later version of a tool may write other bytes, so the files are kept.
It needs gzip, zip, 7zz, jar, pnmtopng, cjpeg, libdeflate-gzip and zopfli.
"""

import base64
import gzip
import random
import tempfile
import zlib
from collections.abc import Callable
from pathlib import Path
from subprocess import PIPE, run


def prose(size: int, seed: int = 0) -> bytes:
    rng = random.Random(seed)
    words = ["".join(rng.choices("etaoinshrdlu", k=rng.randint(1, 7))) for _ in range(200)]
    chosen = rng.choices([".\n", *words], [1 / rank for rank in range(2, 203)], k=size)
    return " ".join(chosen).encode()[:size]


TEXT = prose(6000)


def tool(script: str, content: bytes = TEXT) -> bytes:
    """The output of a shell script, in a folder where the files `a` and `b` hold the content."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "a").write_bytes(content)
        Path(folder, "b").write_bytes(content[::-1][:1500])
        return run(script, shell=True, cwd=folder, check=True, stdout=PIPE).stdout


def deflated(level: int, strategy: int = zlib.Z_DEFAULT_STRATEGY) -> bytes:
    """Two blocks, with the empty one of a flush between them."""
    packer = zlib.compressobj(level, strategy=strategy)
    first = packer.compress(TEXT[:2000]) + packer.flush(zlib.Z_SYNC_FLUSH)
    return first + packer.compress(TEXT[2000:3000]) + packer.flush()


def long_log() -> bytes:
    """More than two spans of content."""
    rng, lines = random.Random(1), prose(3000, 1).split(b"\n")[:12]
    return b"\n".join(rng.choices(lines, k=30_000))[:600_000]


def picture(magic: bytes, channels: int, top: int = 255) -> bytes:
    rng, width = random.Random(2), 1 if top < 256 else 2
    light = [x * y // 60 + x * x // 130 + rng.randrange(2) for y in range(80) for x in range(96)]
    levels = (level + 20 * channel + top // 300 for level in light for channel in range(channels))
    return b"%s 96 80 %d\n" % (magic, top) + b"".join(level.to_bytes(width) for level in levels)


def document() -> bytes:
    streams = [zlib.compress(TEXT[at : at + 2000]) for at in (0, 2000, 4000)]
    form = b"%d 0 obj\n<< /Length %d /Filter /FlateDecode >>\nstream\n%s\nendstream\nendobj\n"
    return b"%PDF-1.4\n" + b"".join(form % (n, len(s), s) for n, s in enumerate(streams, 1))


INPUTS: dict[str, Callable[[], bytes]] = {
    "gzip-1.gz": lambda: tool("gzip -1nc a"),
    "gzip-9.gz": lambda: tool("gzip -9nc a b"),
    "gzip-long.gz": lambda: tool("gzip -nc a", long_log()),
    "7-zip.gz": lambda: tool("7zz a -tgzip -mx9 -si -so unused <a"),
    "libdeflate.gz": lambda: tool("libdeflate-gzip -6 <a; libdeflate-gzip -12 <b"),
    "zopfli.gz": lambda: tool("zopfli -c a"),
    "zlib-levels.bin": lambda: b"".join(map(deflated, (0, 2, 4, 6))),
    "zlib-strategies.bin": lambda: b"".join(deflated(6, strategy) for strategy in range(1, 5)),
    "info-zip.zip": lambda: tool("zip -qX c.zip a b && cat c.zip"),
    "java.jar": lambda: tool("jar cMf c.jar a b && cat c.jar"),
    "document.pdf": document,
    "colour.png": lambda: tool("pnmtopng -force -comp_buffer_size=900 a", picture(b"P6", 3)),
    "grey-16.png": lambda: tool("pnmtopng -force a", picture(b"P5", 1, 65535)),
    "interlaced.png": lambda: tool("pnmtopng -force -interlace a", picture(b"P5", 1)),
    "attachment.eml": lambda: b"Subject: notes\n\n" + base64.encodebytes(gzip.compress(TEXT)),
    "base64.txt": lambda: base64.encodebytes(TEXT[:2999]).replace(b"\n", b"\r\n"),
    "base64-url.json": lambda: b'{"token": "%s"}' % base64.urlsafe_b64encode(zlib.compress(TEXT)),
    "hex.txt": lambda: b"%s\n%s\n" % (TEXT[:900].hex().encode(), base64.b16encode(TEXT[900:1800])),
}


def with_small_window() -> bytes:
    packer = zlib.compressobj(wbits=10)
    first = packer.compress(TEXT[:3000]) + packer.flush(zlib.Z_FULL_FLUSH)
    return first + packer.compress(TEXT[3000:]) + packer.flush()


# What only format 3 takes apart.
INPUTS_3: dict[str, Callable[[], bytes]] = {
    "baseline.jpg": lambda: tool("cjpeg -quality 95 -restart 1 a", picture(b"P6", 3)),
    "progressive.jpg": lambda: tool("cjpeg -quality 95 -progressive a", picture(b"P6", 3)),
    "small-window.bin": with_small_window,
    "ascii85.txt": lambda: b"stream\n%s~>\n" % base64.a85encode(zlib.compress(TEXT), wrapcol=72),
    "base64.xml": lambda: base64.encodebytes(zlib.compress(TEXT)).replace(b"\n", b"&#10;"),
}

if __name__ == "__main__":
    for place, inputs in ("packed-inputs", INPUTS), ("inputs-3", INPUTS_3):
        folder = Path(__file__).with_name(place)
        folder.mkdir(exist_ok=True)
        for name, make in inputs.items():
            if not (folder / name).exists():
                (folder / name).write_bytes(make())
