"""Soundings in memory."""

import os
from pathlib import Path

import leadline
import numpy as np
import pytest

UTM = {"crs": "EPSG:32619", "datum": "MLLW", "resolution": 1, "overwrite": True}
OUT = Path("102XX00A.H5")


def gridded(inputs, **keywords):
    leadline.grid(inputs, OUT, **UTM | keywords)
    return leadline.read(OUT)


def in_a_row(**columns):
    """One sounding in each of some cells from west to east."""
    count = len(next(iter(columns.values())))
    return {"x": 500_000.5 + np.arange(count), "y": np.full(count, 4_750_000.5)} | columns


@pytest.fixture
def export():
    """A processing suite's export, and a gauge that rises by a metre a minute."""
    dice = np.random.default_rng(1)
    lines = ["Time,Line,Ping,Beam,Easting,Northing,Depth,TVU,THU,Status"]
    for row in range(30_000):
        ping, beam = divmod(row, 100)
        status, depth = ("Rejected", 3.0) if dice.random() < 0.05 else ("Accepted", dice.normal(20, 0.05))
        place = f"{500_000 + beam * 0.3:.3f},{4_750_000 + ping % 150 * 0.2:.3f}"
        time = f"2026-06-01 12:00:{ping / 8:06.3f}"
        lines.append(f"{time},L{ping // 150},{ping},{beam},{place},{depth:.3f},0.340,0.500,{status}")
    Path("export.csv").write_text("\n".join(lines) + "\n")
    Path("gauge.csv").write_text("time,level (m)\n2026-06-01T12:00:00Z,0\n2026-06-01T12:01:00Z,1\n")
    return "export.csv"


READERS = {
    "numpy": lambda need, path: np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8"),
    "pandas": lambda need, path: need("pandas").read_csv(path),
    "pandas, times": lambda need, path: need("pandas").read_csv(
        path, parse_dates=["Time"], dtype={"Status": "category"}
    ),
    "pandas, index": lambda need, path: (
        need("pandas").read_csv(path, parse_dates=True, index_col="Time").tz_localize("UTC").tz_convert("Asia/Tokyo")
    ),
    "pandas, text": lambda need, path: need("pandas").read_csv(path, dtype=str),
    "pandas, nullable": lambda need, path: need("pandas").read_csv(path, dtype_backend="numpy_nullable"),
    "pandas, Arrow": lambda need, path: need("pandas").read_csv(path, dtype_backend="pyarrow", parse_dates=["Time"]),
    "Polars": lambda need, path: need("polars").read_csv(path),
    "Polars, lazy": lambda need, path: need("polars").scan_csv(path, try_parse_dates=True),
    "Arrow": lambda need, path: need("pyarrow.csv").read_csv(path),
}


@pytest.mark.parametrize("reader", READERS)
def test_a_table_gives_the_bytes_of_its_file(reader, export, need):
    keywords = UTM | {"method": "cube", "keep_shoals": True, "water_level": "gauge.csv"}
    of_file = leadline.grid(export, OUT, **keywords)
    expected = OUT.read_bytes()

    of_table = leadline.grid(READERS[reader](need, export), OUT, **keywords)
    assert of_table["rejected"] == of_file["rejected"] == {"flagged": Path(export).read_text().count("Rejected")}
    assert OUT.read_bytes() == expected


def test_the_mean_is_numpys_and_needs_no_temporary_file(monkeypatch):
    monkeypatch.setenv("TMPDIR", os.devnull)
    dice = np.random.default_rng(2)
    points = dice.uniform((500_000, 4_750_000, 10), (500_100, 4_750_070, 30), (300_000, 3))
    cells = (points[:, 1] - 4_750_000).astype(int) * 100 + (points[:, 0] - 500_000).astype(int)
    expected = (np.bincount(cells, points[:, 2]) / np.bincount(cells)).reshape(70, 100)

    # Its columns lie apart in memory, and backwards.
    surface = gridded(points[::-1], columns=["x", "y", "depth"], method="mean", weighting="uniform")
    assert np.all((expected - surface.depth > -1e-4) & (expected - surface.depth < 0.0101))


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"depth": [10, 20]}, [10, 20]),
        ({"depth": np.array([12.37, 12.35], np.float32)}, [12.37, 12.35]),
        ({"depth": np.array([10, 20], ">i2")}, [10, 20]),
        ({"Depth (ft)": [10.0, 20.0]}, [3.04, 6.09]),
        ({"elevation": [-10.0, -20.0]}, [10, 20]),
        ({"depth": np.ma.masked_equal([10, 0, 20], 0)}, [10, np.nan, 20]),
        ({"depth": [10.0, None, 9999.0, np.inf, 20.0]}, [10, np.nan, np.nan, np.nan, 20]),
        ({"depth": [10.0, 1.0, 20.0], "rejected": [False, True, False]}, [10, np.nan, 20]),
        ({"depth": [10.0, 1.0, 20.0], "class": np.array([40, 41, 43], np.uint8)}, [10, np.nan, 20]),
    ],
)
def test_names_and_types_mean_what_they_say(columns, expected):
    if np.inf in list(columns.get("depth", [])):
        with pytest.raises(leadline.DataError, match="row 3"):
            gridded(in_a_row(**columns))
        columns = {"depth": np.array(columns["depth"], float)}
    surface = gridded(in_a_row(**columns), accept="impossible_depths")
    np.testing.assert_array_equal(surface.depth[0], np.array(expected, np.float32))


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        (in_a_row(z=[10.0, 20.0]), "does not say whether it holds depths or elevations"),
        (in_a_row(depth=[10.0, 20.0]) | {"tvu": [0.5]}, "differ in length"),
        (in_a_row(depth=[10.0, 20.0]) | {"tvu": 0.5}, "a value for each sounding"),
        (in_a_row(depth=["10", "deep", "20"]), "row 1"),
        (in_a_row(depth=[]), "holds no soundings"),
        ({"lon": [-69.0, -69.0], "lat": [43.0, 43.0], "depth": [1.0, 2.0]}, "are degrees"),
        ({}, "holds no soundings"),
        (np.zeros((3, 1000)), "transpose"),
        ((np.zeros(9), np.zeros(9), np.zeros(9)), "columns by name"),
        ([], "at least one input"),
    ],
)
def test_a_table_that_is_in_doubt_is_refused(inputs, words):
    with pytest.raises(leadline.Error, match=words):
        gridded(inputs)
    assert not OUT.exists()


def test_positions_in_single_precision_draw_a_doubt():
    table = in_a_row(depth=[10.0, 20.0])
    widened = (table["x"] + 0.03).astype(np.float32).astype(np.float64)
    for coarse in ({"y": table["y"].astype(np.float32)}, {"x": widened}):
        with pytest.warns(leadline.Doubt, match="positions_coarse"):
            gridded(table | coarse)


def test_what_pandas_and_xarray_keep_beside_the_values_counts(need):
    frame = need("pandas").DataFrame(in_a_row(tvu=[0.5, 0.5], depth=[-10.0, -20.0]))
    need("xarray")
    dataset = frame.to_xarray().set_coords(["x", "y"])
    dataset.depth.attrs.update(units="ft", positive="up")
    np.testing.assert_array_equal(gridded(dataset).depth, np.float32([[3.04, 6.09]]))
    assert gridded(frame.abs().set_index(["x", "y"])).depth.tolist() == [[10, 20]]

    with pytest.raises(leadline.DataError, match="different indexes"):
        gridded({"x": frame.x, "y": frame.y, "depth": frame.depth.sort_values()})
    with pytest.raises(leadline.UsageError, match="select the columns first"):
        gridded(frame, columns=["x", "y", "depth", "tvu"])


MIDNIGHT = 1_780_272_000


@pytest.mark.parametrize(
    ("times", "words"),
    [
        ({"time": np.array([MIDNIGHT, MIDNIGHT + 720], "datetime64[s]")}, None),
        ({"date": np.array(["2026-06-01"] * 2, "datetime64[D]"), "time": ["00:00:00", "00:12:00"]}, None),
        ({"time": [MIDNIGHT, MIDNIGHT + 720]}, None),
        ({"time": [MIDNIGHT, 0]}, "row 1: '0' cannot be read as a time"),
        ({"time": np.float32([MIDNIGHT, MIDNIGHT + 720])}, "single precision"),
        ({"date": [20260601] * 2, "time": [1100, 1200]}, "leading zeros"),
    ],
)
def test_times_give_the_right_tide_or_are_refused(times, words):
    Path("gauge.csv").write_text("time,level (m)\n2026-06-01T00:00:00Z,0\n2026-06-01T00:24:00Z,2\n")
    table = in_a_row(depth=[10.0, 10.0]) | times
    if words:
        with pytest.raises(leadline.DataError, match=words):
            gridded(table, water_level="gauge.csv")
    else:
        assert gridded(table, water_level="gauge.csv").depth.tolist() == [[10, 9]]


def test_tables_join_files_and_may_begin_with_nothing():
    Path("a.csv").write_text("x,y,depth\n500002.5,4750000.5,5\n")
    late = {name: np.r_[np.full(5000, np.nan), values] for name, values in in_a_row(depth=[10.0, 8.0]).items()}
    assert gridded([late, "a.csv", in_a_row(depth=[7.0])]).depth.tolist() == [[7, 8, 5]]
