"""workbench export"""

import sys
from argparse import Namespace
from typing import Any

from workbench.cli.output import say
from workbench.export import export
from workbench.export.assumptions import assumptions_of
from workbench.files import write_atomically
from workbench.runs.run import Run


def main(args: Namespace) -> dict[str, Any]:
    run = Run(args.run)
    assumptions = assumptions_of(run)
    text = export(run, args.format, assumptions)
    stated = "\n".join(["It assumes:", *(f"- {each}" for each in assumptions.sentences())])
    if args.out:
        with write_atomically(args.out) as temporary:
            temporary.write_text(text, encoding="utf-8")
        say(f"Wrote {args.out}")
        say(stated)
    elif not args.json:
        sys.stdout.write(text)
        if args.format == "csv":  # a table has no place for it
            print(stated, file=sys.stderr)
    return {
        "format": args.format,
        "out": args.out,
        "params": run.best_params,
        "text": text,
        "assumptions": assumptions.as_record(),
    }
