"""Grids as arrays."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from . import _native
from ._arguments import arguments, raising, warn, with_keywords

if TYPE_CHECKING:
    import numpy as np
    import xarray
    from numpy.typing import NDArray
    from typing_extensions import Unpack

    from ._keywords import ReadKeywords
    from ._types import Path


@dataclass(frozen=True, eq=False)
class Grid:
    """A grid in memory. Its arrays are indexed `[row, column]`, and as in S-102 row 0 is the southernmost."""

    format: str
    crs: str | None
    """An EPSG code or WKT, as pyproj and GDAL take it; None if the file names none."""
    cell_size: tuple[float, float]
    """A cell's width and height, in the CRS's units."""
    datums: list[str | None]
    """What the depths are measured from. Only an S-102 dataset can have more than one."""
    x: NDArray[np.float64] = field(repr=False)
    """The easting or longitude of each column's nodes, which lie at the cells' centres."""
    y: NDArray[np.float64] = field(repr=False)
    """The northing or latitude of each row's nodes."""
    depth: NDArray[np.float32] = field(repr=False)
    """Metres, positive down; NaN where there is none."""
    uncertainty: NDArray[np.float32] = field(repr=False)
    """Metres at 95 %; NaN where there is none."""
    quality: NDArray[np.uint32] = field(repr=False)
    """The `id` of each node's record in `quality_table`; 0 where it has none."""
    quality_table: list[dict[str, Any]] = field(repr=False)
    """The quality records, with S-102's names for their members."""
    datum: NDArray[np.uint8] = field(repr=False)
    """The place in `datums` of each node's datum."""
    notices: list[dict[str, Any]] = field(repr=False)

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """The outer edges of the cells: west, south, east and north."""
        half_width, half_height = (side / 2 for side in self.cell_size)
        west, east = float(self.x[0] - half_width), float(self.x[-1] + half_width)
        south, north = float(self.y[0] - half_height), float(self.y[-1] + half_height)
        return west, south, east, north

    def to_xarray(self) -> xarray.Dataset:
        """The same arrays as a dataset with the dimensions y and x. It needs xarray."""
        import xarray

        axes = ("y", "x")
        variables: dict[str, Any] = {
            "depth": (axes, self.depth, {"units": "m", "positive": "down"}),
            "uncertainty": (axes, self.uncertainty, {"units": "m", "long_name": "uncertainty at 95 %"}),
            "quality": (axes, self.quality, {"quality_table": json.dumps(self.quality_table)}),
        }
        datums = [datum or "not stated" for datum in self.datums]
        if len(datums) > 1:
            variables["datum"] = (axes, self.datum, {"datums": json.dumps(datums)})
        attributes = {"vertical_datum": ", ".join(datums)} | ({"crs": self.crs} if self.crs else {})
        return xarray.Dataset(variables, coords={"x": self.x, "y": self.y}, attrs=attributes)


@with_keywords
def read(path: Path, **keywords: Unpack[ReadKeywords]) -> Grid:
    """Reads an S-102, BAG, GeoTIFF, netCDF or ESRI ASCII grid as depths in metres.

    Where several of the file's cells meet one node, as in a BAG of variable resolution, the shoalest counts.
    """
    with raising("read"):
        arrays = _native.read(arguments("read", [path], keywords))
    facts = json.loads(arrays.pop("facts"))
    warn(facts["notices"], "read", stacklevel=2)

    x, y = arrays.pop("x"), arrays.pop("y")
    shaped = {name: values.reshape(len(y), len(x)) for name, values in arrays.items()}
    return Grid(x=x, y=y, **shaped, **facts | {"cell_size": tuple(facts["cell_size"])})
