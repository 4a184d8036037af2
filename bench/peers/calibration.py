"""Runs svip, R's nearPD, statsmodels' corr_nearest and SCS on `signed`, and checks each answer."""

import argparse
import statistics
import subprocess
import time
import warnings
from pathlib import Path

import numpy as np
import scs
from harness import (
    DEFAULT_SVIP,
    Array,
    print_heading,
    print_row,
    run_capped,
    run_r,
    run_svip,
    scratch_folder,
)
from scipy import sparse
from statsmodels.stats.correlation_tools import corr_nearest

# Its default of 100 iterations would stop it early.
NEAR_PD = """
C <- matrix(input, sqrt(length(input)))
loadNamespace("Matrix")
seconds <- system.time(X <- Matrix::nearPD(C, corr = TRUE, maxit = 100000)$mat)[["elapsed"]]
output <- c(seconds, as.vector(as.matrix(X)))
"""


def solve_near_pd(C: Array, cap: float) -> tuple[Array, float] | None:
    output = run_r(NEAR_PD, C, cap)
    return None if output is None else (output[1:].reshape(C.shape), float(output[0]))


def solve_statsmodels(C: Array) -> tuple[Array, float]:
    warnings.simplefilter("ignore")
    start = time.perf_counter()
    return corr_nearest(C), time.perf_counter() - start


def solve_scs(C: Array, bound: float | None) -> tuple[Array, float]:
    """The variables are the entries above the diagonal."""
    n = len(C)
    rows, columns = np.triu_indices(n)
    off = rows != columns
    count = int(off.sum())
    identity = sparse.identity(count, format="csc")
    blocks = [-(2**0.5) * sparse.identity(off.size, format="csc")[:, off]]
    b, cone = (~off).astype(float), {"s": [n], "l": 0}
    if bound is not None:
        blocks = [identity, -identity, *blocks]
        b, cone = np.concatenate([np.full(2 * count, bound), b]), {"s": [n], "l": 2 * count}
    target = C[rows[off], columns[off]]
    data = {"P": identity, "c": -target, "A": sparse.vstack(blocks, format="csc"), "b": b}
    start = time.perf_counter()
    x = scs.SCS(data, cone, eps_abs=1e-6, eps_rel=1e-6, verbose=False).solve()["x"]
    seconds = time.perf_counter() - start
    X = np.eye(n)
    X[rows[off], columns[off]] = X[columns[off], rows[off]] = x
    return X, seconds


def compare(C: Array, bound: float | None, folder: Path, settings: argparse.Namespace) -> None:
    flags = [] if bound is None else ["--lower", str(-bound), "--upper", str(bound)]
    command = ["calibrate", f"{folder}/C.npy", *flags, "-o", f"{folder}/X.npy", "--json"]
    # A run of a second is easily disturbed, and it sets the peers' cap.
    ours = statistics.median(run_svip(settings.svip, command)["seconds"]["solve"] for _ in range(3))
    cap = settings.cap_ratio * ours

    def report(solver: str, answer: tuple[Array, float] | None) -> None:
        case = ("none" if bound is None else f"±{bound}", solver)
        if answer is None:
            print_row(*case, f"over {cap:.0f}", f"over {cap / ours:.0f}", "", "", "")
            return
        X, seconds = answer
        outside = np.abs(X - np.diag(np.diag(X))).max() - (bound or 1.0)
        violation = max(np.abs(np.diag(X) - 1).max(), outside)
        checks = (
            f"{np.linalg.norm(X - C):.6f}",
            f"{np.linalg.eigvalsh(X)[0]:.1e}",
            f"{violation:.0e}",
        )
        print_row(*case, f"{seconds:.3g}", f"{seconds / ours:.0f}", *checks)

    report("svip", (np.load(folder / "X.npy"), ours))
    if bound is None:
        report("nearPD", solve_near_pd(C, cap))
        report("statsmodels", run_capped(solve_statsmodels, (C,), cap))
    report("SCS", run_capped(solve_scs, (C, bound), cap))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=1000)
    parser.add_argument("--cap-ratio", type=float, default=100.0, help="times svip's time")
    parser.add_argument("--svip", type=Path, default=DEFAULT_SVIP)
    settings = parser.parse_args()
    with scratch_folder() as name:
        folder = Path(name)
        generate = ["generate", "signed", str(settings.size), "-o", f"{folder}/C.npy"]
        subprocess.run([settings.svip, *generate], check=True)
        C = np.load(folder / "C.npy")
        checks = ("distance", "smallest eigenvalue", "bound violation")
        print_heading("bounds", "solver", "seconds", "times svip's", *checks)
        for bound in (None, 0.1):
            compare(C, bound, folder, settings)


if __name__ == "__main__":
    main()
