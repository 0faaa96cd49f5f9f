"""The robot as a MuJoCo model, with the tuned gains as its actuators."""

import math
import re
from xml.etree.ElementTree import Element

import numpy as np

from workbench.arrays import Array
from workbench.chain.running import POSITION
from workbench.errors import WorkbenchError, warn
from workbench.export.assumptions import Assumptions
from workbench.export.simulators import about_rotors, left_out, pid_and_task
from workbench.export.tuned_controller import TunedLaw
from workbench.export.windup import STEP, windup_error
from workbench.parameters import Params
from workbench.robot.hulls import body_poses
from workbench.robot.mjcf.writer import add, figures, model_of, section, text_of
from workbench.robot.model import Robot
from workbench.robot.nominal import inverse_dynamics
from workbench.runs.run import Run
from workbench.tasks.running.capabilities import is_arm
from workbench.tasks.task import Task
from workbench.tasks.tracking import Tracking
from workbench.tasks.walking.task import Walking

_PID = "mujoco.pid"  # a plugin that comes with MuJoCo
_WINDUP_SHARE = 0.25  # of a small step: the most that windup may change its answer by
_SOFT = 1e-4  # of a spring's effort, that it loses in a radian


def mjcf(run: Run, assumptions: Assumptions) -> str:
    law, task = pid_and_task(run, "mjcf")
    root = model_of(task.robot, is_free=isinstance(task, Walking))
    # Euler's method applies kd as a controller does, from the last velocity. The others look ahead.
    root.insert(1, Element("option", timestep=figures(task.timestep), integrator="Euler"))
    for i in range(len(law.joints)):
        _add_actuator(root, law, i)
    _add_uneven_friction(root, task.robot)
    if task.feedforward == "gravity":
        _compensate_gravity(root, law)
    _add_start(root, task, law, task.reference(run.best_params)[0, POSITION])

    lacks = {
        "the speed limit": lambda joint: math.isfinite(joint.speed),
        "stiction": lambda joint: joint.stiction > joint.friction,
    }
    differences = [*_differences(task, law, run.best_params), *left_out(task.robot, lacks)]
    warn(f"MuJoCo's law differs from the tuned one. {' '.join(differences)}")
    usage = "Each actuator's ctrl is its joint's target position. The keyframe `start` is at rest."
    header = assumptions.comment("  ", (usage, about_rotors(task.robot), *differences))
    return f"<!--\n{re.sub('-(?=-)', '- ', header)}-->\n{text_of(root)}"


def _add_actuator(root: Element, law: TunedLaw, i: int) -> None:
    """MuJoCo's `position` actuator is a PD law. An integral needs its plugin."""
    name, limit, gains = law.joints[i], law.effort_limit[i], law.gains
    actuators, shared = section(root, "actuator"), {"name": name, "joint": name}
    if not gains.ki[i]:
        actuator = add(actuators, "position", **shared, kp=gains.kp[i], kv=gains.kd[i])
    else:
        if root.find("extension") is None:
            add(add(root, "extension"), "plugin", plugin=_PID)
        actuator = add(actuators, "plugin", **shared, plugin=_PID, actdim="1")
        config = {"kp": gains.kp[i], "ki": gains.ki[i], "kd": gains.kd[i], "imax": limit}
        for key, value in config.items():
            if math.isfinite(value):
                add(actuator, "config", key=key, value=value)
    if math.isfinite(limit):
        actuator.set("forcerange", figures([-limit, limit]))


def _add_uneven_friction(root: Element, robot: Robot) -> None:
    """It is the mean friction and a steady effort, which a long, soft spring gives."""
    joints = {joint.name: joint for joint in robot.moving}
    for element in section(root, "worldbody").iter("joint"):
        joint = joints[element.attrib["name"]]
        if effort := (joint.reverse_friction - joint.friction) / 2:
            stiffness = joint.stiffness or _SOFT * abs(effort)
            element.set("stiffness", figures(stiffness))
            element.set("springref", figures(effort / stiffness))


def _compensate_gravity(root: Element, law: TunedLaw) -> None:
    """As a part of the motors' effort, and so within their limits."""
    limits = dict(zip(law.joints, law.effort_limit, strict=True))
    for body in root.iter("body"):
        body.set("gravcomp", "1")
        for joint in body.findall("joint"):
            if limit := limits.get(joint.attrib["name"]):
                joint.set("actuatorgravcomp", "true")
                if math.isfinite(limit):
                    joint.set("actuatorfrcrange", figures([-limit, limit]))


def _add_start(root: Element, task: Task, law: TunedLaw, start: Array) -> None:
    """A keyframe with the integrals holding the weight. A walker gets a floor to stand on."""
    positions = task.robot.configuration(start)
    if isinstance(task, Walking):
        poses = body_poses(task.robot, positions)
        height = -min(hull.lowest(poses[hull.body]) for hull in task.walker.hulls)
        world = section(root, "worldbody")
        add(
            world, "geom", name="floor", type="plane", size="0 0 0.05", friction=task.mu, priority=1
        )
        add(world, "light", pos="0 0 3", directional="true")
        section(world, "body").set("pos", figures([0, 0, height]))
        positions = np.concatenate([[0, 0, height, 1, 0, 0, 0], positions])
    key = add(section(root, "keyframe"), "key", name="start", qpos=positions, ctrl=start)
    integrates = law.gains.ki > 0
    if integrates.any() and task.feedforward != "gravity":
        still = np.zeros((1, len(start)))
        weight = inverse_dynamics(task.robot, start[None], still, still)[0]
        key.set("act", figures(weight[integrates] / law.gains.ki[integrates]))


def _about_windup(task: Task, law: TunedLaw, params: Params) -> str:
    """Gains that lean on our anti-windup are refused."""
    cause = "MuJoCo's integral keeps growing while the effort is at its limit"
    if not (isinstance(task, Tracking) and is_arm(task)):
        return f"{cause}."
    error = windup_error(task, law, params)
    effect = f"changes the answer to a step of {STEP} rad or m by {error:.2g}"
    if error > _WINDUP_SHARE * STEP:
        raise WorkbenchError(
            f"These gains would mean something else in MuJoCo. They saturate on small errors, and "
            f"{cause}, which {effect}. Tune with --robust, or with --set controller=pd."
        )
    return f"{cause}. That {effect}, and to a larger step by more."


def _differences(task: Task, law: TunedLaw, params: Params) -> list[str]:
    sentences = [
        "It damps the velocity, not its error: on a moving reference, set ctrl to the position "
        "plus kd / kp times the velocity."
    ]
    if law.gains.ki.any():
        sentences = [
            "It damps the velocity, not its error: on a moving reference, add kd times the "
            "reference's velocity to qfrc_applied.",
            _about_windup(task, law, params),
        ]
    if task.feedforward == "gravity":
        sentences.append("The feedforward is built in as gravcomp, at the actual pose: add none.")
    elif task.feedforward != "none":
        sentences.append("It has no feedforward: add that to qfrc_applied.")
    if isinstance(task, Walking):
        sentences.append("The gait is not in this file: --format csv gives its targets.")
    sentences.append("It acts at every step, with no delay, on exact positions and velocities.")
    return sentences
