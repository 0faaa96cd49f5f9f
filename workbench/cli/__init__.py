"""The command line: argument parsing and printing, nothing else.

Each command is the `main(args)` of a module in `commands`, in the folder of its group.
It prints for people, and returns what `--json` shows instead.
"""

import atexit
import contextlib
import gc
import importlib
import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Iterator, Sequence
from typing import NoReturn

from workbench.cli.parser import parse
from workbench.errors import WorkbenchError, WorkbenchWarning, describe

FRAGILE, BAD_INPUT, INTERRUPTED = 1, 2, 130


def main(arguments: Sequence[str] | None = None, *, script: str | None = None) -> NoReturn:
    """Run a command and exit. With `script`, that file is the scenario of the command."""
    args = parse(sys.argv[1:] if arguments is None else arguments, script)
    for library in ("OMP", "OPENBLAS", "MKL"):  # the cores are for episodes
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    # Collecting among the objects that imports make, and again at exit, is a third of a start-up.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    from workbench.cli.output import console

    console.quiet = args.json
    try:
        with (
            _plain_warnings(),
            _stdout_to_stderr() if args.json else contextlib.nullcontext(),
            _ready_to_report(args),
        ):
            result = importlib.import_module(args.module).main(args)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except Exception as error:
        if args.debug:
            raise
        hint = "" if isinstance(error, WorkbenchError) else " Add --debug for the traceback."
        print(f"error: {describe(error)}{hint}", file=sys.stderr)
        sys.exit(BAD_INPUT)
    if args.json:
        from workbench.runs.storage import to_json

        print(to_json(result))
    is_refused = getattr(args, "strict", False) and not result["robust"]
    sys.exit(FRAGILE if is_refused else 0)


def _ready_to_report(args: Namespace) -> contextlib.AbstractContextManager[None]:
    if args.command not in ("tune", "resume") or args.bare:
        return contextlib.nullcontext()
    from workbench.view.painter import painter_at_hand

    return painter_at_hand(args.workers)


@contextlib.contextmanager
def _plain_warnings() -> Iterator[None]:
    seen = set()

    def show(message: Warning | str, *_: object) -> None:
        if str(message) not in seen:
            seen.add(str(message))
            print(f"warning: {message}", file=sys.stderr)

    with warnings.catch_warnings():
        warnings.simplefilter("always", WorkbenchWarning)
        warnings.showwarning = show  # type: ignore[assignment]
        yield


@contextlib.contextmanager
def _stdout_to_stderr() -> Iterator[None]:
    """Keep stdout clear of all prints: a script's, a worker's, and those of C libraries."""
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        with contextlib.redirect_stdout(sys.stderr):
            yield
    finally:
        sys.stdout.flush()
        os.dup2(saved, 1)
        os.close(saved)
