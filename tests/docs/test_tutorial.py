"""The tutorial's commands are typed as the page has them, and must print what it quotes.

To save time, no report is drawn, and `check` draws 3 plants in place of 100.
"""

import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import workbench as wb
from workbench.cli.output import console

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
ARM, SERVO_ARM = PAGE.split("\n## A servo arm")
NUMBER = r"(?<![\w.])\d+(?:\.\d+)?(?:e[-+]\d+)?(?!\w)"
FEW_PLANTS = 3


def has_line(quoted, printed):
    """Its words must be the same, and its figures within a factor of 3, for another processor
    takes a search along another path. A `…` stands for anything."""
    parts = [re.split(NUMBER, part) for part in quoted.strip().split("…")]
    pattern = ".*".join(f"({NUMBER})".join(map(re.escape, words)) for words in parts)
    pattern = re.sub(r"(\\ )+", " +", pattern)
    figures = [float(each) for each in re.findall(NUMBER, quoted)]
    return any(
        all(a / 3 <= float(b) <= 3 * a for a, b in zip(figures, found.groups(), strict=True))
        for found in re.finditer(rf"^ *{pattern} *$", printed, re.MULTILINE)
    )


@pytest.fixture
def follow(cli, monkeypatch):
    """Types a part of the page, and compares each block of output with what was printed."""
    monkeypatch.setattr(console, "width", 100)
    monkeypatch.setattr("workbench.view.report.write_report", lambda run, *_, **__: run.path)
    printed, run_process = [], subprocess.run

    def workbench(words):
        if words[0] in ("tune", "check"):
            words = [*words, "--workers", "1"]
        if words[0] == "check":
            words = [*words, "--plants", FEW_PLANTS]
        result = cli(*words)
        assert result.code == 0, result.err
        printed.append(result.err + result.out.replace(f" {FEW_PLANTS} unseen", " 100 unseen"))

    def in_this_process(words, **options):
        if words[1:3] != ["-m", "workbench"]:
            return run_process(words, **options)
        printed.append(f"$ workbench {shlex.join(words[3:])}\n")
        return workbench(words[3:])

    def type_command(program, *words):
        if program == "workbench":
            workbench(words)
        elif words[0] == "-c":
            exec(words[1], {})
        else:
            monkeypatch.setattr(sys, "argv", list(words))
            monkeypatch.setattr(subprocess, "run", in_this_process)
            runpy.run_path(str(ROOT / words[0]), run_name="__main__")

    def follow_text(text):
        missing = []
        for kind, block in re.findall(r"^```(\w+)\n(.*?)^```", text, re.DOTALL | re.MULTILINE):
            if kind == "sh":
                printed.clear()
                for line in block.splitlines():
                    type_command(*shlex.split(line))
            else:
                output = "".join(printed)
                missing += [line for line in block.splitlines() if not has_line(line, output)]
        assert not missing

    return follow_text


def test_a_quoted_line_must_have_the_same_words_and_like_figures():
    quoted = "Robust on …: joint1 costs 2e-3"
    assert has_line(quoted, "first\nRobust on 12 plants:  joint1 costs 0.0025 \n")
    assert not has_line(quoted, "Fragile on 12 plants: joint1 costs 0.002")
    assert not has_line(quoted, "Robust on 12 plants: joint2 costs 0.002")
    assert not has_line(quoted, "Robust on 12 plants: joint1 costs 0.02")


def test_from_a_urdf_to_exported_gains(follow):
    follow(ARM)
    assert Path("tracking.png").stat().st_size > 0
    ideal, robust = wb.Run("runs/ideal"), wb.Run("runs/arm")
    assert robust.best_cost > 10 * ideal.best_cost
    for joint in robust.verdict().keys["margins"].values():
        assert joint["sensitivity_peak"] <= 2
        assert joint["phase_margin_deg"] >= 28.9 and joint["gain_margin_db"] >= 6


def test_from_a_servo_arms_recording_to_its_registers(follow):
    pytest.importorskip("pyarrow")
    follow(SERVO_ARM)
    assert Path("servo_arm/fitted.fit.html").is_file()
    for joint in wb.load_robot("servo_arm/fitted.urdf").driven:
        assert joint.stall_torque == pytest.approx(2.9, rel=0.03)
        assert wb.Run("servo_arm/run").best_params[f"P.{joint.name}"] == 20
