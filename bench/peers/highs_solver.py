"""HiGHS on an MPS file. The time leaves out reading it."""

import time
from pathlib import Path

import highspy
import numpy as np
from comparison import Answer


def solve_highs(problem: Path, method: str, tolerance: float, limit: float) -> Answer:
    """`method` is ipm or pdlp. The answer is x, and then the multipliers of the rows."""
    highs = highspy.Highs()
    options = {"output_flag": False, "solver": method, "run_crossover": "off", "time_limit": limit}
    for kind in ("primal_feasibility", "dual_feasibility", f"{method}_optimality"):
        options[f"{kind}_tolerance"] = tolerance
    for name, value in options.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise RuntimeError(f"HiGHS refuses {value} for {name}")
    if highs.readModel(str(problem)) == highspy.HighsStatus.kError:
        raise RuntimeError(f"HiGHS cannot read {problem}")
    start = time.perf_counter()
    highs.run()
    seconds = time.perf_counter() - start
    solution = highs.getSolution()
    iterations = getattr(highs.getInfo(), f"{method}_iteration_count")
    finished = highs.getModelStatus() != highspy.HighsModelStatus.kTimeLimit
    return Answer(
        np.array([*solution.col_value, *solution.row_dual]), seconds, iterations, finished
    )
