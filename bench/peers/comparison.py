"""Times solvers on one generated instance, to the same accuracy by an independent check."""

import argparse
import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from harness import DEFAULT_SVIP, Array, print_heading, print_row, run_svip, scratch_folder

TIGHTEST_TOLERANCE = 1e-10  # HiGHS takes none below it


@dataclass
class Answer:
    x: Array
    seconds: float
    iterations: int
    finished: bool = True
    """False at a limit, where a tighter tolerance cannot help."""


def make_parser(description: str | None, accuracy: float | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.ArgumentDefaultsHelpFormatter
    )
    parser.add_argument("--keep", type=Path, metavar="DIR", help="only write the instance there")
    if accuracy is not None:
        parser.add_argument("--seed", type=int, default=1, help="of the instance")
        parser.add_argument("--accuracy", type=float, default=accuracy, help="what the check asks")
        parser.add_argument("--tolerance", type=float, default=1e-6, help="the first to be tried")
    parser.add_argument("--time-limit", type=float, default=120.0, help="seconds for each run")
    parser.add_argument("--threads", type=int, default=0, help="svip's; 0 is its default")
    parser.add_argument("--svip", type=Path, default=DEFAULT_SVIP, help="the command")
    return parser


@contextmanager
def instance_folder(settings: argparse.Namespace) -> Iterator[Path]:
    if settings.keep:
        settings.keep.mkdir(parents=True, exist_ok=True)
        yield settings.keep
    else:
        with scratch_folder() as name:
            yield Path(name)


def write_problem(path: Path, **parts: object) -> Path:
    path.write_text(json.dumps({"format": 1, **parts}))
    return path


def limit_flags(settings: argparse.Namespace, tolerance: float) -> list[str]:
    limits = {
        "tolerance": tolerance,
        "time-limit": settings.time_limit,
        "threads": settings.threads,
        "max-iterations": sys.maxsize,
    }
    return [f"--{name}={value}" for name, value in limits.items()]


def solve_svip(problem: Path, settings: argparse.Namespace, tolerance: float) -> Answer:
    result = run_svip(settings.svip, ["solve", problem, *limit_flags(settings, tolerance)])
    x = np.array(result["x"], dtype=float)
    return Answer(x, result["seconds"]["solve"], result["iterations"], result["status"] == "solved")


def compare(
    title: str,
    solvers: dict[str, Callable[[float], Answer]],
    error: Callable[[Array], float],
    settings: argparse.Namespace,
) -> float | None:
    """Runs each solver at ever tighter tolerances until the check passes; only that run counts.

    The first solver is svip, and its seconds are returned if it passed.
    """
    print_heading(title, "tolerance", "error", "iterations", "seconds", "svip's time over it")
    seconds: dict[str, float] = {}
    for name, solve in solvers.items():
        tolerance = settings.tolerance
        while True:
            answer = solve(tolerance)
            found = error(answer.x)
            passed = found <= settings.accuracy
            if passed or not answer.finished or tolerance < 5 * TIGHTEST_TOLERANCE:
                break
            tolerance = max(tolerance / 10, TIGHTEST_TOLERANCE)
        if passed:
            seconds[name] = answer.seconds
        ratio = f"{seconds['svip'] / answer.seconds:.3g}" if passed and "svip" in seconds else ""
        shown = f"{answer.seconds:.3g}" + ("" if passed else " failed")
        print_row(name, f"{tolerance:.0e}", f"{found:.1e}", answer.iterations, shown, ratio)
    return seconds.get("svip")
