"""Columns of numpy, pandas, Polars or Arrow as arrays that the engine reads where they lie."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arguments import several
from ._errors import DataError, KeywordError, UsageError

TICKS_A_SECOND = {"s": 1.0, "ms": 1e3, "us": 1e6, "ns": 1e9}


@dataclass
class Column:
    name: str
    values: NDArray[Any]
    words: list[str] | None = None
    """For text, what the values are places in."""
    ticks_a_second: float | None = None
    in_utc: bool = False


@dataclass
class Table:
    name: str
    columns: list[Column]


@dataclass
class Inputs:
    paths: list[object] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)


def sort_inputs(inputs: Any, roles: Any) -> Inputs:
    """Parts a path, a table or several of either into the two kinds. `roles` is the keyword `columns`."""
    found = Inputs()
    given = [inputs] if _is_table(inputs) else several(inputs)
    for number, one in enumerate(given):
        if _is_path(one):
            found.paths.append(one)
        elif _is_table(one):
            name = "the table" if len(given) == 1 else f"table {number}"
            table = Table(name, [_column(*named, name) for named in _named_columns(one, name)])
            _check_roles(table, roles)
            found.tables.append(table)
        else:
            raise KeywordError(
                f"an input must be a path, or columns by name such as {{'x': x, 'y': y, 'depth': depth}}, "
                f"not {type(one).__name__}"
            )
    return found


def _check_roles(table: Table, roles: Any) -> None:
    """In pandas that keyword picks columns by name. Here it goes by place, which could make a depth of a TVU."""
    names = [column.name.partition(" (")[0].lower() for column in table.columns]
    given = [role.strip().lower() for some in several(roles or []) for role in str(some).split(",")]
    for place, role in enumerate(given):
        if role != "_" and role in names and names[place : place + 1] != [role]:
            raise UsageError(
                f"'columns' gives each column its role in turn, so '{role}' would not be the column of that name in "
                f"{table.name} ({', '.join(names)}); leave it out, or select the columns first"
            )


def _is_path(value: object) -> bool:
    return isinstance(value, (str, bytes, os.PathLike))


def _is_table(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return value.dtype.names is not None or value.ndim == 2
    return isinstance(value, Mapping) or hasattr(type(value), "columns")


def _library(value: object) -> str:
    return type(value).__module__.partition(".")[0]


def _named_columns(table: Any, label: str) -> list[tuple[str, Any]]:
    if isinstance(table, np.ndarray):
        if table.dtype.names:
            return [(name, table[name]) for name in table.dtype.names]
        if table.shape[1] > max(table.shape[0], 64):
            raise DataError(f"{label}: has the shape {table.shape}, but each row must be a sounding; transpose it")
        return [("", column) for column in table.T]

    if hasattr(table, "collect"):
        table = table.collect()
    if _library(table) == "xarray":
        named = [(name, values) for name, values in table.variables.items() if values.ndim > 0]
    elif _library(table) == "pandas":
        named = [*table.items(), *_index_columns(table)]
    elif isinstance(table, Mapping):
        named = list(table.items())
        _check_aligned([values for _, values in named if _library(values) == "pandas"], label)
    else:
        named = [(name, table[name]) for name in getattr(table, "column_names", table.columns)]

    # pandas numbers the columns of a file that has no header.
    is_numbered = all(isinstance(name, (int, np.integer)) for name, _ in named)
    return [("" if is_numbered else _heading(str(name), values), values) for name, values in named]


def _index_columns(frame: Any) -> list[tuple[str, Any]]:
    """The levels of a frame's index that have names, or hold times."""
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    named = [(level.name or ("time" if level.dtype.kind == "M" else None), level) for level in levels]
    return [(name, level) for name, level in named if isinstance(name, str) and name not in frame]


def _check_aligned(columns: list[Any], label: str) -> None:
    indexes = [column.index for column in columns if hasattr(column, "index")]
    if not all(index.equals(indexes[0]) for index in indexes):
        raise DataError(f"{label}: its series have different indexes, so their rows may not match; make a DataFrame")


def _heading(name: str, values: Any) -> str:
    """A name with what xarray or pint keeps beside the values."""
    facts = dict(getattr(values, "attrs", {})) if _library(values) == "xarray" else {}
    unit = str(values.units if _library(values) == "pint" else facts.get("units", ""))
    remarks = [unit] if unit and not unit.startswith("degree") else []
    remarks += [f"positive {facts['positive']}"] if "positive" in facts else []
    return name + "".join(f" ({remark})" for remark in remarks)


def _column(name: str, values: Any, label: str) -> Column:
    library = _library(values)
    if library == "polars":
        return _from_polars(name, values)
    if library == "pandas":
        return _from_pandas(name, values)

    array = values if isinstance(values, np.ma.MaskedArray) else np.asarray(values)
    if array.ndim != 1:
        raise DataError(
            f"{label}: '{name}' must be a list or an array of one dimension, with a value for each sounding, not a "
            f"{type(values).__name__} of the shape {array.shape}"
        )
    column = _from_numpy(name, np.ma.getdata(array))
    column.in_utc = getattr(getattr(values, "type", None), "tz", None) is not None
    return _masked(column, np.ma.getmaskarray(array)) if np.ma.is_masked(array) else column


def _masked(column: Column, mask: NDArray[np.bool_]) -> Column:
    missing = np.datetime64("NaT") if column.ticks_a_second else np.nan
    column.values = np.where(mask, missing, column.values)
    return column


def _from_numpy(name: str, array: NDArray[Any]) -> Column:
    kind = array.dtype.kind
    if not array.dtype.isnative:
        array = array.astype(array.dtype.newbyteorder("="))
    if kind == "M":
        unit, count = np.datetime_data(array.dtype)
        if unit not in TICKS_A_SECOND or count != 1:
            unit, array = "us", array.astype("datetime64[us]")
        return Column(name, array, ticks_a_second=TICKS_A_SECOND[unit])
    if kind == "f" and array.itemsize not in (4, 8):
        return Column(name, array.astype(np.float32 if array.itemsize < 4 else np.float64))
    if kind in "fiub":
        return Column(name, array)

    places: dict[object, int] = {}
    items = array.tolist()
    try:
        codes = np.fromiter((places.setdefault(item, len(places)) for item in items), np.int32, len(items))
    except TypeError:
        return _from_numpy(name, np.array([str(item) for item in items]))
    return _worded(name, codes, places)


def _worded(name: str, codes: NDArray[Any], values: Iterable[object]) -> Column:
    def word(value: object) -> str:
        return "" if value is None else value.decode(errors="replace") if isinstance(value, bytes) else str(value)

    return Column(name, codes, words=[word(value) for value in values])


def _from_pandas(name: str, series: Any) -> Column:
    dtype = series.dtype
    if getattr(dtype, "tz", None) is not None:
        column = _from_numpy(name, series.array.tz_convert(None).to_numpy())
        column.in_utc = True
        return column
    if isinstance(dtype, np.dtype) and dtype.kind in "fiubM":
        return _from_numpy(name, series.to_numpy())
    if dtype.kind in "fiub":
        precision = np.float32 if dtype.kind == "f" and getattr(dtype, "itemsize", 8) == 4 else np.float64
        return _from_numpy(name, series.to_numpy(precision, na_value=np.nan))
    return _worded(name, *series.factorize())


def _from_polars(name: str, series: Any) -> Column:
    import polars as pl

    dtype = series.dtype
    if dtype in (pl.Datetime, pl.Date):
        column = _from_numpy(name, series.to_numpy())
        column.in_utc = getattr(dtype, "time_zone", None) is not None
        return column
    if dtype.is_decimal() or (dtype == pl.Boolean and series.has_nulls()):
        return _from_numpy(name, series.cast(pl.Float64).to_numpy())
    if dtype.is_numeric() or dtype == pl.Boolean:
        return _from_numpy(name, series.to_numpy())
    if dtype not in (pl.String, pl.Categorical, pl.Enum):
        return _from_numpy(name, np.fromiter(series, object, len(series)))

    text = series.cast(pl.String).fill_null("")
    words = text.unique().sort()
    return _worded(name, text.cast(pl.Enum(words)).to_physical().to_numpy(), words)
