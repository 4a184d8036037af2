"""The nearest valid correlation or covariance matrix."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

import _svip

from ._arrays import Array, Record, compressed, doubles, is_number, is_sparse
from ._constraints import constraint_records
from ._labels import Variables
from ._matrix_results import MatrixResult
from ._messages import NoValidMatrixError, refusal, warn
from ._options import Options, options_record
from ._results import Change, Comparison, Source, issue_warnings, start_record
from ._tables import Form, is_long, read_observations, read_square

if TYPE_CHECKING:
    from typing_extensions import Unpack


class CalibrationResult(MatrixResult):
    """The result of `calibrate`.

    A valid matrix is exactly symmetric, meets every bound and fixed entry exactly, and passed a
    Cholesky test of the floor. With `keep_zeros`, a sparse input gives one of the same type.
    """

    #: The input was valid, and the matrix equals it.
    unchanged: bool
    #: The Frobenius norm of the weighted change.
    distance: float
    #: No valid matrix is nearer than this.
    lower_bound: float
    #: The floor that was applied.
    eigenvalue_floor: float
    #: With `relax`: how far the constraints were widened.
    relaxation: float | None = None
    #: With `shrink_to`: the a of the result (1 - a) C + a T.
    shrinkage: float | None = None
    #: Of a sparse solve: V, where the multiplier is V V'.
    multiplier_factor: Array | None = None

    _title = "Calibration"
    _shown = ("distance", "lower_bound", "relaxation", "shrinkage")

    @property
    def multiplier(self) -> Any:
        """Z, which proves `lower_bound`, or the certificate of "infeasible"."""
        return self._form.square(self._record["multiplier"])

    @property
    def loadings(self) -> Any:
        """With `rank` or `factors`: F, with a row for each variable. Otherwise None."""
        return self._form.variables.labelled(self._record.get("loadings"))

    @property
    def conflict(self) -> list[Any]:
        """When infeasible: the labels, or positions, of the variables whose constraints clash."""
        return [self._form.variables.label_at(place) for place in self._record["conflict"]]

    def comparison(self) -> Comparison | None:
        """What changed most, and how safe the matrix is to invert. None unless it is valid."""
        found = self._part_of_report("comparison")
        if found is None:
            return None
        label = self._form.variables.label_at
        found["largest_changes"] = [
            Change(label(move["row"]), label(move["column"]), move["before"], move["after"])
            for move in found["largest_changes"]
        ]
        return Comparison(**found)


def _dense_side(side: Any, field: str, variables: Variables) -> Any:
    if field in ("lower", "upper") and is_number(side):
        return float(side)
    if is_long(side):
        raise refusal(field, "it is a table of pairs; give those as `constraints`")
    values = variables.match(side, field, (1, 2) if field == "weights" else (2,))
    return np.where(np.isnan(values), 0.0, values) if field == "fixed" else values


def _weights_on_pattern(vector: Array, matrix: Any) -> Any:
    """W_ij = sqrt(w_i w_j), where the matrix has entries and on its diagonal."""
    from scipy import sparse

    if vector.shape != matrix.shape[:1] or not (vector >= 0).all():
        raise refusal("weights", f"a vector must have {matrix.shape[0]} entries, none negative")
    roots = sparse.diags(np.sqrt(vector))
    pattern = sparse.csc_matrix(matrix != 0) + sparse.identity(len(vector), dtype=bool)
    return roots @ (pattern + pattern.T) @ roots


def _sparse_side(side: Any, field: str, matrix: Any) -> Any:
    if not is_sparse(side):
        side = _dense_side(side, field, Variables())
        if isinstance(side, float):
            return side
        if field == "weights" and side.size == len(side):
            side = _weights_on_pattern(side.ravel(), matrix)
    return compressed(side, field)


def _weigh_by_overlap(problem: Record, estimate: Record) -> None:
    allows_gaps = problem["missing_is_free"] or problem["complete_missing"]
    if not allows_gaps and np.isnan(problem["matrix"]).any():
        problem["missing_is_free"] = True
        estimate["warnings"].append(
            "some pairs share too few rows to be estimated, so they have no weight"
        )
    overlap = estimate["overlap_weights"]
    weights = problem.get("weights", np.ones(len(overlap)))
    # Weights of another shape or sign are left for the library to refuse.
    if weights.size == len(overlap) and (weights >= 0).all():
        weights = np.outer(np.sqrt(weights), np.sqrt(weights))
    problem["weights"] = weights * overlap if weights.shape == overlap.shape else weights


def _start(warm_start: Any, variables: Variables, stays_sparse: bool) -> Record:
    def convert(value: Any, member: str) -> Any:
        field = f"warm_start.{member}"
        if member == "matrix":
            return compressed(value, field) if stays_sparse else variables.match(value, field)
        if member == "multiplier_factor":
            return doubles(value, field) if stays_sparse else None
        return None if stays_sparse or is_sparse(value) else variables.match(value, field)

    members = ("matrix", "multiplier", "multiplier_factor")
    return start_record(warm_start, CalibrationResult, members, convert)


def calibrate(
    matrix: Any,
    *,
    lower: Any = None,
    upper: Any = None,
    fixed: Any = None,
    weights: Any = None,
    missing: Literal["error", "free", "complete"] = "error",
    diagonal: Literal["one", "keep", "free"] = "one",
    covariance: bool = False,
    min_eigenvalue: float | None = None,
    keep_zeros: bool = False,
    observations: bool = False,
    weigh_by_overlap: bool = False,
    constraints: Any = None,
    decimals: int | None = None,
    relax: bool = False,
    shrink_to: Any = None,
    rank: int | None = None,
    factors: int | None = None,
    warm_start: Any = None,
    **options: Unpack[Options],
) -> CalibrationResult:
    """Find the nearest valid correlation or covariance matrix.

    It minimises the Frobenius norm of W * (X - C) over symmetric X within the bounds, with no
    eigenvalue below a floor. Frames and Series are matched to `matrix` by label, and may hold other
    variables too; all else is matched by position. No input is changed.

    Parameters
    ----------
    matrix
        C: an array, a frame or a SciPy sparse matrix. Or a long table: a frame with two columns of
        names and one of values, or a Series indexed by pairs.
    lower, upper
        A number for all entries off the diagonal, or a matrix in which NaN is no bound.
    fixed
        A matrix that is true where the entry keeps its value.
    weights
        The matrix W, or a vector w for W_ij = sqrt(w_i w_j).
    missing
        What NaN or masked entries mean. "complete" fills them for the largest determinant; "free"
        lets them take any value.
    diagonal
        "one" for correlations, "keep" for the input's, or "free".
    covariance
        Keep the variances, and calibrate the correlations. Bounds, the floor and the distance are
        on the correlation scale.
    min_eigenvalue
        A hard floor. By default it is 1e-8, where the constraints allow.
    keep_zeros
        Zero entries stay zero, and a sparse matrix stays sparse.
    observations
        `matrix` has a row for each observation, and perhaps gaps. C is then its pairwise
        correlation, or with `covariance` its pairwise covariance.
    weigh_by_overlap
        With `observations`: trust each pair by the rows that it shares.
    constraints
        A frame with the columns a, b and any of value, lower, upper and weight; a list of
        `PairConstraint`, or of dicts with those keys; or the path of such a table.
    decimals
        The result has at most this many, and is valid as it stands.
    relax
        If the constraints contradict each other, widen them by the least amount that ends it.
    shrink_to
        "identity" or a matrix: the result is the first valid matrix on the line to it.
    rank
        The result has at most this rank.
    factors
        Off its diagonal the result is F F', where F has this many columns.
    warm_start
        An earlier result, a matrix, or what `Progress.current` returned.
    **options
        `tolerance`, `max_iterations`, `time_limit`, `threads` and the rest of `Options`.

    Raises
    ------
    InputError
        A ValueError, for bad input. Constraints that cannot be met are the status "infeasible".

    Examples
    --------
    >>> names = ["bond", "gold", "oil"]
    >>> stressed = pd.DataFrame([[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]], names, names)
    >>> result = svip.calibrate(stressed, lower=-0.4)
    >>> result.status, round(result.distance, 3)
    ('solved', 0.998)
    >>> result.matrix.round(3)
           bond   gold    oil
    bond  1.000  0.548  0.548
    gold  0.548  1.000 -0.400
    oil   0.548 -0.400  1.000
    """
    settings = options_record(options)
    if missing not in ("error", "free", "complete"):
        raise refusal("missing", f"it is {missing!r}; it must be 'error', 'free' or 'complete'")
    if weigh_by_overlap and not observations:
        raise refusal("weigh_by_overlap", "it needs observations=True")
    problem: Record = {
        "missing_is_free": missing == "free",
        "complete_missing": missing == "complete",
        "diagonal": diagonal,
        "covariance": covariance,
        "min_eigenvalue": min_eigenvalue,
        "keep_zeros": keep_zeros,
        "decimals": decimals,
        "relax": relax,
        "rank": rank,
        "factors": factors,
    }
    returns_sparse = keep_zeros and not observations and is_sparse(matrix)
    stays_sparse = (
        returns_sparse
        and not (relax or missing == "complete")
        and all(job is None for job in (shrink_to, rank, factors))
    )
    notes = None
    if stays_sparse:
        problem["matrix"] = compressed(matrix, "matrix")
        form = Form(Variables())
    elif observations:
        estimate, form = read_observations(matrix, "matrix", covariance)
        problem["matrix"], notes = estimate["values"], estimate["warnings"]
    else:
        unlisted = math.nan if covariance else 1.0
        problem["matrix"], form = read_square(matrix, "matrix", unlisted)
    variables = form.variables
    problem["labels"] = variables.names
    order = (matrix if stays_sparse else problem["matrix"]).shape[0]

    if isinstance(shrink_to, str):
        if shrink_to != "identity":
            raise refusal("shrink_to", f"it is {shrink_to!r}; it must be 'identity' or a matrix")
        shrink_to = np.eye(order)
    sides = {
        "lower": lower,
        "upper": upper,
        "fixed": fixed,
        "weights": weights,
        "shrink_to": shrink_to,
    }
    for field, side in sides.items():
        if side is not None and stays_sparse:
            problem[field] = _sparse_side(side, field, matrix)
        elif side is not None:
            problem[field] = _dense_side(side, field, variables)
    if weigh_by_overlap:
        _weigh_by_overlap(problem, estimate)
    if constraints is not None:
        problem["constraints"] = constraint_records(constraints, variables, order)
    start = {} if warm_start is None else _start(warm_start, variables, stays_sparse)

    record = (_svip.calibrate_sparse if stays_sparse else _svip.calibrate)(problem, settings, start)
    source = Source("report_sparse" if stays_sparse else "report_calibration", problem, "matrix")
    form.sparse_type = type(matrix) if returns_sparse else None
    return CalibrationResult(issue_warnings(record, notes), form, source)


def valid_matrix(result: CalibrationResult) -> Any:
    if result.valid:
        return result.matrix
    error = NoValidMatrixError(f"no valid matrix was found ({result.status}): {result.message}")
    error.result = result
    raise error


def nearest_correlation(matrix: Any, **keywords: Any) -> Any:
    """Only the matrix that `calibrate` finds, with the same keywords.

    It raises `NoValidMatrixError` unless that matrix is valid. If a limit ended the solve with a
    valid matrix that may not be the nearest, it warns.

    >>> svip.nearest_correlation([[1, 1.2], [1.2, 1]], upper=0.95)
    array([[1.  , 0.95],
           [0.95, 1.  ]])
    """
    result = calibrate(matrix, **keywords)
    if result.valid and result.status != "solved":
        warn([f"the matrix is valid, but may not be the nearest: {result.message}"])
    return valid_matrix(result)
