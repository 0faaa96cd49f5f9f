"""From raw frames to an MP4 or a GIF, through the ffmpeg that imageio-ffmpeg ships."""

import contextlib
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO

import imageio_ffmpeg

from workbench.errors import WorkbenchError
from workbench.files import scratch_folder, write_atomically

FORMATS = (".mp4", ".gif")

_H264 = (
    "-c:v libx264 -preset veryfast -crf 19 -pix_fmt yuv420p -vf scale=out_color_matrix=bt709 "
    "-colorspace bt709 -color_primaries bt709 -color_trc iec61966-2-1 -movflags +faststart -f mp4"
)


@contextlib.contextmanager
def encoding(path: Path, size: tuple[int, int], fps: float) -> Iterator[Callable[[bytes], object]]:
    """Yields a function that takes each RGB frame. `path` appears only once it is whole."""
    raw = f"-f rawvideo -pix_fmt rgb24 -s {size[0]}x{size[1]} -framerate {fps} -i -".split()
    with write_atomically(path) as out, scratch_folder() as scratch:
        if path.suffix.lower() == ".mp4":
            with _ffmpeg(path, *raw, *_H264.split(), out) as pipe:
                yield pipe.write
            return
        # A palette needs every frame. They wait on disk, where one pass would hold them in memory.
        frames, palette = Path(scratch, "frames.nut"), Path(scratch, "palette.png")
        with _ffmpeg(path, *raw, "-c:v", "ffv1", frames) as pipe:
            yield pipe.write
        with _ffmpeg(path, "-i", frames, "-vf", "palettegen", palette):
            pass
        dither = "paletteuse=dither=none:diff_mode=rectangle"
        with _ffmpeg(path, "-i", frames, "-i", palette, "-lavfi", dither, "-f", "gif", out):
            pass


@contextlib.contextmanager
def _ffmpeg(goal: Path, *arguments: str | Path) -> Iterator[IO[bytes]]:
    """Yields ffmpeg's input, and then waits for it to finish."""
    command = [imageio_ffmpeg.get_ffmpeg_exe(), "-y", "-nostdin", "-v", "error", *arguments]
    with tempfile.TemporaryFile() as log:
        # In a session of its own it does not hear Ctrl-C, which is this process's business.
        process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=log, stderr=log, start_new_session=True
        )
        assert process.stdin
        try:
            with contextlib.suppress(BrokenPipeError):  # it has failed, and its log says why
                yield process.stdin
                process.stdin.close()
            if process.wait():
                log.seek(0)
                said = log.read().decode(errors="replace").strip().partition("\n")[0]
                raise WorkbenchError(f"Cannot write {goal}: ffmpeg failed. {said}")
        finally:
            process.kill()
            process.wait()
            with contextlib.suppress(OSError):
                process.stdin.close()
