"""Variational inequalities, from the library's parts and from Python's callables."""

import gc
import weakref

import numpy as np
import pytest
from cases import assert_close
from scipy.sparse.linalg import aslinearoperator

import svip
from svip import Block, LinearMap, Operator, Problem, Set

POINT = np.array([3.0, -4.0])
COURNOT = np.array([[2, 1, 0.5], [0.5, 2, 1], [1, 0.5, 2]])
OFFSET = np.array([-9.5, -7.5, -7])


@pytest.mark.parametrize(
    ("region", "nearest"),
    [
        (None, POINT),
        (Set.zero(), [0, 0]),
        (Set.nonnegative(), [3, 0]),
        (Set.box([0, -1], 2), [2, -1]),
        (Set.ball(1, centre=[3, 0]), [3, -1]),
        (Set.half_space([1, -1], 1), [0, -1]),
        (Set.simplex(2), [2, 0]),
        (Set.second_order_cone(), [3.5, -3.5]),
        (Set.product([(1, Set.psd_cone()), (1, lambda u: u.clip(-2, 2))]), [3, -2]),
        (lambda u: u / max(1, np.linalg.norm(u)), [0.6, -0.8]),
    ],
)
def test_each_set(region, nearest):
    result = svip.solve(Problem(Block(2, Operator.affine(1, -POINT), region)), tolerance=1e-8)
    assert result.status == "solved"
    assert_close(result.x, nearest)


@pytest.mark.parametrize(
    ("operator", "proximal"),
    [
        (Operator.affine(LinearMap.diagonal([2, 1]), [0, 2]), [1, -3]),
        (Operator.least_squares([[1, 0]], [1]), [2, -4]),
        (Operator.l1([1, 5]), [2, 0]),
        (Operator.group_l2(2, 2.5), [1.5, -2]),
        (Operator.nuclear_norm(2, 2.5), [1.5, -2]),
        (Operator.power([2, 3], 3), [1, -1]),
        (Operator.blocks([(1, Operator.negative_log_det(4)), (1, None)]), [4, -4]),
        (Operator.from_resolvent(lambda step, u: u / (1 + step)), [1.5, -2]),
        (lambda u: u**3 * [2, 3], [1, -1]),
    ],
)
def test_each_map(operator, proximal):
    problem = Problem(Block(2, Operator.affine(1, -POINT)), Block(2, operator), 1, -1, [0, 0])
    result = svip.solve(problem, tolerance=1e-8)
    assert result.status == "solved"
    assert_close(result.y, proximal)


def market(profit, capacity=6, row=((1, 1, 1),)):
    spare = Block(1, set=Set.nonnegative())
    return Problem(Block(3, profit, lambda x: x.clip(min=0)), spare, row, 1, [capacity])


def test_callables_for_the_map_the_set_and_the_matrix():
    problem = market(lambda x: COURNOT @ x + OFFSET, row=aslinearoperator(np.ones((1, 3))))
    result = svip.solve(problem, tolerance=1e-8)
    assert result.status == "solved" and result.objective is None
    assert_close(np.r_[result.x, result.y, result.lambda_], [3, 2, 1, 0, -1])
    assert svip.solve(problem, warm_start=result).iterations < result.iterations / 2


def test_a_callable_may_keep_or_change_its_argument():
    kept = []

    def profit(x):
        kept.append((x, x.copy()))
        return COURNOT @ x + OFFSET

    def spoiling(x):
        value = COURNOT @ x + OFFSET
        x[:] = np.nan
        return value

    for function in profit, spoiling:
        assert_close(svip.solve(market(function), tolerance=1e-8).x, [3, 2, 1])
    assert kept and all((given == then).all() for given, then in kept)


@pytest.mark.parametrize("calls", [0, 1, 7, 30])
@pytest.mark.parametrize("kind", [ZeroDivisionError, KeyboardInterrupt])
def test_an_exception_comes_through_and_the_solver_survives(kind, calls):
    left = [calls]

    def profit(x):
        left[0] -= 1
        if left[0] == -1:
            raise kind("mine")
        return COURNOT @ x + OFFSET

    solver = None
    with pytest.raises(kind, match="mine"):
        solver = svip.Solver(market(profit), tolerance=1e-8)
        solver.solve()
    solver = solver or svip.Solver(market(profit), tolerance=1e-8)
    assert_close(solver.solve().x, [3, 2, 1])


@pytest.mark.parametrize("returned", [None, [1, 2], "text", np.ones((3, 3))], ids=str)
def test_a_bad_value_from_a_callable(returned):
    with pytest.raises(ValueError, match="the result of the map"):
        svip.solve(market(lambda x: returned))


def test_a_map_that_is_not_finite_is_not_solved():
    assert svip.solve(market(lambda x: x * np.nan)).status == "numerical_failure"


def test_a_kept_solver_holds_its_callables_and_is_collected():
    class Owner:
        def __init__(self):
            self.solver = svip.Solver(market(self.profit), tolerance=1e-8)

        def profit(self, x):
            return COURNOT @ x + OFFSET

    owner = Owner()
    gc.collect()
    first = owner.solver.solve()
    owner.solver.update(b=[100])
    assert_close(owner.solver.solve(first).x, np.linalg.solve(COURNOT, -OFFSET))
    gone = weakref.ref(owner)
    del owner
    gc.collect()
    assert gone() is None


def test_the_published_method_takes_its_parameters():
    problem = market(Operator.affine(COURNOT, OFFSET))
    result = svip.solve(problem, published=True, H=[[2]], tau=0.9, gamma=1.5, tolerance=1e-8)
    assert_close(result.x, [3, 2, 1])
    with pytest.raises(ValueError, match="tau"):
        svip.solve(problem, method="descent", tau=0.1)
