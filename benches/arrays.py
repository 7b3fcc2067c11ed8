"""Times gridding from arrays in memory beside gridding the LAS file that they were read from."""

import statistics
import sys
import time
from typing import Any

import laspy
import leadline
import numpy as np


def seconds(inputs: Any) -> float:
    start = time.perf_counter()
    leadline.grid(
        inputs, "102XX00A.H5", crs=32619, resolution=1, datum="MLLW", method="mean", assume_reduced=True, overwrite=True
    )
    return time.perf_counter() - start


def main(path: str, runs: int) -> None:
    points = laspy.read(path)
    table = {"x": np.array(points.x), "y": np.array(points.y), "elevation": np.array(points.z)}
    rounds = [(seconds(table), seconds(path)) for _ in range(runs)]
    of_arrays, of_file = (statistics.median(times) for times in zip(*rounds, strict=True))
    print(f"arrays {of_arrays:.3f} s, LAS {of_file:.3f} s; arrays / LAS {of_arrays / of_file:.2f}\n")


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
