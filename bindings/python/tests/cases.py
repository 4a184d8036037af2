"""Problems with known answers, and checks that use no code of svip's."""

from pathlib import Path

import numpy as np
import pandas as pd

ROOT = Path(__file__).resolve().parents[3]
DATA = ROOT / "data"
NAMES = ["bond", "gold", "oil"]


def triangle(ab, ac, bc):
    return np.array([[1, ab, ac], [ab, 1, bc], [ac, bc, 1]], dtype=float)


# The determinant of triangle(a, a, b) is (1 - b)(1 + b - 2 a^2).
STRESSED = triangle(0.9, 0.9, -0.9)
NEAREST = triangle(0.5, 0.5, -0.5)
NEAREST_ABOVE_MINUS_04 = triangle(0.3**0.5, 0.3**0.5, -0.4)


def frame(values, names=NAMES):
    return pd.DataFrame(values, names, names)


def random_symmetric(order, seed=1):
    upper = np.triu(np.random.default_rng(seed).uniform(-1, 1, (order, order)), 1)
    return upper + upper.T + np.eye(order)


def by_dykstra(matrix, lower=-1.0, upper=1.0):
    """The nearest correlation matrix within the bounds, by alternating projections."""
    inside, corrections = np.array(matrix), np.zeros((2, *matrix.shape))
    for _ in range(5000):
        spectrum, vectors = np.linalg.eigh(inside + corrections[0])
        semidefinite = (vectors * spectrum.clip(min=0)) @ vectors.T
        corrections[0] += inside - semidefinite
        inside = np.clip(semidefinite + corrections[1], lower, upper)
        np.fill_diagonal(inside, 1.0)
        corrections[1] += semidefinite - inside
        if abs(inside - semidefinite).max() < 1e-11:
            return inside
    raise AssertionError("the reference did not converge")


def assert_close(found, expected, within=1e-5):
    assert np.shape(found) == np.shape(expected)
    np.testing.assert_allclose(found, expected, rtol=0, atol=within, equal_nan=False)


def assert_valid(matrix):
    matrix = np.asarray(matrix)
    assert (matrix == matrix.T).all() and (matrix.diagonal() == 1).all()
    np.linalg.cholesky(matrix)
