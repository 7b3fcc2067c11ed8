"""The exceptions and the warnings."""

from __future__ import annotations

from pathlib import Path
from typing import Any


class Error(Exception):
    """A job failed. Nothing was half written, and no output was replaced."""

    path: Path | None = None
    """The file at fault, if there is one."""


class UsageError(Error, ValueError):
    """The keywords are wrong or contradict each other, whatever the data."""


class KeywordError(UsageError, TypeError):
    """A keyword is unknown, or has a value of the wrong type."""


class DataError(Error):
    """The data cannot give a product as it is."""

    summary: dict[str, Any] | None = None
    """What a build did all the same."""


class AccessError(Error, OSError):
    """The system could not read or write a file."""


class MissingFileError(AccessError, FileNotFoundError):
    """A file or folder does not exist."""


class Notice(UserWarning):
    """Something that a user should know of a job. `accept=[code]` settles it."""

    code: str = ""
    """Its kind, which never changes."""
    file: Path | None = None
    """The file that drew it, or the first of several."""


class Doubt(Notice):
    """A notice that a depth or a position may be wrong or missing. `strict=True` makes it an error."""


KINDS: dict[str, type[Error]] = {
    "usage": UsageError,
    "data": DataError,
    "missing": MissingFileError,
    "system": AccessError,
}
