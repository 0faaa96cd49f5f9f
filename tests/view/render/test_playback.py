"""The real window, worked by keys and clicks on a virtual display."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from PIL import ImageGrab

import workbench as wb

CLOCK, COST = (260, 52, 700, 78), (260, 26, 900, 50)  # lines of text, as boxes of pixels
KD_SLIDER = 1200, 282


@pytest.fixture(scope="module")
def display():
    if not shutil.which("Xvfb") or not shutil.which("xdotool"):
        pytest.skip("the window's tests need Xvfb and xdotool")
    options = ["-displayfd", "1", "-screen", "0", "1280x800x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(["Xvfb", *options], stdout=subprocess.PIPE, text=True) as server:
        yield f":{server.stdout.readline().strip()}"
        server.terminate()


class Player:
    def __init__(self, display, *words):
        self.display, self.environment = display, os.environ | {"DISPLAY": display}
        self.process = subprocess.Popen(
            [sys.executable, "-m", "workbench", *map(str, words), "--json"],
            env=self.environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
        )

    def do(self, *words):
        subprocess.run(["xdotool", *map(str, words)], env=self.environment, check=True)

    def see(self, box=None):
        return np.asarray(ImageGrab.grab(box, xdisplay=self.display))

    def until(self, happens):
        deadline = time.monotonic() + 90
        while not (result := happens()):
            assert self.process.poll() is None, self.process.stderr.read()
            assert time.monotonic() < deadline
            time.sleep(0.1)
        return result

    def keeps_still(self):
        before = self.see(CLOCK)
        time.sleep(1)
        return np.array_equal(before, self.see(CLOCK))

    def result(self):
        out, err = self.process.communicate(timeout=60)
        assert (self.process.returncode, err) == (0, b"")
        return json.loads(out)


@pytest.fixture
def start(display, arm_at):
    players = []

    def launch(*words):
        players.append(player := Player(display, *words))
        player.until(lambda: arm_at(player.see()))
        return player

    yield launch
    for player in players:
        player.process.kill()
        player.process.communicate()


def test_it_plays_pauses_runs_again_and_closes(start, tuned, arm_at):
    player = start("play", tuned.path)
    first = arm_at(player.see())
    player.until(lambda: abs(arm_at(player.see()) - first) > 30)

    player.do("mousemove", 640, 400, "key", "space")
    player.until(player.keeps_still)

    cost = player.see(COST)
    player.do("mousemove", *KD_SLIDER, "sleep", 0.2, "click", 1)
    player.until(lambda: not np.array_equal(cost, player.see(COST)))

    player.do("search", "--name", "Bullet", "windowkill")  # what a desktop's close button does
    result = player.result()
    assert result["params"] | {"kd": 0} == tuned.best_params | {"kd": 0}
    assert result["cost"] == tuned.scenario().run(result["params"]).cost != tuned.best_cost


def test_ctrl_c_closes_the_window_of_run(start, lever, arm_at):
    player = start("run", lever, "--gui")
    player.process.send_signal(signal.SIGINT)
    assert player.result()["cost"] == wb.load(lever).run().cost
    assert arm_at(player.see()) is None


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
@pytest.mark.parametrize("name", ["", "no display"])
def test_with_no_display_it_names_the_browser_and_record(lever, monkeypatch, command, name):
    monkeypatch.setenv("DISPLAY", name)
    message = command("play", lever)
    assert "play --browser" in message and "workbench record" in message
