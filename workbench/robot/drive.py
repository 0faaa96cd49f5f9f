"""What stands between a joint's controller and its link: a motor, a gear and an encoder.

Each quantity is declared once, in `Drive`. The readers, the settings, the scaling of losses and
the fitted file all walk `QUANTITIES`.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal, Self

from workbench.errors import WorkbenchError, unknown
from workbench.robot.servos import SERVOS

Range = tuple[float, float]
RotorSource = Literal["none", "file", "tag", "setting", "direct", "limits", "load", "servo"]

_NO_LOAD = 1e-9  # N·m: rounding


@dataclass(frozen=True)
class Quantity:
    """How one field of a drive is written, checked and scaled."""

    default: float | str | tuple[()]  # () for a list of whole numbers
    unit: str = ""
    element: str = "drive"  # the child of a URDF's <joint> that has it as an attribute
    is_setting: bool = False  # whether --set takes it
    is_loss: bool = False  # whether `friction_scale` scales it
    is_positive: bool = False  # whether 0 is refused, as a negative value always is
    may_vary: bool = False  # whether it may be a range
    is_harsh_low: bool = False  # whether the low end of that is the harder on a loop
    choices: tuple[str, ...] = ()  # if it is a word

    def check(self, what: str, value: Any) -> None:
        """`what` names the quantity and its joint in an error."""
        if self.choices:
            if value not in self.choices:
                raise unknown(what, value, self.choices)
        elif value != self.default and not 0 < value < math.inf and (value or self.is_positive):
            wanted = "a number above 0" if self.is_positive else "0 or more"
            raise WorkbenchError(f"The {what} must be {wanted}, not {value:g}.")


def _quantity(default: float | str | tuple[()], unit: str = "", **traits: Any) -> Any:
    return field(default=default, metadata={"quantity": Quantity(default, unit, **traits)})


def _uncertain(default: float, unit: str, harshest: Literal["low", "high"], **traits: Any) -> Any:
    """One that --set takes, and that may be a range. A verdict needs to know its `harshest` end."""
    is_low = harshest == "low"
    return _quantity(default, unit, is_setting=True, may_vary=True, is_harsh_low=is_low, **traits)


@dataclass(frozen=True, eq=False, kw_only=True)
class Drive:
    """As seen from the link's side of the gear.

    Units are those of a revolute joint; a prismatic one has m for rad, N for N·m, kg for kg·m².
    """

    effort: float = _quantity(math.inf, "N·m", element="limit", is_setting=True, is_positive=True)
    speed: float = _quantity(math.inf, "rad/s", element="limit", is_positive=True)
    damping: float = _quantity(0.0, "N·m·s/rad", element="dynamics", is_loss=True)
    # Coulomb friction while moving forwards, and while moving backwards
    friction: float = _quantity(0.0, "N·m", element="dynamics", is_loss=True)
    reverse_friction: float = _quantity(0.0, "N·m", is_loss=True)
    # More of it under load: |motor_friction · motor's effort − load_friction · link's effort|
    motor_friction: float = _quantity(0.0, is_loss=True)
    load_friction: float = _quantity(0.0, is_loss=True)
    # The effort that breaks away from rest, if it is more than the Coulomb friction
    stiction: float = _uncertain(0.0, "N·m", "high", is_loss=True)
    rotor_inertia: float = _uncertain(0.0, "kg·m²", "high")
    stiffness: float = _quantity(0.0, "N·m/rad")  # of a spring that pulls towards position 0
    lag: float = _quantity(0.0, "s")  # the time constant from commanded to delivered effort
    gear_stiffness: float = _uncertain(math.inf, "N·m/rad", "low", is_positive=True)
    gear_damping: float = _uncertain(0.0, "N·m·s/rad", "low")
    backlash: float = _uncertain(0.0, "rad", "high")  # the whole gap, from one flank to the other
    encoder: str = _quantity("motor", is_setting=True, choices=("motor", "link"))

    # A position servo. Its duty is the share of the supply's voltage that it gives the motor.
    servo: str = _quantity("none", is_setting=True, choices=(*SERVOS, "none"))
    stall_torque: float = _quantity(0.0, "N·m", is_setting=True, is_positive=True)  # at full duty
    back_emf: float = _quantity(0.0, "N·m·s/rad")  # the torque that it loses with speed
    # The duty for each unit of a register, and of the error, its rate or its integral
    p_scale: float = _quantity(1.0, "1/rad", is_positive=True)
    d_scale: float = _quantity(1.0, "s/rad")
    i_scale: float = _quantity(1.0, "1/(rad·s)")
    dead_zone: float = _quantity(0.0, "rad")  # to each side of the goal
    start_duty: float = _quantity(0.0)  # added as soon as it is outside the dead zone
    goal_speed: float = _quantity(math.inf, "rad/s", is_positive=True)  # the most that it allows
    goal_delay: float = _quantity(0.0, "s")  # from the sending of a goal to its use
    goal_period: float = _quantity(0.0, "s", is_setting=True)  # between goals; 0 for a stream
    # The values of each register in the logs that it was fitted to
    logged_p: tuple[int, ...] = _quantity(())
    logged_d: tuple[int, ...] = _quantity(())
    logged_i: tuple[int, ...] = _quantity(())

    ranges: Mapping[str, Range] = field(default_factory=dict)  # of the uncertain quantities
    rotor_source: RotorSource = "none"
    effort_is_estimated: bool = False

    @property
    def has_gear(self) -> bool:
        """Whether the motor can move without the link."""
        return math.isfinite(self.gear_stiffness) or self.backlash > 0

    @property
    def has_stiction(self) -> bool:
        return self.stiction > min(self.friction, self.reverse_friction)

    @property
    def reads_motor(self) -> bool:
        return self.encoder == "motor"

    def twist_under(self, load: float) -> float:
        """How far the motor is ahead of the link while it holds a `load`."""
        gap = math.copysign(self.backlash / 2, load) if abs(load) > _NO_LOAD else 0.0
        return gap + load / self.gear_stiffness

    @property
    def lacks_rotor(self) -> bool:
        """Whether nobody has said what its rotor is, not even that it has none."""
        return self.rotor_source == "none" and not self.rotor_inertia

    @property
    def is_servo(self) -> bool:
        return self.servo != "none"

    def logged(self, register: str) -> tuple[int, ...]:
        """The values of a servo's "P", "D" or "I" in its logs. There are none without a fit."""
        return tuple(getattr(self, f"logged_{register.lower()}"))

    def trusted(self, register: str) -> tuple[int, int]:
        """The range of a register in which the servo's model is known to hold."""
        values = self.logged(register) or SERVOS[self.servo].trusted[register]
        return min(values), max(values)

    def with_servo(self, name: str) -> Self:
        """A copy with a preset's figures. One that is that servo already keeps its own."""
        if name == self.servo:
            return self
        unfitted = replace(self, servo=name, logged_p=(), logged_d=(), logged_i=())
        if name not in SERVOS:
            return replace(unfitted, back_emf=0.0)
        figures: dict[str, Any] = dict(SERVOS[name].figures)
        figures["reverse_friction"] = figures["friction"]
        ranges = {key: ends for key, ends in self.ranges.items() if key not in figures}
        return replace(unfitted, ranges=ranges, rotor_source="servo", **figures).with_servo_limits()

    def with_servo_limits(self) -> Self:
        """A copy whose limits are its stall torque and its speed without load, if it is a servo."""
        if not self.is_servo:
            return self
        speed = self.stall_torque / self.back_emf if self.back_emf else math.inf
        return replace(self, effort=self.stall_torque, speed=speed, effort_is_estimated=False)

    def range_of(self, name: str) -> Range:
        """A quantity's (low, high), which are equal if it is certain."""
        return self.ranges.get(name, (getattr(self, name),) * 2)

    def with_range(self, name: str, low: float, high: float) -> Self:
        """A copy in which a quantity has this range, and its middle as its value."""
        ranges = {key: ends for key, ends in self.ranges.items() if key != name}
        if low < high:
            ranges[name] = low, high
        middle: dict[str, Any] = {name: _between(low, high, 0.5)}
        return replace(self, ranges=ranges, **middle)

    def within_ranges(self, fractions: Mapping[str, float]) -> Self:
        """A copy with these quantities from 0, the low end of their ranges, to 1, the high end."""
        values: dict[str, Any] = {
            name: _between(*self.range_of(name), fraction) for name, fraction in fractions.items()
        }
        return replace(self, **values)

    def with_losses_scaled(self, factor: float) -> Self:
        losses = (name for name, quantity in QUANTITIES.items() if quantity.is_loss)
        return replace(self, **{name: factor * getattr(self, name) for name in losses})


QUANTITIES: dict[str, Quantity] = {
    each.name: each.metadata["quantity"] for each in fields(Drive) if each.metadata
}
SETTINGS = tuple(name for name, quantity in QUANTITIES.items() if quantity.is_setting)


def _between(low: float, high: float, fraction: float) -> float:
    """By ratios, unless the range starts at 0."""
    if low == high:
        return low
    return low * (high / low) ** fraction if low else high * fraction
