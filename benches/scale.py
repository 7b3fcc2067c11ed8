"""Pipes simulated surveys too large to store into Leadline, and prints the time and the peak memory of each."""

import argparse
import json
import os
import subprocess
import tempfile
import time
from pathlib import Path

# The IHO's example survey has 10.4 billion soundings on 533 square kilometres.
CASES = {
    "chart": (10.4e9, "--resolution 6"),
    "archive": (1.04e9, "--resolution 0.5 --method mean --memory 1G"),
    "cube": (200e6, "--resolution 0.5 --method cube --keep-shoals --memory 1G"),
}
DENSITY = 10.4e9 / 533e6


def run(leadline: Path, soundings: float, flags: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        simulate = f"simulate -o - --format las --soundings {soundings} --density {DENSITY}"
        source = subprocess.Popen([leadline, *simulate.split()], stdout=subprocess.PIPE)
        grid = [str(leadline), "grid", "-", "-o", f"{folder}/102XX00A.H5", "--datum=MLLW", "--assume-reduced", "--json"]
        gridder = subprocess.Popen([*grid, *flags.split()], stdin=source.stdout, stdout=subprocess.PIPE)
        assert source.stdout and gridder.stdout
        source.stdout.close()
        summary = json.load(gridder.stdout)
        usage, feeding = (os.wait4(process.pid, 0)[2] for process in (gridder, source))
        print(
            f"{soundings:9.3g} soundings {flags}: {time.perf_counter() - start:.1f} s, "
            f"{usage.ru_maxrss / 1024:.0f} MB, {summary['nodes']} nodes, {summary['spilled_bytes'] / 1e9:.1f} GB spilled; "
            f"CPU {usage.ru_utime + usage.ru_stime:.0f} s and {feeding.ru_utime + feeding.ru_stime:.0f} s to simulate",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=list(CASES), help=f"any of {', '.join(CASES)} (default: all)")
    parser.add_argument("--leadline", type=Path, required=True, help="the program to time")
    arguments = parser.parse_args()
    for soundings, flags in (CASES[name] for name in arguments.cases):
        for share in (0.1, 1):
            run(arguments.leadline.resolve(), soundings * share, flags)


if __name__ == "__main__":
    main()
