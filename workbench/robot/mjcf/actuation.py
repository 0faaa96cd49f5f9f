"""What moves each joint of a compiled model: an actuator, another joint, or nothing."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from workbench.robot.mjcf.compiler import kind_of
from workbench.robot.mjcf.unread import Unread, name_of


@dataclass(frozen=True)
class Coupling:
    """Position = multiplier · (position of the joint `leader`) + offset."""

    leader: int
    multiplier: float = 1.0
    offset: float = 0.0


@dataclass
class Motor:
    """The sum of the actuators on one joint, in the joint's own units."""

    effort: float = 0.0
    kp: float = 0.0
    kd: float = 0.0
    lag: float = 0.0
    rotor_inertia: float = 0.0
    damping: float = 0.0


@dataclass
class Actuation:
    """Joints go by MuJoCo's numbers."""

    couplings: dict[int, Coupling] = field(default_factory=dict)  # of the joints that follow
    motors: dict[int, Motor] = field(default_factory=lambda: defaultdict(Motor))
    held: dict[int, float] = field(default_factory=dict)  # at these positions

    @classmethod
    def of(cls, model: Any, unread: Unread) -> "Actuation":
        actuation = cls()
        constrained = actuation._couple(model, unread)
        for actuator in range(len(model.actuator_trntype)):
            constrained |= actuation._actuate(model, actuator, unread)
        # Without the loop or the tendon that guides them, these would flop about.
        for joint in sorted(constrained - actuation.held.keys()):
            if actuation.following(joint).leader not in actuation.motors and actuation.motors:
                actuation.held[joint] = model.qpos0[model.jnt_qposadr[joint]]
                unread.hold(name_of(model, "joint", joint))
        return actuation

    def following(self, joint: int) -> Coupling:
        return self.couplings.get(joint, Coupling(joint))

    def _couple(self, model: Any, unread: Unread) -> set[int]:
        """Take the linear equalities between joints. Gives the joints in any other equality."""
        links, constrained = [], set()
        for i in np.flatnonzero(model.eq_active0).tolist():
            kind, data = kind_of("mjtEq", model.eq_type[i]), model.eq_data[i]
            first, second = int(model.eq_obj1id[i]), int(model.eq_obj2id[i])
            if kind == "joint" and (second < 0 or not data[1:5].any()):
                self.held[first] = model.qpos0[model.jnt_qposadr[first]] + data[0]
            elif kind == "joint" and not data[2:5].any():
                own, leaders = model.qpos0[model.jnt_qposadr[[first, second]]]
                links.append((first, Coupling(second, data[1], own + data[0] - data[1] * leaders)))
            elif kind == "joint":
                unread.add("a joint equality that is not linear", name_of(model, "joint", first))
                constrained |= {first, second}
            elif kind in ("connect", "weld"):
                constrained |= _loop(model, i, kind, unread)
            else:
                unread.add(f"a {kind} equality", name_of(model, "equality", i))
        self._follow(links, _directly_actuated(model))
        return constrained

    def _follow(self, links: list[tuple[int, Coupling]], actuated: list[int]) -> None:
        """Each group of coupled joints follows one of them: one with an actuator, if any has."""
        neighbours = defaultdict(list)
        for joint, link in links:
            neighbours[link.leader].append((joint, link.multiplier, link.offset))
            inverse = link.leader, 1 / link.multiplier, -link.offset / link.multiplier
            neighbours[joint].append(inverse)
        seen = set()
        for leader in [*actuated, *(link.leader for _, link in links)]:
            stack = [] if leader in seen else [leader]
            seen.add(leader)
            while stack:
                near = stack.pop()
                known = self.following(near)
                for joint, multiplier, offset in neighbours[near]:
                    if joint not in seen:
                        offset += multiplier * known.offset
                        multiplier *= known.multiplier
                        self.couplings[joint] = Coupling(leader, float(multiplier), float(offset))
                        seen.add(joint)
                        stack.append(joint)

    def _actuate(self, model: Any, i: int, unread: Unread) -> set[int]:
        """Add actuator i to its joint's motor. If it has several joints, gives those."""
        name, levers = name_of(model, "actuator", i), _levers(model, i)
        leaders = {self.following(joint).leader for joint in levers}
        if len(leaders) != 1:
            kind = kind_of("mjtTrn", model.actuator_trntype[i])
            unread.add(f"an actuator that drives no single hinge or slide, but a {kind}", name)
            return set(levers)
        ratio = sum(lever * self.following(joint).multiplier for joint, lever in levers.items())
        motor = self.motors[leaders.pop()]
        motor.effort += abs(ratio) * _force_limit(model, i, unread)
        if kind_of("mjtBias", model.actuator_biastype[i]) == "affine":
            motor.kp -= float(model.actuator_biasprm[i, 1] * ratio**2)
            motor.kd -= float(model.actuator_biasprm[i, 2] * ratio**2)
        if hasattr(model, "actuator_armature"):  # newer versions have these
            motor.rotor_inertia += float(model.actuator_armature[i] * ratio**2)
            motor.damping += float(model.actuator_damping[i] * ratio**2)

        dynamics = kind_of("mjtDyn", model.actuator_dyntype[i])
        gain = kind_of("mjtGain", model.actuator_gaintype[i])
        if dynamics.startswith("filter") and _commands_force(model, i):
            motor.lag = float(model.actuator_dynprm[i, 0])
        elif dynamics != "none" or gain != "fixed":
            unread.add(f"an actuator's {gain if dynamics == 'none' else dynamics} law", name)
        return set()


def _directly_actuated(model: Any) -> list[int]:
    each = (_levers(model, i) for i in range(len(model.actuator_trntype)))
    return [joint for levers in each if len(levers) == 1 for joint in levers]


def _levers(model: Any, i: int) -> dict[int, float]:
    """The speed of actuator i for a unit speed of each hinge or slide, where that is constant."""
    kind, target = kind_of("mjtTrn", model.actuator_trntype[i]), int(model.actuator_trnid[i, 0])
    gear, levers = float(model.actuator_gear[i, 0]), {}
    if kind.startswith("joint"):
        levers = {target: gear}
    elif kind == "tendon":
        first = model.tendon_adr[target]
        wraps = range(first, first + model.tendon_num[target])
        if kind_of("mjtWrap", model.wrap_type[first]) == "joint":
            levers = {int(model.wrap_objid[w]): gear * float(model.wrap_prm[w]) for w in wraps}
    return {joint: lever for joint, lever in levers.items() if is_simple(model, joint)}


def is_simple(model: Any, joint: int) -> bool:
    return kind_of("mjtJoint", model.jnt_type[joint]) in ("hinge", "slide")


def _commands_force(model: Any, i: int) -> bool:
    is_fixed = kind_of("mjtGain", model.actuator_gaintype[i]) == "fixed"
    has_bias = kind_of("mjtBias", model.actuator_biastype[i]) != "none"
    return is_fixed and not (has_bias and model.actuator_biasprm[i].any())


def _force_limit(model: Any, i: int, unread: Unread) -> float:
    low, high = -math.inf, math.inf
    if model.actuator_forcelimited[i]:
        low, high = model.actuator_forcerange[i]
    control = model.actuator_ctrladr[i] if hasattr(model, "actuator_ctrladr") else i
    is_direct = kind_of("mjtDyn", model.actuator_dyntype[i]) != "integrator"
    if _commands_force(model, i) and is_direct and model.actuator_ctrllimited[control]:
        ends = model.actuator_gainprm[i, 0] * model.actuator_ctrlrange[control]
        low, high = max(low, ends.min()), min(high, ends.max())
    return even_limit(low, high, name_of(model, "actuator", i), unread)


def even_limit(low: float, high: float, owner: str, unread: Unread) -> float:
    """One limit for both directions: the lesser, unless the range is all to one side."""
    if not math.isclose(-low, high, rel_tol=0.01):
        unread.add("a force range that differs by direction", owner)
    return float(min(-low, high) if low < 0 < high else max(-low, high))


def _loop(model: Any, i: int, kind: str, unread: Unread) -> set[int]:
    """The joints between the two bodies that an equality ties together."""
    bodies = [model.eq_obj1id[i], model.eq_obj2id[i]]
    if kind_of("mjtObj", model.eq_objtype[i]) == "site":
        bodies = model.site_bodyid[bodies].tolist()
    ends = " to ".join(name_of(model, "body", body) for body in bodies)
    if (model.body_mocapid[bodies] >= 0).any():
        unread.add("a tie to a mocap body", ends)
        return set()
    unread.add(f"the loop that <{kind}> closes", ends)
    between: set[int] = set()
    for body in bodies:
        carriers = set()
        while body:
            carriers.add(int(body))
            body = model.body_parentid[body]
        between ^= carriers
    joints = range(model.njnt)
    return {j for j in joints if model.jnt_bodyid[j] in between and is_simple(model, j)}
