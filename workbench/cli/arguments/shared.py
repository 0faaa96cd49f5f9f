"""How to declare a flag, and the flags that several commands take."""

import argparse
from typing import Any

#: What it does, an example, the SHARED arguments that it takes, and its own.
Command = tuple[str, str, str, dict[str, dict[str, Any]]]

SCENARIO = "a built-in name (see `workbench list`), a script, or a URDF or xacro file"


def _pair(text: str) -> tuple[str, str]:
    name, equals, value = text.replace("<=", "=", 1).partition("=")
    if not equals or not name.strip():
        raise argparse.ArgumentTypeError(f"write NAME=VALUE, not {text!r}")
    return name.strip(), value.strip()


def limit(text: str) -> tuple[str, str]:
    """A limit keeps any sign that it was given, as in ("phase_margin_deg", ">=45")."""
    for sign in "><":
        name, found, value = text.replace("≥", ">").replace("≤", "<").partition(sign)
        if found and name.strip():
            return name.strip().removesuffix("="), f"{sign}={value.removeprefix('=').strip()}"
    return _pair(text)


def flag(help: str, metavar: str, type: Any = str, **more: Any) -> dict[str, Any]:
    return {"help": help, "metavar": metavar, "type": type, **more}


def switch(help: str) -> dict[str, Any]:
    return {"help": help, "action": "store_true"}


def pairs(help: str, type: Any = _pair) -> dict[str, Any]:
    return flag(f"{help}; may be repeated", "NAME=VALUE", type, action="append", default=[])


SHARED = {
    "scenario": flag(SCENARIO, "SCENARIO"),
    "run": flag("a run's folder", "RUN"),
    "subject": flag("a run, for its best parameters, or a scenario", "RUN|SCENARIO"),
    "--set": pairs("a setting, an imperfection or a parameter (held fixed in a tuning)"),
    "--params": flag("parameter values from a JSON file or a run", "FILE|RUN"),
    "--optimizer": flag("see `workbench list` (default: cma-es, or sqp with --robust)", "NAME"),
    "--option": pairs("an option of the optimiser"),
    "--budget": flag("the number of evaluations (default: the scenario's own)", "N", int),
    "--seed": flag("of the random numbers (default: 0)", "N", int, default=0),
    "--workers": flag("processes to use (default: one for each core)", "N", int),
    "--scheduler": flag("run episodes on the Dask cluster at this address", "ADDRESS"),
    "--out": flag("the folder of the new run (default: runs/NAME-N)", "RUN"),
    "--target": flag("stop once a trial costs this or less", "COST", float),
    "--timeout": flag("the seconds after which a trial counts as hung", "S", float),
    "--bare": switch("skip the closing check, the plots and the report"),
}
