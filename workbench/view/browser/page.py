"""The page as a whole: it lays out its parts, plays, and answers the sliders."""

import asyncio
import atexit
import shlex
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from importlib.resources import files
from pathlib import Path
from typing import Any, Self

import numpy as np

from workbench.errors import WorkbenchError, describe, warn
from workbench.runs.run import Run
from workbench.scenario.scenario import Scenario
from workbench.scenario.sources import Source
from workbench.tasks.episode import Episode
from workbench.view.browser.analysis import Analyser, Analysis
from workbench.view.browser.colors import ADJUSTED, TUNED, css
from workbench.view.browser.player import Player
from workbench.view.browser.plots import Plots
from workbench.view.browser.saving import save_params
from workbench.view.browser.server import HOST, free_port, on_use, require_viser, start_server
from workbench.view.browser.sliders import Sliders
from workbench.view.browser.stage import Stage
from workbench.view.browser.summary import Status, rows_of, status_of
from workbench.view.render.caption import status_words
from workbench.view.render.clip import Clip
from workbench.view.render.replay import Replay
from workbench.view.web_page import template

_PERIOD = 1 / 30  # s between frames
_LEFT_WIDTH, _RIGHT_WIDTH = 370, 390  # pixels
_PARTS = template("browser/parts.html.jinja").module


def play(
    subject: Run | Scenario | Source,
    *,
    params: Mapping[str, float] | None = None,
    port: int | None = None,
) -> "Page":
    """Serve a page on which to watch a run or a scenario, and to adjust its parameters.

    `params` replace some or all of the run's best or the scenario's defaults. It returns at once:
    the page is at `url` until `close()`, and in a notebook it shows in the cell.
    """
    return Page(Replay.of(subject, params), port)


class Page:
    """Serves from the moment that it is made. All that follows happens on viser's event loop."""

    def __init__(self, replay: Replay, port: int | None = None) -> None:
        require_viser()
        port, self._folder = free_port(port), Path.cwd()
        whole, self._replay = replay.scenario.task, replay.on_excerpt()
        self._task = self._replay.scenario.task
        self._tuned_name = "tuned" if replay.is_tuned else "default"
        self._analyser = Analyser(self._replay)
        self._plant = self._analyser.worst_plant()
        margins = self._analyser.of_loop(replay.params, self._plant)
        self._tuned = self._analyser.with_episode(margins, replay.params, self._plant)
        self._adjusted: Analysis | None = None
        if drift := self._replay.drift(self.episode):
            warn(drift)

        self._moved, self._thread = asyncio.Event(), ThreadPoolExecutor(1)
        self._server = start_server(port, replay.scenario.name)
        try:
            self._stage = Stage(self._server, self._clips[0], self._tuned_name)
            self._add_controls(self._server.gui)
            self._add_results(self._server.gui, is_excerpt=self._task is not whole)
            self._show(None)
        except BaseException:
            self._server.stop()
            raise
        self._serving = asyncio.run_coroutine_threadsafe(
            self._serve(), self._server.get_event_loop()
        )
        atexit.register(self.close)

    @property
    def url(self) -> str:
        return f"http://{HOST}:{self._server.get_port()}"

    @property
    def params(self) -> dict[str, float]:
        """The sliders' values."""
        return self._sliders.params

    @property
    def episode(self) -> Episode:
        """The latest that is showing."""
        return replace(self._clips[-1].episode, task=self._task)

    def wait(self) -> None:
        """Block until Ctrl-C, which raises KeyboardInterrupt."""
        while not self._serving.done():
            time.sleep(0.2)  # on Windows, Ctrl-C does not end a wait for a lock
        self._serving.result()

    def close(self) -> None:
        atexit.unregister(self.close)
        self._serving.cancel()
        self._server.stop()
        self._thread.shutdown(wait=False)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"Page({self.url!r})"

    def _repr_html_(self) -> str:
        return _html("frame", self.url)

    def _add_controls(self, gui: Any) -> None:
        icons, clip = require_viser().Icon, self._clips[0]
        gui.main_panel.dock_left()
        gui.main_panel.set_width(_LEFT_WIDTH)
        style = files(__package__).joinpath("page.css").read_text(encoding="utf-8")
        gui.add_html(f"<style>{style}</style>")
        self._player = Player(gui, clip.duration, clip.episode.trace.dt, self._draw)
        self._clock = gui.add_html("")
        gui.add_divider()
        back = gui.add_button(f"Back to the {self._tuned_name} values", icon=icons.RESTORE)
        save = gui.add_button("Save the parameters", icon=icons.DEVICE_FLOPPY)
        self._saved = gui.add_html("")
        self._sliders = Sliders(gui, self._replay, self._plant, self._slider_moved)
        on_use(back, lambda _: self._sliders.reset())
        on_use(save, lambda _: self._save())

    def _add_results(self, gui: Any, is_excerpt: bool) -> None:
        panel, trace = gui.add_panel(), self.episode.trace
        worst = trace.joints[np.abs(trace.error).max(axis=0).argmax()]
        with panel.add_tab("Results"):
            self._status = gui.add_html("")
            self._joint = gui.add_dropdown("Joint", trace.joints, initial_value=worst)
            self._table = gui.add_html("")
            self._plots = Plots(gui, self._tuned, self._tuned_name)
            if self._replay.where:
                gui.add_html(_html("note", f"The plant starts as the {self._replay.where}."))
            if is_excerpt:
                gui.add_html(_html("note", "This is the excerpt that a search runs."))
        panel.dock_right()
        panel.set_width(_RIGHT_WIDTH)
        on_use(self._joint, lambda _: self._show_joint())

    async def _serve(self) -> None:
        await asyncio.gather(self._keep_playing(), self._keep_answering())

    async def _keep_playing(self) -> None:
        last = time.monotonic()
        while True:
            await asyncio.sleep(_PERIOD)
            elapsed, last = time.monotonic() - last, time.monotonic()
            if self._player.playing and self._server.get_clients():
                self._player.advance(elapsed)
                self._draw()

    async def _keep_answering(self) -> None:
        """A slider that is being dragged is answered wherever it has got to by then."""
        while True:
            await self._moved.wait()
            self._moved.clear()
            try:
                await self._answer()
            except Exception as error:  # a user's controller may refuse these values, and no others
                self._show(None)
                self._say(Status("alarm", "These values do not run", describe(error)))

    async def _answer(self) -> None:
        params, plant = self._sliders.params, self._sliders.plant
        if not self._sliders.are_moved:
            self._show(None)
            return
        analysis = await self._in_thread(self._analyser.of_loop, params, plant)
        self._say(status_of(analysis))
        self._show(await self._in_thread(self._analyser.with_episode, analysis, params, plant))

    async def _in_thread(self, function: Callable[..., Analysis], *arguments: Any) -> Analysis:
        return await asyncio.wrap_future(self._thread.submit(function, *arguments))

    def _slider_moved(self, joint: str | None) -> None:
        self._joint.value = joint or self._joint.value
        self._moved.set()

    def _save(self) -> None:
        scenario, run = self._replay.scenario, self._replay.run
        try:
            path = save_params(scenario, self.params, self._folder)
        except WorkbenchError as error:
            self._saved.content = _html("note", f"Nothing was saved. {error}")
            return
        self._saved.content = _html("note", f"Saved as {path}.")
        if subject := str(run.path) if run else scenario.source:
            command = shlex.join(["workbench", "check", subject, "--params", path.name])
            self._saved.content = _html("note", f"Saved in {path.parent}. Check it with", command)

    @property
    def _clips(self) -> list[Clip]:
        """The tuned one, and then any adjusted one."""
        return [each.clip for each in (self._tuned, self._adjusted) if each and each.clip]

    def _show(self, adjusted: Analysis | None) -> None:
        self._adjusted = adjusted
        self._player.duration = max(clip.duration for clip in self._clips)
        self._stage.load(adjusted.clip if adjusted else None)
        self._show_joint()
        self._draw()
        self._say(status_of(adjusted or self._tuned))

    def _say(self, status: Status) -> None:
        self._status.content = _html("status", status)
        self._server.flush()

    def _show_joint(self) -> None:
        index = self.episode.trace.joints.index(self._joint.value)
        columns = [(self._tuned_name, css(TUNED)), ("adjusted", css(ADJUSTED))]
        rows = rows_of(self._task, index, [self._tuned, self._adjusted])
        self._table.content = _html("table", columns, rows)
        joint = self._task.robot.driven[index]
        self._plots.show(index, joint, self._adjusted, self._player.duration)

    def _draw(self) -> None:
        now = self._player.time
        lines = [
            (status_words(clip, clip.step_at(now)), css(color))
            for clip, color in zip(self._clips, (TUNED, ADJUSTED), strict=False)
        ]
        with self._server.atomic():
            self._stage.show(now, self._player.ghost)
            self._clock.content = _html("clock", lines, now / self._player.duration)


def _html(part: str, *arguments: object) -> str:
    """A macro of parts.html.jinja, as the plain `str` that viser needs."""
    return str(getattr(_PARTS, part)(*arguments))
