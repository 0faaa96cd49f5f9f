"""The rigid-body equations M(q)·a + h(q, v) = τ, compiled.

The drives need M and h at every step, and a feedforward needs them for a nominal model that is
not the simulated one. PyBullet can give both, but takes longer over them than over a whole step.

h comes from the recursive Newton-Euler method, and M from composite rigid bodies (Featherstone,
"Rigid Body Dynamics Algorithms", 2008). Each body's moments are taken about its own joint, since
about the world's origin a light wrist's would drown in rounding. Vectors are tuples, so that
nothing is allocated.
"""

import math

import numpy as np

from workbench.arrays import Array, Record, Records
from workbench.jit import kernel, step_kernel
from workbench.robot.model import GRAVITY

Vector = tuple[float, float, float]
Axes = tuple[Vector, Vector, Vector]

_ZERO = (0.0, 0.0, 0.0)
_IDENTITY = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))


@step_kernel
def equations_of_motion(bodies: Records, q: Array, qd: Array, mass: Array, bias: Array) -> None:
    """Fill `mass` (n, n) with M and `bias` (n,) with h. All are in the order of the state."""
    for i in range(len(bodies)):
        _move(bodies, i, q, qd)
        _weigh(bodies[i])
        for j in range(len(bodies)):
            mass[i, j] = 0.0
    for i in range(len(bodies) - 1, -1, -1):
        body = bodies[i]
        effort = _vector(body["force"]) if body["slides"] else _vector(body["moment"])
        bias[body["slot"]] = _dot(_vector(body["direction"]), effort)
        _fill_mass(bodies, i, mass)
        if body["parent"] >= 0:
            _hand_down(body, bodies[body["parent"]])


@step_kernel
def centre_jacobians(bodies: Records, q: Array, qd: Array, out: Array) -> None:
    """Fill `out` (bodies, state, 3) with each centre of mass's velocity for unit joint speeds.

    The places of the joints that do not carry a body are left as they are, and should hold 0.
    """
    for i in range(len(bodies)):
        _move(bodies, i, q, qd)
        arm = _to_world(_rows(bodies[i]["frame"]), _vector(bodies[i]["com"]))
        centre, j = _add(_vector(bodies[i]["position"]), arm), i
        while j >= 0:
            slot = bodies[j]["slot"]
            out[i, slot, 0], out[i, slot, 1], out[i, slot, 2] = _point_velocity(bodies, j, centre)
            j = bodies[j]["parent"]


@step_kernel
def add_tool_load(bodies: Records, force: Array, load: Array) -> None:
    """Add Jᵀ·force to `load`, for a force at the tool, once one of the above has posed `bodies`."""
    for i in range(len(bodies)):
        if bodies[i]["has_tool"]:
            offset = _to_world(_rows(bodies[i]["frame"]), _vector(bodies[i]["tool"]))
            tool, j = _add(_vector(bodies[i]["position"]), offset), i
            while j >= 0:
                load[bodies[j]["slot"]] += _dot(_point_velocity(bodies, j, tool), _vector(force))
                j = bodies[j]["parent"]


@kernel
def equations_along(bodies: Records, q: Array, qd: Array) -> tuple[Array, Array]:
    """M (steps, n, n) and h (steps, n) for each row of `q` and `qd`."""
    mass, bias = np.empty((len(q), len(bodies), len(bodies))), np.empty((len(q), len(bodies)))
    for k in range(len(q)):
        equations_of_motion(bodies, q[k], qd[k], mass[k], bias[k])
    return mass, bias


@step_kernel
def _move(bodies: Records, i: int, q: Array, qd: Array) -> None:
    """Body i's pose, spin and acceleration from its parent's, with no joint accelerating."""
    body = bodies[i]
    # Gravity is the same as a base that accelerates upwards.
    frame, position, spin, spin_rate = _IDENTITY, _ZERO, _ZERO, _ZERO
    acceleration = (0.0, 0.0, GRAVITY)
    if body["parent"] >= 0:
        parent = bodies[body["parent"]]
        frame, position = _rows(parent["frame"]), _vector(parent["position"])
        spin, spin_rate = _vector(parent["spin"]), _vector(parent["spin_rate"])
        acceleration = _vector(parent["acceleration"])

    arm = _to_world(frame, _vector(body["offset"]))
    x, y, z = _rows(body["axes"])
    x, y, z = _to_world(frame, x), _to_world(frame, y), _to_world(frame, z)
    axis = _to_world((x, y, z), _vector(body["axis"]))
    travel, rate = q[body["slot"]], _scale(axis, qd[body["slot"]])
    if body["slides"]:
        arm = _add(arm, _scale(axis, travel))
        acceleration = _add(acceleration, _scale(_cross(spin, rate), 2.0))  # Coriolis
    acceleration = _add(acceleration, _swing(spin, spin_rate, arm))
    if not body["slides"]:
        cos, sin = math.cos(travel), math.sin(travel)
        x, y, z = _turn(x, axis, cos, sin), _turn(y, axis, cos, sin), _turn(z, axis, cos, sin)
        spin, spin_rate = _add(spin, rate), _add(spin_rate, _cross(spin, rate))

    _store_rows(body["frame"], (x, y, z))
    _store(body["position"], _add(position, arm))
    _store(body["direction"], axis)
    _store(body["spin"], spin)
    _store(body["spin_rate"], spin_rate)
    _store(body["acceleration"], acceleration)


@step_kernel
def _weigh(body: Record) -> None:
    """Begin what a moved body's joint carries with the body itself."""
    frame, mass = _rows(body["frame"]), body["mass"]
    spin, spin_rate = _vector(body["spin"]), _vector(body["spin_rate"])
    arm = _to_world(frame, _vector(body["com"]))
    force = _scale(_add(_vector(body["acceleration"]), _swing(spin, spin_rate, arm)), mass)
    _store(body["force"], force)
    body["carried_mass"] = mass
    if not body["may_turn"]:  # then no joint feels its moments
        return
    inertia = _tensor_to_world(frame, _rows(body["inertia"]))
    moment = _add(_times(inertia, spin_rate), _cross(spin, _times(inertia, spin)))
    _store(body["moment"], _add(moment, _cross(arm, force)))
    _store(body["first_moment"], _scale(arm, mass))
    _store_rows(body["carried_inertia"], _shifted(inertia, arm, _scale(arm, mass / 2)))


@step_kernel
def _hand_down(body: Record, parent: Record) -> None:
    """Add all that a body's joint carries to what its parent's does."""
    force, first_moment = _vector(body["force"]), _vector(body["first_moment"])
    _store(parent["force"], _add(_vector(parent["force"]), force))
    parent["carried_mass"] += body["carried_mass"]
    if not parent["may_turn"]:
        return
    arm = _subtract(_vector(body["position"]), _vector(parent["position"]))
    moment = _add(_vector(body["moment"]), _cross(arm, force))
    _store(parent["moment"], _add(_vector(parent["moment"]), moment))

    half = _scale(arm, body["carried_mass"] / 2)
    midway = _add(first_moment, half)
    x, y, z = _shifted(_rows(body["carried_inertia"]), arm, midway)
    u, v, w = _rows(parent["carried_inertia"])
    _store(parent["first_moment"], _add(_vector(parent["first_moment"]), _add(midway, half)))
    _store_rows(parent["carried_inertia"], (_add(u, x), _add(v, y), _add(w, z)))


@step_kernel
def _fill_mass(bodies: Records, i: int, mass: Array) -> None:
    """What joint i and each joint before it feel, when joint i alone has a unit acceleration."""
    body = bodies[i]
    axis, first_moment = _vector(body["direction"]), _vector(body["first_moment"])
    if body["slides"]:
        force, moment = _scale(axis, body["carried_mass"]), _cross(first_moment, axis)
    else:
        force, moment = _cross(axis, first_moment), _times(_rows(body["carried_inertia"]), axis)
    position, j = _vector(body["position"]), i
    while j >= 0:
        joint = bodies[j]
        entry = _dot(_point_velocity(bodies, j, position), force)
        if not joint["slides"]:
            entry += _dot(_vector(joint["direction"]), moment)
        mass[body["slot"], joint["slot"]] = mass[joint["slot"], body["slot"]] = entry
        j = joint["parent"]


@step_kernel
def _shifted(inertia: Axes, arm: Vector, midway: Vector) -> Axes:
    """The parallel-axis theorem, from the tip of `arm` to its root.

    `midway` is the first moment of the mass about the arm's middle.
    """
    (x, y, z), (a, b, c) = arm, midway
    xy, xz, yz = x * b + y * a, x * c + z * a, y * c + z * b
    return (
        _add(inertia[0], (2 * (y * b + z * c), -xy, -xz)),
        _add(inertia[1], (-xy, 2 * (x * a + z * c), -yz)),
        _add(inertia[2], (-xz, -yz, 2 * (x * a + y * b))),
    )


@step_kernel
def _tensor_to_world(axes: Axes, tensor: Axes) -> Axes:
    """R·I·Rᵀ, for a symmetric I."""
    half = _to_world(axes, tensor[0]), _to_world(axes, tensor[1]), _to_world(axes, tensor[2])
    x, y, z = axes
    return (
        _to_world(half, (x[0], y[0], z[0])),
        _to_world(half, (x[1], y[1], z[1])),
        _to_world(half, (x[2], y[2], z[2])),
    )


@step_kernel
def _point_velocity(bodies: Records, j: int, point: Vector) -> Vector:
    """The velocity of a point carried by joint j, for a unit speed of that joint."""
    axis = _vector(bodies[j]["direction"])
    arm = _subtract(point, _vector(bodies[j]["position"]))
    return axis if bodies[j]["slides"] else _cross(axis, arm)


@step_kernel
def _swing(spin: Vector, spin_rate: Vector, arm: Vector) -> Vector:
    """The acceleration of the tip of a turning arm, relative to its root."""
    return _add(_cross(spin_rate, arm), _cross(spin, _cross(spin, arm)))


@step_kernel
def _turn(v: Vector, axis: Vector, cos: float, sin: float) -> Vector:
    """Rodrigues' formula."""
    across = _add(_scale(v, cos), _scale(_cross(axis, v), sin))
    return _add(across, _scale(axis, _dot(axis, v) * (1 - cos)))


@step_kernel
def _to_world(axes: Axes, v: Vector) -> Vector:
    return _add(_add(_scale(axes[0], v[0]), _scale(axes[1], v[1])), _scale(axes[2], v[2]))


@step_kernel
def _times(rows: Axes, v: Vector) -> Vector:
    return _dot(rows[0], v), _dot(rows[1], v), _dot(rows[2], v)


@step_kernel
def _add(a: Vector, b: Vector) -> Vector:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


@step_kernel
def _subtract(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@step_kernel
def _scale(a: Vector, factor: float) -> Vector:
    return a[0] * factor, a[1] * factor, a[2] * factor


@step_kernel
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@step_kernel
def _cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@step_kernel
def _vector(a: Array) -> Vector:
    return a[0], a[1], a[2]


@step_kernel
def _rows(a: Array) -> Axes:
    return (a[0, 0], a[0, 1], a[0, 2]), (a[1, 0], a[1, 1], a[1, 2]), (a[2, 0], a[2, 1], a[2, 2])


@step_kernel
def _store(target: Array, v: Vector) -> None:
    target[0], target[1], target[2] = v


@step_kernel
def _store_rows(target: Array, rows: Axes) -> None:
    target[0, 0], target[0, 1], target[0, 2] = rows[0]
    target[1, 0], target[1, 1], target[1, 2] = rows[1]
    target[2, 0], target[2, 1], target[2, 2] = rows[2]
