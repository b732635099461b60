"""The benchmarks must refuse a wrong round trip, and report what really happened."""

import gzip
import subprocess
import sys
from functools import partial
from xml.etree import ElementTree

import pytest
from report import publish, table
from runner import MB, ROOT, Compressor, Failure, round_trip
from scale import numbered_zeros, through_pipe

TEXT = b"a line of text\n" * 1000
BROKEN = {
    "changed": ["tr", "a0", "b1"],
    "short": ["head", "-c", "-1"],
    "long": ["sh", "-c", "cat; echo"],
    "empty": ["sh", "-c", "cat >/dev/null"],
}
STREAM = partial(numbered_zeros, 3 * MB + 5)


@pytest.mark.parametrize("fault", BROKEN)
def test_wrong_output_is_caught(fault):
    broken = Compressor("broken", ["cat"], BROKEN[fault])
    with pytest.raises(Failure, match="broken did not give"):
        round_trip(broken, TEXT)
    with pytest.raises(Failure, match="broken did not give"):
        through_pipe(broken, STREAM)


def test_failed_command_is_caught_even_with_the_right_output():
    failing = Compressor("failing", ["cat"], ["sh", "-c", "cat; echo sorry >&2; exit 3"])
    with pytest.raises(Failure, match="status 3: sorry"):
        round_trip(failing, TEXT)
    with pytest.raises(Failure, match="status 3: sorry"):
        through_pipe(failing, STREAM)


def test_archiver_is_measured_by_its_archive():
    archiver = Compressor("a", ["sh", "-c", "cat in in >a"], ["sh", "-c", "head -c 3 a >out"], "a")
    assert round_trip(archiver, b"abc").size == 6


def test_size_and_peak_are_those_of_the_command():
    ballast = b"x" * (100 * MB)
    hungry = [sys.executable, "-c", "import os; b'x' * 50_000_000; os.system('gzip -d')"]
    result = round_trip(Compressor("gzip", ["gzip", "-9n"], hungry), TEXT)
    assert result.size == pytest.approx(len(gzip.compress(TEXT)), abs=8)
    assert result.compress.peak < 20 * MB < 50 * MB < result.decompress.peak < len(ballast)


def test_stream_of_the_asked_length_passes_a_sound_pipe():
    assert sum(map(len, STREAM())) == 3 * MB + 5
    there, back = through_pipe(Compressor("gzip", ["gzip"], ["gzip", "-d"]), STREAM)
    assert min(there.cpu, back.cpu) > 0


def test_publishing_replaces_only_its_own_place(tmp_path):
    page = tmp_path / "page.md"
    other = "<!-- b -->\nkept\n<!-- /b -->\n"
    page.write_text(f"<!-- a -->\nold\n<!-- /a -->\n{other}")
    publish("a", table(["Name", "Size"], [["x", "1,000"]]), page)
    new = "| Name |  Size |\n| ---- | ----: |\n| x    | 1,000 |"
    assert page.read_text() == f"<!-- a -->\n\n{new}\n\n<!-- /a -->\n{other}"
    with pytest.raises(Failure, match="no place"):
        publish("c", "text", page)


def test_saved_results_are_kept_for_the_same_files_only(tmp_path):
    def compare(*arguments):
        command = [sys.executable, ROOT / "bench/compare.py", "files", "--results", "r.json"]
        return subprocess.run([*command, *arguments], cwd=tmp_path, capture_output=True, text=True)

    (tmp_path / "files").mkdir()
    (tmp_path / "files/text").write_bytes(TEXT)
    first = compare("--only", "xz")
    assert "| xz -9" in first.stdout
    assert compare("--no-run", "--plot", "plot.svg").stdout == first.stdout
    assert ElementTree.parse(tmp_path / "plot.svg").getroot().tag.endswith("svg")
    (tmp_path / "files/text").write_bytes(TEXT.upper())
    assert "results for other files" in compare("--no-run").stderr
