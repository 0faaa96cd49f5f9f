"""A run's report: one HTML file with everything inside it."""

import base64
import math
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Any

from workbench import __version__
from workbench.charts import Chart
from workbench.errors import WorkbenchError, warn
from workbench.files import scratch_folder, write_atomically
from workbench.runs.run import Run
from workbench.scenario.rotors import for_checking
from workbench.tasks.task import Task
from workbench.tuning.check import stored_verdict, warning_about
from workbench.tuning.confirmation import outcome_at_start
from workbench.tuning.hardware.summary import summary
from workbench.verdict.linear.bode import bode_charts
from workbench.verdict.plants import Plants
from workbench.verdict.requirements import unit_of
from workbench.verdict.verdict import HEADINGS, heading
from workbench.view.history import History
from workbench.view.painter import paint
from workbench.view.render.replay import Replay
from workbench.view.report_subjects import Subjects
from workbench.view.reproducing_command import reproducing
from workbench.view.web_page import template

if TYPE_CHECKING:
    from workbench.view.render.video import Progress

_VIDEO_SIZE, _VIDEO_FPS = (960, 400), 25
_VIDEO_LASTS = 4, 8  # s, roughly: a shorter episode is slowed down, and a longer one sped up


def write_report(
    run: Run,
    video: bool = False,
    *,
    out: str | Path | None = None,
    keep_video: bool = True,
    workers: int | None = None,
    progress: "Progress | None" = None,
) -> Path:
    """Write report.html and its pictures into the run; or, leaving the run as it is, write `out`.

    With `video`, one is recorded. Otherwise `keep_video` shows an earlier one, if it is of the
    trial that is best now.
    """
    run.best()  # raises if there is nothing to report
    path, folder = (Path(out), None) if out else (run.path / "report.html", run.path)
    with write_atomically(path) as temporary:
        replay, history = _replay(run, path), History.of(run)
        task = replay.scenario.task if replay else None
        episode = replay.episode() if replay else None
        film = _kept_video(run, folder) if keep_video else None
        if video and replay:
            film = _new_video(run, replay, folder, workers, progress)
        subjects = Subjects(
            run.plan,
            history,
            bode=_bode_charts(replay) if replay else [],
            charts=task.charts(episode) if task and episode else [],
            folder=folder and folder.absolute(),
            workers=workers,
        )
        page = template("report.html.jinja").render(
            _result(run, task),
            counts=Counter(history.status.tolist()),
            summary=summary,
            **paint(subjects),
            replay=replay,
            episode=episode,
            video=film and base64.b64encode(film).decode(),
        )
        temporary.write_text(page, encoding="utf-8", errors="replace")
    return path


def _replay(run: Run, path: Path) -> Replay | None:
    """A report without one is better than none, but must not replace the one at `path`."""
    try:
        replay = Replay.of_run(run) if run.plan.scenario else None
    except WorkbenchError as error:
        if path.is_file():
            raise WorkbenchError(
                f"{path} is kept, since the scenario does not load. {error}"
            ) from None
        warn(f"The report shows no episode, since the scenario does not load. {error}")
        return None
    return replay.on_excerpt() if replay else None


def _bode_charts(replay: Replay) -> list[Chart]:
    checked = for_checking(replay.scenario)  # as the verdict sees it
    return bode_charts(checked.task, Plants.of(checked), replay.params)


def _result(run: Run, task: Task | None) -> dict[str, Any]:
    first = next(run.trials())
    before = outcome_at_start(run) if task else first.outcome
    return {
        "run": run,
        "plan": run.plan,
        "best": run.best(),
        "before": before,
        "start": run.plan.start if task else first.params,
        "met": run.requirements_met(),
        "verdict": stored_verdict(run),
        "command": reproducing(run) if run.source else None,
        "unit_of": lambda metric: unit_of(task, metric) if task else "",
        "headings": {name: heading(task, name) if task else HEADINGS[name] for name in HEADINGS},
        "warning": warning_about(run),
        "chaos": run.result().chaos,
        "version": __version__,
    }


def _video_name(run: Run) -> str:
    return f"best-trial-{run.best().number}.mp4"


def _kept_video(run: Run, folder: Path | None) -> bytes | None:
    """The best trial's video, if the run has it. Those of earlier bests leave `folder`."""
    path = run.path / _video_name(run)
    for stale in set(folder.glob("best-trial-*.mp4") if folder else ()) - {path}:
        stale.unlink(missing_ok=True)
    return path.read_bytes() if path.is_file() else None


def _new_video(
    run: Run, replay: Replay, folder: Path | None, workers: int | None, progress: "Progress | None"
) -> bytes:
    from workbench.view.render.video import Format, record  # it imports Matplotlib

    clips = replay.before_and_after()
    duration = max(clip.duration for clip in clips)
    speed = 2.0 ** round(math.log2(duration / min(max(duration, _VIDEO_LASTS[0]), _VIDEO_LASTS[1])))
    with scratch_folder() as scratch:
        path = Path(folder or scratch, _video_name(run))
        record(clips, Format(path, _VIDEO_SIZE, _VIDEO_FPS, speed), workers, progress)
        return path.read_bytes()
