"""Rewrites a simulated survey as a processing suite exports it, and writes a tide gauge's file for its times.

The survey comes on standard input from `leadline simulate -o - --format csv --times --pings`.
"""

import math
import sys
from datetime import UTC, datetime

import numpy as np
import polars as pl

REJECTED_SHARE = 0.02
GAUGE_INTERVAL = 360
TIDAL_PERIOD = 44_712


def write_gauge(first: float, last: float) -> None:
    with open("gauge.csv", "w") as gauge:
        print("time,level", file=gauge)
        for second in range(int(first) - GAUGE_INTERVAL, int(last) + 2 * GAUGE_INTERVAL, GAUGE_INTERVAL):
            level = 1 + math.sin(2 * math.pi * second / TIDAL_PERIOD)
            print(f"{datetime.fromtimestamp(second, UTC):%FT%TZ},{level:.3f}", file=gauge)


def main() -> None:
    survey = pl.read_csv(sys.stdin.buffer.read(), skip_rows=1)
    dice = np.random.default_rng(1)

    def to_the_millimetre(column: str) -> pl.Expr:
        return pl.col(column) + dice.uniform(-0.005, 0.005, len(survey))

    survey.select(
        Time=(pl.col("time") * 1000).round().cast(pl.Int64).cast(pl.Datetime("ms")),
        Ping="ping",
        Beam="beam",
        Easting=to_the_millimetre("x"),
        Northing=to_the_millimetre("y"),
        Depth="depth",
        TVU="tvu",
        THU="thu",
        Status=pl.when(pl.Series(dice.random(len(survey)) < REJECTED_SHARE))
        .then(pl.lit("Rejected"))
        .otherwise(pl.lit("Accepted")),
    ).write_csv("export.csv", float_precision=3, datetime_format="%F %T%.3f")
    times = survey["time"].to_numpy()
    write_gauge(times.min(), times.max())


if __name__ == "__main__":
    main()
