"""The robot's file: the model to fit, and the same text with the fitted figures written in."""

import math
import os
import re
import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from workbench.arrays import Array
from workbench.errors import WorkbenchError
from workbench.fitting.logs.corrections import DOWN
from workbench.fitting.mounting import mounted
from workbench.fitting.writing.editable_xml import Tag
from workbench.robot.drive import QUANTITIES
from workbench.robot.load import load_robot, robot_text
from workbench.robot.model import Joint, Link, Robot
from workbench.robot.urdf.drives import drive_attributes, with_drive
from workbench.robot.urdf.markup import Element, parse
from workbench.robot.urdf.packages import Finder

_TRACE_OF_ROTOR = 1e-6  # kg·m² or kg


class RobotFile:
    """`gravity` is its direction in the root link, and `options` are those of `load_robot`."""

    def __init__(self, source: str | Path, gravity: Array = DOWN, **options: Any) -> None:
        self.path, self._text = robot_text(source, options.get("xacro_args"))
        root = Tag.document(self._text).children("robot")[0]
        # A joint that moves no inertia would be held, though its rotor is among what we look for.
        robot = load_robot(source, rotor_inertia=_TRACE_OF_ROTOR, **options)
        tags = {joint.name: self._named(root, "joint", joint.name) for joint in robot.moving}
        drives = {name: _read(tag, "drive") for name, tag in tags.items()}
        self._upright = _with_own_rotors(robot, parse(self._text, self.path, numbered=False))
        self.robot = mounted(self._upright, gravity)
        self.offsets = {name: drive.number("effort_offset") for name, drive in drives.items()}
        self._limits = {name: _read(tag, "limit").attributes for name, tag in tags.items()}

    def as_logged(self) -> Robot:
        """With passive joints as driven ones whose effort is 0, and no estimated effort limits."""
        joints = []
        for joint in self.robot.moving:
            is_stated = re.match(r"[\s+0.,]*[1-9]", self._limits[joint.name].get("effort", ""))
            effort = joint.effort if is_stated else math.inf
            joints.append(replace(joint, passive=False, effort=effort))
        return self.robot.with_joints(joints)

    def as_simulated(self, robot: Robot) -> Robot:
        """The reverse of `as_logged`."""
        pairs = zip(robot.moving, self.robot.moving, strict=True)
        return robot.with_joints(replace(j, passive=k.passive, effort=k.effort) for j, k in pairs)

    def fitted_text(self, robot: Robot, offsets: Mapping[str, float], out: Path) -> str:
        """The file's text with the figures of `robot` where they differ, to be saved at `out`."""
        document = Tag.document(self._text)
        root = document.children("robot")[0]
        if self.robot is not self._upright:
            self._write_mounting(root)
        for link in robot.links[1:]:
            _write_link(self._named(root, "link", link.name), link)
        for joint, original in zip(robot.moving, self.robot.moving, strict=True):
            if joint.name in offsets:
                tag = self._named(root, "joint", joint.name)
                _write_drive(tag, joint, original, offsets[joint.name])
                if not np.array_equal(joint.origin, original.origin):
                    _write_origin(tag, joint.origin)
        self._write_held_servos(root, robot)
        for name, (low, high) in robot.imperfections.items():
            ends = f"{low:.4g}" if low == high else f"{low:.4g} {high:.4g}"
            root.child("imperfections").set(name, ends)
        self._keep_files_found(root, out)
        declared = r"""^(\s*<\?xml[^>]*encoding\s*=\s*["'])(?!utf-8)[\w.-]+"""
        return re.sub(declared, r"\1utf-8", str(document), flags=re.IGNORECASE).lstrip()

    @property
    def line_end(self) -> str:
        return "\r\n" if b"\r" in self.path.read_bytes() else "\n"

    def _write_held_servos(self, root: Tag, robot: Robot) -> None:
        """A joint that the fit left out, such as a gripper, gets the others' preset and limits."""
        servos = {joint.servo for joint in robot.driven}
        if robot.has_servos and len(servos) == 1:
            attributes = drive_attributes(
                min(robot.driven, key=lambda joint: joint.trusted("P")[1])
            )
            for tag in (self._named(root, "joint", j.name) for j in robot.joints if j.held):
                if "servo" not in _read(tag, "drive").attributes:
                    for name in "servo", "logged_p", "logged_d", "logged_i":
                        tag.child("drive").set(name, attributes[name])

    def _write_mounting(self, root: Tag) -> None:
        world = self.robot.links[0].name
        bolts = [joint for joint in self.robot.joints if joint.parent == world]
        if world not in self._upright.link_index:
            root.add("link").set("name", world)
            tag = root.add("joint")
            tag.set("name", bolts[0].name)
            tag.set("type", "fixed")
            tag.child("parent").set("link", world)
            tag.child("child").set("link", bolts[0].child)
        for joint in bolts:
            _write_origin(self._named(root, "joint", joint.name), joint.origin)

    def _named(self, root: Tag, kind: str, name: str) -> Tag:
        for tag in root.children(kind):
            if tag.attributes.get("name", "").strip() == name:
                return tag
        raise WorkbenchError(f"{self.path}: the {kind} {name} is not written out in the file.")

    def _keep_files_found(self, root: Tag, out: Path) -> None:
        """Relative names follow the file to its new folder. So do others that would be lost."""
        here, there = self.path.resolve().parent, out.resolve().parent
        if here == there:
            return
        find_here, find_there = Finder(self.path), Finder(out)
        for tag in root.descendants():
            name = tag.attributes.get("filename", "").strip()
            if tag.name.lower() not in ("mesh", "texture") or not (file := find_here(name)):
                continue
            is_relative = "://" not in name and not Path(name).is_absolute()
            if is_relative or find_there(name) != file:
                tag.set("filename", _path_to(file, there))


def _with_own_rotors(robot: Robot, root: Element) -> Robot:
    """As the file declares them, whether in <drive> or in another tool's tags."""
    elements = {each.attributes.get("name", "").strip(): each for each in root.all("joint")}
    joints = []
    for joint in robot.moving:
        bare = replace(joint, rotor_inertia=0.0, rotor_source="none")
        declared = with_drive(replace(bare, servo="none"), elements[joint.name], root)
        if joint.is_servo and joint.servo != declared.servo:  # it is new, and brings its rotor
            declared = declared.with_servo(joint.servo)
        own = bare.with_range("rotor_inertia", *declared.range_of("rotor_inertia"))
        joints.append(replace(own, rotor_source=declared.rotor_source))
    return robot.with_joints(joints)


def _path_to(file: Path, folder: Path) -> str:
    """Relative, unless the two have no folder in common but the root."""
    is_related = file.parts[:2] == folder.parts[:2]
    return Path(os.path.relpath(file, folder) if is_related else file).as_posix()


def _read(tag: Tag, *names: str) -> Element:
    """A descendant's attributes, or none if it is missing."""
    for name in names:
        tag = next(iter(tag.children(name)), Tag(name, ""))
    return Element(tag.name, tag.attributes, tag.name)


def _write_link(tag: Tag, link: Link) -> None:
    pose = _read(tag, "inertial", "origin").pose()
    inertia = pose[:3, :3].T @ link.inertia @ pose[:3, :3]
    entries = {f"i{'xyz'[a]}{'xyz'[b]}": inertia[a, b] for a in range(3) for b in range(a, 3)}
    if link.mass or inertia.any():
        _update(tag, ("inertial", "origin"), {"xyz": link.com})
        _update(tag, ("inertial", "mass"), {"value": link.mass})
        _update(tag, ("inertial", "inertia"), entries, complete=True)


def _write_origin(tag: Tag, pose: Array) -> None:
    rotation = Rotation.from_matrix(pose[:3, :3])
    if "quat_xyzw" in _read(tag, "origin").attributes:
        tag.child("origin").set("quat_xyzw", _figures(rotation.as_quat()))
    else:
        with warnings.catch_warnings(action="ignore"):  # of gimbal lock, on a wall
            tag.child("origin").set("rpy", _figures(rotation.as_euler("xyz").round(12)))
    _update(tag, ("origin",), {"xyz": pose[:3, 3]})


def _write_drive(tag: Tag, joint: Joint, original: Joint, offset: float) -> None:
    _update(tag, ("dynamics",), {"damping": joint.damping, "friction": joint.friction})
    new, old = drive_attributes(joint), drive_attributes(original)
    for name in QUANTITIES:
        is_written = name in _read(tag, "drive").attributes
        if name in new and (new[name] != old.get(name) or joint.is_servo):
            tag.child("drive").set(name, new[name])
        elif name not in new and is_written and (name in old or name == "reverse_friction"):
            tag.child("drive").set(name, f"{getattr(joint, name):.9g}")
    _update(tag, ("drive",), {"effort_offset": offset})


def _update(
    tag: Tag, path: tuple[str, ...], values: Mapping[str, ArrayLike], complete: bool = False
) -> None:
    """Write the values that differ from the file's; if `complete`, also those that it lacks."""
    written = _read(tag, *path)
    rounding = 1e-12 * max(np.abs(value).max() for value in values.values())
    for name, value in values.items():
        new = np.atleast_1d(value)
        old = written.numbers(name, (0.0,) * len(new))
        is_missing = complete and name not in written.attributes
        if is_missing or not np.allclose(new, old, rtol=1e-12, atol=rounding):
            target = tag
            for step in path:
                target = target.child(step)
            target.set(name, _figures(new))


def _figures(values: Array) -> str:
    return " ".join(f"{x + 0.0:.9g}" for x in values)
