"""What PyBullet lacks of an arm's joints: rotors, friction, springs, stops and mimic joints.

At each step we find the acceleration a that the links and the drives have together, and hand
PyBullet the torque M·a + h that reaches the links. It is exact while nothing touches the robot.
"""

import math

import numpy as np

from workbench.arrays import Array, Record, Records
from workbench.errors import WorkbenchError
from workbench.jit import step_kernel
from workbench.robot.dynamics import add_tool_load, equations_of_motion
from workbench.robot.model import Robot
from workbench.robot.nominal import reflected
from workbench.robot.tree import state_order
from workbench.sim import rotor
from workbench.sim.world import MAX_SPEED

_LIMITS = ("lower", "upper", "effort", "speed", "backlash")
# With the power of a mimic's ratio
_LOSSES = {"damping": 2, "friction": 1, "reverse_friction": 1, "stiction": 1}
_SHARES = ("motor_friction", "load_friction")  # of an effort, lost in the gear
_LOOSE = ("loose_rotor", "loose_damping")  # of a rotor that a gear lets move without its link
_CONSTANTS = (*_LIMITS, *_LOSSES, *_SHARES, *_LOOSE, "rotor_inertia", "stiffness")
_STATE = ("motor", "forward", "backward", "sliding", "holding", "net", "rate", "withheld")
DRIVE = np.dtype([(name, float) for name in (*_CONSTANTS, *_STATE)])

# The rows of the table that a step reads and writes, each with a column for each moving joint.
POSITION, VELOCITY, TORQUE, _BIAS, _LOAD = range(5)
TABLE_ROWS = 5

_EXPLICIT_DAMPING = 0.1  # the most velocity, as a fraction, that explicit damping takes in a step
_SWEEPS = 100


def make_drives(robot: Robot, friction_scale: float, dt: float) -> Records:
    """A DRIVE at rest for each joint that is no mimic, in the order of the state."""
    joints = [joint for joint in state_order(robot) if not joint.mimic]
    drives = np.zeros(len(joints), DRIVE)
    for name in _LIMITS:
        drives[name] = [getattr(joint, name) for joint in joints]
    for name, power in _LOSSES.items():
        drives[name] = friction_scale * reflected(robot, name, power)
    for name in _SHARES:
        drives[name] = [friction_scale * getattr(joint, name) for joint in joints]
    drives["rotor_inertia"] = reflected(robot, "rotor_inertia", 2)
    drives["stiffness"] = reflected(robot, "stiffness", 2)
    for drive, joint in zip(drives, joints, strict=True):
        if joint.has_gear:
            if not drive["rotor_inertia"]:
                raise WorkbenchError(f"{joint.name} has a gear, so rotor_scale must be above 0.")
            excess = dt * drive["damping"] - _EXPLICIT_DAMPING * drive["rotor_inertia"]
            drive["rotor_inertia"] += max(0.0, excess)  # see `invert_inertia`
            drive["loose_rotor"], drive["loose_damping"] = drive["rotor_inertia"], drive["damping"]
            drive["damping"] = 0.0
    return drives


@step_kernel
def drive_step(
    bodies: Records,
    drives: Records,
    table: Array,
    matrices: Array,
    log: Array,
    dt: float,
    step: int,
    signals: Records,
) -> bool:
    """`find_rates`, and then fill the table's torque row with what reaches the links."""
    if not find_rates(bodies, drives, table, matrices, log, dt, step, signals):
        return False
    n, mass, bias = len(bodies), matrices[0], table[_BIAS]
    for i in range(n):
        torque = bias[i]
        for j in range(n):
            body = bodies[j]
            torque += mass[i, body["slot"]] * body["ratio"] * drives[body["coordinate"]]["rate"]
        table[TORQUE, i] = torque
    return True


@step_kernel
def find_rates(
    bodies: Records,
    drives: Records,
    table: Array,
    matrices: Array,
    log: Array,
    dt: float,
    step: int,
    signals: Records,
) -> bool:
    """Set each drive's `rate`, its acceleration, from the state and the motors' efforts.

    False on divergence. `log[step]` comes with the force on the tool in its last three places,
    and gets the positions, the velocities, the motors' efforts and the gears' twists. Those are
    advanced in `signals`. `matrices` is (2, n, n) working space.
    """
    n, free, driven = len(bodies), len(drives), len(signals)
    q, qd, bias, load, row = table[POSITION], table[VELOCITY], table[_BIAS], table[_LOAD], log[step]
    mass, inverse = matrices[0], matrices[1]
    for i in range(n):
        row[i], row[n + i], load[i] = q[i], qd[i], 0.0
        if not abs(qd[i]) < MAX_SPEED:
            return False
    for i in range(driven):
        if not (math.isfinite(signals[i].effort) and abs(signals[i].twist_rate) < MAX_SPEED):
            return False
        drives[i]["motor"] = signals[i].effort
        if drives[i]["loose_rotor"]:
            drives[i]["rotor_inertia"] = rotor.carried_inertia(drives[i], signals[i])

    equations_of_motion(bodies, q, qd, mass, bias)
    if row[-3] or row[-2] or row[-1]:
        add_tool_load(bodies, row[-3:], load)
    for i in range(free):
        drives[i]["net"] = _direct_effort(drives[i], qd[i]) - drives[i]["stiffness"] * q[i]
    for i in range(n):
        body, slot = bodies[i], bodies[i]["slot"]
        drives[body["coordinate"]]["net"] += body["ratio"] * (load[slot] - bias[slot])
    for i in range(free):
        rotor.set_friction(drives[i], drives[i]["net"] - _direct_effort(drives[i], qd[i]))

    invert_inertia(bodies, drives, mass, inverse, dt)
    _accelerate(drives, signals, inverse, q, qd, dt)
    for i in range(driven):
        row[2 * n + i] = drives[i]["motor"] - drives[i]["withheld"]
        if drives[i]["loose_rotor"]:
            row[2 * n + driven + i] = signals[i].twist
            rotor.advance_twist(drives[i], signals[i], qd[i], dt)
    return True


@step_kernel
def _direct_effort(drive: Record, velocity: float) -> float:
    """What the motor and its damping put on the link, unless a gear stands between them."""
    return 0.0 if drive["loose_rotor"] else float(drive["motor"] - drive["damping"] * velocity)


@step_kernel
def invert_inertia(bodies: Records, drives: Records, mass: Array, out: Array, dt: float) -> None:
    """The inverse of the free joints' mass matrix with their rotors."""
    free = len(drives)
    for i in range(free):
        for j in range(free):
            out[i, j] = mass[i, j]
        out[i, i] += drives[i]["rotor_inertia"]
    if len(bodies) > free:
        _add_mimics(bodies, mass, out, free)
    _factorise(drives, out, dt)
    _invert_factors(out, free)


@step_kernel
def _add_mimics(bodies: Records, mass: Array, out: Array, free: int) -> None:
    """Their entries of `mass`, which come after the `free` joints', go to their leaders'."""
    for i in range(len(bodies)):
        for j in range(len(bodies)):
            a, b = bodies[i], bodies[j]
            if a["slot"] >= free or b["slot"] >= free:
                entry = a["ratio"] * b["ratio"] * mass[a["slot"], b["slot"]]
                out[a["coordinate"], b["coordinate"]] += entry


@step_kernel
def _factorise(drives: Records, mass: Array, dt: float) -> None:
    """Overwrite the lower triangle with L and 1 / D, where the matrix is Lᵀ·D·L.

    It starts from the tip, so that a pivot is what its joint feels, and branches stay apart.
    """
    for k in range(len(drives) - 1, -1, -1):
        # Explicit damping is unstable on a light link. Adding dt·b to the inertia makes it
        # implicit, and we add only what stability asks for.
        excess = dt * drives[k]["damping"] - _EXPLICIT_DAMPING * mass[k, k]
        mass[k, k] = 1 / (mass[k, k] + max(0.0, excess))
        for i in range(k - 1, -1, -1):
            factor = mass[k, i] * mass[k, k]
            if factor != 0:
                for j in range(i + 1):
                    mass[i, j] -= factor * mass[k, j]
                mass[k, i] = factor


@step_kernel
def _invert_factors(out: Array, size: int) -> None:
    """From the result of `_factorise` to the whole inverse, a row and a column at a time."""
    for k in range(size):
        for j in range(k):
            entry = 0.0
            for i in range(k):
                entry -= out[k, i] * out[j, i]
            out[j, k] = entry
        for j in range(k):
            out[k, k] -= out[k, j] * out[j, k]
            out[k, j] = out[j, k]


@step_kernel
def _accelerate(
    drives: Records, signals: Records, inverse: Array, q: Array, qd: Array, dt: float
) -> None:
    """Set each drive's `rate` under its `net` effort, its friction, its gear and its stops.

    Each joint in turn finds the `holding` effort with which those act: projected Gauss-Seidel.
    """
    free = len(drives)
    for i in range(free):
        rate = 0.0
        for j in range(free):
            rate += inverse[i, j] * (drives[j]["net"] + drives[j]["holding"])
        drives[i]["rate"] = rate
    for _ in range(_SWEEPS):
        largest = 0.0
        for i in range(free):
            drive, gain = drives[i], dt * inverse[i, i]
            unheld = qd[i] + dt * drive["rate"] - gain * drive["holding"]
            if drive["loose_rotor"]:
                velocity = rotor.through_gear(drive, signals[i], q[i], qd[i], unheld, gain, dt)
            else:
                velocity = rotor.within_stops(drive, rotor.resisted(drive, unheld, gain), q[i], dt)
                drive["sliding"] = velocity
            change = (velocity - unheld) / gain - drive["holding"]
            drive["holding"] += change
            for j in range(free):
                drives[j]["rate"] += inverse[j, i] * change
            largest = max(largest, abs(gain * change))
        if largest < 1e-13:
            break
