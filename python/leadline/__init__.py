"""Grids survey soundings into IHO S-102 bathymetric surfaces.

Each command of the `leadline` program is a function here. Its keywords are the command's flags, and its result is the
summary that `--json` prints:

    summary = leadline.grid("survey/", "102XX00HARBOUR.H5", resolution=1, datum="MLLW", method="cube")
    surface = leadline.read("102XX00HARBOUR.H5")

Errors are exceptions of the class `Error`, and notices are warnings of the class `Notice`. Depths are metres, positive
down, and every uncertainty is at 95 % confidence.
"""

from . import _native
from ._clean import CleanedSoundings, clean
from ._errors import AccessError, DataError, Doubt, Error, KeywordError, MissingFileError, Notice, UsageError
from ._estimator import Estimator, Tile
from ._grid import Grid, read
from ._jobs import Summary, build, compare, diff, grid, info, package, regrid, render, simulate, validate

__version__ = _native.VERSION

__all__ = [
    "AccessError",
    "CleanedSoundings",
    "DataError",
    "Doubt",
    "Error",
    "Estimator",
    "Grid",
    "KeywordError",
    "MissingFileError",
    "Notice",
    "Summary",
    "Tile",
    "UsageError",
    "build",
    "clean",
    "compare",
    "diff",
    "grid",
    "info",
    "package",
    "read",
    "regrid",
    "render",
    "simulate",
    "validate",
]
