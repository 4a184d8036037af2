"""Files, and the command that comes with the package."""

import json
import os
import signal
import subprocess
import sys
import sysconfig
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from cases import DATA, NAMES, NEAREST, STRESSED, assert_close, frame, random_symmetric

import svip

ANSWERS = json.loads((DATA / "answers.json").read_text())
READERS = {
    ".json": svip.read_problem,
    ".qps": svip.read_mps,
    ".mps": svip.read_cone_program,
    ".cbf": svip.read_cone_program,
    ".dat-s": svip.read_sdpa,
}
SCRIPT = Path(sysconfig.get_path("scripts")) / "svip"


@pytest.mark.parametrize("name", ANSWERS)
def test_the_examples(name):
    result = svip.solve(READERS[Path(name).suffix](DATA / name), tolerance=1e-8)
    assert result.status == "solved"
    for key, expected in ANSWERS[name].items():
        if key == "y" and name.endswith(".mps"):
            continue  # a quadratic row has become a cone, with multipliers of its own
        assert_close(getattr(result, "lambda_" if key == "lambda" else key), expected, 1e-3)


@pytest.mark.parametrize("extension", ["csv", "csv.gz", "xlsx"])
def test_a_frame_comes_back_from_a_file(tmp_path, extension):
    svip.write_matrix(tmp_path / f"ü.{extension}", frame(STRESSED))
    table = svip.read_matrix(tmp_path / f"ü.{extension}")
    pd.testing.assert_frame_equal(table.to_frame(), frame(STRESSED))
    assert svip.calibrate(table).labels == NAMES


def test_a_matrix_is_written_as_it_stands(tmp_path):
    matrix = np.arange(9.0).reshape(3, 3)
    svip.write_matrix(tmp_path / "matrix.npy", matrix)
    assert_close(np.load(tmp_path / "matrix.npy"), matrix, 0)


def test_observations_are_read_as_pandas_reads_them():
    table = svip.read_observations(DATA / "matrices/returns.csv").to_frame()
    expected = pd.read_csv(DATA / "matrices/returns.csv").drop(columns="Date")
    pd.testing.assert_frame_equal(table, expected)


def test_a_file_that_is_absent(tmp_path):
    with pytest.raises(svip.InputError, match="absent.csv"):
        svip.read_matrix(tmp_path / "absent.csv")


@pytest.mark.parametrize("command", [[SCRIPT], [sys.executable, "-m", "svip"]], ids=["svip", "-m"])
def test_the_command(tmp_path, command):
    def run(*arguments):
        return subprocess.run([*command, *arguments], cwd=tmp_path, capture_output=True, text=True)

    frame(STRESSED).to_csv(tmp_path / "in.csv")
    done = run("calibrate", "in.csv", "-o", "out.csv", "--json")
    assert done.returncode == 0 and json.loads(done.stdout)["status"] == "solved"
    assert_close(pd.read_csv(tmp_path / "out.csv", index_col=0), NEAREST)
    assert run("calibrate", "in.csv", "--upper=-0.6").returncode == 3
    refused = run("calibrate", "absent.csv")
    assert refused.returncode == 2 and "absent.csv" in refused.stderr
    assert "Traceback" not in refused.stderr
    assert svip.__version__ in run("--version").stdout


def test_ctrl_c_ends_the_command_while_it_waits_for_input(tmp_path):
    os.mkfifo(tmp_path / "in.csv")
    with subprocess.Popen([SCRIPT, "calibrate", tmp_path / "in.csv"]) as command:
        with open(tmp_path / "in.csv", "w"):  # returns once the command has opened it
            command.send_signal(signal.SIGINT)
            assert command.wait(60) == 130


def test_a_checkpoint_of_the_command_is_a_warm_start(tmp_path):
    matrix = random_symmetric(30)
    np.save(tmp_path / "in.npy", matrix)
    flags = ["-o", "out.npy", "--upper", "0.2", "--checkpoint", "state", "--quiet"]
    subprocess.run([SCRIPT, "calibrate", "in.npy", *flags], cwd=tmp_path, check=True)
    start = svip.read_checkpoint(tmp_path / "state", 30)
    cold, warm = (svip.calibrate(matrix, upper=0.2, warm_start=given) for given in (None, start))
    assert warm.status == "solved" and warm.iterations < cold.iterations / 2
