"""What the formats of other simulators share: a PID law on a robot, and what they leave out."""

from collections.abc import Callable

from workbench.errors import WorkbenchError, listed
from workbench.export.assumptions import task_of
from workbench.export.tuned_controller import TunedLaw, tuned_law
from workbench.robot.actuation.rotors import describe_rotors
from workbench.robot.model import Joint, Robot
from workbench.runs.run import Run
from workbench.tasks.task import Task

# Parts of a drive that neither simulator's joints have, and whether a joint has each
_PARTS: dict[str, Callable[[Joint], object]] = {
    "the gear's elasticity and backlash": lambda joint: joint.has_gear,
    "stiction": lambda joint: joint.has_stiction,
    "the motor's lag": lambda joint: joint.lag,
    "friction that grows with the load": lambda joint: joint.motor_friction or joint.load_friction,
}


def pid_and_task(run: Run, format: str) -> tuple[TunedLaw, Task]:
    """Any other law is refused, since its gains would mean something else as a PID's."""
    task = task_of(run)
    if not task:
        raise WorkbenchError(
            f"This hardware run has no model of its robot, which the {format} format needs. "
            "Use --format json."
        )
    law = tuned_law(run, format, carries_legs=True)
    if len(law.surface) or law.gains.kv.any():
        raise WorkbenchError(
            f"This run's controller is {'fuzzy PD+I' if len(law.surface) else 'a cascade'}, whose "
            f"gains would mean something else in the {format} format's actuators. Tune with "
            "--set controller=pd, or use --format c."
        )
    return law, task


def left_out(robot: Robot, more: dict[str, Callable[[Joint], object]]) -> list[str]:
    """A sentence on the parts of the drives that are not carried. `more` are a format's own."""
    owners = {
        part: [joint.name for joint in robot.moving if has(joint)]
        for part, has in (_PARTS | more).items()
    }
    parts = [f"{part} ({listed(names, 2)})" for part, names in owners.items() if names]
    return [f"Not carried: {'; '.join(parts)}."] if parts else []


def about_rotors(robot: Robot) -> str:
    has_ranges = any("rotor_inertia" in joint.ranges for joint in robot.driven)
    middle = " Each is the middle of the range that was tuned for." if has_ranges else ""
    return f"The rotors (armature) are {describe_rotors(robot)}.{middle}"
