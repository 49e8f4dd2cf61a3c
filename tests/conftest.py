import gc
import json
import os

import pytest
from hypothesis import settings
from typer.testing import CliRunner

from frictionlab.app.workflows.workers import cores
from frictionlab.cli import build

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_configure():
    """For the workers: each has one core, and the programs that it starts are compiled once."""
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


def pytest_collection_finish():
    """What is loaded by now stays, so the search for garbage need not go through it again."""
    gc.freeze()
    gc.set_threshold(20_000)


def pytest_xdist_auto_num_workers():
    """One more than the cores, since tests also wait for the disk, a browser or another program."""
    return cores() + 1


@pytest.fixture(autouse=True)
def own_lab(tmp_path, monkeypatch):
    """No test touches the user's lab, or depends on their language."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FRICTIONLAB_DB", str(tmp_path / "lab.db"))
    monkeypatch.setenv("FRICTIONLAB_LANG", "en")


class Cli:
    """Runs a command in this process. A traceback or another exit status fails the test."""

    app = build()

    def __call__(self, *arguments, status=0, typed=None):
        words = [str(word) for word in arguments]
        result = CliRunner().invoke(self.app, words, input=typed, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    def json(self, *arguments, typed=None):
        def refuse(constant):
            pytest.fail(f"{constant} is not JSON")

        return json.loads(self(*arguments, "--json", typed=typed).stdout, parse_constant=refuse)

    def error(self, *arguments):
        return self(*arguments, status=1).stderr


@pytest.fixture
def cli():
    return Cli()
