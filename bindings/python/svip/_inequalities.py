"""Monotone variational inequalities."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import _svip

from ._arrays import Array, Record, doubles
from ._parts import OperatorLike, SetLike, map_recipe, operator_recipe, set_recipe
from ._results import Result, start_record


@dataclass(frozen=True, eq=False)
class Block:
    """One of the two groups of variables, with its map and its set.

    A bare function stands for `Operator.from_values` or `Set.from_projection`.
    """

    size: int
    op: OperatorLike = None
    set: SetLike = None

    def _record(self) -> Record:
        return {"size": self.size, "op": operator_recipe(self.op), "set": set_recipe(self.set)}


class InequalityResult(Result):
    """The result for a `Problem`. x and y lie in their sets."""

    x: Array
    y: Array
    #: The multiplier of the constraints.
    lambda_: Array
    #: When infeasible: the x, y and lambda_ of a direction which proves that there is no solution.
    certificate: dict[str, Array]
    #: Numerical factorisations made for this solve.
    factorisations: int
    #: How each block's sub-problem was solved.
    x_prediction: str
    y_prediction: str

    _title = "Variational inequality"


@dataclass(frozen=True, eq=False)
class Problem:
    """Find x in X, y in Y and lambda with A x + B y = b and, for all x' in X and y' in Y,

        (x' - x)' (f(x) - A' lambda) >= 0,    (y' - y)' (g(y) - B' lambda) >= 0.

    The y block and the constraints may be left out. A and B are as for `LinearMap`.

    Three firms share a capacity of 6, and y is what is left of it:

    >>> M = [[2, 1, 0.5], [0.5, 2, 1], [1, 0.5, 2]]
    >>> firms = svip.Block(3, svip.Operator.affine(M, [-9.5, -7.5, -7]), svip.Set.nonnegative())
    >>> spare = svip.Block(1, set=svip.Set.nonnegative())
    >>> svip.solve(svip.Problem(firms, spare, A=np.ones((1, 3)), B=1, b=[6])).x.round(3)
    array([3., 2., 1.])
    """

    x: Block
    y: Block | None = None
    A: Any = 0.0
    B: Any = 0.0
    b: Any = None

    def _state(self) -> StatedInequality:
        return StatedInequality(self)


class StatedInequality:
    """A `Problem` as the extension takes it."""

    solve = staticmethod(_svip.solve_inequality)

    def __init__(self, problem: Problem) -> None:
        self.record = {
            "x": problem.x._record(),
            "y": None if problem.y is None else problem.y._record(),
            "A": map_recipe(problem.A, "A"),
            "B": map_recipe(problem.B, "B"),
            "b": None if problem.b is None else doubles(problem.b, "b", (0, 1)),
        }

    def start(self, given: Any) -> Record:
        return start_record(
            given,
            InequalityResult,
            ("x", "y", "lambda_"),
            lambda value, member: doubles(value, f"warm_start.{member}", (1,)),
        )

    def result(self, record: Record) -> InequalityResult:
        return InequalityResult(record)
