"""A sparse inverse of a covariance matrix."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import _svip

from ._arrays import is_number
from ._matrix_results import MatrixResult
from ._options import Options, options_record
from ._results import Source, issue_warnings, start_record
from ._tables import read_observations, read_square

if TYPE_CHECKING:
    from typing_extensions import Unpack


class PrecisionResult(MatrixResult):
    """The result of `precision`. Its matrix K is positive definite, and has exact zeros."""

    #: No objective is below this.
    lower_bound: float
    #: The count of groups of variables that were solved apart.
    components: int

    _title = "Precision matrix"
    _shown = ("objective", "lower_bound")

    @property
    def covariance(self) -> Any:
        """W, the dual point, which is the inverse of K at a solution."""
        return self._form.square(self._record["covariance"])

    @property
    def certificate(self) -> Any:
        """When unbounded: a direction along which the objective falls without end."""
        return self._form.square(self._record["matrix"]) if self.status == "unbounded" else None


def precision(
    data: Any,
    l1: Any,
    *,
    observations: bool = False,
    covariance: bool = False,
    warm_start: Any = None,
    **options: Unpack[Options],
) -> PrecisionResult:
    """Find a sparse inverse by the graphical lasso.

    It minimises <S, K> - log det K plus the sum of l1_ij |K_ij| off the diagonal.

    Parameters
    ----------
    data
        S, a covariance or correlation matrix, in any form that `calibrate` takes.
    l1
        The penalty, in the units of S: a number, or a matrix in which infinity forces a zero.
    observations
        `data` has a row for each observation. S is then its pairwise correlation.
    covariance
        With `observations`, S is the pairwise covariance instead.
    warm_start
        An earlier result, as along a path of penalties, or a matrix.
    **options
        Those of `Options`.

    Examples
    --------
    >>> chain = [[1, 0.5, 0.25], [0.5, 1, 0.5], [0.25, 0.5, 1]]
    >>> result = svip.precision(chain, l1=0.1)
    >>> result.status, float(abs(result.matrix[0, 2]))
    ('solved', 0.0)
    """
    settings = options_record(options)
    notes = None
    if observations:
        estimate, form = read_observations(data, "data", covariance)
        values, notes = estimate["values"], estimate["warnings"]
    else:
        values, form = read_square(data, "data", math.nan if covariance else 1.0)
    variables = form.variables
    problem = {
        "covariance": values,
        "l1": float(l1) if is_number(l1) else variables.match(l1, "l1"),
        "labels": variables.names,
    }
    start = start_record(
        warm_start,
        PrecisionResult,
        ("matrix", "covariance"),
        lambda value, member: variables.match(value, f"warm_start.{member}"),
    )
    record = _svip.precision(problem, settings, start)
    source = Source("report_precision", problem, "covariance")
    return PrecisionResult(issue_warnings(record, notes), form, source)
