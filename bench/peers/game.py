"""A dense zero-sum game: svip on its variational inequality, and HiGHS's interior-point method on
its LP. The error is the duality gap of the two strategies."""

from pathlib import Path

import numpy as np
from comparison import Answer, compare, instance_folder, make_parser, solve_svip, write_problem
from formats import Quadratic, write_mps
from harness import Array
from highs_solver import solve_highs
from scipy import sparse


def make_losses(n: int, seed: int) -> Array:
    """What the row player pays."""
    return np.random.default_rng(seed).uniform(-1, 1, (n, n))


def write_inequality(losses: Array, folder: Path) -> Path:
    n, zeros = len(losses), np.zeros_like(losses)
    np.save(folder / "game.M.npy", np.block([[zeros, losses], [-losses.T, zeros]]))
    simplices = {"type": "product", "parts": [{"size": n, "count": 2, "set": {"type": "simplex"}}]}
    operator = {"type": "affine", "matrix": "game.M.npy"}
    return write_problem(
        folder / "game.json", x={"size": 2 * n, "operator": operator, "set": simplices}
    )


def write_linear_program(losses: Array, folder: Path) -> Path:
    """min v with losses' p <= v and p on the simplex."""
    n = len(losses)
    rows = sparse.csc_matrix(np.block([[losses.T, -np.ones((n, 1))], [np.ones(n), np.zeros(1)]]))
    program = Quadratic(
        P=sparse.csc_matrix((n + 1, n + 1)),
        q=np.r_[np.zeros(n), 1],
        constant=0,
        C=sparse.vstack([rows, sparse.identity(n + 1)], format="csc"),
        lower=np.r_[np.full(n, -np.inf), 1, np.zeros(n), -np.inf],
        upper=np.r_[np.zeros(n), 1, np.full(n + 1, np.inf)],
    )
    return write_mps(folder / "game.mps", program)


def duality_gap(losses: Array, strategies: Array) -> float:
    p, q = (part / part.sum() for part in np.split(np.maximum(strategies, 0), 2))
    return float((p @ losses).max() - (losses @ q).min())


def main() -> None:
    parser = make_parser(__doc__, accuracy=1e-6)
    parser.add_argument("--size", type=int, default=1000, help="each player's pure strategies")
    settings = parser.parse_args()
    n = settings.size
    losses = make_losses(n, settings.seed)
    with instance_folder(settings) as folder:
        inequality, program = write_inequality(losses, folder), write_linear_program(losses, folder)
        if settings.keep:
            return

        def by_highs(tolerance: float) -> Answer:
            answer = solve_highs(program, "ipm", tolerance, settings.time_limit)
            answer.x = np.r_[answer.x[:n], -answer.x[n + 1 : -1]]
            return answer

        solvers = {"svip": lambda t: solve_svip(inequality, settings, t), "HiGHS IPM": by_highs}
        compare(f"game, {n} x {n}", solvers, lambda x: duality_gap(losses, x), settings)


if __name__ == "__main__":
    main()
