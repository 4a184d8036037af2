"""The forms that a matrix may come in, and what is copied."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from cases import NEAREST, STRESSED, assert_close, assert_valid, by_dykstra, random_symmetric
from scipy import sparse

import svip


def read_only(matrix):
    matrix = matrix.copy()
    matrix.flags.writeable = False
    return matrix


def misaligned(matrix):
    return np.frombuffer(b"x" + matrix.tobytes(), offset=1).reshape(matrix.shape)


FORMS = {
    "rows": np.ascontiguousarray,
    "columns": np.asfortranarray,
    "strided": lambda matrix: np.repeat(matrix, 2, axis=1)[:, ::2],
    "reversed": lambda matrix: matrix[::-1].copy()[::-1],
    "read only": read_only,
    "misaligned": misaligned,
    "big endian": lambda matrix: matrix.astype(">f8"),
    "objects": lambda matrix: matrix.astype(object),
    "lists": np.ndarray.tolist,
    "masked": np.ma.masked_invalid,
    "frame": pd.DataFrame,
    "nullable frame": lambda matrix: pd.DataFrame(matrix).astype("Float64"),
    "csr_array": sparse.csr_array,
    "csc_matrix": sparse.csc_matrix,
    "coo_array": sparse.coo_array,
    "lil_array": sparse.lil_array,
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_a_matrix_and_its_bounds_in_any_form(form):
    matrix, lower = random_symmetric(7), -0.2 - abs(random_symmetric(7, seed=2)) / 4
    result = svip.calibrate(form(matrix), lower=form(lower), tolerance=1e-9)
    assert result.status == "solved"
    assert_valid(result.matrix)
    assert_close(result.matrix, by_dykstra(matrix, lower))


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_no_form_is_transposed(form):
    skew = np.array([[2.0, 1, 0], [-1, 3, 0.5], [0.25, 0, 1]])
    planted = np.array([1.0, -2, 3])
    equations = svip.Block(3, svip.Operator.affine(form(skew), -skew @ planted))
    assert_close(svip.solve(svip.Problem(equations), tolerance=1e-9).x, planted)
    program = svip.QuadraticProgram(A=form(skew), l=skew @ planted, u=skew @ planted)
    assert_close(svip.solve(program, tolerance=1e-9).x, planted)
    pairwise = svip.calibrate(form(np.vstack([skew, planted])), observations=True)
    assert_close(pairwise.matrix, np.corrcoef(np.vstack([skew, planted]).T))


def test_other_types_of_number():
    assert_close(svip.nearest_correlation(STRESSED.astype(np.float32)), NEAREST)
    assert_close(svip.nearest_correlation(np.sign(STRESSED).astype(np.int8)), NEAREST)
    capped = svip.nearest_correlation(STRESSED, upper=np.float32(0.25), max_iterations=1e3)
    assert capped[0, 1] == 0.25


def test_sparse_entries_may_be_repeated_unsorted_or_zero():
    rows = sparse.csc_array(([1.0, 0.0, 1.0, 4.0, 1.0], [1, 0, 1, 1, 0], [0, 3, 5]), shape=(2, 2))
    result = svip.solve(svip.QuadraticProgram(A=rows, l=[3, 16], u=[3, 16]), tolerance=1e-9)
    assert_close(result.x, [2, 3])
    assert rows.indices.tolist() == [1, 0, 1, 1, 0]


@pytest.mark.parametrize("kind", [sparse.csr_array, sparse.csc_matrix, sparse.coo_array])
def test_kept_zeros_stay_sparse(kind):
    blocks = sparse.block_diag([STRESSED] * 4)
    result = svip.calibrate(kind(blocks), keep_zeros=True, tolerance=1e-8)
    assert type(result.matrix) is kind and result.matrix.nnz == blocks.nnz
    assert_close(result.matrix.toarray(), np.kron(np.eye(4), NEAREST))


def test_a_sparse_matrix_is_never_made_dense():
    order = 200_000  # 320 GB if dense
    band = sparse.diags_array([0.4, 1.0, 0.4], offsets=[-1, 0, 1], shape=(order, order))
    result = svip.calibrate(band, keep_zeros=True, weights=np.ones(order), upper=0.5)
    assert result.unchanged and (result.matrix != band).nnz == 0


@pytest.mark.parametrize("order", "CF")
def test_no_input_is_changed(order):
    matrix = random_symmetric(20)
    given = {"matrix": matrix, "lower": matrix - 2, "weights": 1 + abs(matrix)}
    given["warm_start"] = np.eye(20)
    passed = {name: np.array(values, order=order) for name, values in given.items()}
    result = svip.calibrate(**passed, constraints=[{"a": 0, "b": 1, "value": 0.1, "weight": 3}])
    assert result.status == "solved"
    assert all((passed[name] == given[name]).all() for name in given)


def test_a_valid_input_is_not_the_result_itself():
    matrix = np.eye(20, order="F")
    result = svip.calibrate(matrix)
    assert result.unchanged and not np.shares_memory(result.matrix, matrix)


@pytest.mark.parametrize("form", ["rows", "columns", "frame"])
def test_numpy_copies_neither_input_nor_result(form):
    matrix = FORMS[form](0.5 * np.eye(400) + 0.5)
    tracemalloc.start()
    try:
        found = svip.calibrate(matrix).matrix
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert found.shape == (400, 400) and peak < 8 * 400**2 / 4


def test_the_extension_borrows_either_order(run_python):
    # The library refuses the tolerance, so only the extension could have made a copy.
    copies = run_python("""
        import numpy as np, svip
        def peak():
            with open("/proc/self/status") as status:
                return 1024 * int(status.read().split("VmHWM:")[1].split()[0])
        matrix = np.full((2000, 2000), 0.5)
        before = peak()
        for given in matrix, matrix.T:
            try:
                svip.calibrate(given, weights=given, tolerance=-1)
            except svip.InputError:
                print((peak() - before) / matrix.nbytes)
    """).split()
    assert len(copies) == 2 and max(map(float, copies)) < 0.25


def test_numpy_alone_is_enough(run_python):
    printed = run_python("""
        import sys
        sys.modules.update(pandas=None, scipy=None, statsmodels=None, typing_extensions=None)
        import svip, svip.compat
        table = svip.LabelledMatrix([[1, 1.4], [1.4, 1]], ["bond", "gold"])
        result = svip.calibrate(table, upper=0.5)
        print(result.matrix[0, 1], result.labels[1], "gold" in result.report())
        print(svip.solve(svip.QuadraticProgram(P=[[2]], q=[-4])).x.round(4))
        print(svip.compat.cov_nearest([[4, 1], [1, 9]], return_all=True).std)
    """)
    assert printed.splitlines() == ["0.5 gold True", "[2.]", "[2. 3.]"]
