"""The PUMA's tuning as a skilled user would write it with PyBullet and NumPy."""

from benchmarks.speed.peer import DT, FOLDER, PROBLEM, main  # isort: skip (it sets up BLAS)

import numpy as np
import pybullet as p

p.connect(p.DIRECT)
p.setGravity(0, 0, -9.81)
p.setPhysicsEngineParameter(fixedTimeStep=DT, numSolverIterations=1)
ARM = p.loadURDF(str(FOLDER / "puma.urdf"), useFixedBase=True, flags=p.URDF_USE_INERTIA_FROM_FILE)
JOINTS, ZEROS = list(range(6)), [0.0] * 6
p.changeDynamics(ARM, -1, linearDamping=0, angularDamping=0)
p.setJointMotorControlArray(ARM, JOINTS, p.VELOCITY_CONTROL, forces=ZEROS)

REFERENCE = np.stack([PROBLEM["q"], PROBLEM["qd"]], axis=1)
SURFACE = np.pad(PROBLEM["surface"], (0, 1), mode="edge")
CORNERS = np.stack([SURFACE[:-1, :-1], SURFACE[:-1, 1:], SURFACE[1:, :-1], SURFACE[1:, 1:]])
HALF = (len(PROBLEM["surface"]) - 1) / 2


def episode(gains: np.ndarray) -> float:
    ge, gce, gie, gu = gains.reshape(6, 4).T
    scale, growth = np.array([ge, gce]) * HALF, gu * gie * DT
    limit, rotor, damping = PROBLEM["effort"], PROBLEM["rotor_inertia"], PROBLEM["damping"]
    rotors, forwards, backwards = np.diag(rotor), -PROBLEM["friction"], PROBLEM["reverse_friction"]
    for joint in JOINTS:
        p.resetJointState(ARM, joint, REFERENCE[0, 0, joint], 0)
    integral, friction, ise = np.zeros(6), np.zeros(6), 0.0
    for reference in REFERENCE:
        q, qd, _, _ = zip(*p.getJointStates(ARM, JOINTS), strict=True)
        state = np.array((q, qd))
        errors = reference - state
        ise += errors[0] @ errors[0] * DT
        if not ise < 1:
            return 1e3
        place = np.minimum(np.maximum(scale * errors + HALF, 0), 2 * HALF)
        cell = place.astype(int)
        (s, t), (a, b, c, d) = place - cell, CORNERS[:, cell[0], cell[1]]
        low = a + t * (b - a)
        step = growth * errors[0]
        demand = gu * (low + s * (c + t * (d - c) - low)) + integral + step
        torque = np.minimum(np.maximum(demand, -limit), limit)
        integral += step * ((torque == demand) | (demand * step < 0))

        # PyBullet has no rotors: solve with them, and apply the torque that is left for the links.
        inverse = np.linalg.inv(np.array(p.calculateMassMatrix(ARM, q)) + rotors)
        torque -= damping * state[1]
        net = torque - p.calculateInverseDynamics(ARM, q, qd, ZEROS)
        friction -= (state[1] / DT + inverse @ (net + friction)) / inverse.diagonal()
        friction = np.minimum(np.maximum(friction, forwards), backwards)
        torque += friction - rotor * (inverse @ (net + friction))
        p.setJointMotorControlArray(ARM, JOINTS, p.TORQUE_CONTROL, forces=torque.tolist())
        p.stepSimulation()
    return ise


if __name__ == "__main__":
    main(episode)
