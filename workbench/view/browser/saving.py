"""The sliders' values as a parameter file."""

import itertools
from pathlib import Path

from workbench.parameters import Params
from workbench.runs.storage import FORMAT, write_json
from workbench.scenario.scenario import Scenario


def save_params(scenario: Scenario, params: Params, folder: Path) -> Path:
    """Write the first free NAME-adjusted-N.json in `folder`. `--params` reads it back."""
    numbered = (folder / f"{scenario.name}-adjusted-{n}.json" for n in itertools.count(1))
    path = next(each for each in numbered if not each.exists())
    record = {
        "format": FORMAT,
        "scenario": scenario.source,
        "settings": scenario.given,
        "params": dict(params),
        "units": {parameter.name: parameter.unit for parameter in scenario.parameters},
        "warning": "These parameters were set by hand, and are unchecked.",
    }
    write_json(path, record)
    return path
