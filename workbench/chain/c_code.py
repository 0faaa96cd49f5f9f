"""A block's step in C, and the blocks of a controller joined into one C function."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from workbench.arrays import Array

_CONTROLLER = """\
#define WORKBENCH_JOINTS {count}
{period}

typedef struct {{
{states}}} workbench_state;

{constants}{definitions}
static inline void workbench_reset(workbench_state *state)
{{
    for (int i = 0; i < WORKBENCH_JOINTS; i++) {{
{resets}    }}
}}

/* Fills effort from the measured q and qd and their references. feedforward may be a null
 * pointer. */
static inline void workbench_step(workbench_state *state, const double *q, const double *qd,
                                  const double *q_ref, const double *qd_ref,
                                  const double *feedforward, double *effort)
{{
    for (int i = 0; i < WORKBENCH_JOINTS; i++) {{
        const double ahead = feedforward ? feedforward[i] : 0.0, limit = workbench_limit[i];
        double q_measured = q[i], qd_measured = qd[i], command = 0.0;
{steps}        effort[i] = command < -limit ? -limit : command > limit ? limit : command;
    }}
}}
"""

_UNKNOWN_PERIOD = """\
#ifndef WORKBENCH_DT
#error "Define WORKBENCH_DT: the period in seconds of the machine that these gains were tuned on."
#endif"""


@dataclass(frozen=True)
class CCode:
    """A block's step in C, for joint `i`.

    `statements` may change `q_measured`, `qd_measured` and `command`, and read `q_ref[i]`,
    `qd_ref[i]`, the feedforward `ahead` and the effort's `limit`. A constant NAME is
    `workbench_NAME[i]`, and a state is `state->NAME[i]`.
    """

    statements: str
    constants: Mapping[str, Array]  # a value for each joint
    states: Mapping[str, str] = field(default_factory=dict)  # the meaning of each; they start at 0
    definitions: str = ""  # tables and functions that the statements use


def c_controller(blocks: Sequence[CCode], limits: Array, period: float | None) -> str:
    """The type `workbench_state`, and the functions `workbench_reset` and `workbench_step`."""
    states = {name: meaning for code in blocks for name, meaning in code.states.items()}
    constants = {name: values for code in blocks for name, values in code.constants.items()}
    constants["limit"] = np.minimum(limits, np.finfo(float).max)
    scopes = [f"{{\n{textwrap.indent(code.statements, '    ')}\n}}\n" for code in blocks]
    return _CONTROLLER.format(
        count=len(limits),
        period=f"#define WORKBENCH_DT {float(period)!r}" if period else _UNKNOWN_PERIOD,
        states="".join(
            f"    double {name}[WORKBENCH_JOINTS]; /* {meaning} */\n"
            for name, meaning in states.items()
        ),
        constants="".join(
            f"static const double workbench_{name}[WORKBENCH_JOINTS] =\n{braced(values)};\n"
            for name, values in constants.items()
        ),
        definitions="".join(f"\n{code.definitions}" for code in blocks if code.definitions),
        resets="".join(f"        state->{name}[i] = 0.0;\n" for name in states),
        steps=textwrap.indent("".join(scopes), " " * 8),
    )


def braced(values: Iterable[float]) -> str:
    text = "{" + ", ".join(repr(float(value)) for value in values) + "}"
    return textwrap.fill(
        text, 100, initial_indent=" " * 4, subsequent_indent=" " * 5, break_on_hyphens=False
    )
