"""Nearest correlation matrices, sparse inverses, convex programs and variational inequalities.

>>> import svip
>>> stressed = [[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]]
>>> svip.nearest_correlation(stressed).round(3)
array([[ 1. ,  0.5,  0.5],
       [ 0.5,  1. , -0.5],
       [ 0.5, -0.5,  1. ]])

`svip.compat` has statsmodels' functions, and `svip.cvxpy` a solver for CVXPY.
"""

import _svip

from ._calibration import CalibrationResult, calibrate, nearest_correlation
from ._constraints import PairConstraint
from ._files import (
    read_checkpoint,
    read_cone_program,
    read_constraints,
    read_matrix,
    read_mps,
    read_observations,
    read_problem,
    read_sdpa,
    write_matrix,
)
from ._inequalities import Block, InequalityResult, Problem
from ._labels import LabelledMatrix
from ._messages import InputError, NoValidMatrixError, SvipWarning
from ._options import Options, Progress
from ._parts import LinearMap, Operator, Set, pack_symmetric, unpack_symmetric
from ._precision import PrecisionResult, precision
from ._programs import (
    Cone,
    ConeProgram,
    ConeResult,
    QuadraticProgram,
    QuadraticResult,
    SemidefiniteProgram,
    SemidefiniteResult,
)
from ._results import Change, Comparison, Residuals, Result
from ._solvers import ConeSolver, QuadraticSolver, Solver, solve

__version__ = _svip.version()
__all__ = [
    "Block",
    "CalibrationResult",
    "Change",
    "Comparison",
    "Cone",
    "ConeProgram",
    "ConeResult",
    "ConeSolver",
    "InequalityResult",
    "InputError",
    "LabelledMatrix",
    "LinearMap",
    "NoValidMatrixError",
    "Operator",
    "Options",
    "PairConstraint",
    "PrecisionResult",
    "Problem",
    "Progress",
    "QuadraticProgram",
    "QuadraticResult",
    "QuadraticSolver",
    "Residuals",
    "Result",
    "SemidefiniteProgram",
    "SemidefiniteResult",
    "Set",
    "Solver",
    "SvipWarning",
    "blas_description",
    "calibrate",
    "nearest_correlation",
    "pack_symmetric",
    "precision",
    "read_checkpoint",
    "read_cone_program",
    "read_constraints",
    "read_matrix",
    "read_mps",
    "read_observations",
    "read_problem",
    "read_sdpa",
    "solve",
    "unpack_symmetric",
    "write_matrix",
]


def blas_description() -> str:
    """The BLAS that svip calls, which is not NumPy's: its version, threading, kernel and file."""
    return _svip.blas_description()
