"""Files from the real zlib take little more than their content, at every level and strategy."""

import base64
import gzip
import io
import zipfile
import zlib

import pytest
from support import BUILT, noise, prose, run

COMMAND = BUILT / "ctxcomp"
TEXT = prose(150_000) + noise(3000) + bytes(3000) + prose(150_000, seed=1)
# A recipe that predicts every choice, with its header and the longer block header.
EXACT = 70


def size(content):
    frame = run(COMMAND, "-c", "-m", "balanced", input=content)
    assert run(COMMAND, "-dc", input=frame) == content
    return len(frame)


@pytest.fixture(scope="module")
def plain():
    return size(TEXT)


def deflated(level, strategy=zlib.Z_DEFAULT_STRATEGY):
    packer = zlib.compressobj(level, strategy=strategy)
    return packer.compress(TEXT) + packer.flush()


@pytest.mark.skipif(hasattr(zlib, "ZLIBNG_VERSION"), reason="zlib-ng chooses differently")
@pytest.mark.parametrize(
    "settings",
    [(level,) for level in range(10)]
    + [
        (6, strategy)
        for strategy in (zlib.Z_FILTERED, zlib.Z_HUFFMAN_ONLY, zlib.Z_RLE, zlib.Z_FIXED)
    ],
    ids=str,
)
def test_every_choice_of_zlib_is_predicted(settings, plain):
    assert size(deflated(*settings)) <= plain + EXACT


@pytest.mark.skipif(hasattr(zlib, "ZLIBNG_VERSION"), reason="zlib-ng chooses differently")
@pytest.mark.parametrize(
    ("window_bits", "flush"),
    [(9, zlib.Z_NO_FLUSH), (13, zlib.Z_SYNC_FLUSH), (15, zlib.Z_FULL_FLUSH)],
)
def test_small_windows_and_flushes_are_predicted(window_bits, flush, plain):
    packer = zlib.compressobj(wbits=window_bits)
    parts = (TEXT[at : at + 16_384] for at in range(0, len(TEXT), 16_384))
    stream = b"".join(packer.compress(part) + packer.flush(flush) for part in parts)
    assert size(stream + packer.flush()) <= plain + 2 * EXACT


def test_members_and_attachments(plain):
    parts = [TEXT[at : at + 60_000] for at in range(0, len(TEXT), 60_000)]
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as members:
        for index, part in enumerate(parts):
            members.writestr(f"part{index}", part)
    for file in (
        b"".join(map(gzip.compress, parts)),
        archive.getvalue(),
        b"Subject: notes\n\n" + base64.encodebytes(archive.getvalue()),
    ):
        assert size(file) <= 1.02 * plain
