"""What the results of `calibrate` and `precision` share."""

from __future__ import annotations

from typing import Any

from ._arrays import to_scipy
from ._labels import LabelledMatrix
from ._results import Result
from ._tables import Form


class MatrixResult(Result):
    #: Whether there is a matrix. Always true when solved, and usually at a limit.
    valid: bool

    _form: Form
    _matrix: Any = None

    @property
    def matrix(self) -> Any:
        """The answer: a frame for a frame, and otherwise an array. None unless it is valid."""
        if self._matrix is None and self.valid:
            self._matrix = self._form.square(self._record["matrix"])
        return self._matrix

    @property
    def labels(self) -> list[Any]:
        """The label of each variable, or nothing if the input had none."""
        index = self._form.variables.index
        return [] if index is None else list(index)

    def _as_start(self, member: str) -> Any:
        values = self._record.get(member)
        if isinstance(values, tuple):
            return to_scipy(values)
        if values is None or member == "multiplier_factor":
            return values
        return LabelledMatrix(values, self._form.variables.names)
