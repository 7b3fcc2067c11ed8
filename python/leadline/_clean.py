"""Soundings with their verdicts."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any

from . import _native
from ._arguments import arguments, raising, warn, with_keywords
from ._jobs import Summary, _run

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from . import _keywords as kw
    from . import _types


class CleanedSoundings(dict[str, Any]):
    """Columns by name, as numpy arrays. `summary` is what the command prints with `--json`, and names their CRS."""

    summary: Summary


@with_keywords
def clean(
    inputs: _types.Soundings, output: _types.Path | None = None, **keywords: Unpack[kw.CleanKeywords]
) -> dict[str, Any]:
    """Gives every sounding a verdict: seabed, feature, doubtful or noise.

    `inputs` is as for `grid`. With an `output`, it writes that file and returns the summary. With none, it returns
    `CleanedSoundings` in the order of the input: x, y, depth, line and verdict, with tvu, thu, time, ping and beam
    where the input has them.
    """
    import numpy as np

    from ._columns import sort_inputs

    given = sort_inputs(inputs, keywords.get("columns"))
    if output is not None:
        return _run("clean", given.paths, {**keywords, "output": output}, given.tables)

    with raising("clean"):
        columns = _native.clean(arguments("clean", given.paths, keywords), given.tables)
    cleaned = CleanedSoundings()
    cleaned.summary = json.loads(columns.pop("summary"))
    warn(cleaned.summary["notices"], "clean", stacklevel=2)

    verdicts = np.array(columns.pop("verdicts"))
    cleaned.update({name: values for name, values in columns.items() if not np.isnan(values).all()})
    cleaned["verdict"] = verdicts[columns["verdict"]]
    return cleaned
