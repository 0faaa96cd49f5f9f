"""The fitted model as MJCF: the user's own file with new figures, or else one written anew."""

import os
import re
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

from workbench.errors import WorkbenchError, warn
from workbench.files import read_text
from workbench.fitting.writing.editable_xml import Tag
from workbench.robot.load import as_written
from workbench.robot.mjcf import writer
from workbench.robot.mjcf.notes import is_note, notes_of
from workbench.robot.model import Robot
from workbench.robot.nominal import inverse_dynamics, random_poses


def fitted_mjcf(source: Path, fitted_urdf: str, out: Path) -> str:
    """The text to save at `out`. `fitted_urdf` is the fitted model of the file `source`."""
    robot = _read(fitted_urdf, out)
    document = Tag.document(read_text(source, "robot"))
    if roots := document.children("mujoco"):
        _include(roots[0], source.parent, source.parent)
        _write_figures(roots[0], robot)
        _keep_files_found(roots[0], source, out)
        text = re.sub(r"^\s*<\?xml[^>]*>\s*", "", str(document))  # it may name another encoding
        if _is_same(text, out, robot):
            return text
        warn(
            f"The fitted figures cannot be written into the text of {source}, so {out} is made "
            "anew, without its sensors, cameras and other parts that are not simulated."
        )
    return _made_anew(robot, out)


def _made_anew(robot: Robot, out: Path) -> str:
    root = writer.model_of(robot, out.resolve().parent)
    for joint in robot.driven:
        motor = writer.add(writer.section(root, "actuator"), "motor", name=joint.name)
        motor.set("joint", joint.name)
        if 0 < joint.effort < np.inf:
            motor.set("ctrlrange", writer.figures([-joint.effort, joint.effort]))
    return writer.text_of(root)


def _read(text: str, path: Path) -> Robot:
    with warnings.catch_warnings(action="ignore"):  # they were given when it was first loaded
        return as_written(text, path)[0]


def _include(tag: Tag, top: Path, folder: Path) -> None:
    """Put each included file's content in its place."""
    content: list[Tag | str] = []
    for part in tag.content:
        if isinstance(part, Tag) and part.name == "include":
            name = part.attributes["file"]
            file = top / name if (top / name).is_file() else folder / name
            document = Tag.document(read_text(file, "included"))
            inner = next(each for each in document.content if isinstance(each, Tag))
            _include(inner, top, file.parent)
            content += inner.content
            continue
        if isinstance(part, Tag):
            _include(part, top, folder)
        content.append(part)
    tag.content = content


def _write_figures(root: Tag, robot: Robot) -> None:
    links = {link.name: link for link in robot.links}
    joints = {joint.name: joint for joint in robot.moving}
    for world in root.children("worldbody"):
        for tag in list(world.descendants()):
            name = tag.attributes.get("name", "")
            if tag.name == "joint" and name in joints:
                for attribute, value in writer.losses_of(joints[name]).items():
                    tag.set(attribute, writer.figures(value))
            elif tag.name == "body" and name in links and links[name].mass:
                _write_inertial(tag, robot, name)
    for custom in root.children("custom"):
        custom.content = [part for part in custom.content if not _is_note(part)]
    for name, data in notes_of(robot).items():
        text = root.child("custom").add("text")
        text.set("name", name)
        text.set("data", data)


def _write_inertial(body: Tag, robot: Robot, name: str) -> None:
    """A link's origin is at the `pos` of its body's last joint."""
    link, joints = robot.links[robot.link_index[name]], body.children("joint")
    anchor = np.array(joints[-1].attributes.get("pos", "0 0 0").split(), float) if joints else 0
    inertial = body.child("inertial")
    inertial.start, inertial.content, inertial.end = "<inertial/>", [], ""
    for attribute, value in writer.inertial_of(replace(link, com=link.com + anchor)).items():
        inertial.set(attribute, value)


def _is_note(part: Tag | str) -> bool:
    return isinstance(part, Tag) and is_note(part.attributes.get("name", ""))


def _keep_files_found(root: Tag, source: Path, out: Path) -> None:
    here, there = source.resolve().parent, out.resolve().parent
    if here == there:
        return
    root.child("compiler")
    compilers = root.children("compiler")
    options = {name: value for each in compilers for name, value in each.attributes.items()}
    for name in ("meshdir", "texturedir"):
        folder = here / options.get(name, options.get("assetdir", ""))
        compilers[-1].set(name, Path(os.path.relpath(folder, there)).as_posix())


def _is_same(text: str, out: Path, robot: Robot) -> bool:
    """Whether the text has the robot's dynamics. Parts with no name, for one, escape the edit."""
    try:
        written = _read(text, out)
    except WorkbenchError:
        return False
    if [j.name for j in written.driven] != [j.name for j in robot.driven]:
        return False
    q = random_poses(robot, 5)
    ours, theirs = (inverse_dynamics(each, q, q, q[::-1]) for each in (robot, written))
    return np.allclose(ours, theirs, rtol=1e-6, atol=1e-6 * np.abs(ours).max())
