"""svip on `generate dependent`, in times of SciPy's product with the problem's M. The error is the
largest difference from the planted x."""

import json
import statistics
import subprocess
import timeit

import numpy as np
from comparison import compare, instance_folder, make_parser, solve_svip
from scipy import io, sparse


def product_seconds(M: sparse.csr_matrix) -> list[float]:
    x = np.ones(M.shape[1])
    return timeit.repeat(lambda: M @ x, number=1, repeat=100)


def main() -> None:
    parser = make_parser(__doc__, accuracy=1e-3)
    parser.add_argument("--size", type=int, default=100_000, help="variables")
    settings = parser.parse_args()
    with instance_folder(settings) as folder:
        problem = folder / "dependent.json"
        generate = ["generate", "dependent", str(settings.size), "--seed", str(settings.seed)]
        subprocess.run([settings.svip, *generate, "-o", problem], check=True)
        if settings.keep:
            return
        planted = np.array(json.loads((folder / "dependent.solution.json").read_text())["x"])
        M = sparse.csr_matrix(io.mmread(folder / "dependent.M.mtx"))
        before = product_seconds(M)
        seconds = compare(
            f"dependent rows, {settings.size}",
            {"svip": lambda t: solve_svip(problem, settings, t)},
            lambda x: float(np.abs(x - planted).max()),
            settings,
        )
        unit = statistics.median(before + product_seconds(M))
        print(f"\nOne product takes {unit * 1e3:.3g} ms.")
        if seconds is not None:
            print(f"The solve takes as long as {seconds / unit:,.0f} of them.")


if __name__ == "__main__":
    main()
