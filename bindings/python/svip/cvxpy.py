"""svip as a solver for CVXPY's linear, quadratic, second-order cone and semidefinite programs.

>>> import cvxpy as cp
>>> from svip.cvxpy import SVIP
>>> x = cp.Variable(2)
>>> problem = cp.Problem(cp.Maximize(3 * x[0] + 4 * x[1]), [cp.norm(x) <= 1])
>>> round(float(problem.solve(solver=SVIP())), 6)
5.0
"""

from __future__ import annotations

from typing import Any

import numpy as np
from cvxpy import settings
from cvxpy.constraints import SOC, SvecPSD
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers import utilities
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from cvxpy.utilities.psd_utils import TriangleKind

from . import __version__
from ._programs import Cone, ConeProgram, ConeResult
from ._solvers import ConeSolver

__all__ = ["SVIP"]

# CVXPY's default solver takes this, and its users expect as many digits.
_TOLERANCE = 1e-8
# A solve that stops short of its tolerance is "inaccurate" within this, and at a limit beyond it.
_INACCURATE = 1e-5
_VERDICTS = {
    "solved": settings.OPTIMAL,
    "infeasible": settings.INFEASIBLE,
    "unbounded": settings.UNBOUNDED,
}


def _program(data: dict[str, Any]) -> ConeProgram:
    """CVXPY asks for b - A x in the zero cone, then the nonnegative one, then the others."""
    dims, A, b = data[ConicSolver.DIMS], data[settings.A].tocsr(), data[settings.B]
    linear = dims.zero + dims.nonneg
    return ConeProgram(
        P=data.get(settings.P),
        q=data[settings.C],
        A=A[:linear],
        l=np.concatenate([b[: dims.zero], np.full(dims.nonneg, -np.inf)]),
        u=b[:linear],
        lower=data[settings.LOWER_BOUNDS],
        upper=data[settings.UPPER_BOUNDS],
        G=-A[linear:],
        h=b[linear:],
        cones=[*map(Cone.second_order, dims.soc), *map(Cone.semidefinite, dims.psd)],
    )


def _status(result: ConeResult) -> Any:
    if result.status in _VERDICTS:
        return _VERDICTS[result.status]
    if all(residual is None or residual <= _INACCURATE for residual in result.residuals):
        return settings.OPTIMAL_INACCURATE
    return settings.SOLVER_ERROR if result.status == "numerical_failure" else settings.USER_LIMIT


class SVIP(ConicSolver):  # type: ignore[misc]
    """Pass an instance as `solver`. Other keywords of `Problem.solve` are those of `svip.Options`.

    The tolerance is 1e-8 unless given. With `warm_start=True`, which is CVXPY's default, a problem
    whose parameters have changed keeps its factors and starts from its last answer.
    `problem.solver_stats.extra_stats` is svip's own result.
    """

    MIP_CAPABLE = False
    BOUNDED_VARIABLES = True
    SUPPORTED_CONSTRAINTS = [*ConicSolver.SUPPORTED_CONSTRAINTS, SOC, SvecPSD]
    PSD_TRIANGLE_KIND = TriangleKind.LOWER
    PSD_SQRT2_SCALING = True

    # CVXPY drops its compiled problem and its warm start when the solver is not equal to the last.
    def __eq__(self, other: object) -> bool:
        return type(other) is type(self)

    def __hash__(self) -> int:
        return hash(type(self))

    def name(self) -> str:
        return "SVIP"

    def import_solver(self) -> None:
        """It has been imported with this module."""

    def supports_quad_obj(self) -> bool:
        return True

    def cite(self, data: Any) -> str:
        return f"@misc{{svip,\n  title = {{svip}},\n  note = {{Version {__version__}}}\n}}\n"

    def apply(self, problem: Any) -> tuple[Any, Any]:
        data, inverse_data = super().apply(problem)
        # As CVXPY's data for a QP solver has them.
        data["n_eq"], data["n_ineq"] = data[self.DIMS].zero, data[self.DIMS].nonneg
        return data, inverse_data

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any],
        solver_cache: dict[str, Any] | None = None,
    ) -> ConeResult:
        options: Any = {"tolerance": _TOLERANCE, **(solver_opts or {})}
        options.pop("use_quad_obj", None)  # CVXPY's own
        program = _program(data)
        cache = {} if solver_cache is None else solver_cache
        solver, its_options, last = cache.get(self.name(), (None, None, None))
        if warm_start and its_options == options:
            solver.update(program)
            result: ConeResult = solver.solve()
        else:
            solver = ConeSolver(program, **options)
            result = solver.solve(last if warm_start else None)
        cache[self.name()] = solver, options, result if result.status == "solved" else None
        if verbose:
            print("\n".join(f"{name}: {text}" for name, text in result.facts().items()))
        return result

    def invert(self, solution: ConeResult, inverse_data: Any) -> Any:
        status = _status(solution)
        attributes = {
            settings.SOLVE_TIME: solution.seconds,
            settings.NUM_ITERS: solution.iterations,
            settings.EXTRA_STATS: solution,
        }
        if status in settings.SOLUTION_PRESENT:
            value = solution.objective + inverse_data[settings.OFFSET]
            primal = {inverse_data[self.VAR_ID]: solution.x}
            duals = self._duals(solution.y, solution.s, inverse_data)
            return Solution(status, value, primal, duals, attributes)
        if status != settings.INFEASIBLE:
            return failure_solution(status, attributes)
        duals = self._duals(solution.certificate["y"], solution.certificate["s"], inverse_data)
        return failure_solution(status, attributes, duals)

    def _duals(self, y: Any, s: Any, inverse_data: Any) -> Any:
        constraints = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
        return utilities.get_dual_values(
            np.concatenate([y, s]), utilities.extract_dual_value, constraints
        )
