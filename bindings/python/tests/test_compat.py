"""`svip.compat` beside statsmodels."""

import inspect

import numpy as np
import pytest
from cases import NEAREST, STRESSED, assert_close, by_dykstra, frame, random_symmetric
from scipy import sparse
from statsmodels.stats import correlation_tools
from statsmodels.tools.sm_exceptions import IterationLimitWarning, SpecificationWarning

from svip import _statsmodels, compat

# statsmodels' iteration often ends at its limit.
pytestmark = pytest.mark.filterwarnings(
    "ignore::statsmodels.tools.sm_exceptions.IterationLimitWarning"
)
SCALES = np.outer([0.01, 0.2, 3, 1, 5, 40], [0.01, 0.2, 3, 1, 5, 40])


@pytest.mark.parametrize("name", compat.__all__)
def test_the_signature(name):
    def parameters(module):
        listed = inspect.signature(getattr(module, name)).parameters.values()
        return [(parameter.name, parameter.kind, parameter.default) for parameter in listed]

    assert parameters(compat) == parameters(correlation_tools)


@pytest.mark.parametrize("threshold", [0, 1e-15, 1e-7, 0.1])
@pytest.mark.parametrize("name", ["corr_nearest", "corr_clipped"])
def test_the_same_correlations(name, threshold):
    matrix = random_symmetric(8)
    found = getattr(compat, name)(matrix, threshold)
    assert type(found) is np.ndarray
    assert_close(found, getattr(correlation_tools, name)(matrix, threshold), 1e-7)


def test_a_valid_matrix_is_left_alone():
    valid = 0.5 * np.eye(4) + 0.5
    assert_close(compat.corr_nearest(valid), valid, 0)
    assert_close(compat.corr_nearest(np.ones((4, 4))), np.ones((4, 4)), 1e-9)
    assert_close(compat.corr_nearest(frame(STRESSED)), NEAREST, 1e-8)


def test_a_limit_warns_as_statsmodels_does():
    matrix = random_symmetric(20)
    with pytest.warns(IterationLimitWarning):
        early = compat.corr_nearest(matrix, n_fact=0.05)
    assert np.linalg.eigvalsh(early)[0] > -1e-14
    assert_close(compat.corr_nearest(matrix), by_dykstra(matrix), 1e-7)


@pytest.mark.parametrize("method", ["clipped", "nearest"])
def test_the_same_covariances(method):
    matrix = random_symmetric(6) * SCALES
    found = compat.cov_nearest(matrix, method, return_all=True)
    expected = correlation_tools.cov_nearest(matrix, method, return_all=True)
    assert type(found) is type(expected)
    for ours, theirs in zip(found, expected, strict=True):
        np.testing.assert_allclose(ours, theirs, rtol=1e-6)
    assert_close(compat.cov_nearest(matrix, method), found.cov, 0)


def test_a_variance_of_zero():
    with pytest.raises(ValueError, match="min_diag"):
        compat.cov_nearest(np.diag([0.0, 1]))
    with pytest.warns(SpecificationWarning):
        assert_close(compat.cov_nearest(np.diag([0.0, 1]), min_diag=0.5), np.diag([0.5, 1]))


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_matrix])
def test_factors_are_at_least_as_near(form):
    random = np.random.default_rng(1)
    matrix = np.corrcoef(
        random.normal(size=(12, 2)) @ random.normal(size=(2, 50)) + random.normal(size=(12, 50))
    )
    np.fill_diagonal(matrix, 1)
    found = compat.corr_nearest_factor(form(matrix), 2)
    expected = correlation_tools.corr_nearest_factor(matrix, 2, rng=1)
    assert found.Converged and found.keys() == expected.keys()
    assert type(found) is type(expected) and type(found.corr) is type(expected.corr)
    ours, theirs = (np.sum((each.corr.to_matrix() - matrix) ** 2) for each in (found, expected))
    assert ours == pytest.approx(found.objective_values[-1]) and ours <= theirs * (1 + 1e-6)


def test_the_factored_matrix_that_stands_in_for_that_of_statsmodels():
    random = np.random.default_rng(1)
    diagonal, root = random.uniform(0.1, 1, 5), random.normal(size=(5, 2))
    factored, whole = (
        _statsmodels.FactoredPSDMatrix(diagonal, root),
        np.diag(diagonal) + root @ root.T,
    )
    assert_close(factored.to_matrix(), whole, 1e-12)
    assert_close(factored.solve(whole), np.eye(5), 1e-12)
    assert_close(factored.logdet(), np.linalg.slogdet(whole)[1], 1e-12)
    assert_close(factored.decorrelate(factored.decorrelate(whole).T), np.eye(5), 1e-12)
