"""The tuned controller as a C header that needs no other."""

import re

from workbench.chain.c_code import c_controller
from workbench.errors import WorkbenchError
from workbench.export.assumptions import Assumptions
from workbench.export.tuned_controller import tuned_law
from workbench.runs.run import Run

_HEADER = """\
/* A controller tuned by workbench, for C99 or C++. Units are SI.
 *
{assumptions} *
 * Call workbench_reset once, then workbench_step every WORKBENCH_DT seconds.
 * Each array has a place for each joint, in this order:
{joints}
 */
#ifndef WORKBENCH_CONTROLLER_H
#define WORKBENCH_CONTROLLER_H

{controller}
#endif
"""


def c_header(run: Run, assumptions: Assumptions) -> str:
    law, codes = tuned_law(run, "c", carries_blocks=True), []
    for block in law.blocks:
        if not (code := block.c_code()):
            raise WorkbenchError(
                f"These gains were tuned together with a {type(block).__name__}, which has no C "
                "code. Use --format json."
            )
        codes.append(code)
    # Nothing in a name may end the comment that it stands in.
    joints = [re.sub(r"[^\w .<>-]", "_", name, flags=re.ASCII) for name in law.joints]
    return _HEADER.format(
        joints="\n".join(f" *   {i}: {name}" for i, name in enumerate(joints)),
        controller=c_controller(codes, law.effort_limit, law.dt),
        assumptions=assumptions.comment(" * "),
    )
