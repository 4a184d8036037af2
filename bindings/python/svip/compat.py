"""statsmodels' functions for correlation matrices, with its signatures and return types.

>>> from svip.compat import corr_nearest  # was statsmodels.stats.correlation_tools
>>> corr_nearest(np.array([[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]])).round(6)
array([[ 1. ,  0.5,  0.5],
       [ 0.5,  1. , -0.5],
       [ 0.5, -0.5,  1. ]])

Results and warnings are of statsmodels' own classes if it is installed, and otherwise of classes
with the same members.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ._arrays import Array, doubles
from ._calibration import calibrate, valid_matrix
from ._messages import refusal, warn
from ._statsmodels import class_named

__all__ = ["corr_clipped", "corr_nearest", "corr_nearest_factor", "cov_nearest"]

# statsmodels has no tolerance, and iterates to rounding. This costs about one more Newton step
# than svip's default.
_TOLERANCE = 1e-9


def _square(matrix: Any, field: str) -> Array:
    values = doubles(matrix, field)
    if values.shape[0] != values.shape[1]:
        raise refusal(field, f"the matrix is not square: its shape is {values.shape}")
    return values


def corr_nearest(corr: Any, threshold: float = 1e-15, n_fact: float = 100) -> Array:
    """The nearest correlation matrix with no eigenvalue below `threshold`, as an array.

    After `n_fact` iterations for each variable it warns, and returns a valid matrix.
    """
    values = _square(corr, "corr")
    limit = max(1, int(len(values) * n_fact))
    result = calibrate(values, min_eigenvalue=threshold, max_iterations=limit, tolerance=_TOLERANCE)
    nearest: Array = valid_matrix(result)
    if result.status != "solved":
        warn([result.message], class_named("IterationLimitWarning"))
    return nearest


def corr_clipped(corr: Any, threshold: float = 1e-15) -> Array:
    """Raise the eigenvalues to `threshold`, and scale to a unit diagonal. It is not the nearest."""
    values = _square(corr, "corr")
    if not np.isfinite(values).all():
        raise refusal("corr", "it has an entry that is not finite")
    spectrum, vectors = np.linalg.eigh(values)
    if (spectrum >= threshold).all():
        return values
    raised = (vectors * spectrum.clip(min=threshold)) @ vectors.T
    deviations = np.sqrt(raised.diagonal())
    clipped: Array = raised / np.outer(deviations, deviations)
    return clipped


def cov_nearest(
    cov: Any,
    method: str = "clipped",
    threshold: float = 1e-15,
    n_fact: float = 100,
    return_all: bool = False,
    *,
    min_diag: float | None = None,
    result_object: bool | None = None,
) -> Any:
    """A valid covariance matrix with the same variances, as an array.

    As in statsmodels, the default `method` only clips eigenvalues; "nearest" is `corr_nearest`.
    Variances below `min_diag` are raised to it. With `return_all` or `result_object`, the result is
    the named tuple (cov, corr, std).

    >>> from svip.compat import cov_nearest
    >>> cov_nearest([[4, 7], [7, 9]], method="nearest").round(6)
    array([[4., 6.],
           [6., 9.]])
    """
    method = str(method).lower()
    if method not in ("clipped", "nearest"):
        raise refusal("method", f"it is {method!r}; it must be 'clipped' or 'nearest'")
    values = _square(cov, "cov")
    variances = values.diagonal()
    if min_diag is not None and (variances < min_diag).any():
        text = f"variances below min_diag={min_diag!r} have been raised to it"
        warn([text], class_named("SpecificationWarning"))
        variances = variances.clip(min=min_diag)
    if not (variances > 0).all():
        raise refusal("cov", "a variance is not positive; `min_diag` can raise it")
    std = np.sqrt(variances)
    scales = np.outer(std, std)
    corr = values / scales
    np.fill_diagonal(corr, 1.0)
    if method == "nearest":
        corr = corr_nearest(corr, threshold, n_fact)
    else:
        corr = corr_clipped(corr, threshold)
    repaired = corr * scales
    np.fill_diagonal(repaired, variances)
    if return_all or result_object:
        return class_named("CovNearestResult")(repaired, corr, std)
    return repaired


def corr_nearest_factor(
    corr: Any,
    rank: int,
    ctol: float = 1e-6,
    lam_min: float = 1e-30,
    lam_max: float = 1e30,
    maxiter: int = 1000,
    *,
    rng: Any = None,
) -> Any:
    """The nearest correlation matrix with `rank` factors, as the `corr` of a Bunch.

    `ctol` and `maxiter` are svip's tolerance and iteration limit. `lam_min`, `lam_max` and `rng`
    have no effect: svip takes no spectral steps, and its start is not random. `objective_values`
    holds only the last one.

    >>> from svip.compat import corr_nearest_factor
    >>> found = corr_nearest_factor(np.full((3, 3), 0.25) + 0.75 * np.eye(3), 1)
    >>> found.Converged, abs(found.corr.root).ravel().round(3)
    (True, array([0.5, 0.5, 0.5]))
    """
    values = _square(corr, "corr")
    if (values.diagonal() != 1).any():  # statsmodels does not look at the diagonal
        values = values.copy()
        np.fill_diagonal(values, 1.0)
    result = calibrate(values, factors=rank, tolerance=ctol, max_iterations=maxiter)
    valid_matrix(result)
    root = result.loadings
    # The factored form divides by these.
    specific = (1 - np.square(root).sum(axis=1)).clip(min=np.finfo(float).eps)
    return class_named("Bunch")(
        Converged=result.status == "solved",
        objective_values=[result.distance**2],
        Message=result.message or "Converged successfully",
        corr=class_named("FactoredPSDMatrix")(specific, root),
    )
