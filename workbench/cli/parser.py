"""From the words of a command line to a command and its arguments."""

import argparse
import re
from collections.abc import Sequence
from typing import Any, NoReturn

from workbench import __version__
from workbench.cli.arguments import fitting, hardware, simulation, viewing
from workbench.cli.arguments.shared import SHARED, switch

_TAKE_A_SCENARIO = ("list", "run", "tune", "compare", "play", "record")


# In the order of --help.
_GROUPS = {"simulation": simulation, "viewing": viewing, "fitting": fitting, "hardware": hardware}
_COMMANDS = {name: each for group in _GROUPS.values() for name, each in group.COMMANDS.items()}
_FOLDERS = {name: folder for folder, group in _GROUPS.items() for name in group.COMMANDS}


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
        command.set_defaults(module=f"workbench.cli.commands.{_FOLDERS[name]}.{name}")
        for flag, options in ({flag: SHARED[flag] for flag in shared.split()} | own).items():
            command.add_argument(flag, **options)
        command.add_argument("--json", **switch("print one JSON object and nothing else"))
        command.add_argument("--debug", **switch("show the traceback of an error"))

    words = list(arguments)
    while words[1:] and words[0] in ("--json", "--debug") and set(words) & set(_COMMANDS):
        words.append(words.pop(0))
    if script and (not words or words[0].startswith("--")) and "--help" not in words:
        words.insert(0, "run")
    if script and words[0] in _TAKE_A_SCENARIO:
        words.insert(1, script)
    return parser.parse_args(words or ["--help"])
