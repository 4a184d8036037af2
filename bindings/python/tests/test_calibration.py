"""Each job of `calibrate` and `precision`, against the property that defines it."""

import numpy as np
import pandas as pd
import pytest
from cases import (
    NAMES,
    NEAREST,
    NEAREST_ABOVE_MINUS_04,
    STRESSED,
    assert_close,
    assert_valid,
    frame,
    random_symmetric,
    triangle,
)
from scipy import sparse

import svip


def test_the_distance_and_its_bound():
    result = svip.calibrate(STRESSED)
    assert (result.status, result.valid, result.unchanged) == ("solved", True, False)
    assert_close(result.matrix, NEAREST)
    assert result.lower_bound <= result.distance == pytest.approx(0.4 * 6**0.5)
    assert result.lower_bound == pytest.approx(result.distance, rel=1e-5)


def test_fixed_entries():
    found = svip.nearest_correlation(STRESSED, fixed=triangle(1, 1, 0) == 1)
    assert found[0, 1] == found[0, 2] == 0.9
    assert found[1, 2] == pytest.approx(2 * 0.81 - 1, abs=1e-5)


def test_a_floor():
    # X - floor I is a correlation matrix times 1 - floor.
    found = svip.nearest_correlation(STRESSED, min_eigenvalue=0.2)
    assert_close(found, 0.8 * NEAREST + 0.2 * np.eye(3))


def test_a_covariance_in_mixed_units():
    scales = np.outer([1e-5, 1, 300], [1e-5, 1, 300])
    found = svip.nearest_correlation(STRESSED * scales, covariance=True, lower=-0.4)
    assert_close(found / scales, NEAREST_ABOVE_MINUS_04)


def test_other_diagonals():
    assert_close(svip.nearest_correlation(4 * STRESSED, diagonal="keep"), 4 * NEAREST)
    assert_close(
        svip.nearest_correlation([[1, 1.4], [1.4, 1]], diagonal="free"), np.full((2, 2), 1.2)
    )


@pytest.mark.parametrize(
    "mark", [np.asarray, np.ma.masked_invalid, lambda gaps: frame(gaps).astype("Float64")]
)
def test_a_completion(mark):
    found = svip.nearest_correlation(mark(triangle(0.8, 0.5, np.nan)), missing="complete")
    assert_close(found, triangle(0.8, 0.5, 0.4))


def test_free_entries_cost_nothing_and_warn():
    with pytest.warns(svip.SvipWarning, match='missing="complete"'):
        result = svip.calibrate(triangle(0.9, 0.9, np.nan), missing="free")
    assert_valid(result.matrix)
    assert result.distance < 1e-5


@pytest.fixture
def returns():
    random = np.random.default_rng(3)
    values = 0.01 * (random.normal(size=(60, 3)) + random.normal(size=(60, 1)))
    values[random.random(values.shape) < 0.2] = np.nan
    return pd.DataFrame(values, pd.date_range("2024-01-01", periods=60), NAMES)


def test_observations_give_the_estimates_of_pandas(returns):
    for table in returns, returns.reset_index(), returns.rename(index=str).reset_index():
        found = svip.nearest_correlation(table, observations=True)
        pd.testing.assert_frame_equal(found, returns.corr(), rtol=1e-12, check_index_type=False)
    found = svip.nearest_correlation(returns, observations=True, covariance=True)
    pd.testing.assert_frame_equal(found, returns.cov(), rtol=1e-12, atol=0)


def test_weights_by_overlap(returns):
    present = returns.notna().astype(float)
    shared = present.T @ present
    weighed = svip.calibrate(returns, observations=True, weigh_by_overlap=True, upper=0.1)
    squares = shared / shared.max(axis=None) * (weighed.matrix - returns.corr()) ** 2
    assert weighed.distance > 0.1
    assert weighed.distance == pytest.approx(squares.to_numpy().sum() ** 0.5)


def test_weights_by_overlap_multiply_others_and_free_pairs_that_never_meet(returns):
    keywords = {"observations": True, "weigh_by_overlap": True, "upper": 0.1}
    plain = svip.calibrate(returns, **keywords)
    tripled = svip.calibrate(returns, weights=np.full(returns.shape[1], 3), **keywords)
    assert tripled.distance == pytest.approx(3 * plain.distance)
    apart = [[1, np.nan], [-2, np.nan], [3, np.nan], [np.nan, 1], [np.nan, -1], [np.nan, 2]]
    with pytest.warns(svip.SvipWarning) as caught:
        assert svip.calibrate(apart, **keywords).status == "solved"
    assert any("no weight" in str(warning.message) for warning in caught)


def test_constraints_in_each_form(tmp_path):
    table = pd.DataFrame({"a": ["gold", "bond"], "b": "oil", "lower": [-0.4, None], "upper": 0.9})
    table.to_csv(tmp_path / "views.csv", index=False)
    for views in (
        table,
        table.to_dict("records"),
        tmp_path / "views.csv",
        svip.read_constraints(tmp_path / "views.csv"),
        [svip.PairConstraint(1, 2, lower=-0.4)],
    ):
        found = svip.nearest_correlation(frame(STRESSED), constraints=views)
        assert_close(found, NEAREST_ABOVE_MINUS_04)


def test_a_sparse_matrix_with_constraints_and_a_start():
    matrix = sparse.block_diag([STRESSED, STRESSED], format="csr")
    job = {"keep_zeros": True, "constraints": [{"a": 4, "b": 5, "lower": -0.4}], "tolerance": 1e-8}
    first = svip.calibrate(matrix, **job)
    expected = sparse.block_diag([NEAREST, NEAREST_ABOVE_MINUS_04]).toarray()
    assert_close(first.matrix.toarray(), expected)
    assert svip.calibrate(matrix, warm_start=first, **job).iterations < first.iterations


def test_decimals():
    found = svip.nearest_correlation(random_symmetric(12), decimals=2, upper=0.4)
    written = np.char.mod("%.2f", found).astype(float)
    assert (written == found).all() and np.triu(written, 1).max() <= 0.4
    assert_valid(written)


def test_relax():
    # Equal correlations of 11 variables are at least -1/10.
    assert svip.calibrate(np.eye(11), upper=-0.3).status == "infeasible"
    with pytest.warns(svip.SvipWarning):
        result = svip.calibrate(np.eye(11), upper=-0.3, relax=True)
    assert result.status == "solved" and result.relaxation == pytest.approx(0.2, abs=1e-4)


@pytest.mark.parametrize("job", [{}, {"covariance": True}, {"diagonal": "keep"}], ids=str)
def test_shrinking_to_the_identity(job):
    # The smallest eigenvalue is -0.8, so 0.8 / 1.8 of the way brings it to 0.
    scales = np.outer([0.1, 2, 30], [0.1, 2, 30]) if job else 1.0
    result = svip.calibrate(STRESSED * scales, shrink_to="identity", **job)
    assert result.shrinkage == pytest.approx(4 / 9, abs=1e-5)
    assert_close(result.matrix / scales, NEAREST)


def test_a_rank():
    names = list("abcdefgh")
    result = svip.calibrate(frame(random_symmetric(8), names), rank=2)
    assert result.status == "solved" and result.loadings.shape == (8, 2)
    assert list(result.loadings.index) == names
    assert_close(result.loadings @ result.loadings.T, result.matrix, 1e-12)
    assert_close(np.diag(result.matrix), np.ones(8), 0)


def test_planted_factors():
    planted = np.linspace(0.2, 0.9, 6)
    result = svip.calibrate(np.outer(planted, planted) + np.diag(1 - planted**2), factors=1)
    assert_close(abs(result.loadings[:, 0]), planted, 1e-4)


def test_a_warm_start_saves_iterations():
    matrix = frame(random_symmetric(30), [f"v{k}" for k in range(30)])
    first = svip.calibrate(matrix, upper=0.2)
    again = svip.calibrate(matrix.iloc[::-1, ::-1], upper=0.2, warm_start=first)
    assert again.status == "solved" and again.iterations < first.iterations / 2


def test_no_valid_matrix():
    with pytest.raises(svip.NoValidMatrixError, match="infeasible") as raised:
        svip.nearest_correlation(STRESSED, upper=-0.6)
    result = raised.value.result
    assert result.matrix is None and result.comparison() is None
    assert np.linalg.eigvalsh(result.multiplier)[0] >= -1e-12 < np.trace(result.multiplier)


def test_a_limit_warns_that_the_matrix_is_not_the_nearest():
    with pytest.warns(svip.SvipWarning, match="may not be the nearest"):
        assert_valid(svip.nearest_correlation(random_symmetric(30), max_iterations=1))


def test_precision_meets_its_conditions_of_optimality():
    names = list("abcdefgh")
    data = pd.DataFrame(np.random.default_rng(1).normal(size=(30, 8)), columns=names)
    result = svip.precision(data, 0.15, observations=True, covariance=True, tolerance=1e-10)
    assert result.status == "solved" and list(result.matrix.columns) == names
    found = result.matrix.to_numpy()
    slope = np.linalg.inv(found) - data.cov().to_numpy()
    assert 0 < (found == 0).sum() < 56 and abs(slope).max() < 0.15 + 1e-4
    assert_close(slope[found != 0], 0.15 * (np.sign(found) - np.eye(8))[found != 0], 1e-4)
    again = svip.precision(data.cov(), 0.15, warm_start=result)
    assert again.status == "solved" and again.iterations < result.iterations


def test_a_matrix_of_penalties_is_matched_by_label():
    penalties = frame(triangle(0, 0, np.inf)).iloc[::-1, [1, 0, 2]]
    result = svip.precision(frame(triangle(0.8, 0.5, 0.1)), penalties, tolerance=1e-10)
    assert result.matrix.loc["gold", "oil"] == 0
    assert_close(np.linalg.inv(result.matrix), triangle(0.8, 0.5, 0.4), 1e-4)
