"""Threads, signals and forks. A failure here is a hang, which `run_python` ends."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from cases import assert_close, random_symmetric

import svip

# With so large a penalty, each iteration hardly moves.
ENDLESS = "published=True, H=1e9, tolerance=1e-15, max_iterations=1e18"


def test_other_threads_run_during_a_solve_and_ctrl_c_ends_it(run_python):
    printed = run_python(f"""
        import functools, os, signal, sys, threading, svip
        x, y = (svip.Block(1, svip.Operator.affine(1, offset)) for offset in (-1, -5))
        solver = svip.Solver(svip.Problem(x, y, 1, -1, [0]), {ENDLESS})
        signal.signal(signal.SIGINT, signal.default_int_handler)
        sys.setswitchinterval(1e3)  # so that only the extension gives up the GIL
        def interrupt(begun):
            begun.wait()
            os.kill(os.getpid(), signal.SIGINT)
        pair = [[1, 1.4], [1.4, 1]]
        for solve in solver.solve, functools.partial(svip.calibrate, pair, {ENDLESS}):
            begun = threading.Event()
            threading.Thread(target=interrupt, args=[begun]).start()
            try:
                begun.set()
                solve()
            except KeyboardInterrupt:
                print("stopped")
        print(svip.calibrate(pair).status)
    """)
    assert printed.split() == ["stopped", "stopped", "solved"]


def test_threads_solve_at_once():
    matrices = [random_symmetric(60, seed) for seed in range(8)]
    alone = [svip.nearest_correlation(matrix, threads=1) for matrix in matrices]
    with ThreadPoolExecutor(4) as pool:
        together = pool.map(lambda matrix: svip.nearest_correlation(matrix, threads=1), matrices)
    assert_close(list(together), alone, 0)


def test_threads_may_share_a_kept_solver():
    solver = svip.Solver(svip.Problem(svip.Block(2, lambda u: u**3 - 8)), tolerance=1e-8)
    with ThreadPoolExecutor(4) as pool:
        answers = pool.map(lambda _: solver.solve().x, range(8))
    assert_close(list(answers), np.full((8, 2), 2))


def test_forked_workers_after_a_parallel_solve(run_python):
    printed = run_python("""
        import functools, multiprocessing, os, warnings, numpy as np, svip
        warnings.simplefilter("ignore", DeprecationWarning)  # of a fork beside threads
        matrix = np.sign(np.cos(np.outer(np.arange(300), np.arange(300))))
        np.fill_diagonal(matrix, 1)
        solve = functools.partial(svip.calibrate, threads=2)
        before = len(os.listdir("/proc/self/task"))
        first = solve(matrix)
        print("workers", len(os.listdir("/proc/self/task")) - before)
        with multiprocessing.get_context("fork").Pool(2) as pool:
            results = [*pool.map(solve, [matrix] * 2), solve(matrix)]
        print(*(abs(result.matrix - first.matrix).max() < 1e-9 for result in results))
    """)
    assert printed.splitlines() == ["workers 1", "True True True"]


@pytest.mark.parametrize("first", ["import scipy.linalg", "import svip"])
def test_its_blas_is_its_own(run_python, first):
    printed = run_python(f"""
        import os, sys
        sys.setdlopenflags(os.RTLD_NOW | os.RTLD_GLOBAL)
        {first}
        import ctypes, scipy.linalg, svip, _svip
        print(svip.blas_description())
        print(os.path.realpath(_svip.__file__), hasattr(ctypes.CDLL(_svip.__file__), "dsyevd_"))
    """).splitlines()
    module, is_exported = printed[-1].rsplit(maxsplit=1)
    assert "threading: OpenMP" in printed[1]
    assert printed[-2] == f"dsyevd from: {module}" and is_exported == "False"
