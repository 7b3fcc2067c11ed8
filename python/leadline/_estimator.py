"""Estimators that are written in Python."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ._errors import KeywordError, UsageError

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray


@dataclass(frozen=True)
class Tile:
    """Some nodes, and the soundings within reach of them, in the order in which they were read."""

    shape: tuple[int, int]
    """The rows and columns of nodes. Row 0 is the southernmost."""
    cell_size: tuple[float, float]
    """A cell's width and height in metres."""
    column: NDArray[np.intp]
    """The cell of each sounding. With a reach, some lie outside the tile."""
    row: NDArray[np.intp]
    x: NDArray[np.float64]
    """Metres east of the tile's south-west corner."""
    y: NDArray[np.float64]
    """Metres north of it."""
    depth: NDArray[np.float64]
    """Metres below the product's datum."""
    tvu: NDArray[np.float64]
    """Metres at 95 %; NaN where unknown."""
    thu: NDArray[np.float64]

    def nodes(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The x and the y of every node, each in the tile's shape."""
        import numpy as np

        rows, columns = np.indices(self.shape) + 0.5
        return columns * self.cell_size[0], rows * self.cell_size[1]

    def cells(self) -> Iterator[tuple[tuple[int, int], NDArray[np.intp]]]:
        """The row and column of each of its cells that holds soundings, and the places of those in the arrays."""
        import numpy as np

        rows, columns = self.shape
        inside = np.flatnonzero((self.row >= 0) & (self.row < rows) & (self.column >= 0) & (self.column < columns))
        cell = self.row[inside] * columns + self.column[inside]
        order = np.argsort(cell, kind="stable")
        held, starts = np.unique(cell[order], return_index=True)
        for index, places in zip(held.tolist(), np.split(inside[order], starts[1:]), strict=False):
            yield divmod(index, columns), places


class Estimator(ABC):
    """A gridding method of your own. Give one as `method` to `grid`, or among the `methods` of `compare`.

    A plain function of a `Tile` serves too, for a method that looks only within each cell.
    """

    reach: float = 0.0
    """The farthest, in metres, that a sounding bears on a node beyond its own cell's."""
    needs_tvu: bool = False
    """Whether soundings that have no TVU are rejected."""
    interpolates: bool = False
    """Whether a node with no sounding in its cell is marked as interpolated."""

    @property
    def name(self) -> str:
        """What summaries call it."""
        return type(self).__name__

    @abstractmethod
    def estimate(self, tile: Tile) -> tuple[ArrayLike, ArrayLike]:
        """The depth and the uncertainty of each node, in the tile's shape, with NaN where there is none.

        A node must depend only on the soundings within reach of it, so that tiles join without seams. One that has none
        is left empty. Several threads may be in this method at once.
        """


@dataclass
class Adapter:
    """An estimator as the engine calls it."""

    name: str
    reach: float
    needs_tvu: bool
    interpolates: bool
    estimate: Callable[[Tile], tuple[ArrayLike, ArrayLike]]

    @classmethod
    def of(cls, method: Any) -> Adapter:
        if isinstance(method, type) and issubclass(method, Estimator):
            method = method()
        if isinstance(method, Estimator):
            if not (math.isfinite(method.reach) and method.reach >= 0):
                raise UsageError(f"the reach of {method.name} must be metres, from 0 up, not {method.reach}")
            return cls(method.name, float(method.reach), method.needs_tvu, method.interpolates, method.estimate)
        if not callable(method):
            raise KeywordError(f"a method must be a name, an Estimator or a function, not {type(method).__name__}")
        return cls(getattr(method, "__name__", "custom"), 0.0, False, False, method)

    def nodes(self, is_supported: NDArray[np.bool_], **fields: Any) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        import numpy as np

        tile = Tile(**fields)
        result = self.estimate(tile)
        if not isinstance(result, (tuple, list)) or len(result) != 2:
            raise UsageError(f"{self.name} must return two arrays, the depths and their uncertainties")
        depth, uncertainty = (self._checked(values, tile.shape) for values in result)
        depth = np.where(is_supported.reshape(tile.shape), depth, np.nan)
        if np.isinf(depth).any() or (np.isinf(uncertainty) | (uncertainty < 0))[~np.isnan(depth)].any():
            raise UsageError(f"{self.name} gave an infinite value or a negative uncertainty; give NaN for none")
        return depth.ravel(), uncertainty.ravel()

    def _checked(self, values: ArrayLike, shape: tuple[int, int]) -> NDArray[np.float64]:
        import numpy as np

        array = np.ma.filled(np.ma.asarray(values, dtype=np.float64), np.nan)
        if array.shape not in (shape, (shape[0] * shape[1],), ()):
            raise UsageError(f"{self.name} gave an array of the shape {array.shape} for a tile of {shape}")
        return np.full(shape, array) if array.ndim == 0 else array.reshape(shape)
