"""Verdicts as columns."""

import leadline
import numpy as np


def seabed_with_flier():
    x, y = np.meshgrid(np.arange(60) / 5, np.arange(60) / 5)
    depth = np.full(x.size, 20.0)
    depth[1830] = 12.0
    return {"x": 400_000 + x.ravel(), "y": 4_750_000 + y.ravel(), "depth": depth}


def test_with_no_output_the_columns_come_back_in_their_order():
    given = seabed_with_flier()
    cleaned = leadline.clean(given, crs=32619)
    assert list(cleaned) == ["x", "y", "depth", "line", "verdict"]
    assert all(np.array_equal(cleaned[name], given[name]) for name in given)
    assert np.flatnonzero(cleaned["verdict"] != "seabed").tolist() == [1830]
    assert cleaned["verdict"][1830] == "noise"
    assert cleaned.summary["crs"] == "EPSG:32619"


def test_cleaned_columns_are_gridded_without_their_noise():
    cleaned = leadline.clean(seabed_with_flier(), crs=32619)
    summary = leadline.grid(cleaned, "102XX00A.H5", crs=32619, datum="MLLW", resolution=2)
    assert (summary["depth"]["min"], summary["rejected"]) == (20, {"flagged": 1})


def test_with_an_output_the_summary_comes_back():
    summary = leadline.clean(seabed_with_flier(), "a.laz", crs=32619)
    assert summary["verdicts"] == {"seabed": 3599, "feature": 0, "doubtful": 0, "noise": 1}
    assert leadline.info("a.laz")["soundings_read"] == 3600


def test_safe_takes_cube_unless_a_method_is_given():
    keywords = {"crs": 32619, "datum": "MLLW", "resolution": 2, "tvu": 0.3, "safe": True, "overwrite": True}
    assert leadline.grid(seabed_with_flier(), "102XX00A.H5", **keywords)["method"] == "cube"
    assert leadline.grid(seabed_with_flier(), "102XX00A.H5", method="shoalest", **keywords)["method"] == "shoalest"
