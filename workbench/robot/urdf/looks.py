"""What a robot looks like: the shapes of a URDF's links."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from workbench.errors import WorkbenchError
from workbench.robot.loading.shapes import MESH_TYPES, StandIns, capsule
from workbench.robot.model import Shape
from workbench.robot.urdf.markup import Element
from workbench.robot.urdf.packages import Finder


class Looks:
    """Reads the shapes of one description's links, and notes the meshes that it cannot find."""

    def __init__(self, root: Element, path: Path) -> None:
        self._find = Finder(path)
        self.lacking = StandIns()
        visuals = [visual for link in root.all("link") for visual in link.all("visual")]
        self._colors = {
            material.attributes.get("name"): material.first("color")
            for parent in (*visuals, root)
            for material in parent.all("material")
            if material.all("color")
        }

    def shapes(self, link: Element) -> tuple[Shape, ...]:
        """What to draw: the visuals, or else the collision shapes."""
        shapes = []
        for visual in link.all("visual") or link.all("collision"):
            try:
                found = [replace(s, color=self._color(visual)) for s in self._geometry(visual)]
            except WorkbenchError as error:  # a picture is not worth refusing the robot for
                self.lacking.faults[link.text("name")] = str(error)
                continue
            shapes += found
            if not found and _mesh_name(visual):
                self.lacking.missing[link.text("name")] = _mesh_name(visual)
        return tuple(shapes)

    def collisions(self, link: Element) -> tuple[tuple[Shape, ...], tuple[str, ...]]:
        """The collision shapes, and the names of those that cannot be found or read."""
        shapes, missing = [], []
        for collision in link.all("collision"):
            try:
                found = self._geometry(collision)
            except WorkbenchError:  # an arm needs none, so this must not refuse it
                found = []
            shapes += found
            if not found:
                missing.append(_mesh_name(collision) or f"the <collision> of {collision.place}")
        return tuple(shapes), tuple(missing)

    def _color(self, visual: Element) -> Any:
        material = visual.first("material")
        color = material.first("color")
        if not color.attributes:
            color = self._colors.get(material.attributes.get("name"), color)
        return color.numbers("rgba", (1, 1, 1, 1)) if color.attributes else None

    def _geometry(self, element: Element) -> list[Shape]:
        """The shapes of a <visual> or a <collision>: none if its mesh is missing."""
        origin = element.first("origin").pose()
        for form in element.first("geometry").children:
            if form.tag == "box":
                return [Shape("box", form.numbers("size", (0, 0, 0)), origin)]
            if form.tag == "sphere":
                return [Shape("sphere", (form.number("radius"),), origin)]
            if form.tag == "cylinder":
                return [Shape("cylinder", (form.number("radius"), form.number("length")), origin)]
            if form.tag == "capsule":
                return capsule(form.number("radius"), form.number("length"), origin)
            if form.tag == "mesh":
                file = self._find(_mesh_name(element))
                if file and file.suffix.lower() in MESH_TYPES:
                    return [Shape("mesh", _scale(form), origin, mesh=file)]
        return []


def _mesh_name(element: Element) -> str:
    return element.first("geometry").first("mesh").attributes.get("filename", "").strip()


def _scale(mesh: Element) -> tuple[float, ...]:
    if len(mesh.attributes.get("scale", "").split()) == 1:
        return (mesh.number("scale"),) * 3
    return mesh.numbers("scale", (1, 1, 1))
