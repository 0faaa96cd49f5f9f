"""What an MJCF file says about the physics that the simulation does not take from it."""

from collections import defaultdict
from typing import Any

import numpy as np

from workbench.errors import listed, warn
from workbench.robot.mjcf.compiler import kind_of, mujoco
from workbench.robot.model import GRAVITY

# An array of the compiled model that should be all zeros: whose it is, and what it means
_EFFECTS = {
    "body_gravcomp": ("body", "gravcomp, for which there is --set feedforward=gravity"),
    "jnt_stiffnesspoly": ("joint", "a spring that is not linear"),
    "jnt_springyield": ("joint", "a spring that yields"),
    "actuator_dampingpoly": ("actuator", "damping that is not linear"),
    "actuator_delay": ("actuator", "an actuator's delay, for which there is --set delay"),
}
_OF_TENDON = ("limited", "stiffness", "damping", "frictionloss", "armature")
_SWITCHES = ("constraint", "equality", "frictionloss", "limit", "spring", "damper", "gravity")


class Unread:
    """Gathers the findings of one file, for one warning."""

    def __init__(self) -> None:
        self._owners: dict[str, list[str]] = defaultdict(list)
        self._held: list[str] = []

    def add(self, what: str, owner: str) -> None:
        self._owners[what].append(owner)

    def hold(self, joint: str) -> None:
        """Note a joint that is held for want of something that was added."""
        self._held.append(joint)

    def add_effects(self, model: Any) -> None:
        """Those findings that the reading of bodies, joints and actuators does not come upon."""
        for array, (kind, what) in _EFFECTS.items():
            for i, values in enumerate(getattr(model, array, ())):
                if np.any(values):
                    self.add(what, name_of(model, kind, i))
        for dof, terms in enumerate(getattr(model, "dof_dampingpoly", ())):
            if terms.any():
                self.add(
                    "damping that is not linear", name_of(model, "joint", model.dof_jntid[dof])
                )
        self._add_tendons(model)
        self._add_options(model.opt)
        for kind, count in {"flex": model.nflex, "plugin": model.nplugin}.items():
            for i in range(count):
                self.add(f"a {kind}", name_of(model, kind, i))

    def warn(self) -> None:
        if self._owners:
            parts = (f"{what} ({listed(names, 2)})" for what, names in self._owners.items())
            held = f" So these joints are held: {listed(self._held)}." if self._held else ""
            warn(f"These parts of the file are not simulated: {'; '.join(parts)}.{held}")

    def _add_tendons(self, model: Any) -> None:
        """A tendon that only shares an actuator's force among joints is read with the actuator."""
        arrays = [getattr(model, f"tendon_{name}", np.zeros(model.ntendon)) for name in _OF_TENDON]
        for i in range(model.ntendon):
            is_spatial = kind_of("mjtWrap", model.wrap_type[model.tendon_adr[i]]) != "joint"
            if is_spatial or any(np.any(array[i]) for array in arrays):
                self.add("a tendon", name_of(model, "tendon", i))

    def _add_options(self, option: Any) -> None:
        gravity = float(np.linalg.norm(option.gravity))
        if abs(gravity - GRAVITY) > 1e-6:
            self.add(f"a gravity of {gravity:g} m/s², in place of {GRAVITY}", "<option>")
        if option.density or option.viscosity:
            self.add("the drag of a fluid", "<option>")
        for switch in _SWITCHES:
            bit = getattr(mujoco().mjtDisableBit, f"mjDSBL_{switch.upper()}", 0)
            if option.disableflags & int(bit):
                self.add(f'{switch}="disable"', "<flag>")


def name_of(model: Any, kind: str, number: int) -> str:
    """A part's name, or for one without, its kind and MuJoCo's number for it, as in "joint2"."""
    library = mujoco()
    code = getattr(library.mjtObj, f"mjOBJ_{kind.upper()}")
    if name := library.mj_id2name(model, code, int(number)):
        return str(name)
    name = f"{kind}{number}"
    while library.mj_name2id(model, code, name) >= 0:
        name += "_"
    return name
