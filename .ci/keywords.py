"""Prints `python/leadline/_keywords.py` from the flags of the installed wheel. `make keywords` runs this."""

import inspect

import leadline
from leadline._arguments import Flag, flags_of

HEAD = '''"""Each job's keywords with their types, for editors and type checkers. `make keywords` writes this file."""

import datetime
from collections.abc import Iterable, Mapping
from typing import TypedDict

from ._types import Bounds, Crs, Date, Method, Names, Path, Paths, Sign'''

# Python can give these as more than text or a number. They are known by what stands for the value in the help.
BY_PLACEHOLDER = {
    "BOOL": "bool",
    "CRS": "Crs",
    "EPSG": "Crs",
    "FILE|METRES": "Path | float",
    "KEY=VALUE": "Mapping[str, object] | Names",
    "MAX,OPTIMUM,MIN": "str | Iterable[int]",
    "SIGN": "Sign",
    "W,S,E,N": "Bounds",
    "YYYYMMDD": "Date",
    "hhmmssZ": "datetime.time | str",
}

# These take objects that no flag can.
BY_KEYWORD = {
    ("build", "report"): "Path | bool",
    ("compare", "methods"): "Method | Iterable[Method]",
    ("grid", "method"): "Method",
    ("simulate", "soundings"): "float | str",
}

BY_KIND = {"path": "Path", "float": "float", "integer": "int", "other": "str | float"}


def annotation(job: str, keyword: str, flag: Flag) -> str:
    if flag.is_switch:
        return "bool"
    one = BY_KIND[flag.kind]
    several = "Paths" if flag.kind == "path" else f"{one} | Iterable[{one}]"
    plain = several if flag.repeats or flag.takes == "LIST" else one
    return BY_KEYWORD.get((job, keyword), BY_PLACEHOLDER.get(flag.takes, plain)) + " | None"


def keywords_class(job: str) -> str:
    positional = inspect.signature(getattr(leadline, job)).parameters
    flags = {keyword: flag for keyword, flag in flags_of(job).items() if keyword not in positional}
    fields = [f"    {keyword}: {annotation(job, keyword, flag)}" for keyword, flag in flags.items()]
    return "\n".join([f"class {job.title()}Keywords(TypedDict, total=False):", *fields])


def main() -> None:
    jobs = [name for name in leadline.__all__ if name.islower()]
    print(HEAD, *map(keywords_class, jobs), sep="\n\n\n")


if __name__ == "__main__":
    main()
