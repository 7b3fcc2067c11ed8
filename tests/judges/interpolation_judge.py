"""Interpolates with SciPy, MetPy and numpy: interpolation_judge.py METHOD SOUNDINGS NODES, the last two as JSON."""

import json
import sys

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import NearestNDInterpolator, RBFInterpolator
from scipy.spatial.distance import cdist

Array = NDArray[np.float64]


def polynomial(points: Array, depths: Array, nodes: Array, degree: int) -> Array:
    def terms(at: Array) -> Array:
        return np.column_stack(
            [at[:, 0] ** i * at[:, 1] ** j for i in range(degree + 1) for j in range(degree + 1 - i)]
        )

    return terms(nodes) @ np.linalg.lstsq(terms(points), depths, rcond=None)[0]


def kriging(points: Array, depths: Array, nodes: Array) -> tuple[Array, Array]:
    """By generalised least squares on covariances: an exponential model of sill 2 and range 60, and a TVU of 0.3."""
    among, to_nodes = (2 * np.exp(-3 * cdist(points, others) / 60) for others in (points, nodes))
    inverse = np.linalg.inv(among + (0.3 / 1.96) ** 2 * np.eye(len(points)))
    mean, simple = (inverse @ depths).sum() / inverse.sum(), inverse @ to_nodes
    variance = 2 - (simple * to_nodes).sum(axis=0) + (1 - simple.sum(axis=0)) ** 2 / inverse.sum()
    return mean + simple.T @ (depths - mean), np.maximum(1.96 * np.sqrt(variance), 0.3)


def interpolate(method: str, points: Array, depths: Array, nodes: Array) -> list[Array]:
    if method == "natural":
        from metpy.interpolate import natural_neighbor_to_points

        return [natural_neighbor_to_points(points, depths, nodes)]
    if method == "kriging":
        return list(kriging(points, depths, nodes))
    if method.startswith("polynomial"):
        return [polynomial(points, depths, nodes, int(method[-1]))]
    kind = NearestNDInterpolator if method == "nearest" else RBFInterpolator
    return [kind(points, depths)(nodes)]


if __name__ == "__main__":
    soundings, wanted = (np.array(json.loads(text), dtype=float) for text in sys.argv[2:])
    layers = interpolate(sys.argv[1], soundings[:, :2], soundings[:, 2], wanted)
    print(json.dumps([[None if np.isnan(value) else value for value in layer] for layer in layers]))
