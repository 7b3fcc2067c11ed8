import importlib
import os
import subprocess
import sys
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parents[2]


def skip(reason):
    """Under CI, a test that cannot run has failed."""
    (pytest.fail if "CI" in os.environ else pytest.skip)(reason)


@pytest.fixture(autouse=True)
def desk(tmp_path, monkeypatch):
    """Each test runs in an empty folder, beside the sample surveys."""
    (tmp_path / "sample_surveys").symlink_to(CHECKOUT / "sample_surveys")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1767225600")
    return tmp_path


@pytest.fixture
def checkout():
    return CHECKOUT


@pytest.fixture
def data():
    folder = CHECKOUT.parent / "shared/data"
    if not folder.is_dir():
        skip("the reference data is not in ../shared/data")
    return folder


@pytest.fixture
def need():
    def imported(name):
        try:
            return importlib.import_module(name)
        except ImportError:
            skip(f"{name} is not installed; see python/tests/requirements.txt")

    return imported


@pytest.fixture
def command():
    """Runs a shell line with the wheel's own `leadline` on the path."""

    def run(line, status=0):
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        done = subprocess.run(
            ["sh", "-ec", line], env=os.environ | {"PATH": path}, capture_output=True, text=True, check=False
        )
        assert done.returncode == status, done.stderr
        return done.stdout

    return run
