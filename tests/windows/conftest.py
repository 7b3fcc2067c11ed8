"""The ZIP for Windows under Wine, beside the program for Linux. `make test-windows` builds both."""

import os
import shlex
import subprocess
import zipfile
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parents[2]
TARGET = Path(os.environ.get("LEADLINE_TARGET", CHECKOUT / "target"))

# Rust's standard library takes its random bytes from a library that Windows 10 has and Wine 8 lacks.
RANDOM_BYTES = """
#include <windows.h>
BOOLEAN NTAPI SystemFunction036(PVOID, ULONG);
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE bytes, SIZE_T count) { return SystemFunction036(bytes, count); }
"""


class System:
    """A folder in which `leadline` is the program of one system."""

    def __init__(self, folder, programs, environment):
        self.folder = folder
        self.environment = environment | {"PATH": f"{programs}:{os.environ['PATH']}"}
        folder.mkdir()
        subprocess.run(["cp", "-r", CHECKOUT / "sample_surveys", folder], check=True)

    def start(self, line, **streams):
        return subprocess.Popen(
            ["bash", "-o", "pipefail", "-ec", line], cwd=self.folder, env=self.environment, **streams
        )

    def run(self, line, status=0):
        process = self.start(line, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        output, errors = (stream.decode() for stream in process.communicate(timeout=300))
        assert process.returncode == status, f"{line}\n{errors}{output}"
        return errors if status else output

    def hidden(self, folder="."):
        return list((self.folder / folder).glob(".leadline-tmp-*"))


@pytest.fixture(scope="session")
def environment():
    prefix = TARGET / "windows/wine"
    settings = {"WINEPREFIX": str(prefix), "WINEDEBUG": "-all", "WINEDLLOVERRIDES": "mscoree,mshtml,winedbg.exe=d"}
    environment = os.environ | settings | {"LC_ALL": "C.UTF-8", "SOURCE_DATE_EPOCH": "1782864000"}
    prefix.mkdir(parents=True, exist_ok=True)
    # Kept running, so that no command waits for Wine to start or holds its output open.
    quiet = {"env": environment, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    subprocess.run(["wineserver", "--persistent"], check=False, **quiet)
    subprocess.run(["wineboot"], check=True, **quiet)

    library = prefix / "drive_c/windows/system32/bcryptprimitives.dll"
    if not library.exists():
        compiler = ["x86_64-w64-mingw32-gcc", "-shared", "-o", library, "-x", "c", "-", "-ladvapi32"]
        subprocess.run(compiler, input=RANDOM_BYTES.encode(), check=True)
    yield environment
    subprocess.run(["wineserver", "--kill"], check=False, **quiet)


@pytest.fixture(scope="session")
def program(tmp_path_factory):
    """The program alone in a folder, with a script that starts it."""
    folder = tmp_path_factory.mktemp("program")
    with zipfile.ZipFile(max(TARGET.glob("dist/*windows*.zip"), key=os.path.getmtime)) as archive:
        (name,) = (name for name in archive.namelist() if name.lower().endswith((".exe", ".dll")))
        (folder / "leadline.exe").write_bytes(archive.read(name))
    (folder / "leadline").write_text(f'#!/bin/sh\nexec wine {shlex.quote(str(folder))}/leadline.exe "$@"\n')
    (folder / "leadline").chmod(0o755)
    return folder / "leadline.exe"


@pytest.fixture
def windows(tmp_path, program, environment):
    return System(tmp_path / "windows", program.parent, environment)


@pytest.fixture
def linux(tmp_path, environment):
    return System(tmp_path / "linux", TARGET / "release", environment)


@pytest.fixture
def data():
    folder = CHECKOUT.parent / "shared/data"
    if not folder.is_dir():
        (pytest.fail if "CI" in os.environ else pytest.skip)("the reference data is not in ../shared/data")
    return folder


@pytest.fixture
def readme():
    return (CHECKOUT / "README.md").read_text().split("```sh\n")[1].split("```")[0]
