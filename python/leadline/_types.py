"""The types of value that the jobs take, for editors and type checkers."""

import datetime
import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, Protocol, TypeAlias

from numpy.typing import ArrayLike, NDArray

from ._estimator import Estimator, Tile


class Frame(Protocol):
    """A table of pandas, Polars or Arrow."""

    @property
    def columns(self) -> Any: ...


class ProjCrs(Protocol):
    """A CRS of pyproj or rasterio."""

    def to_wkt(self) -> str: ...


Path: TypeAlias = str | os.PathLike[str]
Paths: TypeAlias = Path | Iterable[Path]
Columns: TypeAlias = Mapping[str, Any] | Frame | NDArray[Any]
Soundings: TypeAlias = Path | Columns | Iterable[Path | Columns]
Method: TypeAlias = str | Estimator | type[Estimator] | Callable[[Tile], tuple[ArrayLike, ArrayLike]]
Names: TypeAlias = str | Iterable[str]
Bounds: TypeAlias = str | Iterable[float]
Crs: TypeAlias = Path | int | ProjCrs
Date: TypeAlias = datetime.date | str | int
Order: TypeAlias = str | int
Resolution: TypeAlias = float | str
Sign: TypeAlias = Literal["depth", "elevation"]
