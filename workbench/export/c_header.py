"""The tuned controller as a C header that needs no other."""

import re
import textwrap
from collections.abc import Iterable

import numpy as np

from workbench.arrays import Array
from workbench.export.assumptions import Assumptions
from workbench.export.tuned_controller import TunedLaw, tuned_law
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

#define WORKBENCH_JOINTS {count}
{period}

typedef struct {{
    double integral[WORKBENCH_JOINTS]; /* the integral term, as an effort */
}} workbench_state;

{tables}
static inline void workbench_reset(workbench_state *state)
{{
    for (int i = 0; i < WORKBENCH_JOINTS; i++)
        state->integral[i] = 0.0;
}}

/* Fills effort from the measured q and qd and their references. feedforward may be a null
 * pointer; the tuning's was: {feedforward}. */
static inline void workbench_step(workbench_state *state, const double *q, const double *qd,
                                  const double *q_ref, const double *qd_ref,
                                  const double *feedforward, double *effort)
{{
    for (int i = 0; i < WORKBENCH_JOINTS; i++) {{
        const double error = q_ref[i] - q[i], change = qd_ref[i] - qd[i];
        const double feedback = {feedback};
        const double growth = {integrand} * WORKBENCH_DT;
        const double limit = workbench_limit[i];
        const double demand =
            feedback + (feedforward ? feedforward[i] : 0.0) + state->integral[i] + growth;
        if ((demand >= -limit && demand <= limit) || demand * growth < 0.0) /* anti-windup */
            state->integral[i] += growth;
        effort[i] = demand < -limit ? -limit : demand > limit ? limit : demand;
    }}
}}

#endif
"""

_UNKNOWN_PERIOD = """\
#ifndef WORKBENCH_DT
#error "Define WORKBENCH_DT: the period in seconds of the machine that these gains were tuned on."
#endif"""

_SURFACE = """\
/* The Mamdani surface over -1..1, with a row for each error. */
static const double workbench_surface[{points}][{points}] = {{
{rows}
}};

static inline int workbench_cell(double x, double *fraction)
{{
    const double place = x > -1.0 ? ((x < 1.0 ? x : 1.0) + 1.0) / 2.0 * {cells} : 0.0;
    const int index = place < {cells} ? (int)place : {cells} - 1;
    *fraction = place - index;
    return index;
}}

static inline double workbench_fuzzy(double error, double change)
{{
    double u, v;
    const int i = workbench_cell(error, &u), j = workbench_cell(change, &v);
    const double *low = workbench_surface[i], *high = workbench_surface[i + 1];
    return (1.0 - u) * ((1.0 - v) * low[j] + v * low[j + 1])
           + u * ((1.0 - v) * high[j] + v * high[j + 1]);
}}
"""

_FUZZY_FEEDBACK = (
    "workbench_GU[i]\n"
    "            * workbench_fuzzy(workbench_GE[i] * error, workbench_GCE[i] * change)"
)


def c_header(run: Run, assumptions: Assumptions) -> str:
    law = tuned_law(run, "c")
    arrays, feedback, integrand = _terms(law)
    limits = np.minimum(law.effort_limit, np.finfo(float).max)
    tables = "".join(
        f"static const double workbench_{name}[WORKBENCH_JOINTS] =\n{_braced(values)};\n"
        for name, values in (arrays | {"limit": limits}).items()
    )
    if points := len(law.surface):
        rows = ",\n".join(map(_braced, law.surface))
        tables += "\n" + _SURFACE.format(points=points, cells=points - 1, rows=rows)
    # Nothing in a name may end the comment that it stands in.
    joints = [re.sub(r"[^\w .<>-]", "_", name, flags=re.ASCII) for name in law.joints]
    return _HEADER.format(
        joints="\n".join(f" *   {i}: {name}" for i, name in enumerate(joints)),
        count=len(joints),
        period=f"#define WORKBENCH_DT {float(law.dt)!r}" if law.dt else _UNKNOWN_PERIOD,
        tables=tables,
        feedforward=assumptions.feedforward or "not recorded",
        feedback=feedback,
        integrand=integrand,
        assumptions=assumptions.comment(" * "),
    )


def _terms(law: TunedLaw) -> tuple[dict[str, Array], str, str]:
    """The arrays of gains, the feedback without its integral, and what is integrated."""
    kp, ki, kd, kv = law.gains
    if len(law.surface):
        gie = np.divide(ki, law.scale, out=np.zeros_like(ki), where=law.scale != 0)
        arrays = {"GE": kp, "GCE": kd, "GIE": gie, "GU": law.scale}
        return arrays, _FUZZY_FEEDBACK, "workbench_GU[i] * workbench_GIE[i] * error"
    arrays, integrand = {"kp": kp, "ki": ki, "kd": kd}, "workbench_ki[i] * error"
    if kv.any():  # a cascade, multiplied out
        arrays, integrand = arrays | {"kv": kv}, f"({integrand} + workbench_kv[i] * change)"
    return arrays, "workbench_kp[i] * error + workbench_kd[i] * change", integrand


def _braced(values: Iterable[float]) -> str:
    text = "{" + ", ".join(repr(float(value)) for value in values) + "}"
    return textwrap.fill(
        text, 100, initial_indent=" " * 4, subsequent_indent=" " * 5, break_on_hyphens=False
    )
