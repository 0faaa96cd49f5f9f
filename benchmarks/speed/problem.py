"""The PUMA's robust problem as plain files, for the hand-written peers.

They are handed all that we work out from the model: the start and the bounds, the fuzzy surface
and its slopes, the references, and the linearised plants.
"""

import re
from pathlib import Path

import numpy as np

import workbench as wb
from workbench.chain.equations import frequency_response, state_space
from workbench.control.fuzzy.pd_plus_i import _slopes
from workbench.locations import MODELS
from workbench.sim.blocks.encoder import Encoder
from workbench.sim.conditions import Conditions
from workbench.tasks.running.loop import loop_for
from workbench.tuning.objective import search_objective_of
from workbench.tuning.planning import plan_tuning
from workbench.verdict.linear.linear_loop import COARSE
from workbench.verdict.linear.quick_margins import loop_of
from workbench.verdict.manoeuvres import manoeuvres_for

LIMITS = ("sensitivity_peak", "chatter", "joint_chatter", "rest_error", "effort_swing", "vibration")


def write_problem(folder: Path) -> None:
    puma = wb.load("puma560")
    task, plan = puma.task, plan_tuning(puma, "cma-es", None, 0, robust=True)
    objective = search_objective_of(plan)
    plants, corners = [Conditions(), *objective.plants], objective.corners
    for index, plant in enumerate(plants):
        (folder / f"puma-{index}.urdf").write_text(_urdf(plant))

    manoeuvre = manoeuvres_for(task, corners)[0]
    step = manoeuvre.run(plan.start, corners.sticky, compiled=True).trace.ref
    at_rest, measured = np.zeros_like(step), round(manoeuvre.hold / 4 / task.timestep)
    at_rest[-measured:] = 1 / measured
    loops = [loop_of(task, plant, corners, COARSE) for plant in (corners.light, corners.heavy)]
    arms = [loop.models(plan.start)[0].arm for loop in loops]
    measured_responses = np.hstack([_measured_response(arm) for arm in arms])
    to_position, to_velocity = np.moveaxis(measured_responses, -1, -3)
    open_loops = zip(*map(_open_loop, arms), strict=True)
    gu, surface = np.geomspace(50, 300, 12), task.controller.surface
    drives = ("effort", "rotor_inertia", "damping", "friction", "reverse_friction")
    np.savez(
        folder / "problem.npz",
        task=np.stack([task.trajectory.q, task.trajectory.qd, 0 * task.trajectory.q], axis=1),
        step=np.stack([step, 0 * step, at_rest], axis=1),
        surface=surface,
        gu=gu,
        slopes=np.array([_slopes(surface, 1 / each) for each in gu])[..., 0].T,
        z=np.exp(1j * loops[0].frequencies * task.timestep),
        to_position=to_position,
        to_velocity=to_velocity,
        **dict(zip("ABQV", map(np.array, open_loops), strict=True)),
        limits=[objective.requirements.upper[name] for name in LIMITS],
        sigma=plan.options["sigma"],
        start=[each.default for each in plan.parameters],
        lower=[each.lower for each in plan.parameters],
        upper=[each.upper for each in plan.parameters],
        friction_scale=[plant.friction_scale for plant in plants],
        encoder_step=[plant.encoder_step for plant in plants],
        delay_steps=[round(plant.delay / task.timestep) for plant in plants],
        **{key: [getattr(joint, key) for joint in task.robot.driven] for key in drives},
    )


def _encoder(arm):
    return Encoder(loop_for(arm.loop.task, {}, arm.loop.plant)).linear_models()[0]


def _measured_response(arm):
    """From the commands to the measured positions and velocities."""
    position = arm.response[0]
    difference = frequency_response(_encoder(arm), ["q_measured"], "qd_measured", 1, arm.loop.z)
    return position, position * difference[0, 0]


def _open_loop(arm):
    """x⁺ = A·x + B·u at one pose, and the measured positions Q·x and velocities V·x."""
    n, plant = arm.loop.driven, arm.lifted(1)
    encoder = state_space(_encoder(arm), ["q_measured"], "qd_measured", n)
    position, zero = plant.C[:n], np.zeros((n, n))
    return (
        np.block([[plant.A, 0 * position.T], [encoder.B @ position, encoder.A]]),
        np.vstack([plant.B, zero]),
        np.hstack([position, zero]),
        np.hstack([encoder.D @ position, encoder.C]),
    )


def _urdf(plant: Conditions) -> str:
    def inertial(mass: float, moment: float) -> str:
        tensor = f'ixx="{moment}" iyy="{moment}" izz="{moment}" ixy="0" ixz="0" iyz="0"'
        return f'<inertial><mass value="{mass}"/><inertia {tensor}/></inertial>'

    def scaled(match: re.Match[str]) -> str:
        return f'{match[1]}="{float(match[2]) * plant.mass_scale}"'

    text = (MODELS / "puma560" / "puma560.urdf").read_text()
    text = re.sub(r"<visual>.*?</visual>|<dynamics .*?/>", "", text, flags=re.DOTALL)
    text = re.sub(r'(mass value|\bi[xyz]{2})="([^"]*)"', scaled, text)
    base, tool = '<link name="base">', '<link name="tool"/>'
    text = text.replace(base, base + inertial(1, 1))  # or PyBullet warns
    if not plant.payload:
        return re.sub(f'<joint name="tool_mount".*{tool}', "", text, flags=re.DOTALL)
    return text.replace(tool, f'<link name="tool">{inertial(plant.payload, 1e-9)}</link>')
