"""PageRank as an LP, as Applegate et al. pose it to test PDLP: svip beside HiGHS's PDLP. The error
is the 1-norm of the difference from the power method's ranks, which add up to 1."""

from pathlib import Path

import numpy as np
from comparison import compare, instance_folder, make_parser, solve_svip
from formats import Quadratic, write_mps
from harness import Array
from highs_solver import solve_highs
from scipy import sparse

DEGREE = 3
DAMPING = 0.85


def make_walk(n: int, seed: int) -> sparse.csr_matrix:
    """The random walk on a Barabasi-Albert graph; its columns add up to 1."""
    random = np.random.default_rng(seed)
    # A node is listed once for each of its edges, so a uniform draw is in proportion to degree.
    ends = [node for old in range(DEGREE) for node in (DEGREE, old)]
    for new in range(DEGREE + 1, n):
        chosen: set[int] = set()
        while len(chosen) < DEGREE:
            chosen.add(ends[int(random.random() * len(ends))])
        ends += [node for old in sorted(chosen) for node in (new, old)]
    edges = sparse.csr_matrix((np.ones(len(ends) // 2), (ends[::2], ends[1::2])), shape=(n, n))
    return (edges + edges.T) @ sparse.diags(1 / np.bincount(ends))


def write_linear_program(walk: sparse.csr_matrix, folder: Path) -> Path:
    """Find x >= 0 with damping * walk x + (1 - damping) / n <= x and a sum of 1."""
    n = walk.shape[0]
    identity = sparse.identity(n)
    program = Quadratic(
        P=sparse.csc_matrix((n, n)),
        q=np.zeros(n),
        constant=0,
        C=sparse.vstack([DAMPING * walk - identity, np.ones((1, n)), identity], format="csc"),
        lower=np.r_[np.full(n, -np.inf), 1, np.zeros(n)],
        upper=np.r_[np.full(n, (DAMPING - 1) / n), 1, np.full(n, np.inf)],
    )
    return write_mps(folder / "pagerank.mps", program)


def power_method(walk: sparse.csr_matrix) -> Array:
    n = walk.shape[0]
    ranks = np.full(n, 1 / n)
    for _ in range(250):  # 0.85^250 is below rounding
        ranks = DAMPING * (walk @ ranks) + (1 - DAMPING) / n
    return ranks


def main() -> None:
    parser = make_parser(__doc__, accuracy=1e-4)
    parser.add_argument("--size", type=int, default=100_000, help="nodes")
    settings = parser.parse_args()
    n = settings.size
    walk = make_walk(n, settings.seed)
    with instance_folder(settings) as folder:
        program = write_linear_program(walk, folder)
        if settings.keep:
            return
        ranks = power_method(walk)
        solvers = {
            "svip": lambda t: solve_svip(program, settings, t),
            "HiGHS PDLP": lambda t: solve_highs(program, "pdlp", t, settings.time_limit),
        }
        compare(f"PageRank, {n}", solvers, lambda x: float(np.abs(x[:n] - ranks).sum()), settings)


if __name__ == "__main__":
    main()
