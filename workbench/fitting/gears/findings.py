"""The gears that were found: what they tell the fit of inertias, and what the model takes on."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from workbench.arrays import Array
from workbench.fitting.gears.survey import Gear
from workbench.fitting.gears.two_mass import TwoMass, as_two_mass, link_inertias
from workbench.fitting.least_squares.estimate import Equation
from workbench.fitting.least_squares.findings import SIGMAS
from workbench.fitting.least_squares.unknowns import Unknowns
from workbench.fitting.logs.log import Log
from workbench.fitting.logs.samples import Samples
from workbench.fitting.result import Finding, Status
from workbench.robot.model import Joint, Robot

_RIGID_BELOW = 1 / 3  # of the antiresonance
_OVERTONES = 3  # times the highest resonance, or the cut-off, up to which a motor shakes
_RATIO_ERROR, _INERTIA_ERROR = 0.003, 0.01  # standard deviations, as shares of the inertia
# A range reaches at least this factor either way, since a gear changes with load and with heat.
_LEAST_SPREAD = {"gear_stiffness": 1.1, "gear_damping": 1.5, "backlash": 1.2}
_AT_ODDS = 0.12  # the logarithm of the ratio of two inertias
_LEAST_ERROR = 0.02  # of any figure, since each rests on the fitted inertias
_WIDEST_SPREAD = 4.0
_LEAST_DAMPING = 0.005  # a ratio
_LEAST_ROTOR = 0.01  # of the link's inertia
_UNITS = {
    "rad": {"gear_stiffness": "N·m/rad", "gear_damping": "N·m·s/rad", "backlash": "rad"},
    "m": {"gear_stiffness": "N/m", "gear_damping": "N·s/m", "backlash": "m"},
}


@dataclass(frozen=True, eq=False)
class FittedGear:
    joint: Joint  # with the gear, and its ranges
    parameters: dict[str, Finding]
    model: TwoMass | None  # in the pose of the response, if that shows its resonance
    note: str


def rigid_cutoff(gears: Mapping[int, Gear]) -> float:
    """In Hz: below it, motor and link move as one."""
    lowest = [each.resonance.model.antiresonance for each in gears.values() if each.resonance]
    return float(f"{_RIGID_BELOW * min(lowest, default=math.inf):.2g}")


def shaken(logs: Sequence[Log], gears: Mapping[int, Gear], cutoff: float) -> list[Log]:
    """The logs, marked so that the gears' vibration is not taken for noise."""
    if not gears:
        return list(logs)
    found = [each.resonance.model.resonance for each in gears.values() if each.resonance]
    bandwidth = _OVERTONES * max([cutoff, *found])
    return [replace(log, bandwidth=min(bandwidth, 0.25 / log.period)) for log in logs]


def reconciled(gears: Mapping[int, Gear], robot: Robot) -> dict[int, Gear]:
    """Held against the inertias of `robot`, which was fitted to the slow motion alone.

    A joint that only rattled by itself has a response too, but one that the controller distorts.
    """
    checked = dict(gears)
    for i, gear in gears.items():
        if resonance := gear.resonance:
            slow = link_inertias(robot, resonance.pose)[i, i] + robot.driven[i].rotor_inertia
            difference = abs(math.log((resonance.model.rotor + resonance.model.link) / slow))
            if difference > _AT_ODDS and gear.twist and gear.twist.stiffness:
                checked[i] = replace(gear, resonance=None)
            elif difference > _AT_ODDS:
                checked[i] = replace(
                    gear, resonance=replace(resonance, frequency_error=difference / 2)
                )
    return checked


def inertia_equations(unknowns: Unknowns, gears: Mapping[int, Gear]) -> Iterator[Equation]:
    """Slow motion shows only the sum of a rotor and its link; the motor's response parts them."""
    for i, gear in gears.items():
        if resonance := gear.resonance:
            model = resonance.model
            link = _link_inertia_row(unknowns, resonance.pose, i)
            rotor = np.zeros_like(link)
            unknowns.of_drives(rotor)[0, i] = 1
            yield Equation((rotor + link) / (model.rotor + model.link), 1.0, _INERTIA_ERROR)
            if resonance.shows_rotor:
                yield Equation(rotor / model.rotor - link / model.link, 0.0, _RATIO_ERROR)


def fitted_gear(robot: Robot, index: int, gear: Gear) -> FittedGear:
    """`robot` has its fitted links and rotors."""
    before = joint = robot.driven[index]
    resonance, twist = gear.resonance, gear.twist
    pose = resonance.pose if resonance else np.mean([each.span for each in robot.driven], axis=1)
    model = as_two_mass(joint, link_inertias(robot, pose)[index, index], "motor")
    if model.rotor < _LEAST_ROTOR * model.link:
        note = (
            f"{joint.name} has a gear that bends or has play, but the fit finds no rotor to put "
            "behind it. Give the joint its <drive rotor_inertia>, or log the motor's position."
        )
        return FittedGear(joint, {}, None, note)

    figures: dict[str, tuple[float, float]] = {}  # each value, and the error of its logarithm
    sentences = []
    if resonance:
        damping_ratio = max(resonance.model.damping_ratio, _LEAST_DAMPING)
        model = model.tuned_to(resonance.model.resonance, damping_ratio)
        figures["gear_stiffness"] = (
            model.stiffness,
            math.hypot(2 * resonance.frequency_error, resonance.misfit),
        )
        figures["gear_damping"] = (
            model.damping,
            math.hypot(resonance.damping_error, resonance.misfit),
        )
        sentences.append(_of_resonance(robot, joint, model, resonance.shows_rotor))
        if not twist:
            joint = replace(joint, encoder=resonance.model.side)
            sentences.append(f"The logged position is taken as the {joint.encoder}'s.")
    elif twist and twist.stiffness:
        least = 2 * _LEAST_DAMPING * math.sqrt(twist.stiffness * model.reduced_inertia)
        figures["gear_stiffness"] = twist.stiffness, twist.unexplained
        figures["gear_damping"] = max(twist.damping, least), 1.0
        sentences.append(
            f"{joint.name} bends under load, but the logs do not show its resonance, so its "
            "damping is rough. `workbench excite --set sweep=1:100` writes a motion that would."
        )
    if twist and twist.backlash:
        figures["backlash"] = twist.backlash, twist.unexplained / 4
        sentences.append(f"{joint.name} has {1000 * twist.backlash:.3g} m{joint.unit} of backlash.")
    elif twist and not twist.reverses:
        sentences.append(f"The load on {joint.name} never reverses, so backlash would not show.")

    status: Status = "combined" if resonance and not resonance.shows_rotor else "measured"
    parameters = {}
    for name, (value, error) in figures.items():
        interval = math.exp(min(SIGMAS * math.hypot(error, _LEAST_ERROR), math.log(_WIDEST_SPREAD)))
        spread = max(interval, _LEAST_SPREAD[name])
        joint = joint.with_range(name, value / spread, value * spread)
        parameters[f"{name}.{joint.name}"] = Finding(
            before=getattr(before, name),
            value=value,
            low=value / interval,
            high=value * interval,
            unit=_UNITS[joint.unit][name],
            status=status,
        )
    return FittedGear(joint, parameters, model if resonance else None, " ".join(sentences))


def _of_resonance(robot: Robot, joint: Joint, model: TwoMass, shows_rotor: bool) -> str:
    start = f"{joint.name} resonates at {model.resonance:.3g} Hz"
    if len(robot.driven) > 1:
        start += " while the other joints are locked"
    if shows_rotor:
        return f"{start}, with its antiresonance at {model.antiresonance:.3g} Hz."
    return f"{start}. Without the motor's position, its stiffness rests on the model's inertias."


def _link_inertia_row(unknowns: Unknowns, pose: Array, joint: int) -> Array:
    """The coefficients of θ in the inertia that the links put on `joint`, the others being held."""
    t, still, unit = np.zeros(1), np.zeros((1, len(pose))), np.eye(len(pose))[[joint]]
    sample = Samples(t, t, pose[None], still, unit, still, still, still, unit > 0)
    row = unknowns.regressor(sample, gravity=np.zeros(3))[0, joint]
    unknowns.of_drives(row)[:] = 0
    return row
