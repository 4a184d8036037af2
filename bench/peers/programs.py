"""Scores svip and its peers on folders of QP, LP, SOCP or SDP files, each with an answers.csv."""

import argparse
import csv
from pathlib import Path

import numpy as np
from formats import Conic, Quadratic, read_program
from harness import (
    DEFAULT_SVIP,
    Array,
    print_heading,
    print_row,
    run_capped,
    run_svip,
    shifted_geometric_mean,
)
from program_solvers import PEERS, Outcome, takes

VERDICTS = ("solved", "infeasible", "unbounded")
# The solvers measure residuals in different norms, so the common check allows ten times more.
SLACK = 10
SHIFT_SECONDS = 1.0
RATIO_SHIFT_SECONDS = 1e-3


def objective_and_violation(problem: Quadratic | Conic, x: Array) -> tuple[float, float]:
    if isinstance(problem, Quadratic):
        values = problem.C @ x
        excess = np.abs(values - np.clip(values, problem.lower, problem.upper)).max()
        objective = x @ (problem.P @ x) / 2 + problem.q @ x + problem.constant
        return float(objective), float(excess / (1 + np.abs(values).max()))
    image = problem.A @ x
    slack = image - problem.b
    start = problem.zero + problem.linear
    lowest = np.r_[0, -np.abs(slack[: problem.zero]), slack[problem.zero : start]].min()
    if problem.norms:
        heads = start + np.cumsum([0, *problem.norms[:-1]])
        start += sum(problem.norms)
        squares = slack[:start] ** 2
        squares[heads] = 0
        lowest = min(lowest, (slack[heads] - np.sqrt(np.add.reduceat(squares, heads))).min())
    for n in problem.orders:
        block = np.zeros((n, n))
        block[np.triu_indices(n)] = slack[start : start + n * (n + 1) // 2]
        block = (block + block.T - np.diag(np.diag(block)) * (2 - 2**0.5)) / 2**0.5
        lowest = min(lowest, np.linalg.eigvalsh(block)[0])
        start += n * (n + 1) // 2
    scale = 1 + max(np.abs(problem.b).max(), np.abs(image).max())
    return float(problem.c @ x + problem.constant), float(-lowest / scale)


def judge(
    problem: Quadratic | Conic,
    outcome: Outcome,
    answer: dict[str, str],
    settings: argparse.Namespace,
) -> str:
    """One of right, failed and wrong; the last is a verdict that the check refutes."""
    if outcome.status not in VERDICTS or outcome.seconds > settings.time_limit:
        return "failed"
    if outcome.status != answer["status"]:
        return "wrong"
    if outcome.status != "solved":
        return "right"
    objective, violation = objective_and_violation(problem, outcome.x)
    close = abs(objective - float(answer["objective"])) <= float(answer["tolerance"])
    return "right" if close and violation <= SLACK * settings.tolerance else "wrong"


def solve(
    solver: str, path: Path, problem: Quadratic | Conic, settings: argparse.Namespace
) -> Outcome:
    if solver == "svip":
        limits = ["--tolerance", str(settings.tolerance), "--time-limit", str(settings.time_limit)]
        result = run_svip(
            settings.svip, ["solve", path, *limits, "--threads", str(settings.threads)]
        )
        return Outcome(result["status"], np.array(result["x"]), result["seconds"]["solve"])
    arguments = (problem, settings.tolerance, settings.time_limit)
    outcome = run_capped(PEERS[solver], arguments, settings.time_limit + 1)
    return outcome or Outcome("time limit", np.zeros(0), settings.time_limit)


def time_ratio(seconds: dict[str, list[float]], marks: dict[str, dict[str, str]], peer: str) -> str:
    """svip's time over the peer's, on the problems that both get right."""
    if peer == "svip" or "svip" not in marks:
        return ""
    both = [
        k
        for k, name in enumerate(marks[peer])
        if marks[peer][name] == marks["svip"][name] == "right"
    ]
    if not both:
        return ""
    ours, theirs = (
        shifted_geometric_mean([seconds[solver][k] for k in both], RATIO_SHIFT_SECONDS)
        for solver in ("svip", peer)
    )
    return f"{ours / theirs:.3g} on {len(both)}"


def score_folder(folder: Path, settings: argparse.Namespace) -> None:
    with (folder / "answers.csv").open() as file:
        answers = list(csv.DictReader(file))
    if settings.only:
        wanted = {name.lower() for name in settings.only}
        answers = [answer for answer in answers if answer["file"].split(".")[0].lower() in wanted]
    if not answers:
        print(f"\n{folder} has no problem to run")
        return
    solvers = [name for name in settings.solvers if takes(name, answers[0]["file"])]
    marks: dict[str, dict[str, str]] = {name: {} for name in solvers}
    seconds: dict[str, list[float]] = {name: [] for name in solvers}
    print_heading(folder.name, *solvers)
    for answer in answers:
        path, name = folder / answer["file"], answer["file"].split(".")[0]
        problem = read_program(path)
        cells = []
        for solver in solvers:
            outcome = solve(solver, path, problem, settings)
            mark = marks[solver][name] = judge(problem, outcome, answer, settings)
            seconds[solver].append(outcome.seconds if mark == "right" else settings.time_limit)
            cells.append(f"{outcome.seconds:.3g} s" + ("" if mark == "right" else f" {mark}"))
        print_row(name, *cells)

    columns = ("right", "wrong", "mean time", "svip's time over it", "not solved")
    print_heading(f"{folder.name} ({len(answers)})", *columns)
    for solver in solvers:
        found = list(marks[solver].values())
        missed = [name for name, mark in marks[solver].items() if mark != "right"]
        mean = f"{shifted_geometric_mean(seconds[solver], SHIFT_SECONDS):.3g} s"
        counts = (found.count("right"), found.count("wrong"))
        print_row(solver, *counts, mean, time_ratio(seconds, marks, solver), ", ".join(missed))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--solvers", nargs="+", default=["svip", *PEERS], choices=["svip", *PEERS])
    parser.add_argument("--only", nargs="+", metavar="NAME", help="problems, without extension")
    parser.add_argument("--tolerance", type=float, default=1e-6)
    parser.add_argument("--time-limit", type=float, default=10.0)
    parser.add_argument("--threads", type=int, default=0, help="svip's; 0 is its default")
    parser.add_argument("--svip", type=Path, default=DEFAULT_SVIP)
    settings = parser.parse_args()
    for folder in settings.folders:
        score_folder(folder, settings)


if __name__ == "__main__":
    main()
