"""The scripts that a hydrographer would write for a 1 m mean. Each loads only the modules that it needs."""

import sys


def polars_export(path: str) -> None:
    import polars as pl

    rows = pl.scan_csv(path).filter(pl.col("Status") == "Accepted")
    cells = rows.group_by(pl.col("Easting").floor().cast(pl.Int32), pl.col("Northing").floor().cast(pl.Int32))
    cells.agg(pl.col("Depth").mean()).collect(engine="streaming")


def polars_mean(path: str) -> None:
    import polars as pl

    with open(path) as file:
        file.readline()
        names = file.readline().split()[1:]
    schema = dict.fromkeys(names, pl.Float64)
    rows = pl.scan_csv(path, separator=" ", has_header=False, skip_rows=2, schema=schema)
    cells = rows.group_by(pl.col("x").floor().cast(pl.Int32), pl.col("y").floor().cast(pl.Int32))
    cells.agg(pl.col("depth").mean()).collect(engine="streaming")


def laspy_mean(path: str) -> None:
    import laspy
    import numpy as np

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
    import laspy

    laspy.read(source).write(target)


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
