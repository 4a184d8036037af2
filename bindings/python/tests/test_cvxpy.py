"""The CVXPY solver, through CVXPY's own tests and beside its default solver."""

import cvxpy as cp
import numpy as np
import pytest
from cases import NEAREST, STRESSED, assert_close
from cvxpy.tests import solver_test_helpers as standard
from cvxpy.tests import test_qp_solvers as quadratic

from svip.cvxpy import SVIP

SUITES = (
    standard.StandardTestLPs,
    standard.StandardTestQPs,
    standard.StandardTestSOCPs,
    standard.StandardTestSDPs,
    standard.StandardTestInfeasibleProblems,
)
# Integer variables, cones that svip lacks, and a test that only SDPA can run.
LEFT_OUT = ("_mi_", "exp", "power", "lp_7")
STANDARD = {
    name: getattr(suite, name)
    for suite in SUITES
    for name in vars(suite)
    if name.startswith("test_") and not any(part in name for part in LEFT_OUT)
}
QUADRATIC = [
    name
    for name, member in vars(quadratic.QPTestBase).items()
    if hasattr(member, "__code__") and member.__code__.co_varnames[:2] == ("self", "solver")
]


@pytest.mark.parametrize("name", STANDARD)
def test_a_standard_test(name):
    STANDARD[name](solver=SVIP())


@pytest.mark.parametrize("name", QUADRATIC)
def test_a_quadratic_program_of_cvxpy(name):
    suite = quadratic.QPTestBase()
    suite.setUp()

    def solve(problem, solver):
        problem.solve(solver=solver)
        return problem.solution

    suite.solve_QP = solve
    getattr(suite, name)(SVIP())


def test_the_duals_of_every_kind_of_constraint_equal_those_of_clarabel():
    random = np.random.default_rng(1)
    x, X = cp.Variable(4, bounds=[-0.1, 3]), cp.Variable((3, 3), symmetric=True)
    constraints = [
        X >> 0,
        cp.SOC(x[0], x[1:] - 1),
        cp.sum(x) == 2.2,
        cp.diag(X) == x[1:],
        X[0, 1] <= 0.1,
    ]
    objective = cp.sum_squares(X - STRESSED) + cp.sum_squares(x - random.normal(size=4)) + 7
    problem = cp.Problem(cp.Maximize(-objective), constraints)

    def answer(**options):
        problem.solve(**options)
        duals = [dual.value for constraint in constraints for dual in constraint.dual_variables]
        return np.concatenate([np.ravel(part) for part in (problem.value, x.value, *duals)])

    assert_close(answer(solver=SVIP()), answer(solver=cp.CLARABEL), 1e-3)


def test_the_nearest_correlation_matrix():
    X = cp.Variable((3, 3), PSD=True)
    problem = cp.Problem(cp.Minimize(cp.norm(X - STRESSED, "fro")), [cp.diag(X) == 1])
    assert problem.solve(solver=SVIP()) == pytest.approx(0.4 * 6**0.5)
    assert_close(X.value, NEAREST)


def portfolio():
    random = np.random.default_rng(1)
    x, gains = cp.Variable(30), cp.Parameter(30, value=random.normal(size=30))
    risk = cp.sum_squares(random.normal(size=(40, 30)) @ x)
    return cp.Problem(cp.Minimize(risk - gains @ x), [cp.sum(x) == 1, x >= 0]), x, gains


def test_a_warm_start_saves_iterations():
    problem, x, gains = portfolio()
    problem.solve(solver=SVIP())
    gains.value = gains.value * 1.0001
    problem.solve(solver=SVIP(), warm_start=True)
    warm, iterations = x.value, problem.solver_stats.num_iters
    problem.solve(solver=SVIP(), warm_start=False)
    assert iterations < problem.solver_stats.num_iters
    assert_close(warm, x.value, 1e-6)


def test_each_status_in_turn_from_one_kept_solver():
    x, cost, cap = cp.Variable(2), cp.Parameter(), cp.Parameter()
    problem = cp.Problem(cp.Minimize(x[0] + cost * x[1]), [x >= 1, x[0] <= cap])
    for cost.value, cap.value, status, value in (
        (1, 2, cp.OPTIMAL, 2),
        (1, 0, cp.INFEASIBLE, np.inf),
        (-1, 2, cp.UNBOUNDED, -np.inf),
        (3, 2, cp.OPTIMAL, 4),
    ):
        assert problem.solve(solver=SVIP()) == pytest.approx(value)
        assert problem.status == status


def test_a_limit_is_not_optimal():
    problem, _, _ = portfolio()
    with pytest.warns(UserWarning, match="inaccurate"):
        problem.solve(solver=SVIP(), max_iterations=1)
    assert problem.status == cp.USER_LIMIT
    assert problem.solver_stats.extra_stats.status == "iteration_limit"


def test_what_it_cannot_do_is_refused():
    x = cp.Variable()
    with pytest.raises(cp.SolverError):
        cp.Problem(cp.Minimize(cp.exp(x) - x)).solve(solver=SVIP())
    with pytest.raises(cp.SolverError):
        cp.Problem(cp.Minimize(cp.Variable(boolean=True))).solve(solver=SVIP())
    with pytest.raises(TypeError, match="eps"):
        cp.Problem(cp.Minimize(x**2)).solve(solver=SVIP(), eps=1e-3)


def test_verbose(capsys):
    cp.Problem(cp.Minimize(cp.Variable() ** 2)).solve(solver=SVIP(), verbose=True)
    assert "status: solved" in capsys.readouterr().out
