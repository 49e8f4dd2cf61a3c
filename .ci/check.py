"""Runs every check, in a .venv that it sets up:  python .ci/check.py

--no-tests  stops after ruff, mypy and the layer check.
--lowest    runs only the tests, with each dependency at its lower bound; needs Python 3.11.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
import venv
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
FOLDERS = ("core", "config", "storage", "acquisition", "analysis", "reports", "app")


def environment(folder: Path) -> Callable[..., None]:
    """Gives a function that runs one of its programs, and exits if that fails."""
    scripts = folder / ("Scripts" if os.name == "nt" else "bin")
    if not scripts.exists():
        venv.create(folder, with_pip=True, symlinks=os.name != "nt")

    def run(program: str, *arguments: str, cwd: Path = ROOT) -> None:
        print("$", program, *arguments, flush=True)
        if status := subprocess.call([scripts / program, *arguments], cwd=cwd):
            sys.exit(status)

    return run


def check_types(run: Callable[..., None]) -> None:
    """mypy names a package after its folder, so it gets a copy in one called frictionlab."""
    package = ROOT / ".venv" / "typed" / "frictionlab"
    shutil.rmtree(package, ignore_errors=True)
    for module in [*ROOT.glob("*.py"), *(p for one in FOLDERS for p in (ROOT / one).rglob("*.py"))]:
        (copy := package / module.relative_to(ROOT)).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(module, copy)
    settings = str(ROOT / "pyproject.toml")
    run("mypy", "--strict", "--config-file", settings, package.name, cwd=package.parent)


def every_check() -> None:
    run = environment(ROOT / ".venv")
    run("python", "-m", "pip", "install", "--quiet", "--editable", ".[dev]")
    run("ruff", "check", ".")
    run("ruff", "format", "--check", ".")
    check_types(run)
    run("lint-imports")
    if "--no-tests" not in sys.argv:
        run("python", "-m", "pytest")
        run("python", "-m", "pytest", "benchmarks")


def at_lower_bounds() -> None:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    pinned = [one.replace(">=", "==") for one in project["dependencies"]]
    with tempfile.TemporaryDirectory() as folder:
        run = environment(Path(folder))
        run("python", "-m", "pip", "install", "--quiet", "--editable", ".[test]", *pinned)
        run("python", "-m", "pytest")


if __name__ == "__main__":
    at_lower_bounds() if "--lowest" in sys.argv else every_check()
