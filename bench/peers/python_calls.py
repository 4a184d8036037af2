"""Times svip's Python package beside the C++ call, and beside its peers in this same process."""

import argparse
import statistics
import subprocess
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import cvxpy as cp
import numpy as np
import scipy.linalg
from harness import DEFAULT_SVIP, Array, print_heading, print_row, scratch_folder
from rpy2 import robjects
from rpy2.robjects import numpy2ri
from statsmodels.stats.correlation_tools import corr_nearest

# Last, so that the others' BLAS and threads are there first.
# isort: split
import svip
from svip.cvxpy import SVIP

robjects.r("loadNamespace")("Matrix")  # or the first call would pay for that
# Its default of 100 iterations would stop it early.
NEAR_PD = robjects.r("function(C) as.matrix(Matrix::nearPD(C, corr = TRUE, maxit = 100000)$mat)")


def signed(order: int, build: Path, folder: Path) -> tuple[Array, Path]:
    """The matrix by rows, as NumPy makes them, and its file."""
    path = folder / f"{order}.npy"
    subprocess.run([build / "svip", "generate", "signed", str(order), "-o", path], check=True)
    return np.ascontiguousarray(np.load(path)), path


def timed(solve: Callable[[Array], Any], C: Array) -> tuple[Any, float]:
    start = time.perf_counter()
    return solve(C), time.perf_counter() - start


def beside_cpp(C: Array, path: Path, count: int, settings: argparse.Namespace) -> None:
    """The two take turns, so that a busy spell slows both. Each turn starts with an idle call."""
    cpp: list[float] = []
    python: list[float] = []
    for _ in range(settings.rounds):
        command = [settings.build / "bench" / "calls", path, str(count)]
        cpp += map(float, subprocess.check_output(command).split())
        python += [timed(svip.nearest_correlation, C)[1] for _ in range(1 + count)][1:]
    bare, ours = statistics.median(cpp), statistics.median(python)
    more = f"{1e6 * (ours - bare):.0f}"
    print_row(len(C), f"{1e3 * bare:.4g}", f"{1e3 * ours:.4g}", f"{ours / bare:.2f}", more)


def near_pd(C: Array) -> Array:
    with (robjects.default_converter + numpy2ri.converter).context():
        return np.asarray(NEAR_PD(C))


def by_cvxpy(C: Array, solver: SVIP | None = None) -> Array:
    X = cp.Variable(C.shape, PSD=True)
    cp.Problem(cp.Minimize(cp.sum_squares(X - C)), [cp.diag(X) == 1]).solve(solver=solver)
    return np.asarray(X.value)


SOLVERS: dict[str, Callable[[Array], Array]] = {
    "svip": svip.nearest_correlation,
    "nearPD": near_pd,
    "statsmodels": corr_nearest,
    "CVXPY, default solver": by_cvxpy,
    "CVXPY, SVIP": lambda C: by_cvxpy(C, SVIP()),
}


def beside_peers(C: Array, names: list[str]) -> dict[str, float]:
    """Each is run up to five times, while that has taken under a second."""
    medians: dict[str, float] = {}
    for name in names:
        times: list[float] = []
        while len(times) < 5 and sum(times) < 1:
            X, seconds = timed(SOLVERS[name], C)
            times.append(seconds)
        median = medians[name] = statistics.median(times)
        checks = f"{np.linalg.norm(X - C):.6f}", f"{scipy.linalg.eigvalsh(X)[0]:.1e}"
        print_row(len(C), name, f"{median:.3g}", f"{median / medians['svip']:.0f}", *checks)
    return medians


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=DEFAULT_SVIP.parent, help="has bench/calls")
    parser.add_argument("--size", type=int, default=1000, help="of the large call")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--peer-sizes", type=int, nargs="*", default=[10, 100, 500])
    parser.add_argument(
        "--cap", type=float, default=2.0, help="seconds, after which a peer drops out"
    )
    settings = parser.parse_args()
    warnings.simplefilter("ignore")
    with scratch_folder() as name:
        print_heading("n", "C++, ms", "Python, ms", "ratio", "µs more")
        for order, count in (10, 2000), (settings.size, 2):
            beside_cpp(*signed(order, settings.build, Path(name)), count, settings)
        print_heading("n", "solver", "seconds", "times svip's", "distance", "smallest eigenvalue")
        names = list(SOLVERS)
        for order in settings.peer_sizes:
            medians = beside_peers(signed(order, settings.build, Path(name))[0], names)
            names = [name for name in names if name == "svip" or medians[name] < settings.cap]


if __name__ == "__main__":
    main()
