"""Every command and flag. This module imports nothing heavy, so that --help is instant."""

import argparse
import re
from collections.abc import Sequence
from typing import Any, NoReturn

from workbench import __version__

_SCENARIO = "a built-in name (see `workbench list`), a script, or a URDF or xacro file"
_TAKE_A_SCENARIO = ("list", "run", "tune", "compare", "play", "record")


def _pair(text: str) -> tuple[str, str]:
    name, equals, value = text.replace("<=", "=", 1).partition("=")
    if not equals or not name.strip():
        raise argparse.ArgumentTypeError(f"write NAME=VALUE, not {text!r}")
    return name.strip(), value.strip()


def _limit(text: str) -> tuple[str, str]:
    return _pair(text if "=" in text else text.replace("<", "=", 1))


def _flag(help: str, metavar: str, type: Any = str, **more: Any) -> dict[str, Any]:
    return {"help": help, "metavar": metavar, "type": type, **more}


def _switch(help: str) -> dict[str, Any]:
    return {"help": help, "action": "store_true"}


def _pairs(help: str, type: Any = _pair) -> dict[str, Any]:
    return _flag(f"{help}; may be repeated", "NAME=VALUE", type, action="append", default=[])


_SHARED = {
    "scenario": _flag(_SCENARIO, "SCENARIO"),
    "run": _flag("a run's folder", "RUN"),
    "subject": _flag("a run, to show its best parameters, or a scenario", "RUN|SCENARIO"),
    "--set": _pairs("a setting, an imperfection or a parameter (held fixed in a tuning)"),
    "--params": _flag("parameter values from a JSON file or a run", "FILE|RUN"),
    "--optimizer": _flag("see `workbench list` (default: cma-es)", "NAME", default="cma-es"),
    "--option": _pairs("an option of the optimiser"),
    "--budget": _flag("the number of evaluations (default: the scenario's own)", "N", int),
    "--seed": _flag("of the random numbers (default: 0)", "N", int, default=0),
    "--workers": _flag("processes to use (default: one for each core)", "N", int),
    "--scheduler": _flag("run episodes on the Dask cluster at this address", "ADDRESS"),
    "--out": _flag("the folder of the new run (default: runs/NAME-N)", "RUN"),
    "--target": _flag("stop once a trial costs this or less", "COST", float),
    "--timeout": _flag("the seconds after which a trial counts as hung", "S", float),
    "--bare": _switch("skip the closing check, the plots and the report"),
}

# For each command: what it does, an example, the shared arguments that it takes, and its own.
_COMMANDS: dict[str, tuple[str, str, str, dict[str, dict[str, Any]]]] = {
    "list": (
        "List scenarios, controllers and optimisers, or a scenario's parameters and settings",
        "list puma560",
        "--set",
        {"scenario": _flag(_SCENARIO, "SCENARIO", nargs="?")},
    ),
    "run": (
        "Run one episode and print its cost and metrics",
        "run puma560 --set controller=pid --plot tracking.png",
        "scenario --params --set",
        {
            "--csv": _flag("write the trace, a row a step", "FILE"),
            "--plot": _flag("draw the task's main plot (.png, .svg or .pdf)", "FILE"),
            "--gui": _switch("play the episode in a window"),
        },
    ),
    "tune": (
        "Tune a scenario's parameters",
        "tune puma560 --budget 1000 --robust --require overshoot=10%",
        "scenario --optimizer --option --budget --seed --workers --out --set --scheduler "
        "--target --timeout --bare",
        {
            "--robust": _switch("score each candidate on several imperfect machines"),
            "--robust-cost": {
                "help": "how to combine their costs (default: worst); implies --robust",
                "choices": ["worst", "mean"],
            },
            "--require": _pairs("an upper limit on a metric, such as settling_time=80ms", _limit),
        },
    ),
    "resume": (
        "Go on with an interrupted run, or extend a finished one",
        "resume runs/puma560-1 --budget 2000",
        "run --workers --scheduler --bare",
        {"--budget": _flag("a new total number of evaluations", "N", int)},
    ),
    "check": (
        "Try a run's result on imperfect machines that it never saw, and give a verdict",
        "check runs/puma560-1 --plants 100",
        "run --seed --workers",
        {"--plants": _flag("how many machines (default: 100)", "N", int, default=100)},
    ),
    "compare": (
        "Compare optimisers on equal budgets over many seeds",
        "compare rastrigin --optimizers cma-es,pso,ga --set dimension=10 --set shift=0.3",
        "--workers --seed",
        {
            "problem": _flag("a scenario, or a test function", "SCENARIO|FUNCTION"),
            "--optimizers": _flag("their names", "A,B,…", required=True),
            "--seeds": _flag("runs of each optimiser (default: 10)", "N", int, default=10),
            "--budget": _flag("the evaluations of each run", "N", int),
            "--set": _pairs("a scenario's setting, or a function's `dimension` or `shift`"),
            "--option": _pairs("an optimiser's option, as in pso.population=40"),
            "--target": _flag("the cost that counts as success", "COST", float),
            "--out": _flag("the folder for the plot and the CSV files", "DIR"),
        },
    ),
    "play": (
        "Play an episode in a window",
        "play runs/puma560-1",
        "subject --params --set",
        {},
    ),
    "record": (
        "Record an episode as a video; this needs no display",
        "record runs/puma560-1 --out puma.mp4 --speed 0.25 --side-by-side",
        "subject --params --set --workers",
        {
            "--out": _flag("the video", "FILE.mp4|.gif", required=True),
            "--fps": _flag("frames a second (default: 30)", "N", float, default=30),
            "--size": _flag("in pixels (default: 640x360)", "WxH", default="640x360"),
            "--speed": _flag("below 1 for slow motion (default: 1)", "X", float, default=1),
            "--side-by-side": _switch("show the untuned episode beside the tuned one"),
        },
    ),
    "report": (
        "Write a run's report: one HTML file that opens offline",
        "report runs/puma560-1",
        "run --workers",
        {
            "--out": _flag("where to write it (default: report.html in the run)", "FILE"),
            "--no-video": _switch("leave the video out, which is much quicker"),
        },
    ),
    "export": (
        "Export a run's parameters for use on the real machine",
        "export runs/puma560-1 --format c --out gains.h",
        "run",
        {
            "--format": _flag("json (the default), ros2-control or c", "FORMAT", default="json"),
            "--out": _flag("a file to write (default: print it)", "FILE"),
        },
    ),
    "new": (
        "Write a scenario script for your robot, to edit",
        "new my_arm.urdf --out my_arm.py",
        "",
        {
            "robot": _flag("a URDF or xacro file", "ROBOT.urdf"),
            "--out": _flag("the script (default: the robot's name, here)", "SCRIPT.py"),
        },
    ),
    "hardware": (
        "Start a run whose trials are made on a real machine",
        "hardware bounds.json --out runs/mill --program 'python measure.py'",
        "--optimizer --option --seed --out --target --timeout --bare",
        {
            "start": _flag("a JSON file of parameters and bounds, or a run", "FILE|RUN"),
            "--budget": _flag("the number of trials (default: 100)", "N", int, default=100),
            "--program": _flag("run this for each trial, instead of ask and tell", "COMMAND"),
        },
    ),
    "ask": ("Print a hardware run's next trial as JSON", "ask runs/mill", "run", {}),
    "tell": (
        "Record what a hardware run's trial cost",
        "tell runs/mill --trial 0 --cost 12.5",
        "run",
        {
            "--trial": _flag("its number, from `ask`", "N", int, required=True),
            "--cost": _flag("lower is better", "COST"),
            "--failed": _flag("it gave no cost", "REASON", nargs="?", const="failed"),
        },
    ),
}


class _Parser(argparse.ArgumentParser):
    def __init__(self, example: str, **options: Any) -> None:
        super().__init__(
            epilog=f"example:\n  workbench {example}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,  # or a new flag could break a script
            **options,
        )
        self._negative_number_matcher = re.compile(r"-\.?\d")  # argparse takes -1e-3 for a flag

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"error: {message}. See `{self.prog} --help`.\n")


def parse(arguments: Sequence[str], script: str | None = None) -> argparse.Namespace:
    parser = _Parser(
        "tune puma560",
        prog="workbench",
        description="Tune robot controllers in closed loop, and see the evidence.",
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, (summary, example, shared, own) in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary, example=example)
        for flag, options in ({flag: _SHARED[flag] for flag in shared.split()} | own).items():
            command.add_argument(flag, **options)
        command.add_argument("--json", **_switch("print one JSON object and nothing else"))
        command.add_argument("--debug", **_switch("show the traceback of an error"))

    words = list(arguments)
    while words[1:] and words[0] in ("--json", "--debug") and set(words) & set(_COMMANDS):
        words.append(words.pop(0))
    if script and (not words or words[0].startswith("--")) and "--help" not in words:
        words.insert(0, "run")
    if script and words[0] in _TAKE_A_SCENARIO:
        words.insert(1, script)
    return parser.parse_args(words or ["--help"])
