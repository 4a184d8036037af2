"""How well svip keeps a time limit on an obstacle problem with convection, whose LU factors take
longer than the limit. The whole command also reads the problem and writes the point."""

import time
from pathlib import Path

import numpy as np
from comparison import instance_folder, make_parser, solve_svip, write_problem
from harness import Array, print_heading, print_row
from scipy import io, sparse

WIND = (20.0, 10.0)


def make_membrane(side: int) -> tuple[sparse.csr_matrix, Array]:
    """Upwind differences of -Laplace u + wind . grad u on the unit square, and a hill under it."""
    step = 1 / (side + 1)
    along_x, along_y = (
        sparse.diags([-1 - w * step, 2 + w * step, -1.0], [-1, 0, 1], shape=(side, side))
        for w in WIND
    )
    x, y = np.meshgrid(*2 * [step * np.arange(1, side + 1)])
    hill = 0.5 - 8 * ((x - 0.5) ** 2 + (y - 0.5) ** 2)
    return sparse.kronsum(along_x, along_y, format="csr"), hill.ravel()


def write_inequality(M: sparse.csr_matrix, hill: Array, folder: Path) -> Path:
    io.mmwrite(folder / "obstacle.M.mtx", M)
    np.save(folder / "obstacle.lower.npy", hill)
    operator = {"type": "affine", "matrix": "obstacle.M.mtx"}
    box = {"type": "box", "lower": "obstacle.lower.npy"}
    return write_problem(
        folder / "obstacle.json", x={"size": hill.size, "operator": operator, "set": box}
    )


def main() -> None:
    parser = make_parser(__doc__, accuracy=None)
    parser.add_argument("--side", type=int, default=1000, help="of the grid")
    parser.set_defaults(time_limit=8.0)
    settings = parser.parse_args()
    M, hill = make_membrane(settings.side)
    with instance_folder(settings) as folder:
        problem = write_inequality(M, hill, folder)
        if settings.keep:
            return
        start = time.perf_counter()
        answer = solve_svip(problem, settings, 1e-6)
        whole = time.perf_counter() - start
    residual = np.abs(np.minimum(answer.x - hill, M @ answer.x)).max()
    print_heading("side", "limit", "solve", "whole command", "solved", "complementarity")
    times = (f"{seconds:.3g} s" for seconds in (settings.time_limit, answer.seconds, whole))
    print_row(settings.side, *times, "yes" if answer.finished else "no", f"{residual:.1e}")


if __name__ == "__main__":
    main()
