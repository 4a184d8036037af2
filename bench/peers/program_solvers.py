"""SCS, OSQP, PIQP and Clarabel behind one interface. Times include set-up, but no conversion."""

import re
import time
from collections.abc import Callable
from dataclasses import dataclass

import clarabel
import numpy as np
import osqp
import piqp
import scs
from formats import Conic, Quadratic
from harness import Array
from scipy import sparse

MANY_ITERATIONS = 10**8


@dataclass
class Outcome:
    status: str
    """solved, infeasible, unbounded, or anything else for a failure."""
    x: Array
    seconds: float


def _conic_form(problem: Quadratic | Conic) -> tuple[sparse.csc_matrix, Conic]:
    """The upper triangle of P, and the rest."""
    if isinstance(problem, Conic):
        return sparse.csc_matrix((problem.c.size, problem.c.size)), problem
    C, lower, upper = problem.C.tocsr(), problem.lower, problem.upper
    equal = lower == upper
    above, below = ~equal & np.isfinite(upper), ~equal & np.isfinite(lower)
    A = sparse.vstack([-C[equal], -C[above], C[below]], format="csc")
    b = np.concatenate([-upper[equal], -upper[above], lower[below]])
    conic = Conic(problem.q, A, b, linear=int(above.sum() + below.sum()), zero=int(equal.sum()))
    return sparse.triu(problem.P, format="csc"), conic


def solve_scs(problem: Quadratic | Conic, tolerance: float, limit: float) -> Outcome:
    P, conic = _conic_form(problem)
    data = {"P": P if P.nnz else None, "A": -conic.A, "b": -conic.b, "c": conic.c}
    cone = {"z": conic.zero, "l": conic.linear, "q": conic.norms, "s": conic.orders}
    settings = {"eps_abs": tolerance, "eps_rel": tolerance, "max_iters": MANY_ITERATIONS}
    start = time.perf_counter()
    result = scs.SCS(data, cone, time_limit_secs=limit, verbose=False, **settings).solve()
    return Outcome(result["info"]["status"], result["x"], time.perf_counter() - start)


def solve_clarabel(problem: Quadratic | Conic, tolerance: float, limit: float) -> Outcome:
    P, conic = _conic_form(problem)
    A, b = -conic.A, -conic.b
    cones = [clarabel.ZeroConeT(conic.zero), clarabel.NonnegativeConeT(conic.linear)]
    cones += [clarabel.SecondOrderConeT(size) for size in conic.norms]
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads, settings.time_limit = False, 1, limit
    settings.tol_feas = settings.tol_gap_abs = settings.tol_gap_rel = tolerance
    start = time.perf_counter()
    result = clarabel.DefaultSolver(P, conic.c, A, b, cones, settings).solve()
    seconds = time.perf_counter() - start
    status = re.sub(r"\B([A-Z])", r" \1", str(result.status)).lower()
    return Outcome(_common_status(status), np.array(result.x), seconds)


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
    "Clarabel": solve_clarabel,
}


def takes(solver: str, file: str) -> bool:
    """Whether the solver is run on files of this kind."""
    if ".dat-s" in file:
        return solver in ("svip", "SCS")
    return ".cbf" not in file or solver in ("svip", "SCS", "Clarabel")
