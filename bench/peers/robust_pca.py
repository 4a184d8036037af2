"""Robust PCA: svip beside Lin, Chen and Ma's inexact augmented Lagrangian in plain NumPy. The
error is the relative distance from the planted part of low rank, which the optimum recovers."""

import argparse
import time
from pathlib import Path

import numpy as np
from comparison import Answer, compare, instance_folder, make_parser, solve_svip, write_problem
from harness import Array


def make_parts(rows: int, columns: int, seed: int) -> tuple[Array, Array]:
    """A matrix whose rank is 5% of the shorter side, and outliers in 5% of the entries."""
    random = np.random.default_rng(seed)
    rank = max(1, min(rows, columns) // 20)
    low = random.normal(size=(rows, rank)) @ random.normal(size=(rank, columns)) / rank**0.5
    return low, random.uniform(-10, 10, low.shape) * (random.random(low.shape) < 0.05)


def outlier_weight(data: Array) -> float:
    return float(max(data.shape) ** -0.5)


def write_inequality(data: Array, folder: Path) -> Path:
    name = "robust_pca_{}x{}".format(*data.shape)
    np.save(folder / f"{name}.b.npy", data.ravel(order="F"))
    return write_problem(
        folder / f"{name}.json",
        x={"size": data.size, "operator": {"type": "nuclear_norm", "rows": len(data)}},
        y={"size": data.size, "operator": {"type": "l1", "weight": outlier_weight(data)}},
        A=1,
        B=1,
        b=f"{name}.b.npy",
    )


def solve_numpy(data: Array, tolerance: float, limit: float) -> Answer:
    """With the authors' start and penalties, and a full SVD in each iteration."""
    start = time.perf_counter()
    weight, spectral = outlier_weight(data), float(np.linalg.norm(data, 2))
    multiplier = data / max(spectral, np.abs(data).max() / weight)
    low, goal = np.zeros_like(data), tolerance * np.linalg.norm(data)
    iterations = 0
    while True:
        penalty = 1.25 / spectral * 1.5 ** min(iterations, 40)
        shifted = data + multiplier / penalty
        rest = shifted - low
        outliers = rest - np.clip(rest, -weight / penalty, weight / penalty)
        U, values, Vt = np.linalg.svd(shifted - outliers, full_matrices=False)
        rank = int((values > 1 / penalty).sum())
        low = (U[:, :rank] * (values[:rank] - 1 / penalty)) @ Vt[:rank]
        residual = data - low - outliers
        multiplier += penalty * residual
        iterations += 1
        finished, seconds = bool(np.linalg.norm(residual) <= goal), time.perf_counter() - start
        if finished or seconds > limit:
            return Answer(low.ravel(order="F"), seconds, iterations, finished)


def compare_shape(shape: str, folder: Path, settings: argparse.Namespace) -> None:
    rows, columns = map(int, shape.split("x"))
    low, outliers = make_parts(rows, columns, settings.seed)
    problem = write_inequality(low + outliers, folder)
    if settings.keep:
        return
    solvers = {
        "svip": lambda t: solve_svip(problem, settings, t),
        "NumPy": lambda t: solve_numpy(low + outliers, t, settings.time_limit),
    }

    def error(x: Array) -> float:
        return float(np.linalg.norm(x - low.ravel(order="F")) / np.linalg.norm(low))

    compare(f"robust PCA, {rows} x {columns}", solvers, error, settings)


def main() -> None:
    parser = make_parser(__doc__, accuracy=1e-5)
    parser.add_argument("--shapes", nargs="+", default=["300x300", "1000x200"], help="ROWSxCOLUMNS")
    settings = parser.parse_args()
    with instance_folder(settings) as folder:
        for shape in settings.shapes:
            compare_shape(shape, folder, settings)


if __name__ == "__main__":
    main()
