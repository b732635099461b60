"""The examples in the README and the manual run, and the manual's links and tables are whole."""

import os
import re
import shutil
import subprocess
from subprocess import PIPE, STDOUT

import pytest
from support import BUILT, ROOT, prose, python, run

import ctxcomp

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def examples(page, language):
    found = re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S)
    assert found
    return found


@pytest.fixture
def folder(tmp_path):
    """The files that the pages assume."""
    (tmp_path / "notes.txt").write_bytes(prose(9000))
    (tmp_path / "other.txt").write_bytes(prose(9000, seed=1))
    lines = [f"12:{n // 60:02}:{n % 60:02} GET /item/{n % 7} 200\n" for n in range(600)]
    (tmp_path / "old.log").write_text("".join(lines[:500]))
    (tmp_path / "new.log").write_text("".join([*lines[500:], "12:10:00 disk failure on sdb\n"]))
    (tmp_path / "project").mkdir()
    (tmp_path / "project/notes.txt").write_bytes(prose(900))
    return tmp_path


@pytest.mark.parametrize("with_dask", [False, pytest.param(True, marks=pytest.mark.release)])
@pytest.mark.parametrize(
    "page", ["README.md", "docs/python.md", "docs/dictionaries.md", "docs/scoring.md"]
)
def test_python_examples(page, with_dask, folder):
    for example in (text for text in examples(page, "python") if ("dask" in text) == with_dask):
        (folder / "example.py").write_text(example)
        python("example.py", cwd=folder)


def shell(script, folder):
    """The exit status of a script, and all that a terminal would show."""
    env = {**os.environ, "PATH": f"{BUILT}:{os.environ['PATH']}"}
    command = ["bash", "-eo", "pipefail", "-c", script]
    done = subprocess.run(command, cwd=folder, env=env, stdout=PIPE, stderr=STDOUT, text=True)
    return done.returncode, done.stdout


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        *(f"docs/{name}.md" for name in ("archives", "dictionaries", "repair", "scoring")),
        *(f"docs/{name}.md" for name in ("turbo", "unpacking", "upgrading")),
    ],
)
def test_shell_examples(page, folder):
    # The others run these tests, or a benchmark.
    scripts = [script for script in examples(page, "sh") if "ctxcomp " in script]
    assert scripts
    for script in scripts:
        status, output = shell(script, folder)
        assert status == 0, output


def test_the_guide_shows_what_its_examples_print(tmp_path):
    steps = "".join(examples("docs/guide.md", "console"))
    for step in re.split(r"^\$ ", steps, flags=re.M)[1:]:
        command, printed = step.split("\n", 1)
        assert shell(command, tmp_path) == (printed.startswith("ctxcomp: "), printed), command
    programs, outputs = (examples("docs/guide.md", language) for language in ("python", "text"))
    for program, printed in zip(programs, outputs, strict=True):
        assert python("-c", program, cwd=tmp_path).decode() == printed


def test_the_readme_in_c_and_node(folder):
    (folder / "example.c").write_text(*examples("README.md", "c"))
    flags = ["-Wall", "-Wextra", "-Werror", f"-I{ROOT}/include"]
    run("cc", *flags, "example.c", BUILT / "libctxcomp.a", cwd=folder)
    assert b"bytes" in run(folder / "a.out")
    (folder / "node_modules").mkdir()
    (folder / "node_modules/ctxcomp").symlink_to(ROOT)
    (folder / "example.mjs").write_text(*examples("README.md", "js"))
    assert run(shutil.which("node"), "example.mjs", cwd=folder)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_manual_has_every_model_and_key():
    manual, layout = ((ROOT / "docs" / name).read_text() for name in ("models.md", "format.md"))
    for model in ctxcomp.models():
        assert all(f"`{name}`" in manual for name in [model.name, *(k.name for k in model.keys)])
        keys = ", ".join(f"`{key.name}={key.default}`" for key in model.keys)
        assert f"| {model.id} | `{model.name}` | {keys} |" in layout
