"""The page, served by the command and worked in a real headless Chromium."""

import io
import json
import re
import shutil
import signal
import subprocess
import sys
import time

import psutil
import pytest
from PIL import Image

import workbench as wb

JOINT = "<b> $x^$ it's"
PATIENCE = 120  # s
VIEW = {"x": 380, "y": 110, "width": 220, "height": 250}  # between the panels, under any notice


@pytest.fixture
def run(lever, tmp_path):
    scenario = wb.load(
        lever.with_name("lever.urdf"), duration=1, rotor_inertia=0, delay=(0.001, 0.002)
    )
    return wb.tune(scenario, budget=1, robust=True, out=tmp_path / "run", workers=1, check=False)


@pytest.fixture
def server(run, tmp_path):
    """The command's process, with the `url` that it printed."""
    words = ["play", run.path, "--browser", "--port", "0", "--json"]
    with subprocess.Popen(
        [sys.executable, "-m", "workbench", *words],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        try:
            process.url = next(m for line in process.stderr if (m := re.search(r"http\S+", line)))[
                0
            ]
            yield process
        finally:
            process.kill()


@pytest.fixture
def tab():
    if not (chromium := shutil.which("chromium")):
        pytest.skip("the page's test needs chromium on PATH")
    from playwright.sync_api import sync_playwright

    flags = ["--enable-unsafe-swiftshader", "--disable-quic"]
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=chromium, args=flags) as browser,
    ):
        tab = browser.new_page(viewport={"width": 1000, "height": 360})
        tab.set_default_timeout(1000 * PATIENCE)
        yield tab


def until(happens):
    deadline = time.monotonic() + PATIENCE
    while not (result := happens()):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return result


def test_it_draws_scrubs_warns_and_saves(tab, server, run, arm_at, command, tmp_path):
    def press(name):
        tab.get_by_role("button", name=name).dispatch_event("click")

    def slider(label):
        track = tab.locator("label", has_text=label).get_attribute("for")
        return tab.locator(f"[id='{track}']").get_by_role("slider")

    def arm():
        return arm_at(Image.open(io.BytesIO(tab.screenshot(clip=VIEW))))

    requests, errors = [], []
    tab.on("request", lambda request: requests.append(request.url))
    tab.on("pageerror", errors.append)
    tab.goto(f"{server.url}/?fixedDpr=0.4")  # few pixels, since there is no GPU
    press("Pause")
    status = tab.get_by_role("status")
    status.get_by_text("Stable", exact=True).wait_for()
    assert f"{run.best_cost:.4g}" in tab.locator(".figures").inner_text()

    slider("Time (s)").press("Home")
    tab.get_by_text("t = 0.000 s").wait_for()
    at_start = until(arm)
    tab.locator(".mantine-Slider-root + div input").first.fill("0.5")
    tab.get_by_text("t = 0.500 s").wait_for()
    until(lambda: abs((arm() or at_start) - at_start) > 5)
    line = "plot => parseFloat(getComputedStyle(plot, '::after').left) / plot.clientWidth"
    assert tab.locator(".u-over").first.evaluate(line) == pytest.approx(0.5, abs=0.02)

    slider("kd (").press("End")
    status.get_by_text("Unstable", exact=True).wait_for()
    assert JOINT in status.inner_text() and not tab.locator("b").count()
    press("Save the parameters")
    tab.get_by_text("--params lever-adjusted-1.json").wait_for()
    saved = tmp_path / "lever-adjusted-1.json"
    values, kd = json.loads(saved.read_text())["params"], f"kd.{JOINT}"
    assert values[kd] > 5 * run.best_params[kd]
    assert values | {kd: 0} == run.best_params | {kd: 0}

    press("Back to the tuned values")
    status.get_by_text("Stable", exact=True).wait_for()
    tab.get_by_label("payload", exact=True).fill("0.01")
    until(lambda: "–" not in tab.locator(".figures").inner_text())

    assert not tab.locator("[class*=icon-share]").count()
    assert not errors
    assert all(url.startswith((server.url, "blob:", "data:")) for url in requests)
    sockets = psutil.Process(server.pid).net_connections()
    assert {each.laddr.ip for each in sockets} == {"127.0.0.1"}
    tab.close()
    server.send_signal(signal.SIGINT)
    out, err = server.communicate(timeout=PATIENCE)
    assert (server.returncode, err) == (0, "")
    assert json.loads(out)["params"] == run.best_params
    assert json.loads(out)["cost"] != pytest.approx(run.best_cost)

    verdict = command("check", run.path, "--params", saved, "--plants", 1, "--workers", 1)
    assert verdict["stable"] is False
