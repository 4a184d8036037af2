"""The graphical lasso: svip beside R's glasso and scikit-learn. The error is the duality gap, which
is worked out here from each solver's K alone. A peer's time limit is for all its runs on a case."""

import argparse
import math
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
from comparison import Answer, compare, instance_folder, limit_flags, make_parser
from harness import Array, run_capped, run_r, run_svip
from sklearn.covariance import graphical_lasso

GLASSO = """
S <- matrix(input[-(1:2)], sqrt(length(input) - 2))
loadNamespace("glasso")
estimate <- function() glasso::glasso(S, input[1], thr = input[2], penalize.diagonal = FALSE)
seconds <- system.time(fit <- estimate())[["elapsed"]]
output <- c(seconds, fit$niter, fit$wi)
"""


def sample_network(n: int, random: np.random.Generator) -> Array:
    """2n draws from a Gaussian model in which a variable has about six neighbours."""
    links = np.triu(random.choice([-1.0, 1.0], (n, n)) * (random.random((n, n)) < 6 / n), 1)
    K = links + links.T
    K += (0.3 - np.linalg.eigvalsh(K)[0]) * np.eye(n)
    return np.asarray(
        np.linalg.solve(np.linalg.cholesky(K).T, random.normal(size=(n, 2 * n))), float
    )


def sample_returns(n: int, random: np.random.Generator) -> Array:
    """A year of daily returns, moved by a market and ten sectors."""
    days = 250
    market = random.uniform(0.3, 1.1, (n, 1)) * random.normal(size=days)
    sectors = random.uniform(0.2, 0.8, (n, 1)) * random.normal(size=(10, days))[np.arange(n) % 10]
    return np.asarray(market + sectors + random.normal(size=(n, days)))


SAMPLERS = {"network": sample_network, "returns": sample_returns}


def log_det(matrix: Array) -> float:
    try:
        return 2 * float(np.log(np.diag(np.linalg.cholesky(matrix))).sum())
    except np.linalg.LinAlgError:
        return -math.inf


def duality_gap(S: Array, penalty: float, K: Array) -> float:
    """The dual point is the better of two: K's inverse, clipped to within the penalty of S, and the
    same with an entry on its bound wherever K is not zero."""
    K = (K + K.T) / 2
    if K.shape != S.shape or not math.isfinite(log_det(K)):
        return math.inf
    A = penalty * (1 - np.eye(len(S)))
    clipped = np.clip(np.linalg.inv(K) - S, -A, A)
    bound = len(S) + max(log_det(S + U) for U in (clipped, np.where(K, A * np.sign(K), clipped)))
    return float((S * K + A * np.abs(K)).sum()) - log_det(K) - bound


def solve_command(covariance: Path, settings: argparse.Namespace, tolerance: float) -> Answer:
    output = covariance.with_name("K.npy")
    command = ["precision", str(covariance), f"--l1={settings.l1}", "-o", str(output), "--json"]
    result = run_svip(settings.svip, command + limit_flags(settings, tolerance))
    seconds, finished = result["seconds"]["solve"], result["status"] == "solved"
    return Answer(np.load(output), seconds, result["iterations"], finished)


def solve_glasso(S: Array, penalty: float, tolerance: float, limit: float) -> Answer | None:
    output = run_r(GLASSO, np.append([penalty, tolerance], S), limit)
    if output is None:
        return None
    return Answer(output[2:].reshape(S.shape), output[0], int(output[1]))


def fit_scikit_learn(S: Array, penalty: float, tolerance: float) -> Answer:
    """Its lassos must be solved more exactly than the whole, or it never stops."""
    warnings.simplefilter("ignore")
    start = time.perf_counter()
    try:
        _, K, iterations = graphical_lasso(
            S, penalty, tol=tolerance, enet_tol=1e-4 * tolerance, max_iter=1000, return_n_iter=True
        )
    except FloatingPointError:  # it lost definiteness, which a tighter tolerance may prevent
        K, iterations = np.empty(0), 0
    return Answer(K, time.perf_counter() - start, iterations)


def solve_scikit_learn(S: Array, penalty: float, tolerance: float, limit: float) -> Answer | None:
    return run_capped(fit_scikit_learn, (S, penalty, tolerance), limit)


def within_limit(
    solve: Callable[[Array, float, float, float], Answer | None],
    S: Array,
    settings: argparse.Namespace,
) -> Callable[[float], Answer]:
    left: float = settings.time_limit

    def run(tolerance: float) -> Answer:
        nonlocal left
        answer = solve(S, settings.l1, tolerance, left) or Answer(np.empty(0), left, 0, False)
        left = max(left - answer.seconds, 0.0)
        return answer

    return run


def compare_case(kind: str, n: int, folder: Path, settings: argparse.Namespace) -> None:
    S = np.corrcoef(SAMPLERS[kind](n, np.random.default_rng(settings.seed)))
    S = (S + S.T) / 2
    covariance = folder / f"{kind}_{n}.npy"
    np.save(covariance, S)
    if settings.keep:
        return
    solvers = {
        "svip": lambda t: solve_command(covariance, settings, t),
        "glasso": within_limit(solve_glasso, S, settings),
        "scikit-learn": within_limit(solve_scikit_learn, S, settings),
    }
    compare(f"{kind}, n = {n}", solvers, lambda K: duality_gap(S, settings.l1, K), settings)


def main() -> None:
    parser = make_parser(__doc__, accuracy=1e-6)
    parser.add_argument("--sizes", type=int, nargs="+", default=[500, 1000], help="variables")
    parser.add_argument("--kinds", nargs="+", choices=SAMPLERS, default=[*SAMPLERS], help="of data")
    parser.add_argument("--l1", type=float, default=0.1, help="the penalty, on correlations")
    parser.set_defaults(tolerance=1e-2, time_limit=25.0)
    settings = parser.parse_args()
    with instance_folder(settings) as folder:
        for kind in settings.kinds:
            for n in settings.sizes:
                compare_case(kind, n, folder, settings)


if __name__ == "__main__":
    main()
