"""Programs, and the solvers that are kept for them."""

import pickle

import numpy as np
import pytest
from cases import assert_close
from scipy import sparse

import svip

PORTFOLIO = {"P": np.diag([2, 8, 12]), "A": np.ones((1, 3)), "l": 1, "u": 1, "upper": 0.5}


def test_a_planted_quadratic_program():
    random = np.random.default_rng(1)
    root, A = random.normal(size=(8, 8)), random.normal(size=(3, 8))
    P, x = root @ root.T + np.eye(8), np.r_[0, 0, random.uniform(1, 2, 6)]
    y, z = np.array([2.0, 0, 0]), np.r_[-1.0, -3, np.zeros(6)]
    program = svip.QuadraticProgram(
        P=sparse.triu(P), q=-(P @ x + A.T @ y + z), A=A, u=A @ x + [0, 1, 1], lower=0, constant=5
    )
    result = svip.solve(program, tolerance=1e-9)
    assert result.status == "solved" and max(result.residuals) <= 1e-9
    assert_close(np.r_[result.x, result.y, result.z], np.r_[x, y, z])
    assert result.objective == pytest.approx(x @ P @ x / 2 + program.q @ x + 5)


def test_certificates():
    result = svip.solve(svip.QuadraticProgram(A=[[1, 2]], u=-1, lower=0))
    y, z = result.certificate["y"], result.certificate["z"]
    assert result.status == "infeasible" and y[0] > 0
    assert_close(z / y, [-1, -2])
    result = svip.solve(svip.QuadraticProgram(q=[1, 1], A=[[1, -2]], l=0, u=0, maximise=True))
    ray = result.certificate["x"]
    assert result.status == "unbounded" and ray[0] == pytest.approx(2 * ray[1]) and ray[1] > 0


@pytest.mark.parametrize(
    ("cone", "G", "h", "least"),
    [
        (svip.Cone.second_order(3), [[1], [0], [0]], [0, 3, 4], 5),
        (svip.Cone.rotated(3), [[1], [0], [0]], [0, 2, 6], 9),
        (svip.Cone.semidefinite(2), [[1], [0], [1]], [-2, 2**0.5, -2], 3),
    ],
)
def test_each_cone(cone, G, h, least):
    result = svip.solve(svip.ConeProgram(q=[1], cones=[cone], G=G, h=h), tolerance=1e-8)
    assert_close(result.x, [least])
    assert_close(np.transpose(G) @ result.s, [1])


def test_a_semidefinite_program_with_its_dual():
    matrix = np.array([[2, 1], [1, 2]])
    blocks = [sparse.csr_array(matrix), sparse.identity(2)], [[1, 2], [1, 1]]
    program = svip.SemidefiniteProgram.from_matrices([1], *blocks)
    result = svip.solve(program, tolerance=1e-8)
    assert_close(result.x, [3])
    assert_close(result.Y[0], np.full((2, 2), 0.5))
    assert svip.solve(program, warm_start=result).status == "solved"
    with pytest.raises(ValueError, match="symmetric"):
        svip.SemidefiniteProgram.from_matrices([1], [np.triu(matrix), np.eye(2)])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"P": -np.eye(3)}, "P"),
        ({"q": [1, 2]}, "P|q"),
        ({"A": np.ones((1, 4))}, "A"),
        ({"l": [1, 1]}, "l"),
        ({"upper": np.nan}, "upper"),
    ],
)
def test_a_bad_program(changes, message):
    with pytest.raises(svip.InputError, match=rf"\b({message})\b"):
        svip.solve(svip.QuadraticProgram(**{**PORTFOLIO, **changes}))


@pytest.mark.parametrize(
    ("kind", "program"),
    [(svip.QuadraticSolver, svip.QuadraticProgram), (svip.ConeSolver, svip.ConeProgram)],
)
def test_a_kept_solver(kind, program):
    solver = kind(program(**PORTFOLIO), tolerance=1e-8)
    first = solver.solve()
    assert_close(first.x, [0.5, 0.3, 0.2])
    assert solver.solve().iterations < first.iterations
    solver.update(upper=0.4)
    with pytest.raises(svip.InputError):
        solver.update(q=[np.nan, 0, 0])
    assert_close(solver.solve().x, [0.4, 0.36, 0.24])
    assert_close(pickle.loads(pickle.dumps(solver)).solve().x, [0.4, 0.36, 0.24])
    assert_close(first.x, [0.5, 0.3, 0.2])


def test_a_kept_solver_refuses_what_it_would_drop_or_break():
    with pytest.raises(TypeError, match="ConeProgram"):
        svip.QuadraticSolver(svip.ConeProgram(**PORTFOLIO))
    program = svip.QuadraticProgram(**PORTFOLIO)
    solver = svip.QuadraticSolver(program, callback=lambda _: solver.update(upper=1))
    with pytest.raises(RuntimeError, match="its own solve"):
        solver.solve()
