"""wrap_module.py BUILT OUT: makes a wheel for the tests around the module that Cargo left in BUILT.

Maturin would compile the core again, since it builds the module apart from the workspace.
"""

import sys
import zipfile
from pathlib import Path

import tomllib

ROOT = Path(__file__).resolve().parents[1]


def metadata(version: str) -> dict[str, str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    groups = {"console_scripts": project["scripts"], **project["entry-points"]}
    return {
        "METADATA": f"Metadata-Version: 2.1\nName: ctxcomp\nVersion: {version}\n",
        "WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: false\nTag: py3-none-any\n",
        "RECORD": "",
        "entry_points.txt": "".join(
            f"[{group}]\n" + "".join(f"{name} = {target}\n" for name, target in entries.items())
            for group, entries in groups.items()
        ),
    }


def main(built: Path, out: Path) -> None:
    version = tomllib.loads((ROOT / "Cargo.toml").read_text())["workspace"]["package"]["version"]
    [module] = (path for path in built.glob("libctxcomp_py.*") if path.suffix != ".d")
    out.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(out / f"ctxcomp-{version}-py3-none-any.whl", "w") as wheel:
        wheel.write(module, "ctxcomp/_native.abi3.so")
        for path in (ROOT / "py/python/ctxcomp").iterdir():
            if path.is_file():
                wheel.write(path, f"ctxcomp/{path.name}")
        for name, text in metadata(version).items():
            wheel.writestr(f"ctxcomp-{version}.dist-info/{name}", text)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
