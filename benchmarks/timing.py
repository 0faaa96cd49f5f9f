"""A stopwatch, and whole processes to time with it."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")

CHECKOUT = Path(__file__).resolve().parents[1]
# pip compiles what it installs to bytecode. With this, so is any checkout after its first run.
_BYTECODE = {
    "PYTHONDONTWRITEBYTECODE": "",
    "PYTHONPYCACHEPREFIX": str(Path(tempfile.gettempdir(), "workbench-bytecode")),
}


def timed(work: Callable[..., T], *arguments: Any, **options: Any) -> tuple[float, T]:
    began = time.perf_counter()
    result = work(*arguments, **options)
    return time.perf_counter() - began, result


def python(*words: object, checkout: Path = CHECKOUT, **variables: str) -> str:
    """The output of a new Python process, which imports workbench from `checkout`."""
    command = [sys.executable, "-P", *map(str, words)]
    environment = os.environ | _BYTECODE | {"PYTHONPATH": str(checkout)} | variables
    done = subprocess.run(command, capture_output=True, text=True, check=True, env=environment)
    return done.stdout


def workbench(*words: object, checkout: Path = CHECKOUT, **variables: str) -> dict[str, Any]:
    return json.loads(python("-m", "workbench", *words, "--json", checkout=checkout, **variables))


def peak_memory(*words: object) -> int:
    """Run a command of workbench, and return the most MB that any of its processes held."""
    measure = (
        "import resource, subprocess, sys;"
        "subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss >> 10)"
    )
    return int(python("-c", measure, sys.executable, "-m", "workbench", *words))
