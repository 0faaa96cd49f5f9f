"""Masses and inertias for a robot whose file has none, from its shapes and its total mass."""

from dataclasses import replace

from workbench.errors import WorkbenchError, listed, warn
from workbench.robot.model import Link, Robot
from workbench.robot.solids import Solid, solid
from workbench.robot.tree import merged


def with_total_mass(robot: Robot, total: float) -> Robot:
    """The links that have no mass share what is left of `total` (kg), at one density.

    A link is as solid as its collision shapes, or else as those that are drawn.
    """
    solids = {link.name: _link_solid(link) for link in robot.links if not link.mass}
    found = {name: each for name, each in solids.items() if each}
    given = sum(link.mass for link in robot.links)
    if not found:
        raise WorkbenchError(
            "mass is shared among the links that have a shape and no mass, and there are none. "
            "To scale the masses of the file, use --set mass_scale."
        )
    if total <= given:
        raise WorkbenchError(
            f"mass is that of the whole robot, and the file already gives {given:.4g} kg. "
            f"{total:g} kg leaves nothing for {listed(found)}."
        )
    density = (total - given) / sum(volume for volume, _, _ in found.values())
    links = []
    for link in robot.links:
        if link.name in found:
            volume, centre, inertia = found[link.name]
            link = replace(link, mass=density * volume, com=centre, inertia=density * inertia)
        links.append(link)
    masses = (f"{link.name} {link.mass:.3g} kg" for link in links if link.name in found)
    warn(
        f"Masses and inertias are estimated from the shapes, as solids of {density:.0f} kg/m³: "
        f"{listed(masses, 8)}. That is rough; `workbench fit` finds them from a log."
    )
    return replace(robot, links=tuple(links))


def _link_solid(link: Link) -> Solid | None:
    complete = link.collisions and not link.missing_collisions
    try:
        parts = [solid(shape) for shape in (link.collisions if complete else link.shapes)]
    except ValueError as error:
        raise WorkbenchError(
            f"The mass of {link.name} cannot be estimated: {error}. Give it an <inertial>."
        ) from None
    parts = [(volume, centre, inertia) for volume, centre, inertia in parts if volume > 0]
    return merged(parts) if parts else None
