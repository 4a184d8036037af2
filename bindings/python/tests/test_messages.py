"""Errors and warnings speak of Python's arguments."""

import pickle

import numpy as np
import pandas as pd
import pytest
from cases import NAMES, STRESSED, frame, triangle
from scipy import sparse

import svip


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"matrix": np.ones((2, 3))}, "square"),
        ({"matrix": np.ones((2, 2, 2))}, r"matrix: its shape is \(2, 2, 2\)"),
        ({"matrix": np.empty((0, 0))}, "matrix.*empty"),
        ({"matrix": [[1, 2], [3]]}, "matrix: it must be an array of real numbers"),
        ({"matrix": "matrix.csv"}, "matrix.*text"),
        ({"matrix": STRESSED + 1j}, "matrix.*complex"),
        ({"matrix": frame(triangle(0.5, np.inf, 0))}, r"\(oil\), column 1 \(bond\)"),
        ({"matrix": triangle(0.5, np.nan, 0)}, 'missing="complete"'),
        ({"matrix": np.ones((9, 2))}, "9 x 2.*observations=True"),
        ({"lower": np.zeros((2, 2))}, "lower"),
        ({"lower": np.empty((0, 0))}, "lower: it is empty"),
        ({"weights": [1, -1, 1]}, "weights"),
        ({"fixed": np.full((3, 3), 0.5)}, "fixed"),
        ({"missing": "drop"}, "missing.*'drop'"),
        ({"diagonal": "unit"}, "diagonal.*'one', 'keep', 'free'"),
        ({"method": "newton"}, "method.*'admm'"),
        ({"shrink_to": "eye"}, "shrink_to"),
        ({"rank": -1}, "rank"),
        ({"rank": 1.5}, "rank.*whole"),
        ({"rank": 2, "factors": 2}, "rank.*factors|factors.*rank"),
        ({"tolerance": 0}, "tolerance"),
        ({"max_iterations": 0}, "max_iterations"),
        ({"time_limit": -1}, "time_limit"),
        ({"threads": -1}, "threads"),
        ({"weigh_by_overlap": True}, "observations=True"),
        ({"warm_start": np.eye(4)}, "warm_start"),
        ({"warm_start": {"x": [1]}}, "warm_start.*'x'"),
        ({"constraints": [(0, 3, 0.5)]}, "3 is not .* from 0 to 2"),
        ({"constraints": [{"a": 0, "b": 1, "floor": 0}]}, "constraints.*floor"),
        ({"matrix": sparse.csr_array(STRESSED), "keep_zeros": True, "weights": [1]}, "weights"),
        ({"matrix": pd.DataFrame({"a": [1, 2, 0], "b": 7}), "observations": True}, r"\bb\b"),
        ({"matrix": pd.DataFrame({"a": [1, 2], "b": ["x", 1]}), "observations": True}, "'b'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_is_a_value_error(arguments, message):
    with pytest.raises(svip.InputError, match=message) as raised:
        svip.calibrate(**{"matrix": STRESSED, **arguments})
    assert isinstance(raised.value, ValueError)
    assert "--" not in str(raised.value) and "missing_is_free" not in str(raised.value)


@pytest.mark.parametrize(
    "arguments",
    [{"tol": 1e-3}, {"tolerance": "1e-3"}, {"covariance": "no"}, {"rank": True}, {"callback": 1}],
    ids=str,
)
def test_a_wrong_keyword_or_type_is_a_type_error(arguments):
    with pytest.raises(TypeError, match=next(iter(arguments))):
        svip.calibrate(STRESSED, **arguments)


def test_an_error_has_its_parts_even_after_pickling(tmp_path):
    path = tmp_path / "bad.csv"
    path.write_text("1,0.5,0\n0.5,1,0\n0,oops,1\n")
    with pytest.raises(svip.InputError, match="oops") as raised:
        svip.read_matrix(path, labels="none")
    error = pickle.loads(pickle.dumps(raised.value))
    assert (error.file, error.line, error.column) == (str(path), 3, 2)
    with pytest.raises(svip.InputError) as raised:
        svip.solve(svip.Problem(svip.Block(2, set=svip.Set.ball(-1))))
    assert raised.value.field == "x.set.radius"


@pytest.mark.parametrize("order", "CF")
def test_a_message_names_the_cell_and_not_its_mirror_image(order):
    matrix = np.array(STRESSED, order=order)
    matrix[2, 0] = np.inf
    with pytest.raises(ValueError, match=r"row 3 \(oil\), column 1 \(bond\)"):
        svip.calibrate(svip.LabelledMatrix(matrix, NAMES))


def test_a_warning_points_at_the_caller_and_stays_on_the_result():
    with pytest.warns(svip.SvipWarning, match="symmetric") as caught:
        result = svip.calibrate([[1, 0.2], [0.6, 1]])
    assert [warning.filename for warning in caught] == [__file__]
    assert result.warnings == [str(caught[0].message)]
    assert result.matrix[0, 1] == pytest.approx(0.4)


def test_prices_get_a_warning():
    prices = 100 * np.exp(np.random.default_rng(1).normal(0, 0.01, (250, 3)).cumsum(axis=0))
    with pytest.warns(svip.SvipWarning, match="prices"):
        svip.calibrate(pd.DataFrame(prices, columns=NAMES), observations=True)


def test_the_library_prints_nothing(capfd):
    svip.calibrate(STRESSED, upper=-0.6)
    svip.precision(np.eye(3), 0.1)
    assert capfd.readouterr() == ("", "")
