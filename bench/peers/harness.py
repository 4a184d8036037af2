"""What the comparisons share: capped runs, the svip command, and tables."""

import json
import math
import multiprocessing
import os
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
T = TypeVar("T")

DEFAULT_SVIP = Path(__file__).resolve().parents[2] / "build" / "svip"


def _silence() -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)


def run_capped(function: Callable[..., T], arguments: Sequence[Any], seconds: float) -> T | None:
    """The result of a call in a process of its own; None if it is still running after `seconds`."""
    with multiprocessing.get_context("fork").Pool(1, _silence) as pool:
        try:
            return pool.apply_async(function, arguments).get(seconds)
        except multiprocessing.TimeoutError:
            return None


def run_r(program: str, numbers: Array, seconds: float) -> Array | None:
    """What an R program leaves in `output`, given `input`; None if it runs for longer."""
    read = 'path <- commandArgs(TRUE); input <- readBin(path, "double", file.size(path) / 8)'
    lines = [read, *program.strip().splitlines(), "writeBin(output, path)"]
    start_up = 2.0
    with scratch_folder() as folder:
        exchange = Path(folder) / "numbers.bin"
        numbers.tofile(exchange)
        command = ["Rscript", "-e", "; ".join(lines), str(exchange)]
        try:
            subprocess.run(command, check=True, capture_output=True, timeout=seconds + start_up)
        except subprocess.TimeoutExpired:
            return None
        return np.fromfile(exchange)


def run_svip(svip: Path, arguments: Sequence[str | Path]) -> dict[str, Any]:
    """The JSON object that the command prints."""
    done = subprocess.run(
        [svip, *arguments, "--quiet"], capture_output=True, text=True, check=False
    )
    if not done.stdout:
        raise RuntimeError(f"svip printed no result: {done.stderr}")
    result: dict[str, Any] = json.loads(done.stdout)
    return result


def scratch_folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="svip-bench-")


def shifted_geometric_mean(seconds: Sequence[float], shift: float) -> float:
    return math.exp(sum(math.log(s + shift) for s in seconds) / len(seconds)) - shift


def print_row(*cells: object) -> None:
    print("| " + " | ".join(str(cell) for cell in cells) + " |", flush=True)


def print_heading(*cells: str) -> None:
    print()
    print_row(*cells)
    print("|" + "---|" * len(cells))
