"""A function for each command."""

from __future__ import annotations

import json
import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from . import _native
from ._arguments import arguments, raising, several, warn, with_keywords
from ._errors import DataError, Notice, UsageError
from ._estimator import Adapter

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from . import _keywords as kw
    from . import _types
    from ._columns import Table

Summary = dict[str, Any]
"""What the command prints with `--json`."""


def _run(
    job: str,
    paths: Iterable[object],
    keywords: Mapping[str, object],
    tables: Sequence[Table] = (),
    estimators: Sequence[Adapter | None] = (),
) -> Summary:
    with raising(job):
        summary: Summary = json.loads(_native.run(job, arguments(job, paths, keywords), tables, estimators))
    warn(summary["notices"], job, stacklevel=3)
    return summary


def _refuse_settings(estimator: Adapter, keywords: Mapping[str, object]) -> None:
    for keyword in ("radius", "weighting", "uncertainty", "set", "predicted"):
        if keywords.get(keyword) is not None:
            raise UsageError(f"'{keyword}' is for the built-in methods, and would not reach {estimator.name}")


@with_keywords
def grid(inputs: _types.Soundings, output: _types.Path, **keywords: Unpack[kw.GridKeywords]) -> Summary:
    """Grids soundings into one S-102 dataset, or a BAG or GeoTIFF if `output` is named so.

    `inputs` is a file, a folder, a table in memory, or a list of those. A table is a mapping of columns, a pandas or
    Polars frame or a numpy array, and its names mean what a text file's headings do. It must not be changed meanwhile.
    `method` may also be an `Estimator` or a function of a `Tile`.
    """
    # Only now, so that the `leadline` command starts without numpy.
    from ._columns import sort_inputs

    given = sort_inputs(inputs, keywords.get("columns"))
    method = keywords.get("method")
    estimator = None if method is None or isinstance(method, str) else Adapter.of(method)
    if estimator:
        _refuse_settings(estimator, keywords)
    flags = {**keywords, "output": output, "method": None if estimator else method}
    return _run("grid", given.paths, flags, given.tables, [estimator])


@with_keywords
def compare(inputs: _types.Soundings, **keywords: Unpack[kw.CompareKeywords]) -> Summary:
    """Grids one survey by several methods, and scores them. The summary's `scores` has a row for each.

    `inputs` is as for `grid`. Any of the `methods` may be an `Estimator` or a function of a `Tile`.
    """
    from ._columns import sort_inputs

    given = sort_inputs(inputs, keywords.get("columns"))
    methods: list[object] = []
    for method in several(keywords.get("methods") or []):
        methods += method.split(",") if isinstance(method, str) else [method]
    estimators = [None if isinstance(method, str) else Adapter.of(method) for method in methods]
    # A built-in method holds each estimator's place in the list.
    names = [method if isinstance(method, str) else "mean" for method in methods]
    return _run("compare", given.paths, {**keywords, "methods": names}, given.tables, estimators)


@with_keywords
def regrid(inputs: _types.Paths, output: _types.Path, **keywords: Unpack[kw.RegridKeywords]) -> Summary:
    """Regrids existing grids into one dataset."""
    return _run("regrid", several(inputs), {**keywords, "output": output})


@with_keywords
def build(project: _types.Path, output: _types.Path, **keywords: Unpack[kw.BuildKeywords]) -> Summary:
    """Brings a folder of datasets up to date with a project file.

    If some cells cannot be made the others are, and the `DataError` has the summary.
    """
    report = keywords.get("report")
    if isinstance(report, bool):
        report = os.path.join(output, "report.html") if report else None
    summary = _run("build", [project], {**keywords, "output": output, "report": report})
    if summary["failed"]:
        faults = "".join(f"\n  {failure['error']}" for failure in summary["failed"])
        error = DataError(f"the build is incomplete; the last editions of the cells that failed stay:{faults}")
        error.summary = summary
        raise error
    return summary


@with_keywords
def package(inputs: _types.Paths, output: _types.Path, **keywords: Unpack[kw.PackageKeywords]) -> Summary:
    """Makes a signed exchange set of datasets, or of a build's folder."""
    return _run("package", several(inputs), {**keywords, "output": output})


@with_keywords
def validate(path: _types.Path, **keywords: Unpack[kw.ValidateKeywords]) -> Summary:
    """Checks a dataset or an exchange set against the standard.

    The verdict is the summary's `valid`, with its `findings`. One that is not valid also draws a warning.
    """
    summary = _run("validate", [path], keywords)
    if not summary["valid"]:
        first = next(finding for finding in summary["findings"] if finding["severity"] == "error")
        message = f"{path!s} is not valid; the first of its findings: {first['check']}: {first['found']}"
        warnings.warn(Notice(message), stacklevel=2)
    return summary


@with_keywords
def render(dataset: _types.Path, output: _types.Path, **keywords: Unpack[kw.RenderKeywords]) -> Summary:
    """Draws a grid as a map, in a PNG file."""
    return _run("render", [dataset], {**keywords, "output": output})


@with_keywords
def diff(old: _types.Path, new: _types.Path, **keywords: Unpack[kw.DiffKeywords]) -> Summary:
    """Finds where and by how much two surfaces or portfolios differ."""
    return _run("diff", [old, new], keywords)


@with_keywords
def info(file: _types.Path, **keywords: Unpack[kw.InfoKeywords]) -> Summary:
    """Tells how a file of soundings, a grid or a portfolio's folder is understood, and what it holds."""
    return _run("info", [file], keywords)


@with_keywords
def simulate(output: _types.Path, **keywords: Unpack[kw.SimulateKeywords]) -> Summary:
    """Writes a survey of a seabed whose truth is known."""
    return _run("simulate", [], {**keywords, "output": output})
