"""How soon a slider on the PUMA's page is answered: python -m benchmarks.browser [RUN]

The time is taken inside Chromium, from a key on the slider until the table shows the new cost. The
scrubber runs no episode, so its time is what the browser and the connection take by themselves.
WebGL's drawing calls, which a GPU would take, are skipped.
"""

import statistics
import sys
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from time import process_time
from timeit import repeat

import numpy as np
import psutil
from playwright.sync_api import Page

import workbench as wb
from benchmarks.browser.chromium import paused_tab
from benchmarks.tables import table

MOVES = 20
SECONDS_TO_ANSWER = """([label, key, part]) => new Promise(resolve => {
    const track = [...document.querySelectorAll("label")].find(l => l.innerText.startsWith(label));
    const thumb = document.getElementById(track.htmlFor).querySelector("[role=slider]");
    const words = () => document.querySelector(part).textContent;
    const before = words(), began = performance.now();
    const watch = new MutationObserver(() => {
        if (words() === before) return;
        watch.disconnect();
        resolve((performance.now() - began) / 1000);
    });
    watch.observe(document.body, {subtree: true, childList: true});
    thumb.dispatchEvent(new KeyboardEvent("keydown", {key, bubbles: true}));
})"""


def answers(tab: Page, label: str, part: str) -> Iterator[float]:
    for _ in range(MOVES):
        tab.wait_for_timeout(200)
        yield tab.evaluate(SECONDS_TO_ANSWER, [label, "ArrowRight", part])


def cpu_seconds() -> np.ndarray:
    """So far: of this process, which serves the page, and of the browser's processes."""
    server = psutil.Process()
    browser = [sum(each.cpu_times()[:2]) for each in server.children(recursive=True)]
    return np.array([sum(server.cpu_times()[:2]), sum(browser)])


def measure(run: wb.Run) -> None:
    scenario = run.scenario()
    episode = min(repeat(lambda: scenario.run(run.best_params), timer=process_time, number=1))
    gain = next(iter(run.best_params)).partition(".")[0]
    parts = {"Time": ".clock", "payload": ".figures", gain: ".figures", "delay": ".figures"}
    rows = []
    with wb.play(run, port=0) as page, paused_tab(page.url) as tab:
        for label, part in parts.items():
            began = cpu_seconds()
            times = list(answers(tab, label, part))
            server, browser = (cpu_seconds() - began) / MOVES
            figures = statistics.median(times), max(times), browser, server, server / episode
            rows.append((label, *(round(float(each), 3) for each in figures)))
    columns = ["Slider", "Median, s", "Longest, s", "Browser's CPU, s", "Server's CPU, s"]
    columns.append("The server's, in PyBullet episodes")
    table(f"{MOVES} moves of each slider", columns, rows)


warnings.simplefilter("ignore", wb.WorkbenchWarning)
with tempfile.TemporaryDirectory() as folder:
    if sys.argv[1:]:
        measure(wb.Run(sys.argv[1]))
    else:
        measure(wb.tune("puma560", robust=True, out=Path(folder, "run"), check=False))
