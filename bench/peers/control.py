"""A model-predictive controller: svip's kept solver beside OSQP's warm re-solves, on one sequence
of QPs. Both times are the solver's updates and solves, without set-up and without Python. The error
is the largest difference, in any step, from PIQP's plan at a tolerance of 1e-10."""

import argparse
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import osqp
from comparison import Answer, compare, instance_folder, make_parser
from formats import Quadratic, write_mps
from harness import Array
from program_solvers import MANY_ITERATIONS, solve_piqp
from scipy import linalg, sparse

PERIOD = 0.25
SPEED_LIMIT = 0.4
FORCE_LIMIT = 0.7
STEPS_PER_SET_POINT = 40


@dataclass
class Run:
    """The first QP; then for each step its costs, the right sides of its rows, and its solution."""

    program: Quadratic
    costs: Array
    right_sides: Array
    plans: Array


def make_plant(masses: int) -> tuple[Array, Array]:
    """A chain of masses on soft springs, each with a motor. The state is positions, then speeds."""
    one, zero = np.eye(masses), np.zeros((masses, masses))
    springs = 0.1 * (np.eye(masses, k=1) + np.eye(masses, k=-1) - 2 * one)
    flow = np.block([[zero, one, zero], [springs, 0.1 * springs, one], [zero, zero, zero]])
    step = linalg.expm(PERIOD * flow)[: 2 * masses]
    return step[:, : 2 * masses], step[:, 2 * masses :]


def make_program(A: Array, B: Array, horizon: int) -> Quadratic:
    """The variables are the states 0 to horizon and then the forces; the first rows fix state 0."""
    states, masses = B.shape
    moves = sparse.eye(horizon + 1, k=-1, format="csc")
    dynamics = sparse.hstack(
        [
            sparse.identity(states * (horizon + 1)) - sparse.kron(moves, A),
            -sparse.kron(moves[:, :horizon], B),
        ]
    )
    weights = np.r_[
        np.tile(np.repeat([1, 0.1], masses), horizon + 1), np.full(masses * horizon, 0.1)
    ]
    limits = np.r_[
        np.zeros(dynamics.shape[0]),
        np.full(states, np.inf),
        np.tile(np.repeat([np.inf, SPEED_LIMIT], masses), horizon),
        np.full(masses * horizon, FORCE_LIMIT),
    ]
    C = sparse.vstack([dynamics, sparse.identity(weights.size)], format="csc")
    C.eliminate_zeros()
    P = sparse.diags(weights, format="csc")
    return Quadratic(P, np.zeros(weights.size), 0, C, -limits, limits)


def close_the_loop(masses: int, horizon: int, steps: int, seed: int) -> Run:
    random = np.random.default_rng(seed)
    A, B = make_plant(masses)
    program = make_program(A, B, horizon)
    rows, states = len(A) * (horizon + 1), len(A)
    state, records = np.zeros(states), []
    for step in range(steps):
        if step % STEPS_PER_SET_POINT == 0:
            set_point = np.r_[random.uniform(-1, 1, masses), np.zeros(masses)]
            program.q[:rows] = -program.P.diagonal()[:rows] * np.tile(set_point, horizon + 1)
        program.lower[:states] = program.upper[:states] = state
        outcome = solve_piqp(program, 1e-10, np.inf)
        if outcome.status != "solved":
            raise RuntimeError(f"the reference ends step {step} as {outcome.status}")
        records.append((program.q.copy(), program.upper[:rows].copy(), outcome.x.copy()))
        # Gusts are weak enough for the motors to keep the speed limit.
        force = outcome.x[rows : rows + masses] + random.uniform(-0.2, 0.2, masses)
        state = A @ state + B @ force
    costs, right_sides, plans = (np.array(column) for column in zip(*records, strict=True))
    program.q, program.lower[:rows], program.upper[:rows] = costs[0], *2 * [right_sides[0]]
    return Run(program, costs, right_sides, plans)


def write_run(run: Run, folder: Path) -> None:
    write_mps(folder / "control.qps", run.program)
    np.hstack([run.costs, run.right_sides, run.right_sides]).tofile(folder / "control.steps")


def solve_kept(folder: Path, settings: argparse.Namespace, tolerance: float) -> Answer:
    files = [folder / f"control.{ending}" for ending in ("qps", "steps", "plans")]
    program = settings.svip.parent / "bench" / "resolves"
    limits = [str(tolerance), str(settings.time_limit), str(settings.threads)]
    printed = subprocess.run([program, *files, *limits], stdout=subprocess.PIPE, check=True).stdout
    seconds, iterations, unsolved = printed.split()
    return Answer(np.fromfile(files[2]), float(seconds), int(iterations), int(unsolved) == 0)


def solve_osqp(run: Run, tolerance: float) -> Answer:
    program, solver = run.program, osqp.OSQP()
    bounded = np.isfinite(program.upper)
    C, lower, upper = program.C[bounded], program.lower[bounded], program.upper[bounded]
    settings = {"eps_abs": tolerance, "eps_rel": tolerance, "max_iter": MANY_ITERATIONS}
    solver.setup(program.P, program.q, C, lower, upper, verbose=False, **settings)
    plans, seconds, iterations = [], 0.0, 0
    for costs, right_side in zip(run.costs, run.right_sides, strict=True):
        lower[: right_side.size] = upper[: right_side.size] = right_side
        solver.update(q=costs, l=lower, u=upper)
        result = solver.solve(raise_error=True)
        plans.append(result.x.copy())
        seconds += result.info.update_time + result.info.solve_time
        iterations += result.info.iter
    return Answer(np.concatenate(plans), seconds, iterations)


def main() -> None:
    parser = make_parser(__doc__, accuracy=1e-3)
    parser.add_argument("--masses", type=int, default=6, help="each has two states and an input")
    parser.add_argument("--horizon", type=int, default=20, help="steps in a plan")
    parser.add_argument("--steps", type=int, default=1000, help="QPs")
    settings = parser.parse_args()
    run = close_the_loop(settings.masses, settings.horizon, settings.steps, settings.seed)
    with instance_folder(settings) as folder:
        write_run(run, folder)
        if settings.keep:
            return
        compare(
            f"control, {settings.steps} steps of {run.program.q.size} variables",
            {
                "svip": lambda t: solve_kept(folder, settings, t),
                "OSQP": lambda t: solve_osqp(run, t),
            },
            lambda x: float(np.abs(x - run.plans.ravel()).max()),
            settings,
        )
    active = np.abs(run.plans) > run.program.upper[-run.program.q.size :] - 1e-7
    speeds, forces = (p.any(axis=1).mean() for p in np.hsplit(active, [run.right_sides.shape[1]]))
    print(f"\nA speed limit is active in {speeds:.0%} of the plans, a force limit in {forces:.0%}.")


if __name__ == "__main__":
    main()
