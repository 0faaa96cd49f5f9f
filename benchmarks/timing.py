"""What the benchmarks share: a stopwatch, the command line, and tables in Markdown."""

import json
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

T = TypeVar("T")


def timed(work: Callable[..., T], *arguments: Any, **options: Any) -> tuple[float, T]:
    began = time.perf_counter()
    result = work(*arguments, **options)
    return time.perf_counter() - began, result


def python(*words: object) -> str:
    """The output of a new Python process."""
    command = [sys.executable, *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def workbench(*words: object) -> dict[str, Any]:
    return json.loads(python("-m", "workbench", *words, "--json"))


def table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print()
    for row in [columns, ["---"] * len(columns)]:
        print("|", " | ".join(row), "|")
    for values in rows:
        cells = (f"{x:.3g}" if isinstance(x, float) else str(x) for x in values)
        print("|", " | ".join(cells), "|", flush=True)
