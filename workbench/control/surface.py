"""A fuzzy system's surface, tabulated over -1 to 1 in both inputs: its look-up, here and in C."""

from workbench.arrays import Array
from workbench.chain.c_code import braced
from workbench.jit import step_kernel

_C = """\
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


@step_kernel
def look_up(surface: Array, error: float, change: float) -> float:
    """f(error, change) by bilinear interpolation, with both inputs clipped to ±1."""
    i, u = _cell(error, len(surface))
    j, v = _cell(change, len(surface))
    low = (1 - v) * surface[i, j] + v * surface[i, j + 1]
    high = (1 - v) * surface[i + 1, j] + v * surface[i + 1, j + 1]
    return (1 - u) * low + u * high


@step_kernel
def _cell(x: float, points: int) -> tuple[int, float]:
    place = (min(x, 1.0) + 1) / 2 * (points - 1) if x > -1 else 0.0
    index = min(int(place), points - 2)
    return index, place - index


def c_look_up(surface: Array) -> str:
    """The table, and the function `workbench_fuzzy`."""
    rows = ",\n".join(map(braced, surface))
    return _C.format(points=len(surface), cells=len(surface) - 1, rows=rows)
