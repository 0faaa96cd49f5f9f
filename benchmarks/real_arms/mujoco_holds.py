"""An arm under PID in MuJoCo, which reads the URDF itself and has true rotors."""

from collections import deque
from pathlib import Path
from xml.etree import ElementTree

import mujoco
import numpy as np

from workbench.robot.model import Robot

POSES = 30
_PERIOD, _SUBSTEPS, _DELAY = 0.001, 2, 2  # s; steps of physics in it; periods
_ENCODER_STEP, _VELOCITY_FILTER = 2e-5, 0.002  # rad, s
_OFFSET, _LASTS, _MEASURED = 0.05, 2.5, 0.5  # rad from the pose at the start; s; its last s
_STILL = 0.02  # rad/s, of a standard deviation

_PANDA = [f"panda_joint{k}" for k in range(1, 8)]
_UR5 = [f"{part}_joint" for part in ("shoulder_pan", "shoulder_lift", "elbow")]
_UR5 += [f"wrist_{k}_joint" for k in (1, 2, 3)]
_ROTORS = [  # the joints, and their rotors in kg·m² by where the figures come from
    (_PANDA, {"Franka's, from Drake's model": [0.6057] * 2 + [0.4625] * 2 + [0.2055] * 3}),
    (_UR5, {"MuJoCo Menagerie's": [0.1] * 6, "assumed: 1.9 and 0.21": [1.9] * 3 + [0.21] * 3}),
]
_UPRIGHT = {"shoulder_lift_joint": -np.pi / 2, "wrist_1_joint": -np.pi / 2}


def known_rotors(robot: Robot) -> dict[str, dict[str, float]]:
    """Sets of rotors for this arm, if it is one that we know."""
    driven = {joint.name for joint in robot.driven}
    return {
        source: dict(zip(joints, values, strict=True))
        for joints, sets in _ROTORS
        if driven >= set(joints)
        for source, values in sets.items()
    }


def shaking_poses(
    urdf: Path, robot: Robot, params: dict[str, float], rotors: dict[str, float], gain: float
) -> int:
    """At how many poses it fails to come to rest. The first is upright, and the others random."""
    joints = [joint for joint in robot.driven if joint.name in rotors]
    model = _model(urdf, rotors)
    assert [model.joint(i).name for i in range(model.njnt)] == [joint.name for joint in joints]
    gains = gain * np.array([[params[f"{k}.{j.name}"] for j in joints] for k in ("kp", "ki", "kd")])
    lower, upper = np.transpose([joint.span for joint in joints]) + np.array([[0.2], [-0.2]])
    poses = np.random.default_rng(3).uniform(lower, upper, (POSES, len(joints)))
    poses[0] = np.clip([_UPRIGHT.get(joint.name, 0.0) for joint in joints], lower, upper)
    limits = np.array([joint.effort for joint in joints])
    return int((_last_velocities(model, gains, limits, poses).std(axis=0) > _STILL).any(1).sum())


def _model(urdf: Path, rotors: dict[str, float]) -> mujoco.MjModel:
    """With no shapes, and with any fingers fixed."""
    root = ElementTree.parse(urdf).getroot()
    for link in root.iter("link"):
        for shape in [*link.findall("visual"), *link.findall("collision")]:
            link.remove(shape)
    for joint in root.findall("joint"):
        if joint.get("name") not in rotors:
            joint.set("type", "fixed")
            for mimic in joint.findall("mimic"):
                joint.remove(mimic)
    spec = mujoco.MjSpec.from_string(ElementTree.tostring(root, encoding="unicode"))
    spec.compiler.balanceinertia, spec.option.timestep = True, _PERIOD / _SUBSTEPS
    for joint in spec.joints:
        joint.armature = rotors[joint.name]
    return spec.compile()


def _last_velocities(
    model: mujoco.MjModel, gains: np.ndarray, limits: np.ndarray, poses: np.ndarray
) -> np.ndarray:
    """(steps, poses, joints), from a start beside each pose with an empty integrator."""
    arms, (kp, ki, kd) = [mujoco.MjData(model) for _ in poses], gains
    for arm, pose in zip(arms, poses, strict=True):
        arm.qpos[:] = pose + _OFFSET
    before, (velocity, integral) = poses + _OFFSET, np.zeros((2, *poses.shape))
    under_way = deque([np.zeros(poses.shape)] * _DELAY)
    velocities: deque[np.ndarray] = deque(maxlen=round(_MEASURED / _PERIOD))
    for _ in range(round(_LASTS / _PERIOD)):
        q = np.round(np.array([arm.qpos for arm in arms]) / _ENCODER_STEP) * _ENCODER_STEP
        velocity += -np.expm1(-_PERIOD / _VELOCITY_FILTER) * ((q - before) / _PERIOD - velocity)
        before, growth = q, ki * (poses - q) * _PERIOD
        demand = kp * (poses - q) - kd * velocity + integral + growth
        integral += growth * ((np.abs(demand) <= limits) | (demand * growth < 0))
        under_way.append(demand.clip(-limits, limits))
        for arm, effort in zip(arms, under_way.popleft(), strict=True):
            arm.qfrc_applied[:] = effort
            mujoco.mj_step(model, arm, _SUBSTEPS)
        velocities.append(np.array([arm.qvel for arm in arms]))
    return np.array(velocities)
