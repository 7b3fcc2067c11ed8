"""Estimators in Python, beside the built-in ones that they imitate."""

from pathlib import Path

import leadline
import numpy as np
import pytest

ROCKS = "sample_surveys/rocks.xyz"


def depths(**keywords):
    leadline.grid(ROCKS, "102XX00A.H5", resolution=1, datum="MLLW", overwrite=True, **keywords)
    return leadline.read("102XX00A.H5").depth


def least(tile):
    depth = np.zeros(tile.shape)
    for cell, soundings in tile.cells():
        depth[cell] = tile.depth[soundings].min()
    return depth, 0.5


class Disc(leadline.Estimator):
    reach = 1.705

    def estimate(self, tile):
        x, y = tile.nodes()
        near = np.hypot(x[..., None] - tile.x, y[..., None] - tile.y) <= self.reach
        with np.errstate(invalid="ignore"):
            return near @ tile.depth / near.sum(axis=-1), near @ tile.tvu / near.sum(axis=-1)


def test_a_function_gives_the_depths_of_shoalest_and_none_where_nothing_was_sounded():
    bounds = (399_995, 4_750_000, 400_040, 4_750_020)
    np.testing.assert_array_equal(depths(method=least, bounds=bounds), depths(method="shoalest", bounds=bounds))


def test_a_reach_gives_the_depths_of_the_mean_whatever_the_tiles():
    expected = depths(method="mean", weighting="uniform", radius=1.705)
    for tile_size in (4, 16):
        np.testing.assert_array_equal(depths(method=Disc(), tile_size=tile_size), expected)


def test_a_node_out_of_reach_stays_empty():
    class Flood(leadline.Estimator):
        reach = 1.2

        def estimate(self, tile):
            return 10, 0.5

    table = {"x": [500_000.5], "y": [4_750_000.5], "depth": [10.0]}
    assert leadline.grid(table, "102XX00A.H5", crs=32619, resolution=1, datum="MLLW", method=Flood)["nodes"] == 5


def test_it_is_scored_beside_the_others():
    scores = leadline.compare(ROCKS, methods=["mean,shoalest", least], resolution=1)["scores"]
    assert [score["method"] for score in scores] == ["mean", "shoalest", "least"]
    assert scores[2]["bias"] == scores[1]["bias"] != scores[0]["bias"]


def broken(tile):
    raise ZeroDivisionError("of my own")


@pytest.mark.parametrize(
    ("method", "kind", "words"),
    [
        (broken, ZeroDivisionError, "of my own"),
        (lambda tile: np.ones(tile.shape), leadline.UsageError, "two arrays"),
        (lambda tile: (tile.depth[:3], 1), leadline.UsageError, "shape"),
        (lambda tile: (np.inf, 1), leadline.UsageError, "infinite"),
        (lambda tile: (10, -1), leadline.UsageError, "negative"),
        (3, TypeError, "a method must be"),
    ],
)
def test_a_failure_is_raised_and_replaces_nothing(method, kind, words, desk):
    Path("102XX00A.H5").write_text("old")
    with pytest.raises(kind, match=words):
        depths(method=method, tile_size=8)
    assert Path("102XX00A.H5").read_text() == "old" and len(list(desk.iterdir())) == 2
