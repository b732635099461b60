"""ctxcat, ctxgrep, the magic file, the MIME definition, and the recipes of docs/shell.md."""

import os
import shutil
import subprocess
import sys
import sysconfig

import pytest
from support import BUILT, ROOT, flipped, run
from test_docs import examples

import ctxcomp

TEXTS = {"a b": b"one\nTwo\n-three\n", "-b": b"two\nfour\n", "plain": b"two two\n"}


@pytest.fixture
def shell(tmp_path):
    """Runs lines of bash in a folder beside an installed prefix."""
    prefix, work = tmp_path / "prefix", tmp_path / "work"
    shutil.copytree(ROOT / "shell/types/data", prefix)
    shutil.copytree(ROOT / "shell/scripts", prefix / "bin")
    (prefix / "bin/ctxcomp").symlink_to(BUILT / "ctxcomp")
    (work / "clear").mkdir(parents=True)
    for name, text in TEXTS.items():
        (work / "clear" / name).write_bytes(text)
        (work / name).write_bytes(text if name == "plain" else ctxcomp.compress(text, "tiny"))
    env = {**os.environ, "PREFIX": str(prefix), "PATH": f"{prefix}/bin:{os.environ['PATH']}"}

    def shell(lines):
        command = ["bash", "-eo", "pipefail", "-c", lines]
        done = subprocess.run(command, cwd=work, env=env, input="", capture_output=True, text=True)
        shell.errors = done.stderr
        return done.returncode, done.stdout

    shell.prefix, shell.work = prefix, work
    return shell


@pytest.mark.parametrize(
    "arguments",
    [
        "two -- 'a b' -b plain",
        "-HinA1 two 'a b'",
        "-1i two 'a b'",
        "-he -three -eplain 'a b' plain",
        "two plain --count ./-b",
        "-l two plain ./-b 'a b'",
        "-L two plain 'a b'",
        "-f <(echo one; echo four) 'a b' ./-b",
        "-f /dev/null plain",
        "--regexp=four --max-count 1 plain - <./-b",
        "-q two missing plain",
        "two missing plain",
        "absent plain",
        "'\\(' plain",
    ],
)
def test_ctxgrep_answers_as_grep_does(arguments, shell):
    assert shell(f"ctxgrep {arguments}") == shell(f"cd clear; grep {arguments}")


def test_ctxgrep_tells_damage_from_an_early_answer(shell):
    frame = ctxcomp.compress(b"line\n" * 400_000, "turbo")
    (shell.work / "long").write_bytes(frame)
    (shell.work / "bad").write_bytes(flipped(frame, len(frame) // 2))
    assert shell("ctxgrep -m1 line long") == (0, "line\n")
    assert shell("ctxgrep absent bad") == shell("ctxgrep -r two .") == shell("ctxgrep") == (2, "")


def test_ctxcat(shell):
    assert shell("ctxcat -- -b plain; ctxcat <./-b") == (0, "two\nfour\ntwo two\ntwo\nfour\n")


def test_the_python_package_has_both(shell):
    scripts = sysconfig.get_path("scripts")
    lines = f"'{scripts}/ctxcat' ./-b; '{scripts}/ctxgrep' -c two ./-b plain"
    assert shell(lines) == (0, "two\nfour\n./-b:1\nplain:1\n")


@pytest.mark.parametrize("flags", ["-t x.tar.ctx", "-d <x.tar.ctx", "--members x.tar.ctx"])
def test_a_plain_tar_under_our_name_is_explained(flags, shell):
    assert shell(f"tar -cf x.tar.ctx plain; ctxcomp {flags}") == (1, "")
    assert "is a plain tar" in shell.errors
    assert "tar -I ctxcomp" in shell.errors


def need(*tools):
    for tool, package in tools:
        run(ROOT / "tests/need", tool, package)


@pytest.mark.release
@pytest.mark.skipif(sys.platform != "linux", reason="installs Debian's packages")
class TestRecipes:
    def test_the_page(self, shell):
        need(("less", "less"), ("rg", "ripgrep"), ("file", "file"))
        need(("update-mime-database", "shared-mime-info"))
        (shell.work / "old.log").write_text("calm\n")
        (shell.work / "new.log").write_text("a failure\n")
        search, page, identify = map(shell, examples("docs/shell.md", "sh"))
        assert search == (0, "2\nnew.log.ctx:1:a failure\n")
        assert page[1].startswith("a failure\n")
        assert "./new.log.ctx:a failure\n" in page[1]
        assert identify == (0, "new.log.ctx: ctxcomp compressed data, format 3\n")
        mime = shell.prefix / "share/mime"
        assert "x-ctxcomp-compressed-tar:*.tar.ctx" in (mime / "globs2").read_text()
        assert b"\x89CXF" in (mime / "magic").read_bytes()

    def test_the_magic_file(self, shell):
        need(("file", "file"))
        (shell.work / "old").write_bytes(ctxcomp.compress(b"text", "fast-1"))
        (shell.work / "dict").write_bytes(ctxcomp.Dictionary.train([b"text"], "ppmc").to_bytes())
        file = 'file -bm "$PREFIX/share/ctxcomp/ctxcomp.magic"'
        assert shell(f"{file} old dict; {file} --mime-type old plain")[1].splitlines() == [
            "ctxcomp compressed data, format 1",
            "ctxcomp dictionary, version 1",
            "application/x-ctxcomp",
            "text/plain",
        ]

    def test_logrotate(self, shell):
        need(("logrotate", "logrotate"))
        [recipe] = examples("docs/shell.md", "text")
        recipe = recipe.replace("/var/log", str(shell.work))
        (shell.work / "rules").write_text(recipe.replace("/usr/local", str(shell.prefix)))
        rotate = "for day in 1 2; do echo $day >app.log; logrotate -f -s state rules; done"
        assert shell(f"{rotate}; ctxcomp -dc app.log.2.ctx app.log.1.ctx") == (0, "1\n2\n")
