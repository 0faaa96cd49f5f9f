"""workbench export"""

import sys
from argparse import Namespace
from typing import Any

from workbench.cli.output import say
from workbench.errors import warn
from workbench.export import export
from workbench.files import write_atomically
from workbench.runs.run import Run
from workbench.tuning.check import warning_about


def main(args: Namespace) -> dict[str, Any]:
    run = Run(args.run)
    text = export(run, args.format)
    if warning := warning_about(run):
        warn(warning)
    if args.out:
        with write_atomically(args.out) as temporary:
            temporary.write_text(text, encoding="utf-8")
        say(f"Wrote {args.out}")
    elif not args.json:
        sys.stdout.write(text)
    return {"format": args.format, "out": args.out, "params": run.best_params, "text": text}
