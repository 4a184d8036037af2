"""The names of variables: matching other inputs to them, and putting them on results."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

import _svip

from ._arrays import Array, doubles, is_frame, is_series
from ._messages import InputError, refusal, warn


@dataclass(eq=False)
class LabelledMatrix:
    """A matrix with the names of its columns. It is taken wherever a frame is, and needs no pandas.

    >>> table = svip.LabelledMatrix(np.eye(2), ["bond", "gold"])
    >>> table.to_frame()
          bond  gold
    bond   1.0   0.0
    gold   0.0   1.0
    """

    values: Array
    #: Empty, or the name of each variable.
    labels: list[str] = field(default_factory=list)
    #: Whether each row is an observation, and not a variable.
    holds_observations: bool = False

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        return np.array(self.values, dtype) if copy else np.asarray(self.values, dtype)

    def to_frame(self) -> Any:
        """A pandas frame."""
        from pandas import DataFrame

        labels = self.labels or None
        return DataFrame(self.values, None if self.holds_observations else labels, labels)


def is_default(index: Any) -> bool:
    """Whether it is the numbering that pandas gives to what has no labels."""
    return getattr(index, "step", None) == 1 and index.start == 0


def _is_numbered(index: Any) -> bool:
    return hasattr(index, "dtype") and index.dtype.kind in "iu"


def _texts(index: Any) -> list[str]:
    return [str(label) for label in (index.tolist() if hasattr(index, "tolist") else index)]


def axes_of(value: Any) -> tuple[Any, Any]:
    """The labels of the rows and the columns of a symmetric matrix or a vector, or None."""
    if is_frame(value):
        rows, columns = value.index, value.columns
        # With labels on one side only, they stand for both.
        if is_default(rows) and not is_default(columns) and len(rows) == len(columns):
            return (rows if set(rows) == set(columns) else columns), columns
        if is_default(columns) and not is_default(rows) and len(rows) == len(columns):
            return rows, (columns if set(rows) == set(columns) else rows)
        return rows, columns
    if is_series(value):
        return value.index, None
    if isinstance(value, LabelledMatrix) and value.labels:
        return value.labels, value.labels
    return None, None


class Variables:
    """The labels of some variables, if they have any: a pandas index or a list."""

    def __init__(self, index: Any = None) -> None:
        self.index = index
        self.labels: list[str] = [] if index is None else _texts(index)
        #: What messages call them. The library numbers variables that have no names.
        self.names: list[str] = [] if is_default(index) else self.labels

    def places_in(self, other: Any, field: str) -> Any:
        """Where each variable is among `other`'s labels; None to go by position."""
        if self.index is None or other is None or other is self.index:
            return None
        # Beside names, a default numbering is no labels at all.
        if is_default(other) and not _is_numbered(self.index):
            return None
        if is_default(self.index) and not _is_numbered(other):
            return None
        labels = _texts(other)
        if labels == self.labels:
            return None
        places = {"values": np.arange(len(labels), dtype=float), "labels": labels}
        try:
            matched = _svip.match_by_label(places, self.labels)
        except InputError as error:
            raise refusal(field, str(error).removeprefix(f"{error.field}: ")) from None
        warn(f"{field}: {text}" for text in matched["warnings"])
        return matched["values"].ravel().astype(np.intp)

    def select(self, array: Any, axis: int, labels: Any, field: str) -> Any:
        """The array, with that axis in the variables' order."""
        places = self.places_in(labels, field)
        if places is None:
            return array
        if array.shape[axis] != len(labels):
            raise refusal(field, f"it has {len(labels)} labels for {array.shape[axis]} variables")
        return array.take(places, axis)

    def match(self, side: Any, field: str, dimensions: tuple[int, ...] = (2,)) -> Array:
        """A square matrix or a vector for these variables. It may hold others too."""
        array = doubles(side, field, dimensions)
        if array.size == 0:
            raise refusal(field, "it is empty")
        rows, columns = axes_of(side)
        array = self.select(array, 0, rows, field)
        if array.ndim == 2 and array.shape[1] > 1:
            array = self.select(array, 1, columns, field)
        return np.asarray(array)

    def labelled(self, values: Any, columns: Any = None) -> Any:
        """A Series or a frame with a row for each variable, if they came from pandas."""
        if values is None or self.index is None or isinstance(self.index, list):
            return values
        if len(values) != len(self.labels):
            return values
        import pandas

        if values.ndim == 1:
            return pandas.Series(values, self.index, copy=False)
        return pandas.DataFrame(values, self.index, columns, copy=False)

    def label_at(self, position: int) -> Any:
        return position if self.index is None else self.index[position]


def first_labelled(candidates: Sequence[Any]) -> Variables:
    given = [index for index in candidates if index is not None]
    return Variables(
        next((index for index in given if not is_default(index)), next(iter(given), None))
    )
