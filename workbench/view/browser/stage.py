"""The page's 3D view: the tuned robot, and beside it the adjusted one."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from workbench.arrays import Array
from workbench.view.browser.colors import ADJUSTED, TUNED
from workbench.view.browser.meshes import Mesh, meshes_of
from workbench.view.render.camera import Camera, Framing, offset
from workbench.view.render.clip import Clip
from workbench.view.render.frame import BACKDROP, REFERENCE, resampled
from workbench.view.render.robot_visuals import RobotVisuals

_LENS = 0.3  # the tangent of half the vertical field of view
_FILL = 0.88, 0.78  # of the view's width and height
_PATH_POINTS = 1500
_GHOST_SKIN = 0.003  # of the view's size. Surfaces that coincide would flicker.
_GHOST_OPACITY = 0.35
_GRID = 150, 160, 176
_HEADROOM = 0.12  # of the view's size, under a label
_GAP = 1.15  # between the two robots' places, in widths of one


class Stage:
    """A robot that travels is held in place, so the camera stays wherever the user puts it.

    Its path moves past it. So does the floor, which keeps pace with the adjusted robot.
    """

    def __init__(self, server: Any, tuned: Clip, tuned_name: str) -> None:
        self._server, scene = server, server.scene
        visuals = RobotVisuals.of(tuned.robot)
        meshes = list(meshes_of(visuals))
        self._framing = Framing.of(visuals, [tuned])
        self._beside = _beside(self._framing, visuals, tuned)
        self._tuned = _Figure(scene, tuned_name, TUNED, meshes, self._framing)
        self._adjusted = _Figure(scene, "adjusted", ADJUSTED, meshes, self._framing)
        self._tuned.load(tuned)
        self._floor = _furnish(scene, self._framing)
        self._aspects: dict[int, float] = {}
        self._aim(server.initial_camera, self._framing.camera(1.0, _LENS, [_FILL]))
        server.on_client_connect(self._welcome)

    def load(self, adjusted: Clip | None) -> None:
        """When the second robot comes or goes, each camera makes room, from where it stands."""
        comes_or_goes = (adjusted is None) != (self._adjusted.clip is None)
        self._adjusted.load(adjusted)
        for figure in (self._tuned, self._adjusted):
            figure.label.visible = adjusted is not None
        if comes_or_goes:
            for client in self._server.get_clients().values():
                x, y, z = client.camera.position - client.camera.look_at
                self._fit(client.camera, math.atan2(y, x), math.atan2(z, math.hypot(x, y)))

    def show(self, time: float, ghost: float) -> None:
        """The ghost is at `ghost` times the error from the robot; at 0 it is hidden."""
        followed = self._adjusted.clip or self._tuned.clip
        assert followed
        moved = offset(followed, followed.step_at(time))
        self._floor.position = -moved % self._framing.tile + (0, 0, self._framing.floor)
        self._tuned.show(time, np.zeros(3), ghost)
        self._adjusted.show(time, self._beside, ghost)

    async def _welcome(self, client: Any) -> None:
        async def fit_if_resized(camera: Any) -> None:
            if self._aspects.get(client.client_id) != camera.aspect:
                self._aspects[client.client_id] = camera.aspect
                self._fit(camera, self._framing.azimuth, self._framing.elevation)

        client.camera.on_update(fit_if_resized)

    def _fit(self, view: Any, azimuth: float, elevation: float) -> None:
        points = self._framing.points
        if self._adjusted.clip:
            points = np.concatenate([points, points + self._beside])
        framing = replace(self._framing, points=points, azimuth=azimuth, elevation=elevation)
        if 0 < view.aspect < math.inf:  # a hidden view has no shape
            self._aim(view, framing.camera(view.aspect, _LENS, [_FILL]))

    def _aim(self, view: Any, camera: Camera) -> None:
        view.fov = 2 * math.atan(_LENS)
        view.near, view.far = self._framing.size / 50, self._framing.size * 100
        view.position = camera.target + camera.distance * camera.axes[2]
        view.look_at = camera.target


class _Figure:
    """A robot with its ghost, its paths and its label. It is hidden while it has no clip."""

    def __init__(
        self, scene: Any, name: str, color: tuple[int, ...], meshes: list[Mesh], framing: Framing
    ) -> None:
        self.clip: Clip | None = None
        self._root = scene.add_frame(f"/{name}", show_axes=False, visible=False)
        self._robot = _Body(scene, f"/{name}/robot", meshes)
        ghostly = [_ghostly(mesh, _GHOST_SKIN * framing.size) for mesh in meshes]
        # Only its far side is drawn, so it outlines the robot, and does not tint it.
        self._ghost = _Body(scene, f"/{name}/ghost", ghostly, side="back", cast_shadow=False)
        self._path = _add_line(scene, f"/{name}/path", color, 2.5)
        self._reference = _add_line(scene, f"/{name}/reference", REFERENCE, 3.5)
        self._marker = scene.add_icosphere(f"/{name}/marker", 0.01 * framing.size, color=color)
        self.label = scene.add_label(f"/{name}/label", name, anchor="bottom-center", visible=False)
        self._overhead = np.append(framing.points[:, :2].mean(axis=0), framing.points[:, 2].max())
        self._overhead[2] += _HEADROOM * framing.size

    def load(self, clip: Clip | None) -> None:
        self.clip, self._root.visible = clip, clip is not None
        if clip:
            self._path.points = _segments(clip.scene.path[: clip.steps])
            if clip.scene.reference is not None:
                segments = _segments(clip.scene.reference)
                self._reference.points = segments[np.arange(len(segments)) % 12 < 5]  # dashes

    def show(self, time: float, place: Array, ghost: float) -> None:
        if not (clip := self.clip):
            return
        step = clip.step_at(time)
        travelled = offset(clip, step)
        self._root.position = place - travelled
        self._robot.pose(clip.links(step))
        self._marker.position = clip.scene.path[step]
        self.label.position = self._overhead + travelled
        self._ghost.root.visible = ghost > 0
        if ghost > 0:
            self._ghost.pose(clip.reference_links(step, ghost))


class _Body:
    """Meshes on frames, one for each link that has any. Nodes are numbered, as names may hold /."""

    def __init__(self, scene: Any, name: str, meshes: list[Mesh], **style: Any) -> None:
        self.root = scene.add_frame(name, show_axes=False)
        self._links = sorted({mesh.link for mesh in meshes})
        self._frames = [scene.add_frame(f"{name}/{link}", show_axes=False) for link in self._links]
        for number, mesh in enumerate(meshes):
            scene.add_mesh_simple(
                f"{name}/{mesh.link}/{number}",
                mesh.vertices,
                mesh.faces,
                color=mesh.color,
                opacity=mesh.opacity if mesh.opacity < 1 else None,
                receive_shadow=False,
                **style,
            )

    def pose(self, links: Array) -> None:
        """Put the links at these poses, (links, 4, 4)."""
        poses = links[self._links]
        turns = np.roll(Rotation.from_matrix(poses[:, :3, :3]).as_quat(), 1, axis=1)
        for frame, position, wxyz in zip(self._frames, poses[:, :3, 3], turns, strict=True):
            frame.position, frame.wxyz = position, wxyz


def _furnish(scene: Any, framing: Framing) -> Any:
    """Adds the light, the backdrop and the floor, and gives the floor."""
    turn = framing.azimuth - 0.7
    scene.configure_environment_map(None)
    scene.add_light_ambient("/daylight", intensity=0.8)
    scene.add_light_directional(
        "/lamp", intensity=1.6, position=(math.cos(turn), math.sin(turn), 0.4)
    )
    scene.set_background_image(np.full((1, 1, 3), BACKDROP, np.uint8), format="png")
    return scene.add_grid(
        "/floor",
        cell_size=framing.tile,
        cell_color=_GRID,
        section_thickness=0,
        infinite_grid=True,
        fade_distance=3 * framing.size,
        fade_from="origin",
        shadow_opacity=0.15,
    )


def _beside(framing: Framing, visuals: RobotVisuals, clip: Clip) -> Array:
    """From the tuned robot's place to the adjusted one's: the next lane, or to its right."""
    if clip.travels:
        x, y, _ = clip.scene.path[clip.steady - 1] - clip.scene.path[0]
        heading = math.atan2(y, x)
        direction = np.array([-math.sin(heading), math.cos(heading), 0.0])
        direction *= math.copysign(1, math.sin(framing.azimuth - heading))  # the camera's side
        return max(_GAP * np.ptp(framing.points @ direction), 0.7 * framing.size) * direction
    direction = np.array([-math.sin(framing.azimuth), math.cos(framing.azimuth), 0.0])
    points = np.concatenate([framing.points, visuals.outline(clip.links(0))])
    return _GAP * np.ptp(points @ direction) * direction


def _ghostly(mesh: Mesh, skin: float) -> Mesh:
    vertices = mesh.vertices + skin * mesh.normals
    return replace(mesh, vertices=vertices, color=REFERENCE, opacity=_GHOST_OPACITY)


def _add_line(scene: Any, name: str, color: tuple[int, ...], pixels: float) -> Any:
    nothing = np.zeros((1, 2, 3))
    return scene.add_line_segments(name, nothing, color, thickness=pixels, thickness_units="screen")


def _segments(path: Array) -> Array:
    """(n, 2, 3), all of one length."""
    points = resampled(path, _PATH_POINTS).astype(np.float32)
    return np.stack([points[:-1], points[1:]], axis=1)
