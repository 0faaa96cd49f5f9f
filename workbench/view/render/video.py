"""Recording episodes as a video, on every core and with no display."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from PIL import Image, ImageDraw

from workbench.errors import WorkbenchError, require_positive, warn
from workbench.view.render.camera import Framing
from workbench.view.render.caption import add_caption
from workbench.view.render.clip import Clip
from workbench.view.render.encoder import FORMATS, encoding
from workbench.view.render.frame import Renderer
from workbench.view.render.robot_visuals import RobotVisuals
from workbench.workers.executor import Lost
from workbench.workers.launch import open_executor

Progress = Callable[[int, int], None]  # frames done, of how many

_SIDES = 64, 4096  # pixels
_MAX_FPS = {".mp4": 240, ".gif": 50}  # viewers slow a GIF down if its frames are briefer
_MAX_FRAMES = 1_000_000


@dataclass(frozen=True)
class Format:
    """What to record into. `speed` is simulated seconds for each second of the video."""

    path: Path
    size: tuple[int, int] = 640, 360
    fps: float = 30
    speed: float = 1

    def __post_init__(self) -> None:
        kind, (width, height) = self.path.suffix.lower(), self.size
        if kind not in FORMATS:
            raise WorkbenchError(
                f"Cannot record {self.path}: end its name with {' or '.join(FORMATS)}."
            )
        require_positive(speed=self.speed)
        if not 1 <= self.fps <= _MAX_FPS[kind]:
            raise WorkbenchError(
                f"fps must be from 1 to {_MAX_FPS[kind]} for a {kind} file, not {self.fps:g}."
            )
        if not _SIDES[0] <= min(self.size) <= max(self.size) <= _SIDES[1]:
            raise WorkbenchError(
                f"The size is {width}x{height}: give sides of {_SIDES[0]} to {_SIDES[1]} pixels."
            )
        if kind == ".mp4" and (width % 2 or height % 2):
            width, height = width + width % 2, height + height % 2
            warn(f"H.264 needs even sides, so the size is {width}x{height}.")
            object.__setattr__(self, "size", (width, height))


def record(
    clips: Sequence[Clip],
    form: Format,
    workers: int | None = None,
    progress: Progress | None = None,
) -> int:
    """Record clips of one robot side by side, and give the number of frames."""
    length = max(clip.duration for clip in clips) / form.speed
    if length * form.fps > _MAX_FRAMES:
        raise WorkbenchError(f"That is over {_MAX_FRAMES:,} frames: raise the speed.")
    count = max(1, round(length * form.fps))
    visuals = RobotVisuals.of(clips[0].robot)
    film = _Film(clips, visuals, Framing.of(visuals, clips), form)
    # The workers must end first: forked ones hold the encoder's pipe open.
    with encoding(form.path, form.size, form.fps) as write, open_executor(film, workers) as pool:
        for done, frame in enumerate(pool.map(_Film.frame, range(count)), start=1):
            if isinstance(frame, Lost):
                raise WorkbenchError(f"Frame {done} could not be drawn: {frame.reason}.")
            write(frame)
            if progress:
                progress(done, count)
    return count


@dataclass(frozen=True, eq=False)
class _Film:
    """What each worker is given."""

    clips: Sequence[Clip]
    visuals: RobotVisuals
    framing: Framing
    form: Format

    @functools.cached_property
    def _renderer(self) -> Renderer:
        """Made in the worker, with a PyBullet client of its own."""
        width, height = self.form.size
        return Renderer(self.visuals, self.framing, (-(-width // len(self.clips)), height))

    def frame(self, index: int) -> bytes:
        form, whole = self.form, Image.new("RGB", self.form.size)
        for place, clip in enumerate(self.clips):
            step = clip.step_at(index * form.speed / form.fps)
            picture = self._renderer.draw(clip, step)
            speed = "" if form.speed == 1 else f"{form.speed:.3g}× speed"
            add_caption(picture, clip, step, speed)
            whole.paste(picture, (left := place * picture.width, 0))
            if place:
                ImageDraw.Draw(whole).line((left, 0, left, whole.height), "white", 2)
        return whole.tobytes()
