"""Leadline as a guest in another's process."""

import multiprocessing
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import leadline
import pytest


def python(code, **environment):
    done = subprocess.run(
        [sys.executable, "-c", code], env=os.environ | environment, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def nodes(name):
    return leadline.grid("sample_surveys/rocks.xyz", f"102XX00{name}.H5", resolution=1, datum="MLLW")["nodes"]


@pytest.mark.parametrize("first", ["leadline", "h5py, pyproj, osgeo.gdal"])
@pytest.mark.parametrize("proj_data", ["pyproj's", "nowhere"])
def test_it_lives_with_h5py_pyproj_and_gdal(first, proj_data, need):
    need("h5py")
    need("osgeo.gdal")
    folder = need("pyproj.datadir").get_data_dir() if proj_data == "pyproj's" else "nowhere"
    code = f"""
import ctypes, os, sys
# The harshest way: every library's symbols are offered to all that follow.
sys.setdlopenflags(os.RTLD_NOW | (os.RTLD_GLOBAL if {first!r} == "leadline" else 0))
import {first}
import leadline
sys.setdlopenflags(os.RTLD_NOW)
import h5py, pyproj, osgeo.gdal
for _ in range(2):
    table = {{"lon": [-68.9], "lat": [43.1], "depth": [12.0]}}
    leadline.grid(table, "102XX00A.H5", crs=pyproj.CRS(4326), resolution=0.1, datum="LAT", overwrite=True)
    with h5py.File("102XX00A.H5") as file:
        surface = leadline.read("102XX00A.H5")
        assert file.attrs["horizontalCRS"] == 32619
    x, y = pyproj.Transformer.from_crs(4326, 32619).transform(43.1, -68.9)
    assert abs(surface.x[0] - x) <= 0.05 and abs(surface.y[0] - y) <= 0.05
    assert osgeo.gdal.Open("102XX00A.H5").RasterXSize == 1
"""
    python(code, PROJ_DATA=folder, PROJ_LIB=folder)


def test_it_leaves_signals_and_the_environment_alone():
    code = """
import ctypes, itertools, signal, numpy
libc = ctypes.CDLL(None)

def state():
    environ = ctypes.POINTER(ctypes.c_char_p).in_dll(libc, "environ")
    handlers = []
    for number in range(1, 32):
        action = ctypes.create_string_buffer(256)
        assert libc.sigaction(number, None, action) == 0
        handlers.append(action.raw[:8])
    return list(itertools.takewhile(bool, (environ[i] for i in itertools.count()))), handlers

before = state()
import leadline
leadline.grid("sample_surveys/rocks.xyz", "102XX00A.H5", resolution="0.1arcsec", datum="MLLW")
leadline.validate("102XX00A.H5")
assert state() == before
signal.signal(signal.SIGTERM, print)
assert state() != before
"""
    python(code, PROJ_DATA="nowhere")


def test_python_runs_while_a_job_does():
    # The job cannot end until this thread has fed it.
    os.mkfifo("pipe")
    with ThreadPoolExecutor() as pool:
        summary = pool.submit(leadline.info, "pipe")
        Path("pipe").write_bytes(Path("sample_surveys/rocks.xyz").read_bytes())
        assert summary.result()["soundings_read"] == 27_000


@pytest.mark.parametrize("start", ["python", "command"])
def test_ctrl_c_stops_a_job_and_leaves_nothing(start, desk):
    code = "import leadline\ntry: leadline.simulate('endless.las', soundings=5e10)\nexcept KeyboardInterrupt: exit(130)"
    arguments = (
        ["-c", code]
        if start == "python"
        else ["-m", "leadline", "simulate", "-o", "endless.las", "--soundings", "5e10"]
    )
    with subprocess.Popen(["env", "--default-signal=INT", sys.executable, *arguments]) as process:
        try:
            while not list(desk.glob(".leadline-tmp-*/part")) and process.poll() is None:
                time.sleep(0.01)
            process.send_signal(signal.SIGINT)
            # The command dies of the signal, so that a shell's loop stops too.
            assert process.wait(30) == (130 if start == "python" else -signal.SIGINT)
        finally:
            process.kill()
    assert [path.name for path in desk.iterdir()] == ["sample_surveys"]


def test_jobs_run_in_threads_and_after_a_fork():
    with ThreadPoolExecutor(4) as pool:
        counts = set(pool.map(nodes, "ABCD"))
    assert counts == {leadline.info("102XX00A.H5")["nodes"]}

    child = multiprocessing.get_context("fork").Process(target=lambda: nodes("E") and leadline.info("102XX00E.H5"))
    child.start()
    child.join(60)
    child.kill()
    assert child.exitcode == 0
