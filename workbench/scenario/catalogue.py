"""The built-in scenarios, found without running them."""

import ast
from pathlib import Path

from workbench.locations import SCENARIOS

BUILT_IN = {path.stem.replace("_", "-"): path for path in sorted(SCENARIOS.glob("[!_]*.py"))}


def summary(script: Path) -> str:
    """The first line of a script's docstring."""
    return (ast.get_docstring(ast.parse(script.read_bytes())) or "").partition("\n")[0]
