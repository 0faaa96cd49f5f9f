"""The limits to which the rules hold a loop. Each joint has its own."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from workbench.arrays import Array
from workbench.errors import WorkbenchError, listed
from workbench.parameters import Params
from workbench.sim.conditions import Conditions
from workbench.tasks.task import Task
from workbench.verdict.linear.margins import linearised
from workbench.verdict.requirements import MORE_IS_BETTER, Requirements
from workbench.verdict.servos import normal_errors, normal_flutter

PEAK_LIMIT = 2.0
DISK_LIMIT = 0.25  # all gains may change at once by a factor of 1.29, or all phases by 14°
_SCALE = {"rad": 1.0, "m": 0.1}  # of a limit that is written for a turning joint
_REST_ERROR, _SAG = 0.005, 0.05  # rad: with an integral, and without one
#: A tuning that required a looser limit on one of these has its verdict judged by that.
_INHERITED = ("sensitivity_peak", "rest_error", "chatter")


@dataclass(frozen=True, eq=False)
class Limits:
    """Lower limits on the figures of which more is better, and upper limits on the others."""

    of_joints: dict[str, Array]  # each (driven,)
    of_robot: dict[str, float]
    changed: dict[str, float] = field(default_factory=dict)  # by the user

    def excess(self, name: str, values: Array) -> Array:
        """For each joint, a ratio that is above 1 where its figure breaks the limit."""
        limit = self.of_joints[name]
        if name in MORE_IS_BETTER:
            return limit / np.maximum(values, 1e-12)
        return values / np.maximum(limit, 1e-12)

    @property
    def changes_in_words(self) -> str:
        return ", ".join(
            f"{name} {'≥' if name in MORE_IS_BETTER else '≤'} {limit:g}"
            for name, limit in self.changed.items()
        )


def limits_for(
    task: Task,
    params: Params,
    plant: Conditions,
    tuned_to: Mapping[str, float] | None = None,
    required: Requirements | None = None,
) -> Limits:
    """The limits on `params`, where `plant` has the coarsest encoder.

    The upper limits that they were `tuned_to` can only loosen these. What is `required` of the
    check replaces a limit either way, for every joint or, as in `rest_error.elbow`, for one.
    """
    joints = [joint.name for joint in task.robot.driven]
    of_joints, of_robot = _usual_limits(task, params, plant)
    changed, tuned_to = {}, tuned_to or {}

    def change(name: str, limit: float, only_loosen: bool) -> None:
        figure, _, joint = name.partition(".")
        if figure in of_robot:
            before = np.array([of_robot[figure]])
            of_robot[figure] = max(limit, of_robot[figure]) if only_loosen else limit
            after = np.array([of_robot[figure]])
        else:
            before = of_joints[figure]
            is_meant = [joint in ("", each) for each in joints]
            if only_loosen and not joint:  # a joint that was tuned to a limit of its own keeps that
                is_meant = [f"{figure}.{each}" not in tuned_to for each in joints]
            wanted = np.maximum(limit, before) if only_loosen else limit
            after = of_joints[figure] = np.where(is_meant, wanted, before)
        if (after != before).any():
            changed[name] = limit

    for name, limit in tuned_to.items():
        if name.partition(".")[0] in _INHERITED:
            change(name, limit, only_loosen=True)
    required = required or Requirements()
    _refuse_others(required, [*of_joints, *of_robot])
    for name, limit in sorted((required.upper | required.lower).items()):  # a joint's own is last
        change(name, limit, only_loosen=False)
    if "joint_chatter" not in required.upper:
        of_robot["joint_chatter"] = 2 * of_robot["chatter"]
    if "disk_margin" not in required.lower:  # whoever allows a higher peak has allowed for this
        of_robot["disk_margin"] *= PEAK_LIMIT / of_joints["sensitivity_peak"].max(
            initial=PEAK_LIMIT
        )
    return Limits(of_joints, of_robot, changed)


def integrating_joints(task: Task, params: Params) -> Array:
    """For each driven joint, whether its law is known to have an integral."""
    laws = linearised(task, params, Conditions())
    return laws[0].ki > 0 if laws else np.zeros(len(task.robot.driven), bool)


def _usual_limits(
    task: Task, params: Params, plant: Conditions
) -> tuple[dict[str, Array], dict[str, float]]:
    scale = np.array([_SCALE[joint.unit] for joint in task.robot.driven])
    rest_error = np.where(integrating_joints(task, params), _REST_ERROR, _SAG)
    rest_error = np.maximum(rest_error * scale, normal_errors(task.robot))
    flutter = normal_flutter(task.robot, plant)
    chatter = 0.1 + float(flutter.max())
    unseen = plant.encoder_step + 3 * plant.encoder_noise
    of_joints = {
        "sensitivity_peak": np.full_like(scale, PEAK_LIMIT),
        "phase_margin_deg": np.zeros_like(scale),
        "gain_margin_db": np.zeros_like(scale),
        "bandwidth_hz": np.zeros_like(scale),
        "effort_swing": 0.1 + flutter,
        "vibration": 0.01 * scale + 100 * unseen,  # no loop holds a joint stiller than it sees it
        "rest_error": rest_error + plant.encoder_step,
    }
    return of_joints, {"chatter": chatter, "joint_chatter": 2 * chatter, "disk_margin": DISK_LIMIT}


def _refuse_others(required: Requirements, figures: list[str]) -> None:
    for name in required.names:
        figure = name.partition(".")[0]
        if figure not in figures:
            raise WorkbenchError(
                f"A check has no limit on {name} to change. It has limits on "
                f"{listed(figures, len(figures))}."
            )
        if figure in MORE_IS_BETTER and name in required.upper:
            example = f'--require "{name}>={required.upper[name]:g}"'
            raise WorkbenchError(f"A check takes a lower limit on {name}: write {example}.")
        if figure not in MORE_IS_BETTER and name in required.lower:
            example = f"--require {name}={required.lower[name]:g}"
            raise WorkbenchError(f"A check takes an upper limit on {name}: write {example}.")
