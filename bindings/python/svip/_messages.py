"""Errors and warnings, and the library's messages in Python's terms."""

from __future__ import annotations

import inspect
import os
import re
import warnings
from collections.abc import Iterable
from typing import Any

# The library quotes its settings in backticks. Those not listed have the same name here.
_SETTINGS = {
    "missing_is_free": 'missing="free"',
    "complete_missing": 'missing="complete"',
    "covariance": "covariance=True",
    "keep_zeros": "keep_zeros=True",
    "relax": "relax=True",
    "observations": "observations=True",
    "weigh_by_overlap": "weigh_by_overlap=True",
}
_FIELDS = {"missing_is_free": "missing", "complete_missing": "missing", "start": "warm_start"}
_ADVICE = {
    "missing_is_free": 'to fill missing entries, use missing="complete" or missing="free"',
    "decimal": 'say which is the decimal mark with decimal="," or decimal="."',
    "delimiter": "to say how the table is laid out, use `labels` or `delimiter`",
    "labels": 'say what has labels with labels="both", "rows", "columns" or "none"',
}
_PACKAGE_FOLDER = os.path.dirname(__file__) + os.sep


class InputError(ValueError):
    """Bad input. A part that is unknown or does not apply is empty, or 0."""

    #: The argument at fault, such as "weights" or "x.set.parts[2].radius".
    field: str = ""
    file: str = ""
    #: In the file, from 1.
    line: int = 0
    column: int = 0


class NoValidMatrixError(ValueError):
    """A function that returns only a matrix found no valid one."""

    #: The `CalibrationResult`, which says why.
    result: Any = None


class SvipWarning(UserWarning):
    """Something about the input was handled, but may be a mistake."""


def refusal(field: str, reason: str) -> InputError:
    error = InputError(f"{field}: {reason}")
    error.field = field
    return error


def in_python_terms(text: str) -> str:
    text = re.sub(r"`diagonal = (\w+)`", r'diagonal="\1"', text)
    return re.sub(r"`(\w+)`", lambda quoted: _SETTINGS.get(quoted[1], quoted[0]), text)


def from_library(message: str, details: dict[str, Any]) -> InputError:
    """The extension calls this for each `svip::InputError`."""
    option = details.pop("option")
    if option in _ADVICE:
        message = re.sub(rf"; [^;]*{option}`?$", "", message) + "; " + _ADVICE[option]
    head, dot, rest = details["field"].partition(".")
    if head in _FIELDS:
        field = _FIELDS[head] + dot + rest
        message = message.replace(details["field"], field, 1)
        details["field"] = field
    error = InputError(in_python_terms(message))
    vars(error).update(details)
    return error


def warn(texts: Iterable[str], category: type[Warning] = SvipWarning) -> None:
    """Each warning points at the user's own line."""
    for text in texts:
        frame, level = inspect.currentframe(), 1
        while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE_FOLDER):
            frame, level = frame.f_back, level + 1
        warnings.warn(in_python_terms(text), category, stacklevel=level)
