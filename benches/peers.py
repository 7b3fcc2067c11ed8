"""Times whole runs of Leadline beside other tools on the same files, and prints the ratios.

All the commands of a part take turns, so that a busy machine slows them alike. Times are medians.
"""

import argparse
import json
import os
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

HERE = Path(__file__).resolve().parent
PYTHON = f"{shlex.quote(sys.executable)} {shlex.quote(str(HERE / 'peer_jobs.py'))}"


@dataclass
class Figure:
    seconds: float
    processor_seconds: float
    megabytes: float


def measure(command: str) -> Figure:
    """The whole process is timed, a peer's as ours is."""
    with tempfile.TemporaryFile() as errors:
        start = time.perf_counter()
        process = subprocess.Popen(shlex.split(command), stdout=subprocess.DEVNULL, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        errors.seek(0)
        if status != 0:
            sys.exit(f"{command}\n{errors.read().decode()}")
        return Figure(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def race(commands: dict[str, str], ratios: list[tuple[str, str]], runs: int) -> dict[str, float]:
    """Prints each command's time and memory, and the share of its work that left the other cores idle."""
    cores = len(os.sched_getaffinity(0))
    rounds = [{name: measure(command) for name, command in commands.items()} for _ in range(runs)]
    seconds = {name: statistics.median(each[name].seconds for each in rounds) for name in commands}
    for name in commands:
        figures = [each[name] for each in rounds]
        idle = statistics.median(cores * one.seconds / one.processor_seconds - 1 for one in figures)
        megabytes = max(one.megabytes for one in figures)
        print(f"{name:36}{seconds[name]:8.3f} s{megabytes:8.0f} MB{idle / max(cores - 1, 1):8.1%} alone")
    for one, other in ratios:
        print(f"{one + ' / ' + other:70}{seconds[one] / seconds[other]:6.2f}")
    print(flush=True)
    return seconds


def grid(leadline: str, flags: str, resolution: float | str = 1) -> str:
    return f"{leadline} grid {flags} -o 102XX00A.H5 --resolution {resolution} --datum MLLW --overwrite --quiet"


def simulate(leadline: str, flags: str) -> dict[str, float]:
    """Writes a survey and gives its bounds."""
    bounds: dict[str, float] = json.loads(subprocess.check_output(shlex.split(f"{leadline} simulate {flags} --json")))[
        "bounds"
    ]
    return {edge: round(value) for edge, value in bounds.items()}


HEADLINE_JOBS = {
    "mean, export": "export.csv --crs 32619 --method mean",
    "mean, export and tide": "export.csv --crs 32619 --method mean --water-level gauge.csv",
    "cube --keep-shoals, export": "export.csv --crs 32619 --method cube --keep-shoals",
    "cube --keep-shoals, GSF": "a.gsf --assume-reduced --method cube --keep-shoals",
}


def write_headline_files(leadline: str) -> None:
    survey = f"{leadline} simulate -o - --format csv --times --pings --soundings 20M"
    subprocess.run(f"{survey} | {shlex.join([sys.executable, str(HERE / 'export_file.py')])}", shell=True, check=True)
    subprocess.run([sys.executable, HERE / "sonar_files.py", "gsf"], check=True)


def headline(leadline: str, runs: int) -> None:
    """20 million soundings, 30 a square metre, to 1 m cells: as a suite exports them, and as GSF."""
    write_headline_files(leadline)
    subprocess.run(["gzip", "-1", "--keep", "export.csv"], check=True)
    os.sync()

    ours = HEADLINE_JOBS | {"mean, gzipped export": "export.csv.gz --crs 32619 --method mean"}
    commands = {"Polars": f"{PYTHON} polars_export export.csv"}
    commands |= {name: grid(leadline, flags) for name, flags in ours.items()}
    race(commands, [("Polars", name) for name in ours], runs)


def threads(leadline: str, runs: int) -> None:
    """The same jobs on many threads and in little memory. Each must write the bytes that one thread does."""
    write_headline_files(leadline)
    os.sync()
    allowances = ["--threads 1", "--threads 2", "--threads 16", "--threads 32"]
    allowances += [f"--threads 32 --memory {size}" for size in ("1G", "512M", "256M")]
    for name, flags in HEADLINE_JOBS.items():
        outputs = set()
        for allowance in allowances:
            figures = [measure(grid(leadline, f"{flags} {allowance}")) for _ in range(runs)]
            outputs.add(Path("102XX00A.H5").read_bytes())
            seconds = statistics.median(one.processor_seconds for one in figures)
            megabytes = max(one.megabytes for one in figures)
            print(f"{name:28}{allowance:28}{seconds:6.2f} processor s{megabytes:8.0f} MB", flush=True)
        if len(outputs) > 1:
            sys.exit(f"{name}: the bytes differ")
    print()


def arrays(leadline: str, runs: int) -> None:
    """The same number from numpy's arrays and from LAS, in one Python process. It needs the wheel installed."""
    simulate(leadline, "-o plain.las --soundings 20M --no-tpu")
    subprocess.run([sys.executable, HERE / "arrays.py", "plain.las", str(runs)], check=True)


def growth(leadline: str, runs: int) -> None:
    """The safe surface of 10 and of 100 million soundings, in the default memory."""
    commands = {}
    for count in ("10M", "100M"):
        simulate(leadline, f"-o {count}.las --soundings {count}")
        commands[count] = grid(leadline, f"{count}.las --method cube --keep-shoals")
    os.sync()
    race(commands, [("100M", "10M")], runs)


def dense(leadline: str, runs: int) -> None:
    """The same as bare text and as LAS."""
    box = simulate(leadline, "-o plain.xyz --soundings 20M --no-tpu")
    for flags in ("plain.las --no-tpu", "tpu.xyz", "tpu.las", "degrees.xyz --no-tpu --geographic"):
        simulate(leadline, f"--soundings 20M -o {flags}")
    simulate(leadline, "--soundings 20M -o shuffled.xyz --no-tpu --shuffle")
    measure(f"{PYTHON} compress plain.las plain.laz")
    os.sync()

    def ours(flags: str) -> str:
        return grid(leadline, flags)

    region = "{west}/{east}/{south}/{north}".format(**box)
    commands = {
        "Polars": f"{PYTHON} polars_mean plain.xyz",
        "Polars, with TPU": f"{PYTHON} polars_mean tpu.xyz",
        "GMT": f"gmt xyz2grd plain.xyz -R{region} -I1 -r -Am -Ggmt.nc",
        "laspy": f"{PYTHON} laspy_mean plain.las",
        "laspy, LAZ": f"{PYTHON} laspy_mean plain.laz",
        "shoalest, text": ours("plain.xyz"),
        "mean, text": ours("plain.xyz --method mean"),
        "tpu, text with TPU": ours("tpu.xyz --method tpu"),
        "mean, LAS": ours("plain.las --method mean"),
        "mean, LAZ": ours("plain.laz --method mean"),
        "cube, LAS": ours("tpu.las --method cube"),
        "cube --keep-shoals, LAS": ours("tpu.las --method cube --keep-shoals"),
        "mean, degrees": ours("degrees.xyz --method mean"),
        "mean, shuffled": ours("shuffled.xyz --method mean"),
        "mean, one thread": ours("plain.xyz --method mean --threads 1"),
    }
    ratios = [(peer, method) for peer in ("Polars", "GMT") for method in ("shoalest, text", "mean, text")]
    ratios += [("Polars, with TPU", "tpu, text with TPU"), ("GMT", "tpu, text with TPU")]
    ratios += [("laspy", "mean, LAS"), ("laspy, LAZ", "mean, LAZ"), ("cube, LAS", "Polars")]
    ratios += [("cube --keep-shoals, LAS", "cube, LAS")]
    ratios += [(f"mean, {variant}", "mean, text") for variant in ("degrees", "shuffled", "one thread")]
    race(commands, ratios, runs)


def checks(leadline: str, runs: int) -> None:
    """The same number, sounded twice, by `mean` with the checks of quality."""
    simulate(leadline, "-o lines --by-line --passes 2 --soundings 20M")
    os.sync()
    added = {
        "nothing": "",
        "--order": "--order special",
        "and --report": "--order special --report a.html",
        "and --memory 128M": "--order special --report a.html --memory 128M",
    }
    commands = {name: grid(leadline, f"lines --method mean {flags}") for name, flags in added.items()}
    commands["--resolution auto"] = grid(leadline, "lines --method mean", resolution="auto")
    race(commands, [], runs)


def sonar(leadline: str, runs: int) -> None:
    """The same 20 million soundings as GSF, .all and .kmall, to 1 m cells; and the time to read each file's bytes."""
    subprocess.run([sys.executable, HERE / "sonar_files.py", "gsf", "all", "kmall"], check=True)
    os.sync()
    ours = f"{leadline} grid -o 102XX00A.H5 --resolution 1 --method mean --datum MLLW --assume-reduced --overwrite"
    endings = ("gsf", "all", "kmall")
    commands = {f"mean, .{ending}": f"{ours} a.{ending}" for ending in endings}
    commands |= {f"read, .{ending}": f"dd if=a.{ending} of=/dev/null bs=256k" for ending in endings}
    seconds = race(commands, [(f"mean, .{ending}", "mean, .gsf") for ending in endings[1:]], runs)
    for ending in endings[1:]:
        allowed = 1.5 * seconds["mean, .gsf"] + seconds[f"read, .{ending}"] - seconds["read, .gsf"]
        label = f"mean, .{ending} / (1.5 times GSF, and the extra bytes)"
        print(f"{label:62}{seconds[f'mean, .{ending}'] / allowed:6.2f}")


def regrid(leadline: str, runs: int) -> None:
    """A compressed grid of 100 million nodes at 0.5 m, to 6 m."""
    survey = f"{leadline} simulate -o - --format las --soundings 125M --density 5 --fliers 0"
    flags = "-o a.bag --resolution 0.5 --radius 0.5 --datum MLLW --assume-reduced --quiet"
    subprocess.run(f"{survey} | {leadline} grid - {flags}", shell=True, check=True)
    measure("gdal_translate -b 1 -co TILED=YES -co COMPRESS=DEFLATE -co ZLEVEL=1 a.bag a.tif")
    warp = "gdalwarp -overwrite -multi -wo NUM_THREADS=ALL_CPUS -r max -tr 6 6 -tap -co COMPRESS=DEFLATE"
    ours = f"{leadline} regrid -o 102XX00A.H5 --resolution 6 --datum MLLW --z elevation --overwrite"
    kinds = {"GeoTIFF": "a.tif", "BAG": "a.bag"}
    commands = {f"gdalwarp, {kind}": f"{warp} {name} b.tif" for kind, name in kinds.items()}
    commands |= {f"regrid, {kind}": f"{ours} {name}" for kind, name in kinds.items()}
    race(commands, [(f"gdalwarp, {kind}", f"regrid, {kind}") for kind in kinds], runs)


def sparse(leadline: str, runs: int) -> None:
    """250,000 single-beam soundings on lines 40 m apart, to 5 m cells; and a tenth of them."""
    simulate(leadline, "-o tenth.csv --scene single-beam --soundings 25k")
    box = simulate(leadline, "-o a.csv --scene single-beam --soundings 250k")
    Path("b.csv").write_text(Path("a.csv").read_text().split("\n", 1)[1])
    Path("b.vrt").write_text(
        '<OGRVRTDataSource><OGRVRTLayer name="b"><SrcDataSource>b.csv</SrcDataSource>'
        '<GeometryField encoding="PointFromColumns" x="x" y="y" z="depth"/></OGRVRTLayer></OGRVRTDataSource>'
    )
    peer = "gdal_grid -txe {west} {east} -tye {south} {north} -tr 5 5 -ot Float32 b.vrt b.tif -a".format(**box)
    commands = {
        "gdal_grid nearest": f"{peer} nearest:radius1=40:radius2=40",
        "gdal_grid linear": f"{peer} linear:radius=0",
    }
    methods = ("nearest", "natural", "polynomial", "spline", "kriging")
    for method in methods:
        ours = f"{leadline} grid -o 102XX00A.H5 --resolution 5 --datum MLLW --overwrite --method {method}"
        commands |= {method: f"{ours} a.csv", f"{method}, a tenth": f"{ours} tenth.csv"}
    ratios = [("gdal_grid nearest", "nearest"), ("gdal_grid linear", "natural")]
    race(commands, ratios + [(method, f"{method}, a tenth") for method in methods], runs)


def build(leadline: str, runs: int) -> None:
    """A project of 100 cells of 600 nodes a side, built and built again; and projects of 100 and 1,000 files."""
    simulate(leadline, "-o survey.las --soundings 20M --density 0.6")
    simulate(leadline, "-o whole.xyz --soundings 2M")
    for count in (100, 1000):
        Path(str(count)).mkdir()
        # Held all at once, the lines would count in the peak memory of every command started from here.
        with Path("whole.xyz").open("rb") as lines:
            header = b"".join(islice(lines, 2))
            for file in range(count):
                Path(f"{count}/{file}.xyz").write_bytes(header + b"".join(islice(lines, 2000)))
    commands = {}
    for name, inputs in {"100 cells": "survey.las", "100 files": "100", "1000 files": "1000"}.items():
        Path(f"{inputs}.toml").write_text(
            f"format = 1\nproducer.producer-code = 'XX00'\nproduct.resolution = 1\n"
            f"survey = {{ inputs = '{inputs}', datum = 'MLLW' }}"
        )
        commands[name] = f"sh -c {shlex.quote(f'rm -rf out; {leadline} build {inputs}.toml -o out')}"
        commands[f"{name}, again"] = f"{leadline} build {inputs}.toml -o out"
    race(commands, [("100 cells", "100 cells, again"), ("1000 files", "100 files")], runs)


def first_build(leadline: str, runs: int) -> None:
    """20 million soundings to 0.5 m, as a first build and as one dataset."""
    simulate(leadline, "-o a.las --soundings 20M")
    os.sync()
    commands = {}
    methods = ("shoalest", "mean", "cube")
    for method in methods:
        Path(f"{method}.toml").write_text(
            f"format = 1\nproducer.producer-code = 'XX00'\nproduct.resolution = 0.5\n"
            f"survey = {{ inputs = 'a.las', datum = 'MLLW', method = '{method}' }}"
        )
        commands[f"build, {method}"] = f"sh -c {shlex.quote(f'{leadline} build {method}.toml -o $(mktemp -d -p .)')}"
        commands[f"grid, {method}"] = grid(leadline, f"a.las --method {method}", resolution=0.5)
    race(commands, [(f"build, {method}", f"grid, {method}") for method in methods], runs)


PARTS: dict[str, Callable[[str, int], None]] = {
    part.__name__: part
    for part in (headline, threads, dense, arrays, growth, first_build, checks, sonar, regrid, sparse, build)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(PARTS), help=f"any of {', '.join(PARTS)} (default: all)")
    parser.add_argument("--leadline", type=Path, required=True, help="the program to time")
    parser.add_argument("--runs", type=int, default=5)
    arguments = parser.parse_args()
    leadline = shlex.quote(str(arguments.leadline.resolve()))
    for name in arguments.parts:
        print(PARTS[name].__doc__, flush=True)
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            PARTS[name](leadline, arguments.runs)
            os.chdir(HERE)


if __name__ == "__main__":
    main()
