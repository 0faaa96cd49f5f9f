"""The PUMA's tuning as a skilled user would write it with MuJoCo and Numba."""

from benchmarks.speed.peer import DT, FOLDER, PROBLEM, main  # isort: skip (it sets up BLAS)

import mujoco
import numba
import numpy as np

MODEL = mujoco.MjModel.from_xml_path(str(FOLDER / "puma.urdf"))
MODEL.opt.timestep = DT
MODEL.opt.disableflags |= int(mujoco.mjtDisableBit.mjDSBL_CONTACT)
MODEL.opt.disableflags |= int(mujoco.mjtDisableBit.mjDSBL_EULERDAMP)
MODEL.dof_armature, MODEL.dof_damping = PROBLEM["rotor_inertia"], PROBLEM["damping"]
# Friction that differs between directions is their mean, plus a constant torque.
MODEL.dof_frictionloss = (PROBLEM["friction"] + PROBLEM["reverse_friction"]) / 2
BIAS = (PROBLEM["reverse_friction"] - PROBLEM["friction"]) / 2
MODEL.dof_solref[:], MODEL.dof_solimp[:, :2] = (2 * DT, 1), 0.9999  # a joint at rest sticks
mujoco.mj_setConst(MODEL, DATA := mujoco.MjData(MODEL))
REFERENCE = np.stack([PROBLEM["q"], PROBLEM["qd"]], axis=1)


@numba.njit(cache=True)
def control(reference, q, qd, gains, surface, integral, torque):
    """Fill `torque`, and return this step's share of the ISE."""
    half, squares = (len(surface) - 1) / 2, 0.0
    for k in range(6):
        ge, gce, gie, gu, limit, bias = gains[k]
        error = reference[0, k] - q[k]
        x = (min(max(ge * error, -1.0), 1.0) + 1) * half
        y = (min(max(gce * (reference[1, k] - qd[k]), -1.0), 1.0) + 1) * half
        i, j = min(int(x), len(surface) - 2), min(int(y), len(surface) - 2)
        low = surface[i, j] + (y - j) * (surface[i, j + 1] - surface[i, j])
        high = surface[i + 1, j] + (y - j) * (surface[i + 1, j + 1] - surface[i + 1, j])
        step = gu * gie * error * DT
        demand = gu * (low + (x - i) * (high - low)) + integral[k] + step
        if abs(demand) <= limit or demand * step < 0:
            integral[k] += step
        torque[k] = min(max(demand, -limit), limit) + bias
        squares += error * error
    return squares * DT


def episode(gains: np.ndarray) -> float:
    mujoco.mj_resetData(MODEL, DATA)
    q, qd, torque, surface = DATA.qpos, DATA.qvel, DATA.qfrc_applied, PROBLEM["surface"]
    q[:], integral, ise = REFERENCE[0, 0], np.zeros(6), 0.0
    gains = np.column_stack([gains.reshape(6, 4), PROBLEM["effort"], BIAS])
    for reference in REFERENCE:
        ise += control(reference, q, qd, gains, surface, integral, torque)
        if not ise < 1:
            return 1e3
        mujoco.mj_step(MODEL, DATA)
    return ise


if __name__ == "__main__":
    main(episode)
