"""Linear, quadratic, cone and semidefinite programs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

import _svip

from ._arrays import Array, Record, compressed, doubles, is_frame, is_number, is_series, is_sparse
from ._labels import Variables, first_labelled
from ._messages import refusal
from ._results import Result, start_record


@dataclass(frozen=True, eq=False, kw_only=True)
class QuadraticProgram:
    """Minimise x' P x / 2 + q' x + constant, with l <= A x <= u and lower <= x <= upper.

    Matrices are dense or sparse. A bound is a vector, one number for all, or None. Frames and
    Series are matched by label, and the result then has their labels.

    The least variance of three assets, with at most half in each:

    >>> risk = np.diag([2, 8, 12])
    >>> portfolio = svip.QuadraticProgram(P=risk, A=np.ones((1, 3)), l=1, u=1, upper=0.5)
    >>> svip.solve(portfolio).x.round(4)
    array([0.5, 0.3, 0.2])
    """

    #: Positive semidefinite: whole, or one triangle. None for a linear program.
    P: Any = None
    q: Any = None
    A: Any = None
    l: Any = None
    u: Any = None
    lower: Any = None
    upper: Any = None
    constant: float = 0.0
    #: Maximise instead; P must then be negative semidefinite.
    maximise: bool = False
    #: Names for messages.
    row_names: Sequence[str] = ()
    column_names: Sequence[str] = ()

    def _state(self) -> StatedQuadratic:
        return StatedQuadratic(self)


class Cone(NamedTuple):
    """A cone on `size` consecutive entries of a vector."""

    kind: Literal["second_order", "rotated", "semidefinite"]
    size: int

    @classmethod
    def second_order(cls, size: int) -> Cone:
        """(t, w) with |w| <= t."""
        return cls("second_order", size)

    @classmethod
    def rotated(cls, size: int) -> Cone:
        """(u, v, w) with |w|^2 <= 2 u v and u, v >= 0."""
        return cls("rotated", size)

    @classmethod
    def semidefinite(cls, order: int) -> Cone:
        """A positive semidefinite matrix of that order, laid out as by `pack_symmetric`."""
        return cls("semidefinite", order * (order + 1) // 2)


@dataclass(frozen=True, eq=False, kw_only=True)
class ConeProgram(QuadraticProgram):
    """A `QuadraticProgram` in which G x + h must also lie in the cones, one after another.

    The best return of two assets, with a volatility of at most 0.1:

    >>> G = [[0, 0], [0.1, 0], [0, 0.2]]
    >>> cones = [svip.Cone.second_order(3)]
    >>> capped = svip.ConeProgram(q=[0.03, 0.08], maximise=True, G=G, h=[0.1, 0, 0], cones=cones)
    >>> svip.solve(capped).x.round(3)
    array([0.6, 0.4])
    """

    cones: Sequence[Cone] = ()
    G: Any = None
    #: None for zeros.
    h: Any = None

    def _state(self) -> StatedCones:
        return StatedCones(self)


@dataclass(frozen=True, eq=False, kw_only=True)
class SemidefiniteProgram:
    """Minimise c' x, with x_1 F_1 + ... + x_m F_m - F_0 positive semidefinite.

    The F_k are symmetric and block diagonal. The largest eigenvalue of a matrix:

    >>> program = svip.SemidefiniteProgram.from_matrices([1], [[[2, 1], [1, 2]], np.eye(2)])
    >>> svip.solve(program).x.round(4)
    array([3.])
    """

    c: Any
    #: The order of each block; its negative for a diagonal one, as in an SDPA file.
    blocks: Sequence[int]
    #: Rows of (k, block, row, column, value), counted from 0. Each stands for its mirror image too.
    entries: Any

    @classmethod
    def from_matrices(cls, c: Any, *blocks: Sequence[Any]) -> SemidefiniteProgram:
        """Each block is its parts of F_0, ..., F_m: dense or sparse matrices, or diagonals."""
        orders, tables = [], [np.empty((0, 5))]
        for block, matrices in enumerate(blocks):
            field = f"blocks[{block}]"
            parts = [part if is_sparse(part) else doubles(part, field, (1, 2)) for part in matrices]
            if len(parts) != np.size(c) + 1 or len({part.shape for part in parts}) != 1:
                raise refusal(field, f"it must have {np.size(c) + 1} matrices of one shape")
            orders.append(parts[0].shape[0] * (1 if parts[0].ndim == 2 else -1))
            for k, part in enumerate(parts):
                rows, columns, values = _upper_entries(part, f"{field}[{k}]")
                tables.append(np.column_stack(np.broadcast_arrays(k, block, rows, columns, values)))
        return cls(c=c, blocks=orders, entries=np.concatenate(tables))

    def _state(self) -> StatedSemidefinite:
        return StatedSemidefinite(self)


def _upper_entries(part: Any, field: str) -> tuple[Any, Any, Any]:
    if part.ndim == 1:
        places = np.flatnonzero(part)
        return places, places, part[places]
    part = part.tocsr() if is_sparse(part) else part
    # The two halves of a computed matrix may differ by rounding.
    if part.shape[0] != part.shape[1] or abs(part - part.T).max() > 1e-12 * abs(part).max():
        raise refusal(field, "it must be symmetric")
    rows, columns = part.nonzero()
    rows, columns = rows[rows <= columns], columns[rows <= columns]
    return rows, columns, np.asarray(part[rows, columns]).ravel() if len(rows) else np.empty(0)


class QuadraticResult(Result):
    """The result for a `QuadraticProgram`. At a solution P x + q + A' y + z = 0.

    When minimising, a multiplier is positive at an upper bound and negative at a lower one.
    """

    #: When infeasible, its y and z prove that; when unbounded, its x is a ray.
    certificate: dict[str, Array]

    _title = "Quadratic program"
    _form: dict[str, Variables]

    def _vector(self, member: str) -> Any:
        return self._form[member].labelled(self._record[member])

    @property
    def x(self) -> Any:
        """The variables: an array, or a Series if the program had labels."""
        return self._vector("x")

    @property
    def y(self) -> Any:
        """The multipliers of the rows."""
        return self._vector("y")

    @property
    def z(self) -> Any:
        """The multipliers of the bounds on x."""
        return self._vector("z")


class ConeResult(QuadraticResult):
    """The result for a `ConeProgram`. At a solution P x + q + A' y + z - G' s = 0."""

    _title = "Cone program"

    @property
    def s(self) -> Any:
        """The multipliers of the cones."""
        return self._vector("s")


class SemidefiniteResult(Result):
    """The result for a `SemidefiniteProgram`."""

    x: Array
    #: The dual: a matrix for each block, or one column for a diagonal block.
    Y: list[Array]
    #: When infeasible, its Y proves that; when unbounded, its x is a ray.
    certificate: dict[str, Any]

    _title = "Semidefinite program"


def _index(value: Any) -> Any:
    return value.index if is_frame(value) or is_series(value) else None


def _columns(value: Any) -> Any:
    return value.columns if is_frame(value) else None


def _vector(value: Any, field: str, variables: Variables, size: int) -> Array | None:
    if value is None:
        return None
    if is_number(value):
        return np.full(size, float(value))
    values: Array = variables.select(doubles(value, field, (1,)), 0, _index(value), field)
    return values


def _matrix(value: Any, field: str, columns: Variables) -> tuple[Any, tuple[int, int]]:
    if value is None:
        return None, (0, 0)
    if is_sparse(value):
        return compressed(value, field), value.shape
    values = doubles(value, field)
    matched = columns.select(values, 1, _columns(value), field)
    if matched.shape != values.shape:  # dropping a term would change the constraint
        raise refusal(field, "it has columns for variables that the objective does not have")
    return matched, matched.shape


class StatedQuadratic:
    """A `QuadraticProgram` as the extension takes it."""

    solve = staticmethod(_svip.solve_quadratic)
    kind = QuadraticResult

    def __init__(self, program: QuadraticProgram) -> None:
        G = getattr(program, "G", None)
        labelled = (_index(program.q), _columns(program.P), _columns(program.A), _columns(G))
        columns, rows = first_labelled(labelled), Variables(_index(program.A))
        self.variables = {"x": columns, "y": rows, "z": columns}
        P = columns.match(program.P, "P") if is_frame(program.P) else program.P
        P, (size, _) = _matrix(P, "P", columns)
        A, (height, width) = _matrix(program.A, "A", columns)
        if program.q is not None and not is_number(program.q):
            size = len(doubles(program.q, "q", (1,)))
        size = size or width or (0 if G is None else np.shape(G)[-1])
        self.record: Record = {
            "P": P,
            "q": _vector(0.0 if program.q is None else program.q, "q", columns, size),
            "A": A,
            "l": _vector(program.l, "l", rows, height),
            "u": _vector(program.u, "u", rows, height),
            "lower": _vector(program.lower, "lower", columns, size),
            "upper": _vector(program.upper, "upper", columns, size),
            "constant": program.constant,
            "maximise": program.maximise,
            "row_names": list(program.row_names) or rows.names,
            "column_names": list(program.column_names) or columns.names,
        }

    def start(self, given: Any) -> Record:
        def convert(value: Any, member: str) -> Any:
            return _vector(value, f"warm_start.{member}", self.variables[member], 1)

        return start_record(given, self.kind, tuple(self.variables), convert)

    def result(self, record: Record) -> QuadraticResult:
        return self.kind(record, self.variables)


class StatedCones(StatedQuadratic):
    solve = staticmethod(_svip.solve_cone)
    kind = ConeResult

    def __init__(self, program: ConeProgram) -> None:
        super().__init__(program)
        rows = self.variables["s"] = Variables(_index(program.G))
        G, (height, _) = _matrix(program.G, "G", self.variables["x"])
        self.record = {
            "quadratic": self.record,
            "cones": [{"kind": kind, "size": size} for kind, size in program.cones],
            "G": G,
            "h": _vector(program.h, "h", rows, height),
        }


class StatedSemidefinite:
    solve = staticmethod(_svip.solve_semidefinite)

    def __init__(self, program: SemidefiniteProgram) -> None:
        entries = doubles(program.entries, "entries") if len(program.entries) else np.empty((0, 5))
        indices = entries[:, :4]
        is_index = (indices >= 0) & (indices < 2**53) & (indices == np.floor(indices))
        if entries.shape[1] != 5 or not is_index.all():
            raise refusal("entries", "each must be four indices, counted from 0, and a value")
        self.record = {
            "c": doubles(program.c, "c", (1,)),
            "blocks": [{"order": abs(order), "diagonal": order < 0} for order in program.blocks],
            "entries": entries,
        }

    def start(self, given: Any) -> Record:
        def convert(value: Any, member: str) -> Any:
            if member == "x":
                return doubles(value, "warm_start.x", (1,))
            # By columns, so that they are taken exactly as they are.
            return [np.asfortranarray(doubles(block, "warm_start.Y", (1, 2))) for block in value]

        return start_record(given, SemidefiniteResult, ("x", "Y"), convert)

    def result(self, record: Record) -> SemidefiniteResult:
        return SemidefiniteResult(record)
