"""workbench list"""

import dataclasses
from argparse import Namespace
from typing import Any

from workbench.cli.output import say, table
from workbench.control.registry import CONTROLLERS
from workbench.motion.shapers import SHAPERS
from workbench.optimize import METHODS
from workbench.optimize.functions import FUNCTIONS
from workbench.robot.drive import SETTINGS as DRIVE_SETTINGS
from workbench.scenario.catalogue import BUILT_IN, summary
from workbench.scenario.scenario import Scenario, load
from workbench.sim.blocks import choices
from workbench.sim.conditions import IMPERFECTIONS


def main(args: Namespace) -> dict[str, Any]:
    return _scenario(load(args.scenario, **dict(args.set))) if args.scenario else _everything()


def _everything() -> dict[str, Any]:
    scenarios = {name: summary(script) for name, script in BUILT_IN.items()}
    controllers = {name: (law.__doc__ or "").splitlines()[0] for name, law in CONTROLLERS.items()}
    blocks = {
        f"{setting}={name}": (kind.__doc__ or "").partition("\n")[0]
        for setting, kinds in choices().items()
        for name, kind in kinds.items()
    }
    optimizers = {
        name: {"summary": method.summary, "options": method.options}
        for name, method in METHODS.items()
    }
    table(["Scenario", ""], scenarios.items())
    table(["Controller", ""], controllers.items())
    table(["Block", ""], blocks.items())
    table(
        ["Optimiser", "", "Options"],
        [(name, method.summary, ", ".join(method.options)) for name, method in METHODS.items()],
    )
    say("Test functions", "bold")
    say(", ".join(FUNCTIONS))
    return {
        "scenarios": scenarios,
        "controllers": controllers,
        "blocks": blocks,
        "optimizers": optimizers,
        "functions": [*FUNCTIONS],
    }


def _scenario(scenario: Scenario) -> dict[str, Any]:
    for line in scenario.task.description():
        say(line)
    table(
        ["Parameter", "Default", "Lower", "Upper", "Scale", "Unit"],
        [
            (
                p.name,
                scenario.defaults[p.name],
                p.lower,
                p.upper,
                "log" if p.log else "linear",
                p.unit,
            )
            for p in scenario.parameters
        ],
    )
    table(
        ["Setting", "Value", "Unit"],
        [(name, value, scenario.units.get(name, "")) for name, value in scenario.settings.items()],
    )
    say(f"Settings of the drives: {', '.join(DRIVE_SETTINGS)}.")
    additions: dict[str, Any] = {**choices(), "shaper": SHAPERS}
    listed = (f"{setting}={'|'.join(names)}" for setting, names in additions.items())
    say(f"Additions to the loop: {', '.join(listed)}.")
    table(
        ["Imperfection", "From", "To", "Unit", ""],
        [
            (name, *scenario.imperfections.get(name, [field.default] * 2), *field.metadata.values())
            for name, field in IMPERFECTIONS.items()
        ],
    )
    say(f"Cost: {scenario.task.cost_label}. A tuning makes {scenario.budget} evaluations.")
    return {
        "scenario": scenario.name,
        "parameters": [dataclasses.asdict(parameter) for parameter in scenario.parameters],
        "settings": scenario.settings,
        "units": scenario.units,
        "imperfections": scenario.imperfections,
        "budget": scenario.budget,
    }
