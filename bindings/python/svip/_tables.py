"""The main input of `calibrate` and `precision`: a matrix, a table of pairs, or observations."""

from __future__ import annotations

from typing import Any

import numpy as np

import _svip

from ._arrays import Array, doubles, is_frame, is_series, to_scipy
from ._labels import LabelledMatrix, Variables, axes_of
from ._messages import refusal


class Form:
    """What the input was like, so that each matrix of the result can be like it."""

    def __init__(self, variables: Variables, frame: Any = None) -> None:
        self.variables = variables
        #: A frame's own index and columns, where they are in the variables' order.
        self.axes = None if frame is None else (frame.index, frame.columns)
        #: The SciPy class of the result, if it is to be sparse.
        self.sparse_type: Any = None

    def square(self, values: Any) -> Any:
        if values is None:
            return None
        if self.sparse_type is not None:
            return self.sparse_type(to_scipy(values) if isinstance(values, tuple) else values)
        if self.axes is None:
            return self.variables.labelled(values, self.variables.index)
        from pandas import DataFrame

        return DataFrame(values, *self.axes, copy=False)


def is_long(table: Any) -> bool:
    """Whether it has two columns of names and one of values, or is a Series by pairs."""
    if is_series(table):
        return bool(table.index.nlevels == 2)
    if not is_frame(table) or len(table.columns) != 3:
        return False
    # Whole numbers are names, unless the table is square.
    kinds = "OSUT" if len(table) == 3 else "OSUTiu"
    if any(dtype.kind not in kinds for dtype in table.dtypes.iloc[:2]):
        return False
    return len(table) != 3 or not any(isinstance(name, float) for name in table.iloc[:, 0])


def _from_pairs(table: Any, field: str, diagonal: float) -> tuple[Array, Variables]:
    import pandas

    if is_series(table):
        table = table.rename("value").rename_axis(["a", "b"]).reset_index()
    values = doubles(table.iloc[:, 2], field, (1,))
    codes, names = pandas.factorize(table.iloc[:, :2].to_numpy().ravel())
    if (codes < 0).any():
        raise refusal(field, f"the row labelled {table.index[codes.argmin() // 2]!r} lacks a name")
    known = np.flatnonzero(~np.isnan(values))
    rows, columns, values = codes[2 * known], codes[2 * known + 1], values[known]
    rows, columns = np.minimum(rows, columns), np.maximum(rows, columns)
    matrix = np.full((len(names), len(names)), np.nan, order="F")
    np.fill_diagonal(matrix, diagonal)
    matrix[rows, columns] = values
    matrix[columns, rows] = kept = matrix[rows, columns]
    # The two halves of a computed matrix may differ by rounding.
    differing = np.flatnonzero(~np.isclose(values, kept, rtol=1e-12, atol=0))
    if differing.size:
        k = differing[0]
        raise refusal(
            field,
            f"the pair ({names[rows[k]]}, {names[columns[k]]}) is {values[k]} in the row labelled "
            f"{table.index[known[k]]}, but {kept[k]} in another",
        )
    return matrix, Variables(pandas.Index(names))


def read_square(table: Any, field: str, diagonal: float) -> tuple[Array, Form]:
    """`diagonal` stands for the diagonal entries that a long table leaves out."""
    is_bare = type(table) is np.ndarray
    if not is_bare and is_long(table):
        matrix, variables = _from_pairs(table, field, diagonal)
        return matrix, Form(variables)
    matrix = doubles(table, field)
    height, width = matrix.shape
    if height != width:
        advice = "if its rows are observations, use observations=True"
        raise refusal(field, f"it is {height} x {width}; it must be square; {advice}")
    if is_bare:
        return matrix, Form(Variables())
    rows, columns = axes_of(table)
    variables = Variables(rows)
    in_order = variables.select(matrix, 1, columns, f"{field}'s columns")
    keeps_axes = is_frame(table) and in_order is matrix
    return in_order, Form(variables, table if keeps_axes else None)


def _holds_dates(column: Any) -> bool:
    """Whether it has no numbers: dates, or the text that pandas leaves them as."""
    import pandas

    if column.dtype.kind != "O":
        return bool(column.dtype.kind == "M")
    cells = column.dropna().astype(str)
    return len(cells) > 0 and bool(pandas.to_numeric(cells, errors="coerce").isna().all())


def read_observations(table: Any, field: str, covariance: bool) -> tuple[dict[str, Any], Form]:
    """The library's PairwiseEstimate. A frame's first column may hold dates."""
    index = None
    if is_frame(table):
        if len(table.columns) and _holds_dates(table.iloc[:, 0]):
            table = table.iloc[:, 1:]
        index = table.columns
        for place, dtype in enumerate(table.dtypes):
            if dtype.kind not in "biuf":  # so that an error names the column
                doubles(table.iloc[:, place], f"{field}[{index[place]!r}]", (1,))
    elif isinstance(table, LabelledMatrix):
        index = table.labels or None
    variables = Variables(index)
    observations = {"values": doubles(table, field), "labels": variables.names}
    return _svip.estimate_pairwise(observations, covariance), Form(variables)
