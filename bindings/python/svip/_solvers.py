"""Solving programs and variational inequalities, once or again and again."""

from __future__ import annotations

import dataclasses
import functools
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar, overload

import _svip

from ._inequalities import InequalityResult, Problem
from ._options import Options, options_record
from ._programs import (
    ConeProgram,
    ConeResult,
    QuadraticProgram,
    QuadraticResult,
    SemidefiniteProgram,
    SemidefiniteResult,
)
from ._results import Result, issue_warnings

if TYPE_CHECKING:
    from typing_extensions import Unpack

ProblemT = TypeVar("ProblemT", Problem, QuadraticProgram, ConeProgram)
ResultT = TypeVar("ResultT", bound=Result)


@overload
def solve(
    problem: Problem, *, warm_start: Any = None, **options: Unpack[Options]
) -> InequalityResult: ...
@overload
def solve(
    problem: ConeProgram, *, warm_start: Any = None, **options: Unpack[Options]
) -> ConeResult: ...
@overload
def solve(
    problem: QuadraticProgram, *, warm_start: Any = None, **options: Unpack[Options]
) -> QuadraticResult: ...
@overload
def solve(
    problem: SemidefiniteProgram, *, warm_start: Any = None, **options: Unpack[Options]
) -> SemidefiniteResult: ...
def solve(problem: Any, *, warm_start: Any = None, **options: Unpack[Options]) -> Any:
    """Solve a `Problem`, `QuadraticProgram`, `ConeProgram` or `SemidefiniteProgram`.

    `warm_start` is an earlier result, a vector x, or a dict with some of a result's vectors. The
    options are those of `Options`. Bad input raises `InputError`; all else is a status.

    >>> svip.solve(svip.QuadraticProgram(q=[1, 1], A=[[1, 1]], u=-1, lower=0)).status
    'infeasible'
    """
    if not isinstance(problem, (Problem, QuadraticProgram, SemidefiniteProgram)):
        raise TypeError(f"solve takes a problem or a program, not {type(problem).__name__}")
    stated = problem._state()
    record = stated.solve(stated.record, options_record(options), stated.start(warm_start))
    return stated.result(issue_warnings(record))


class _KeptSolver(Generic[ProblemT, ResultT]):
    _takes: ClassVar[type]
    _make: ClassVar[Any]

    def __init__(self, problem: ProblemT, **options: Unpack[Options]) -> None:
        self._problem: ProblemT = problem
        self._options = options
        # The extension borrows the callables in these two.
        self._stated = self._state(problem)
        self._settings = options_record(options)
        self._kept = self._make(self._stated.record, self._settings)
        self._lock = threading.RLock()
        self._is_busy = False

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial(type(self), **self._options), (self._problem,)

    def _state(self, problem: ProblemT) -> Any:
        is_mixed_up = isinstance(problem, ConeProgram) and self._takes is not ConeProgram
        if is_mixed_up or not isinstance(problem, self._takes):
            wanted, given = self._takes.__name__, type(problem).__name__
            raise TypeError(f"{type(self).__name__} takes a {wanted}, not {given}")
        return problem._state()

    @contextmanager
    def _turn(self) -> Iterator[None]:
        with self._lock:
            if self._is_busy:
                raise RuntimeError("a solver cannot be used from inside its own solve")
            try:
                self._is_busy = True
                yield
            finally:
                self._is_busy = False

    @property
    def problem(self) -> ProblemT:
        """The problem as it stands."""
        return self._problem

    def solve(self, warm_start: Any = None) -> ResultT:
        """Solve the problem as it stands, with `warm_start` as for `svip.solve`."""
        with self._turn():
            stated = self._stated
            record = self._kept.solve(None if warm_start is None else stated.start(warm_start))
        result: ResultT = stated.result(issue_warnings(record))
        return result

    def update(self, problem: ProblemT | None = None, /, **changes: Any) -> None:
        """Replace the problem, or the members named. After an error the earlier one stands."""
        with self._turn():
            problem = dataclasses.replace(self._problem if problem is None else problem, **changes)
            stated = self._state(problem)
            # Ctrl-C may come just after the extension has taken the new callables.
            self._offered = stated
            self._kept.update(stated.record)
            self._problem, self._stated = problem, stated


class Solver(_KeptSolver[Problem, InequalityResult]):
    """Solves a `Problem` again as it changes, and keeps its factors and its tuned penalty.

    Pass the last result to `solve` to start from it. Threads that share a solver take turns.

    >>> def nearest(point):
    ...     return svip.Block(2, svip.Operator.affine(1.0, -np.array(point)), svip.Set.simplex())
    >>> solver = svip.Solver(svip.Problem(nearest([1, 1])))
    >>> first = solver.solve()
    >>> solver.update(x=nearest([1, 0.5]))
    >>> solver.solve(first).x.round(4)
    array([0.75, 0.25])
    """

    _takes = Problem
    _make = _svip.Solver


class QuadraticSolver(_KeptSolver[QuadraticProgram, QuadraticResult]):
    """Solves a `QuadraticProgram` again as it changes, as a back-test or a control loop does.

    It keeps the scaling and the factors, and starts from its last answer; `solve({})` starts
    afresh. New vectors cost least. Threads that share a solver take turns.

    >>> solver = svip.QuadraticSolver(svip.QuadraticProgram(P=np.eye(2), A=[[1, 1]], l=2))
    >>> solver.solve().x.round(4)
    array([1., 1.])
    >>> solver.update(l=6)
    >>> solver.solve().x.round(4)
    array([3., 3.])
    """

    _takes = QuadraticProgram
    _make = _svip.QuadraticSolver


class ConeSolver(_KeptSolver[ConeProgram, ConeResult]):
    """What `QuadraticSolver` is, for a `ConeProgram`."""

    _takes = ConeProgram
    _make = _svip.ConeSolver
