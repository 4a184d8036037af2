"""Times svip and OSQP to the same duality gap on total-variation denoising.

Each runs at ever tighter tolerances until its answer, checked here, has the gap; the time is that
of the last run alone. OSQP gets the dual problem, a QP with bounds only, which suits it best.
"""

import argparse
import json
import resource
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import osqp
from harness import (
    DEFAULT_SVIP,
    Array,
    print_heading,
    print_row,
    run_capped,
    run_svip,
    scratch_folder,
)
from scipy import io, sparse

TOLERANCES = (1e-2, 3e-3, 1e-3, 3e-4, 1e-4, 3e-5, 1e-5, 3e-6, 1e-6)
Answer = tuple[Array, Array, float]
"""The image, the dual variables and the seconds."""


def relative_gap(D: sparse.csc_matrix, image: Array, weight: float, answer: Answer) -> float:
    x, p, _ = answer
    pull = D.T @ np.clip(p, -weight, weight)
    primal = np.sum((x - image) ** 2) / 2 + weight * np.abs(D @ x).sum()
    return float((primal - (pull @ image - pull @ pull / 2)) / primal)


def solve_osqp(D: sparse.csc_matrix, image: Array, weight: float, tolerance: float) -> Answer:
    P, bound = sparse.triu(D @ D.T, format="csc"), np.full(D.shape[0], weight)
    identity = sparse.identity(D.shape[0], format="csc")
    settings = {"eps_abs": tolerance, "eps_rel": tolerance, "max_iter": 10**6, "verbose": False}
    start = time.perf_counter()
    solver = osqp.OSQP()
    solver.setup(P, -(D @ image), identity, -bound, bound, **settings)
    p = solver.solve(raise_error=False).x
    return image - D.T @ p, p, time.perf_counter() - start


def compare(side: int, with_osqp: bool, folder: Path, settings: argparse.Namespace) -> None:
    problem = folder / "tv.json"
    subprocess.run([settings.svip, "generate", "denoising", str(side), "-o", problem], check=True)
    weight = json.loads(problem.read_text())["y"]["operator"]["weight"]
    D = sparse.csc_matrix(io.mmread(folder / "tv.D.mtx"))
    image = io.mmread(folder / "tv.image.mtx").ravel()

    def by_svip(tolerance: float) -> Answer:
        result = run_svip(settings.svip, ["solve", problem, "--tolerance", str(tolerance)])
        return np.array(result["x"]), -np.array(result["lambda"]), result["seconds"]["solve"]

    def by_osqp(tolerance: float) -> Answer | None:
        return run_capped(solve_osqp, (D, image, weight, tolerance), settings.cap)

    def report(name: str, solve: Callable[[float], Answer | None], tolerances: list[float]) -> None:
        for tolerance in tolerances:
            answer = solve(tolerance)
            if answer is None:
                print_row(side, name, tolerance, "", f"over {settings.cap:g}", "")
                return
            gap = relative_gap(D, image, weight, answer)
            if gap <= settings.gap or tolerance == tolerances[-1]:
                peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
                print_row(side, name, tolerance, f"{gap:.1e}", f"{answer[2]:.3g}", f"{peak:.0f}")
                return

    tolerances = [t for t in TOLERANCES if t <= settings.first_tolerance]
    report("svip", by_svip, tolerances)
    if with_osqp:
        report("OSQP", by_osqp, tolerances)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--side", type=int, default=300)
    parser.add_argument("--gap", type=float, default=1e-4)
    parser.add_argument("--first-tolerance", type=float, default=TOLERANCES[0])
    parser.add_argument("--cap", type=float, default=300.0, help="seconds for each run of OSQP")
    parser.add_argument("--without-osqp", action="store_true")
    parser.add_argument("--svip", type=Path, default=DEFAULT_SVIP)
    settings = parser.parse_args()
    print_heading("side", "solver", "tolerance", "relative gap", "seconds", "peak MB so far")
    with scratch_folder() as name:
        compare(settings.side, not settings.without_osqp, Path(name), settings)


if __name__ == "__main__":
    main()
