"""SCS, OSQP and PIQP behind one interface. Times include set-up, but no conversion of the data."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import osqp
import piqp
import scs
from formats import Quadratic, Semidefinite
from harness import Array
from scipy import sparse

MANY_ITERATIONS = 10**8


@dataclass
class Outcome:
    status: str
    """solved, infeasible, unbounded, or anything else for a failure."""
    x: Array
    seconds: float


def _run_scs(data: dict[str, Any], cone: dict[str, Any], tolerance: float, limit: float) -> Outcome:
    start = time.perf_counter()
    settings = {"eps_abs": tolerance, "eps_rel": tolerance, "max_iters": MANY_ITERATIONS}
    result = scs.SCS(data, cone, time_limit_secs=limit, verbose=False, **settings).solve()
    return Outcome(result["info"]["status"], result["x"], time.perf_counter() - start)


def solve_scs(problem: Quadratic | Semidefinite, tolerance: float, limit: float) -> Outcome:
    if isinstance(problem, Semidefinite):
        data = {"A": -problem.A, "b": -problem.b, "c": problem.c}
        return _run_scs(data, {"l": problem.linear, "s": problem.orders}, tolerance, limit)
    C, lower, upper = problem.C.tocsr(), problem.lower, problem.upper
    equal = lower == upper
    above, below = ~equal & np.isfinite(upper), ~equal & np.isfinite(lower)
    data = {
        "P": sparse.triu(problem.P, format="csc"),
        "A": sparse.vstack([C[equal], C[above], -C[below]], format="csc"),
        "b": np.concatenate([upper[equal], upper[above], -lower[below]]),
        "c": problem.q,
    }
    cone = {"z": int(equal.sum()), "l": int(above.sum() + below.sum())}
    return _run_scs(data, cone, tolerance, limit)


def _common_status(text: str) -> str:
    names = {"primal infeasible": "infeasible", "dual infeasible": "unbounded"}
    return names.get(text, text)


def solve_osqp(problem: Quadratic, tolerance: float, limit: float) -> Outcome:
    bounded = np.isfinite(problem.lower) | np.isfinite(problem.upper)
    P, C = sparse.triu(problem.P, format="csc"), problem.C.tocsr()[bounded].tocsc()
    settings = {"eps_abs": tolerance, "eps_rel": tolerance, "max_iter": MANY_ITERATIONS}
    start = time.perf_counter()
    solver = osqp.OSQP()
    lower, upper = problem.lower[bounded], problem.upper[bounded]
    solver.setup(P, problem.q, C, lower, upper, time_limit=limit, verbose=False, **settings)
    result = solver.solve(raise_error=False)
    return Outcome(_common_status(result.info.status), result.x, time.perf_counter() - start)


def solve_piqp(problem: Quadratic, tolerance: float, _limit: float) -> Outcome:
    m = problem.C.shape[0] - problem.q.size
    A, lower, upper = problem.C.tocsr()[:m], problem.lower[:m], problem.upper[:m]
    equal = lower == upper
    rows = (A[equal].tocsc(), upper[equal], A[~equal].tocsc(), lower[~equal], upper[~equal])
    start = time.perf_counter()
    solver = piqp.SparseSolver()
    solver.settings.eps_abs = solver.settings.eps_rel = tolerance
    solver.settings.eps_duality_gap_abs = solver.settings.eps_duality_gap_rel = tolerance
    solver.setup(problem.P, problem.q, *rows, problem.lower[m:], problem.upper[m:])
    status = solver.solve().name.removeprefix("PIQP_").lower().replace("_", " ")
    return Outcome(_common_status(status), solver.result.x, time.perf_counter() - start)


PEERS: dict[str, Callable[..., Outcome]] = {
    "SCS": solve_scs,
    "OSQP": solve_osqp,
    "PIQP": solve_piqp,
}
