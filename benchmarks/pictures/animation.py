"""The README's animation: the scenarios, each recorded by `workbench record`, in two rows."""

import subprocess
import sys
import tempfile
from pathlib import Path

import imageio_ffmpeg
import numpy as np

import workbench as wb
from workbench.view.render.encoder import encoding

WIDTH, FPS, SECONDS = 912, 15, 4
HEIGHTS = 270, 210
ROWS = ("puma560", "quadruped"), ("snake", "arm5", "nc-table")
SETTINGS = {"snake": {"duration": SECONDS}, "quadruped": {"duration": SECONDS}}


def clip(name: str, width: int, height: int, folder: str) -> np.ndarray:
    """One episode, at the speed that makes it last SECONDS: (frames, height, width, 3)."""
    settings = SETTINGS.get(name, {})
    trace, path = wb.load(name, **settings).run().trace, Path(folder, f"{name}.gif")
    command = [sys.executable, "-m", "workbench", "record", name, f"--out={path}"]
    command += [f"--size={width}x{height}", f"--fps={FPS}", f"--speed={trace.t[-1] / SECONDS:.2g}"]
    subprocess.run(
        command + [f"--set={key}={value}" for key, value in settings.items()], check=True
    )
    _, *frames = imageio_ffmpeg.read_frames(str(path))
    frames += frames[-1:] * FPS * SECONDS  # rounding the speed may leave a clip a little short
    pixels = np.frombuffer(b"".join(frames[: FPS * SECONDS]), np.uint8)
    return pixels.reshape(-1, height, width, 3)


def save_animation(out: Path) -> None:
    rows, border = [], [(0, 0), (1, 1), (1, 1), (0, 0)]
    with tempfile.TemporaryDirectory() as folder:
        for names, height in zip(ROWS, HEIGHTS, strict=True):
            clips = [clip(name, WIDTH // len(names) - 2, height, folder) for name in names]
            framed = [np.pad(each, border, constant_values=255) for each in clips]
            rows.append(np.concatenate(framed, axis=2))
    grid = np.concatenate(rows, axis=1)
    with encoding(out, (grid.shape[2], grid.shape[1]), FPS) as write:
        for frame in grid:
            write(frame.tobytes())
