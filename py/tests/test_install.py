"""The wheel, the sdist and a git URL, each installed in a new environment outside the checkout."""

import os
import zipfile

import pytest
from support import ROOT, python, run

import ctxcomp

pytestmark = pytest.mark.release

# Unoptimised builds that share their dependencies are quick, and show all the same.
BUILD_ENVIRONMENT = {
    **os.environ,
    "CARGO_TARGET_DIR": str(ROOT / "target/install-tests"),
    "CARGO_PROFILE_RELEASE_OPT_LEVEL": "0",
}


@pytest.fixture
def check_install(tmp_path, tmp_path_factory):
    # PyO3 is rebuilt whenever the interpreter's path changes.
    venv = tmp_path_factory.getbasetemp() / "venv"

    def check(requirement):
        python("-m", "venv", "--clear", "--without-pip", venv)
        interpreter, real_file = venv / "bin/python", ROOT / "LICENSE-APACHE"
        install = ["--python", interpreter, "install", "--no-cache-dir", requirement]
        python("-m", "pip", *install, cwd=tmp_path, env=BUILD_ENVIRONMENT)
        script = "import ctxcomp, sys; ctxcomp.open('real.ctx', 'w').write(sys.stdin.buffer.read())"
        run(interpreter, "-I", "-c", script, input=real_file.read_bytes(), cwd=tmp_path)
        frame = (tmp_path / "real.ctx").read_bytes()
        assert frame == ctxcomp.compress(real_file.read_bytes())
        assert run(venv / "bin/ctxcomp", "-d", input=frame) == real_file.read_bytes()
        assert run(venv / "bin/ctxgrep", "", input=frame) == real_file.read_bytes()
        assert (venv / "share/ctxcomp/ctxcomp.magic").exists()

    return check


def test_the_wheel(check_install):
    [wheel] = ROOT.glob("target/wheels/*.whl")
    assert "-cp310-abi3-" in wheel.name
    with zipfile.ZipFile(wheel) as archive:
        names = {name.rpartition("/")[2] for name in archive.namelist()}
    assert names >= {"py.typed", "_native.pyi", "LICENSE-MIT", "LICENSE-APACHE"}
    assert names >= {"THIRD-PARTY-NOTICES", "ctxgrep.sh", "ctxcomp.xml"}
    check_install(wheel)


def test_the_sdist(check_install, tmp_path):
    python("-m", "maturin", "sdist", "--out", tmp_path, cwd=ROOT)
    # An sdist's files bear an old date, so Cargo would take an earlier run's build for theirs.
    run("cargo", "clean", "--release", "--workspace", cwd=ROOT, env=BUILD_ENVIRONMENT)
    [sdist] = tmp_path.glob("*.tar.gz")
    check_install(sdist)


def test_a_git_url(check_install, tmp_path):
    # A repository of the files as they are now, whether committed or not.
    repository = tmp_path / "ctxcomp.git"
    run("git", "init", "--bare", repository)
    git = ["git", "--git-dir", repository, "--work-tree", ROOT]
    run(*git, "add", "--all", cwd=ROOT)
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    run(*git, *identity, "commit", "--no-gpg-sign", "--message", "Snapshot")
    check_install(f"git+{repository.as_uri()}")
