"""svip-mpi beside svip on `signed`: time, each process's peak memory, and the bytes that they send.
Each process has one thread, and svip has as many as there are cores."""

import argparse
import json
import os
import re
import subprocess
from collections.abc import Sequence
from pathlib import Path

from harness import DEFAULT_SVIP, print_heading, print_row, scratch_folder

THIS_MACHINE = (
    "--allow-run-as-root --oversubscribe --mca btl self,vader --mca oob_tcp_if_include lo"
)


def launcher(processes: int, counts_in: Path | None) -> list[str]:
    words = ["mpirun", *THIS_MACHINE.split(), "-x", "OMP_NUM_THREADS=1", "-n", str(processes)]
    if counts_in is None:
        return words
    monitoring = {"enable": "1", "enable_output": "3", "filename": str(counts_in / "sent")}
    for name, value in monitoring.items():
        words += ["--mca", f"pml_monitoring_{name}", value]
    return words


def bytes_sent(folder: Path) -> int:
    """Open MPI lists each pair of processes on a line that starts with E."""
    total = 0
    for path in folder.glob("sent.*"):
        total += sum(map(int, re.findall(r"^E\s+\d+\s+\d+\s+(\d+) bytes", path.read_text(), re.M)))
        path.unlink()
    return total


def measure(
    launch: Sequence[str], command: Sequence[str | Path], folder: Path
) -> tuple[float, float, int, float]:
    """Seconds of the solve, the largest peak of a process in MB, iterations and the distance."""
    peaks = folder / "peaks"
    peaks.unlink(missing_ok=True)
    watched: list[str | Path] = [*launch, "/usr/bin/time", "-a", "-o", peaks, "-f", "%M", *command]
    result = json.loads(subprocess.run(watched, capture_output=True, check=True).stdout)
    peak = max(map(int, peaks.read_text().split())) * 1024 / 1e6
    return result["seconds"]["solve"], peak, result["iterations"], result["distance"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=1500)
    parser.add_argument("--processes", type=int, nargs="+", default=[2])
    parser.add_argument("--bound", type=float, default=0.1, help="1 for none")
    parser.add_argument("--tolerance", default="1e-6")
    parser.add_argument("--traffic", action="store_true", help="count bytes, which costs some time")
    parser.add_argument("--svip", type=Path, default=DEFAULT_SVIP)
    settings = parser.parse_args()
    os.environ.pop("OMP_NUM_THREADS", None)
    with scratch_folder() as name:
        folder = Path(name)
        matrix = folder / "signed.npy"
        generate = [settings.svip, "generate", "signed", str(settings.size), "-o", matrix]
        subprocess.run(generate, check=True)
        job = ["calibrate", str(matrix), f"--lower=-{settings.bound}", f"--upper={settings.bound}"]
        job += ["--tolerance", settings.tolerance, "--json", "-q", "-o", str(folder / "valid.npy")]
        print_heading(
            "processes", "seconds", "ratio", "peak MB", "ratio", "iterations", "distance", "sent"
        )
        alone = measure([], [settings.svip, *job], folder)
        print_row("svip", f"{alone[0]:.3g}", 1, f"{alone[1]:.0f}", 1, *alone[2:], "")
        for processes in settings.processes:
            launch = launcher(processes, folder if settings.traffic else None)
            seconds, peak, *rest = measure(launch, [f"{settings.svip}-mpi", *job], folder)
            sent = bytes_sent(folder) / 8 / processes / settings.size**2
            print_row(
                processes,
                f"{seconds:.3g}",
                f"{seconds / alone[0]:.2f}",
                f"{peak:.0f}",
                f"{peak / alone[1]:.2f}",
                *rest,
                f"{sent:.0f} n² doubles each" if settings.traffic else "",
            )


if __name__ == "__main__":
    main()
