"""workbench record"""

import contextlib
import os
import re
import signal
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from workbench.cli.output import Advance, progress_bar, say
from workbench.errors import WorkbenchError, warn
from workbench.view.render.caption import outcome_words
from workbench.view.render.replay import Replay
from workbench.view.render.video import Format, record


def main(args: Namespace) -> dict[str, Any]:
    form = Format(Path(args.out), _size(args.size), args.fps, args.speed)
    replay = Replay.named(args.subject, args.params, dict(args.set))
    if args.side_by_side and replay.params == replay.untuned:
        warn("Both sides have the same parameters. Name a run that improved, or give --params.")
    clips = replay.before_and_after() if args.side_by_side else [replay.clip(replay.episode())]
    with recording(replay.scenario.name) as advance:
        frames = record(clips, form, args.workers, advance)
    for clip in clips:
        say(f"{clip.title}: {outcome_words(clip)}")
    (width, height), duration = form.size, frames / form.fps
    say(f"Wrote {form.path}: {duration:.3g} s, {frames} frames of {width}x{height}", "bold")
    return {
        "scenario": replay.scenario.name,
        "cost": clips[-1].episode.cost,
        "failure": clips[-1].episode.failure,
        "video": form.path,
        "frames": frames,
        "fps": form.fps,
        "size": form.size,
        "duration": duration,
    }


@contextlib.contextmanager
def recording(name: str) -> Iterator[Advance]:
    """A progress bar. Meanwhile `kill` acts as Ctrl-C does, so it too leaves no file behind."""
    owner = os.getpid()

    def interrupt(*_: object) -> None:
        if os.getpid() == owner:  # forked workers inherit this handler
            raise KeyboardInterrupt

    before = signal.signal(signal.SIGTERM, interrupt)
    try:
        with progress_bar(f"Recording {name}") as advance:
            yield advance
    finally:
        signal.signal(signal.SIGTERM, before)


def _size(text: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"\s*(\d+)\s*[xX×]\s*(\d+)\s*", text)):
        raise WorkbenchError(f"Write --size as WIDTHxHEIGHT, such as 1280x720, not {text!r}.")
    return int(match[1]), int(match[2])
