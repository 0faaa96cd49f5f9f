"""A rotor within one step: what resists it, and how it moves its link through a gear.

Friction, the speed limit, the gear and the stops all act on the velocities at the end of the step.
So a rotor that friction can hold stays exactly still, and no gear is too stiff for the timestep.
A `gain` is the velocity that a unit of effort adds within the step.
"""

import math

from workbench.arrays import Record
from workbench.jit import step_kernel


@step_kernel
def governed(effort: float, velocity: float, top_speed: float, mobility: float) -> float:
    """The part of its `effort` that a motor withholds, not to pass its top speed. It never brakes.

    `velocity` is what the step would end with, and `mobility` what a unit of effort adds to that.
    """
    excess = abs(velocity) - top_speed
    if excess > 0 and velocity * effort > 0:
        return math.copysign(min(excess / mobility, abs(effort)), velocity)
    return 0.0


@step_kernel
def set_friction(drive: Record, from_link: float) -> None:
    """The most friction in each direction: Coulomb's where it slides on, or else the stiction.

    Both grow with the motor's effort, and with the load `from_link`.
    """
    drive["forward"], drive["backward"] = drive["friction"], drive["reverse_friction"]
    if drive["sliding"] <= 0:
        drive["forward"] = max(drive["forward"], drive["stiction"])
    if drive["sliding"] >= 0:
        drive["backward"] = max(drive["backward"], drive["stiction"])
    of_load = abs(drive["motor_friction"] * drive["motor"] - drive["load_friction"] * from_link)
    drive["forward"] += of_load
    drive["backward"] += of_load


@step_kernel
def resisted(drive: Record, unheld: float, gain: float) -> float:
    """What friction and the speed limit leave of the velocity `unheld`."""
    velocity = max(0.0, unheld - gain * drive["forward"])
    velocity += min(0.0, unheld + gain * drive["backward"])
    drive["withheld"] = governed(drive["motor"], velocity, drive["speed"], gain)
    drive["sliding"] = velocity - gain * drive["withheld"]
    return float(drive["sliding"])


@step_kernel
def within_stops(drive: Record, velocity: float, q: float, dt: float) -> float:
    return float(min(max(velocity, (drive["lower"] - q) / dt), (drive["upper"] - q) / dt))


@step_kernel
def carried_inertia(drive: Record, gear: Record) -> float:
    """The part of a loose rotor's inertia that its link feels within a step, if the gap stays.

    With that in the mass matrix, the joints' gears hardly need to be solved in turn.
    """
    if abs(gear.twist) < drive["backlash"] / 2:
        return 0.0
    rotor = drive["loose_rotor"]
    return float(rotor * gear.gear_inertia / (rotor + gear.gear_inertia))


@step_kernel
def through_gear(
    drive: Record, gear: Record, q: float, qd: float, unheld: float, gain: float, dt: float
) -> float:
    """The link's next velocity. `unheld` and `gain` are the link's with the `carried_inertia`."""
    link_gain = 1 / (1 / gain - drive["rotor_inertia"] / dt)
    link = qd + (unheld - qd) * link_gain / gain
    velocity = _two_masses(drive, gear, qd, link, link_gain, dt)
    stopped = within_stops(drive, velocity, q, dt)
    if stopped != velocity:
        _two_masses(drive, gear, qd, stopped, 0.0, dt)
    return stopped


@step_kernel
def advance_twist(drive: Record, gear: Record, qd: float, dt: float) -> None:
    """By semi-implicit Euler, as the link will be."""
    rate = drive["sliding"] - (qd + dt * drive["rate"])
    gear.twist_acceleration = (rate - gear.twist_rate) / dt
    gear.twist_rate = rate
    gear.twist += dt * rate


@step_kernel
def _two_masses(
    drive: Record, gear: Record, qd: float, link: float, link_gain: float, dt: float
) -> float:
    """The link's next velocity, which without the gear would be `link`. It sets the rotor's."""
    gain, speed = dt / drive["loose_rotor"], qd + gear.twist_rate
    rotor = speed + gain * (drive["motor"] - drive["loose_damping"] * speed)
    # With no gap, the gear would pass on `offset` + `slope` · (the twist's next rate).
    slope = gear.gear_inertia / dt
    offset = gear.gear_effort - slope * (gear.twist_rate + dt * gear.twist_acceleration)
    apart = offset + slope * (resisted(drive, rotor, gain) - link)
    if abs(apart) <= gear.gear_slack:
        return link

    offset -= math.copysign(gear.gear_slack, apart)
    yielding = 1 + slope * link_gain  # the link gives way, and so passes on less
    offset, slope = (offset - slope * link) / yielding, slope / yielding
    loaded = 1 + gain * slope
    rotor = resisted(drive, (rotor - gain * offset) / loaded, gain / loaded)
    return float(link + link_gain * (offset + slope * rotor))
