"""workbench ask"""

from argparse import Namespace
from typing import Any

from workbench.cli.output import say
from workbench.runs.run import Run
from workbench.runs.storage import to_json
from workbench.tuning.hardware.ask_tell import next_trial


def main(args: Namespace) -> dict[str, Any]:
    answer: dict[str, Any] = {"trial": None, "params": None, "done": True}
    if pending := next_trial(Run(args.run)):
        answer = {"trial": pending.trial, "params": pending.params, "done": False}
        if pending.repeats is not None:
            answer["repeats"] = pending.repeats
    say(to_json(answer))
    return answer
