"""Inverse kinematics as optimisation, after Mehrafsa, Sokhandan and Karimian (2013)."""

import functools
import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from workbench.arrays import Array
from workbench.cache import cached_array
from workbench.errors import WorkbenchError, require_positive, unknown, warn
from workbench.optimize import METHODS, minimize
from workbench.robot.model import Robot
from workbench.robot.serial_chain import SerialChain

DEFAULT_SOLVER = "cma-es"
SOLVERS = (*METHODS, "lm")
EVALUATIONS_PER_JOINT = 2000

_WEIGHTS = np.array([1, 1, 1, 100.0])  # equation 6 adds centimetres to direction cosines
_SOLVED = 2e-3  # a cost that ends the search: the tool is within 0.02 mm and 0.082°
_TOLERANCE = (1e-3, math.radians(1))  # m and rad, beyond which a pose counts as missed
_LM_STARTS, _LM_STEPS = 20, 30
_REACH_STARTS = 30

# (pose, bounds, start, budget, deadline, seed) -> positions
_Search = Callable[[Array, Array, Array, int | None, float | None, int], Array]


@dataclass(frozen=True, eq=False)
class JointPath:
    """Positions `q`, (points, driven joints), and how well and how fast each point was solved."""

    q: Array
    position_error: Array  # m
    orientation_error: Array  # rad
    solve_time: Array  # s


def solve_path(
    robot: Robot,
    poses: ArrayLike,
    solver: str = DEFAULT_SOLVER,
    *,
    budget: int | None = None,
    deadline: float | None = None,
    seed: int = 0,
    start: ArrayLike | None = None,
    strict: bool = True,
    options: Mapping[str, Any] | None = None,
) -> JointPath:
    """Joint positions, within their ranges, that put the tool at each of `poses`, (points, 4, 4).

    `solver` is an optimiser, or "lm" for the Robotics Toolbox's Levenberg-Marquardt. For each
    point it gets `budget` evaluations (by default 2,000 a joint, or no limit under a deadline) and
    `deadline` seconds. It looks near the previous point, at first near `start` (by default
    mid-range), and over the whole range only if that fails, so that the arm does not flip.

    A pose that is out of reach is an error, and one that the solver misses by 1 mm or 1° is a
    warning. Without a deadline the path is deterministic, and is kept on disk with its times.
    `strict=False` is for measuring a solver: it always solves afresh, and says nothing.

    `options` are the optimiser's.
    """
    if solver not in SOLVERS:
        raise unknown("inverse kinematics solver", solver, SOLVERS)
    chain, targets = SerialChain.of(robot), _checked_poses(poses)
    first = _checked_start(robot, start)
    used = [robot.driven.index(joint) for joint in chain.joints]
    if deadline is not None:
        require_positive(deadline=deadline)
    elif budget is None:
        budget = EVALUATIONS_PER_JOINT * len(used)
    if budget is not None and not (budget >= 2 and float(budget).is_integer()):
        raise WorkbenchError(f"The budget must be a whole number of 2 or more, not {budget}.")

    def solve() -> Array:
        search = _search(chain, solver, options)
        q, rows = first.copy(), []
        for number, pose in enumerate(targets, 1):
            began = time.perf_counter()
            q[used] = _solve_point(chain, search, pose, q[used], budget, deadline, seed)
            rows.append([*q, *_errors(chain, q[used], pose), time.perf_counter() - began])
            if strict and not _reaches(chain, q[used], pose):
                _require_in_reach(chain, f"Point {number} of {len(targets)}", pose, q[used])
        return np.array(rows)

    if strict and deadline is None:
        problem = (chain.frames, chain.steps, _ranges(chain), used, targets, first)
        method = (solver, sorted((options or {}).items()))
        table = cached_array("joint-path", (problem, method, budget, seed), solve)
    else:
        table = solve()
    errors = table[:, -3:-1]
    if strict and (missed := np.count_nonzero((errors > _TOLERANCE).any(axis=1))):
        better = " or ".join(name for name in (DEFAULT_SOLVER, "lm") if name != solver)
        warn(
            f"{solver} missed {missed} of {len(targets)} points that are in reach, by up "
            f"to {_gap(*errors.max(axis=0))}. Solve with {better}, or allow it more evaluations."
        )
    return JointPath(table[:, :-3], *table[:, -3:].T)


def _solve_point(
    chain: SerialChain,
    search: _Search,
    pose: Array,
    previous: Array,
    budget: int | None,
    deadline: float | None,
    seed: int,
) -> Array:
    """Half of the effort goes near `previous`; the rest stays there too, unless that missed."""
    budget = None if budget is None else int(budget) // 2
    deadline = None if deadline is None else deadline / 2
    near = _around(chain, previous, 2 * _expected_move(chain, pose, previous) + 0.05)
    q = search(pose, near, previous, budget, deadline, seed)
    if _cost(chain, pose, q[None])[0] <= _SOLVED:
        return q
    bounds = near if _reaches(chain, q, pose) else _anywhere(chain, previous)
    return search(pose, bounds, q, budget, deadline, seed + 1)


def _expected_move(chain: SerialChain, pose: Array, q: Array) -> float:
    """The largest move of a joint from q to `pose`, to first order, and at most half a turn."""
    nudge = 1e-6
    poses = chain.poses(q + nudge * np.eye(len(q) + 1, len(q)))
    jacobian = (poses[:-1] - poses[-1]).reshape(len(q), -1).T / nudge
    move = np.linalg.lstsq(jacobian, (pose[:3] - poses[-1]).ravel(), rcond=0.01)[0]
    return min(np.abs(move).max(), math.pi)


def _search(chain: SerialChain, solver: str, options: Mapping[str, Any] | None) -> _Search:
    """The solver, with its imports and compilation done, so that no point's time holds them."""
    chain.poses(np.zeros((1, len(chain.joints))))
    if solver == "lm":
        return _levenberg_marquardt(chain)
    if solver == "cma-es":  # the solution lies inside its bounds, where clipping distorts nothing
        options = {"boundary": "clip", **(options or {})}
    return lambda pose, bounds, start, budget, deadline, seed: (
        minimize(
            functools.partial(_cost, chain, pose),
            bounds,
            solver,
            budget=budget,
            deadline=deadline,
            seed=seed,
            options=options,
            x0=start,
            vectorized=True,
            target=_SOLVED,
        ).x
    )


def _levenberg_marquardt(chain: SerialChain) -> _Search:
    """The toolbox's steps in our own loop, as its loop knows neither a budget nor a deadline."""
    from roboticstoolbox import IK_LM

    ets, method = chain.to_toolbox(), IK_LM(method="sugihara", k=1e-6)

    def search(
        pose: Array,
        bounds: Array,
        start: Array,
        budget: int | None,
        deadline: float | None,
        seed: int,
    ) -> Array:
        end = time.perf_counter() + (deadline or math.inf)
        rng = np.random.default_rng(seed)
        q, best, lowest = start, start, math.inf
        for step in range(1, min(budget or _LM_STARTS * _LM_STEPS, _LM_STARTS * _LM_STEPS) + 1):
            if (cost := _cost(chain, pose, q[None]).item()) < lowest:
                best, lowest = q, cost
            if lowest <= _SOLVED or time.perf_counter() >= end:
                break
            if step % _LM_STEPS:
                q = method.step(ets, pose, q.copy())[1].clip(*bounds.T)
            else:
                q = rng.uniform(bounds[:, 0], bounds[:, 1], len(q))
        return best

    return search


def _cost(chain: SerialChain, pose: Array, q: Array) -> Array:
    """Equation 6, for a whole population (k, joints)."""
    return (np.abs(chain.poses(q) - pose[:3]) @ _WEIGHTS).sum(axis=1)


def _errors(chain: SerialChain, q: Array, pose: Array) -> tuple[float, float]:
    """The tool's distance (m) and angle (rad) from `pose`."""
    difference = chain.poses(q[None])[0] - pose[:3]
    half_sine = math.hypot(*difference[:, :3].flat) / math.sqrt(8)
    return math.hypot(*difference[:, 3]), 2 * math.asin(min(half_sine, 1))


def _reaches(chain: SerialChain, q: Array, pose: Array) -> bool:
    return bool(np.less_equal(_errors(chain, q, pose), _TOLERANCE).all())


def _ranges(chain: SerialChain) -> Array:
    return np.array([(joint.lower, joint.upper) for joint in chain.joints], dtype=float)


def _around(chain: SerialChain, q: Array, radius: float) -> Array:
    """The part of each joint's range within `radius` of q, (joints, 2)."""
    ranges = _ranges(chain)
    return np.clip(np.add.outer(q, [-radius, radius]), ranges[:, :1], ranges[:, 1:])


def _anywhere(chain: SerialChain, q: Array) -> Array:
    """Each joint's range, or one turn about q where it has no stops."""
    return np.where(np.isfinite(_ranges(chain)), _ranges(chain), _around(chain, q, math.pi))


def _require_in_reach(chain: SerialChain, point: str, pose: Array, q: Array) -> None:
    """Tell a pose that is out of reach from a weak solver, by a thorough search of another kind."""
    from scipy.optimize import least_squares

    def residuals(x: Array) -> Array:
        return ((chain.poses(x[None])[0] - pose[:3]) * np.sqrt(_WEIGHTS)).ravel()

    lower, upper = _anywhere(chain, q).T
    fits = []
    for guess in q, *np.random.default_rng(0).uniform(lower, upper, (_REACH_STARTS, len(q))):
        fits.append(least_squares(residuals, guess, bounds=(lower, upper), max_nfev=60))
        if _reaches(chain, fits[-1].x, pose):
            return
    gap = _gap(*_errors(chain, min(fits, key=lambda fit: fit.cost).x, pose))
    raise WorkbenchError(
        f"{point}, at ({', '.join(f'{x:.3f}' for x in pose[:3, 3])}) m, is out of reach: within "
        f"the joint ranges, the nearest pose found is {gap} away. Move the point, or change its "
        "orientation."
    )


def _gap(distance: float, angle: float) -> str:
    return f"{1000 * distance:.1f} mm and {math.degrees(angle):.1f}°"


def _checked_poses(poses: ArrayLike) -> Array:
    targets = np.array(poses, dtype=float)
    if targets.shape[1:] != (4, 4) or len(targets) == 0:
        raise WorkbenchError(
            f"The poses have the shape {targets.shape}. Give one or more, as (points, 4, 4)."
        )
    for number, pose in enumerate(targets, 1):
        rotation = pose[:3, :3]
        if not (
            np.isfinite(pose).all()
            and np.abs(rotation @ rotation.T - np.eye(3)).max() < 0.01
            and np.linalg.det(rotation) > 0
        ):
            raise WorkbenchError(
                f"Point {number} of {len(targets)} is not a pose. "
                "Give finite numbers, with a rotation matrix in the top left corner."
            )
    return targets


def _checked_start(robot: Robot, start: ArrayLike | None) -> Array:
    joints = robot.driven
    if start is None:
        middles = np.array([(joint.lower + joint.upper) / 2 for joint in joints])
        return np.where(np.isfinite(middles), middles, [joint.rest for joint in joints])
    q = np.array(start, dtype=float)
    if q.shape != (len(joints),):
        raise WorkbenchError(
            f"The start has the shape {q.shape}. Give a position for each of: "
            f"{', '.join(joint.name for joint in joints)}."
        )
    for joint, position in zip(joints, q, strict=True):
        if not (math.isfinite(position) and joint.lower <= position <= joint.upper):
            raise WorkbenchError(
                f"The start puts {joint.name} at {position:g} {joint.unit}. "
                f"Keep it between {joint.lower:g} and {joint.upper:g} {joint.unit}."
            )
    return q
