"""Verifying, scrubbing, and mending with parity."""

import io

import pytest
from support import SMALL, TEXT, flipped, noise

import ctxcomp

CONTENT = TEXT + noise(60_000)


def test_verifying_changes_no_byte():
    frame, file = ctxcomp.compress(TEXT, SMALL), io.BytesIO()
    compressor = ctxcomp.Compressor(SMALL, verify=True)
    with ctxcomp.open(file, "wb", model=SMALL, verify=True) as writer:
        writer.write(TEXT)
    assert ctxcomp.compress(TEXT, SMALL, verify=True) == frame
    assert compressor.compress(TEXT) + compressor.flush() == file.getvalue() == frame


def test_a_scrub_places_the_damage_in_a_buffer_or_a_file(tmp_path):
    frame = ctxcomp.compress(TEXT, SMALL)
    assert ctxcomp.scrub(frame).sound
    (tmp_path / "a.ctx").write_bytes(flipped(frame, 900))
    found = ctxcomp.scrub(tmp_path / "a.ctx")
    assert found == ctxcomp.scrub(bytearray(flipped(frame, 900)))
    [(start, end)] = found.damaged
    assert start <= 900 < end
    assert (found.sound, found.repairable, found.margin) == (False, False, None)
    with pytest.raises(ctxcomp.CorruptError, match="no parity"):
        ctxcomp.repair(flipped(frame, 900))


@pytest.mark.parametrize("model", ["fast:parity=10", "tiny", "fast-2"])
def test_parity_mends_a_lost_sector(model):
    stream = ctxcomp.compress(CONTENT, model)
    if "parity" not in model:
        stream = ctxcomp.add_parity(stream, 10)
    assert ctxcomp.decompress(stream) == CONTENT
    damaged = bytes(4096) + stream[4096:]
    found = ctxcomp.scrub(damaged)
    assert found.repairable
    assert found.margin == ctxcomp.scrub(stream).margin - 4096
    assert ctxcomp.repair(damaged) == stream
    assert ctxcomp.recover(damaged) == (CONTENT, [])
    with pytest.raises(ctxcomp.CorruptError, match="more damage"):
        ctxcomp.repair(bytes(9000) + stream[9000:])


@pytest.mark.parametrize("percent", [-1, 0, 101, 2**70])
def test_an_impossible_amount_is_refused(percent):
    with pytest.raises(ctxcomp.OptionError, match="1 to 100"):
        ctxcomp.add_parity(ctxcomp.compress(b""), percent)
