"""From keywords to a job's flags, and from what the job says back to Python's terms."""

from __future__ import annotations

import datetime
import difflib
import io
import numbers
import os
import reprlib
import textwrap
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from . import _native
from ._errors import KINDS, Doubt, KeywordError, Notice

Function = TypeVar("Function", bound=Callable[..., Any])


@dataclass(frozen=True)
class Flag:
    name: str
    is_switch: bool
    repeats: bool
    takes: str
    kind: str
    default: str | None
    help: str


@cache
def flags_of(job: str) -> dict[str, Flag]:
    """By their keywords."""
    return {flag["name"].replace("-", "_"): Flag(**flag) for flag in _native.flags(job)}


def arguments(job: str, paths: Iterable[object], keywords: Mapping[str, object]) -> list[str]:
    """A command line. Each value is bound to its flag and the paths follow `--`, so none can pass for a flag."""
    flags = flags_of(job)
    words = []
    for keyword, value in keywords.items():
        if keyword not in flags:
            advice = "".join(f"; did you mean '{near}'?" for near in difflib.get_close_matches(keyword, flags, 1))
            raise KeywordError(f"{job}() has no keyword '{keyword}'{advice}")
        if value is not None:
            words += _words(flags[keyword], keyword, value)
    return [*words, "--", *map(_path, paths)]


def _words(flag: Flag, keyword: str, value: Any) -> list[str]:
    if getattr(value, "shape", None) == ():
        value = value.item()
    if flag.is_switch:
        if not isinstance(value, int) or value not in (0, 1):
            raise KeywordError(f"{keyword} must be True or False, not {reprlib.repr(value)}")
        return [f"--{flag.name}"] if value else []

    if isinstance(value, Mapping) and flag.takes == "KEY=VALUE":
        return [f"--{flag.name}={key}={_text(item)}" for key, item in value.items()]
    items = several(value) if flag.repeats or flag.takes == "LIST" or "," in flag.takes else [value]
    for item in items:
        is_truth = isinstance(item, bool)
        if is_truth != (flag.takes == "BOOL") and not isinstance(item, str) or _is_collection(item):
            raise KeywordError(f"{keyword} takes {flag.takes}, not {reprlib.repr(item)}. {flag.help}")

    texts = [_text(item) for item in items]
    return [f"--{flag.name}={text}" for text in (texts if flag.repeats else [",".join(texts)])]


def _is_collection(value: object) -> bool:
    """rasterio's CRS is a mapping too."""
    return isinstance(value, Iterable) and not isinstance(value, (str, bytes)) and not hasattr(value, "to_wkt")


def several(value: Any) -> list[Any]:
    """The items of a list or the like; anything else alone."""
    is_whole = isinstance(value, (Mapping, io.IOBase)) or hasattr(type(value), "columns")
    return list(value) if _is_collection(value) and not is_whole else [value]


def _text(value: Any) -> str:
    if isinstance(value, (bytes, os.PathLike)):
        return os.fsdecode(value)
    if isinstance(value, datetime.date):
        return value.strftime("%Y%m%d")
    if isinstance(value, datetime.time):
        return value.strftime("%H%M%S") + (value.strftime("%z") if value.utcoffset() else "Z")
    if isinstance(value, bool) or type(value).__name__ in ("bool", "bool_"):
        return "true" if value else "false"
    # A count may well be written 2e6.
    if isinstance(value, numbers.Real) and float(value).is_integer():
        return str(int(float(value)))
    return str(value)


def _path(path: Any) -> str:
    if not isinstance(path, (str, bytes, os.PathLike)):
        raise KeywordError(f"a path is needed, not {type(path).__name__}")
    return os.fsdecode(path)


def in_keywords(message: str, job: str) -> str:
    """A message that was written for the command line, with the keywords in place of their flags."""
    flags = flags_of(job).items()
    names = {flag.name: f"{keyword}=True" if flag.is_switch else f"'{keyword}'" for keyword, flag in flags}
    return _native.rename_flags(message, names)


@contextmanager
def raising(job: str) -> Iterator[None]:
    """Gives the native half's failures their classes."""
    try:
        yield
    except _native.Failure as failure:
        kind, message, path, number = failure.args
        error = KINDS[kind](in_keywords(message, job))
        error.path = path and Path(path)
        if isinstance(error, OSError):
            error.errno = number
        raise error from None


def warn(notices: Iterable[Mapping[str, Any]], job: str, stacklevel: int) -> None:
    """Warns of the notices that are not accepted. `stacklevel` counts from the caller."""
    for notice in notices:
        if notice["accepted"]:
            continue
        kind = Doubt if notice["severity"] == "doubt" else Notice
        warning = kind(f"{in_keywords(notice['message'], job)} [{notice['code']}]")
        warning.code = notice["code"]
        warning.file = notice["file"] and Path(notice["file"])
        warnings.warn(warning, stacklevel=stacklevel + 1)


def with_keywords(function: Function) -> Function:
    """Adds to a job's docstring the help of each of its flags."""
    job = function.__name__
    lines = [textwrap.dedent("    " + (function.__doc__ or "")).strip(), "", "Keywords:"]
    for keyword, flag in flags_of(job).items():
        takes = "" if flag.is_switch else f" ({flag.takes})"
        default = "" if flag.is_switch or flag.default is None else f" [default: {flag.default}]"
        text = f"{keyword}{takes}: {in_keywords(flag.help, job)}{default}"
        lines.append(textwrap.fill(text, 100, subsequent_indent="    "))
    function.__doc__ = "\n".join(lines)
    return function
