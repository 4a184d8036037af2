"""The files that the command reads and writes. Any of them may be gzipped."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any, Literal, TypedDict

import numpy as np

import _svip

from ._arrays import Record, doubles, is_frame, to_scipy
from ._constraints import PairConstraint
from ._inequalities import Block, Problem
from ._labels import LabelledMatrix, Variables
from ._messages import refusal, warn
from ._parts import LinearMap, Operator, Set
from ._programs import Cone, ConeProgram, QuadraticProgram, SemidefiniteProgram
from ._tables import read_square

if TYPE_CHECKING:
    from typing_extensions import Unpack

Path = str | os.PathLike[str]


class Layout(TypedDict, total=False):
    """How a table is laid out. What is not given is detected."""

    #: A space stands for any run of blanks.
    delimiter: str
    decimal: str
    labels: Literal["both", "rows", "columns", "none"]
    #: Of a workbook.
    sheet: str


def _layout_record(layout: Layout) -> Record:
    for key in layout.keys() - Layout.__annotations__.keys():
        raise TypeError(f"got an unexpected keyword argument {key!r}")
    record: Record = dict(layout)
    labels = record.pop("labels", None)
    if labels is not None:
        if labels not in ("both", "rows", "columns", "none"):
            raise refusal("labels", f"it is {labels!r}, not 'both', 'rows', 'columns' or 'none'")
        record["row_labels"] = labels in ("both", "rows")
        record["column_labels"] = labels in ("both", "columns")
    return record


def read_matrix(path: Path, **layout: Unpack[Layout]) -> LabelledMatrix:
    """A square matrix from CSV, TSV, .xlsx, Matrix Market or .npy, or from a long table of pairs.

    Missing cells are NaN. The layout is detected, unless `delimiter`, `decimal`, `labels` or
    `sheet` says otherwise.

    >>> path = folder / "valid.csv"
    >>> svip.write_matrix(path, [[1, 0.5], [0.5, 1]], labels=["bond", "gold"])
    >>> svip.read_matrix(path).labels
    ['bond', 'gold']
    """
    table = _svip.read_matrix(os.fsencode(path), _layout_record(layout))
    warn(table["warnings"])
    return LabelledMatrix(table["values"], table["labels"])


def read_observations(path: Path, **layout: Unpack[Layout]) -> LabelledMatrix:
    """A row for each observation, a column for each variable. Dates are dropped; gaps are NaN."""
    table = _svip.read_observations(os.fsencode(path), _layout_record(layout))
    warn(table["warnings"])
    return LabelledMatrix(table["values"], table["labels"], holds_observations=True)


def read_constraints(path: Path, **layout: Unpack[Layout]) -> list[PairConstraint]:
    """A row for each pair. Its names stay text, in which numbers count from 1."""
    rows = _svip.read_constraints(os.fsencode(path), _layout_record(layout))
    return [PairConstraint(*(row[key] for key in PairConstraint._fields)) for row in rows]


def read_checkpoint(path: Path, order: int, *, sparse: bool = False) -> dict[str, Any]:
    """The command's `--checkpoint` of a calibration of that order, as a `warm_start`."""
    point = _svip.read_checkpoint(os.fsencode(path), order, bool(sparse))
    return {**point, "matrix": to_scipy(point["matrix"])} if sparse else point


def write_matrix(path: Path, matrix: Any, labels: Any = None) -> None:
    """Write in the format of the extension. The file is replaced whole, or not at all.

    A frame or a `LabelledMatrix` brings its own labels.
    """
    values = doubles(matrix, "matrix")
    if labels is None and is_frame(matrix):
        values, form = read_square(matrix, "matrix", 1.0)
        labels = form.variables.names
    elif labels is None and isinstance(matrix, LabelledMatrix):
        labels = matrix.labels
    # By columns, so that the last bit of each entry stays on its side of the diagonal.
    table = {"values": np.asfortranarray(values), "labels": Variables(labels).labels}
    _svip.write_matrix(os.fsencode(path), table)


def _read(reader: Any, path: Path) -> Record:
    record, warnings = reader(os.fsencode(path))
    warn(warnings)
    return dict(record)


def _quadratic_members(record: Record) -> Record:
    bounds = {
        key: record[key] if record[key].size else None for key in ("l", "u", "lower", "upper")
    }
    return {**record, **bounds, "P": to_scipy(record["P"]), "A": to_scipy(record["A"])}


def read_mps(path: Path) -> QuadraticProgram:
    """An MPS or QPS file with linear constraints. It needs SciPy."""
    return QuadraticProgram(**_quadratic_members(_read(_svip.read_mps, path)))


def read_cone_program(path: Path) -> ConeProgram:
    """A CBF file, or an MPS file that may have quadratic constraints. It needs SciPy."""
    record = _read(_svip.read_cone_program, path)
    return ConeProgram(
        cones=[Cone(**cone) for cone in record["cones"]],
        G=to_scipy(record["G"]),
        h=record["h"],
        **_quadratic_members(record["quadratic"]),
    )


def read_sdpa(path: Path) -> SemidefiniteProgram:
    """A sparse SDPA file."""
    record = _read(_svip.read_sdpa, path)
    blocks = [
        -shape["order"] if shape["diagonal"] else shape["order"] for shape in record["blocks"]
    ]
    entries = () if record["entries"] is None else record["entries"]
    return SemidefiniteProgram(c=record["c"], blocks=blocks, entries=entries)


def read_problem(path: Path) -> Problem:
    """A JSON problem file. Its parts can be used in other problems, but not looked into."""
    record = _read(_svip.read_problem, path)
    x, y = (
        Block(block["size"], Operator("opaque", block["op"]), Set("opaque", block["set"]))
        for block in (record["x"], record["y"])
    )
    A, B = (LinearMap("opaque", record[key]) for key in "AB")
    return Problem(x, y, A, B, record["b"])
