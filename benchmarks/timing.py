"""A stopwatch, and whole processes to time with it."""

import json
import subprocess
import sys
import time
from collections.abc import Callable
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
