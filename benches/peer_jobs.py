"""The scripts that a hydrographer would write for a 1 m mean. Each prints the seconds that its work took."""

import sys
import time

import laspy
import numpy as np
import polars as pl


def polars_mean(path: str) -> None:
    with open(path) as file:
        file.readline()
        names = file.readline().split()[1:]
    schema = dict.fromkeys(names, pl.Float64)
    rows = pl.scan_csv(path, separator=" ", has_header=False, skip_rows=2, schema=schema)
    cells = rows.group_by(pl.col("x").floor().cast(pl.Int32), pl.col("y").floor().cast(pl.Int32))
    cells.agg(pl.col("depth").mean()).collect(engine="streaming")


def laspy_mean(path: str) -> None:
    with laspy.open(path, laz_backend=laspy.LazBackend.LazrsParallel) as file:
        west, south = np.floor(file.header.mins[:2])
        columns, rows = (file.header.maxs[:2] - (west, south)).astype(int) + 1
        sums, counts = np.zeros(columns * rows), np.zeros(columns * rows)
        for points in file.chunk_iterator(1_000_000):
            cells = (np.asarray(points.y) - south).astype(int) * columns + (np.asarray(points.x) - west).astype(int)
            sums += np.bincount(cells, np.asarray(points.z), len(sums))
            counts += np.bincount(cells, minlength=len(sums))
    np.divide(sums, counts, out=sums, where=counts > 0)


def compress(source: str, target: str) -> None:
    laspy.read(source).write(target)


if __name__ == "__main__":
    start = time.perf_counter()
    if sys.argv[1] == "compress":
        compress(*sys.argv[2:])
    else:
        {"polars": polars_mean, "laspy": laspy_mean}[sys.argv[1]](sys.argv[2])
    print(time.perf_counter() - start)
