"""The chain of blocks as a diagram, with a box for each stage that the product has."""

from matplotlib.axes import Axes
from matplotlib.patches import FancyBboxPatch, Polygon
from PIL import Image

from workbench.chain.block import Stage
from workbench.view.plots import BLUE, GREY, ORANGE, PanelGrid, styled

Point = tuple[float, float]

EXAMPLES = {
    Stage.SENSOR: "encoder steps,\nnoise",
    Stage.LAW: "PID, fuzzy,\nservo firmware",
    Stage.FILTER: "low-pass,\nnotch",
    Stage.DELAY: "bus and\ncomputation",
    Stage.AMPLIFIER: "a drive's\nspeed loop",
    Stage.ACTUATOR: "effort limit,\nlag, back-EMF",
    Stage.TRANSMISSION: "elastic gear,\nbacklash",
}
_SIZE = 10.6, 2.9  # inches, as are all places here
_WIDTH, _HEIGHT, _PITCH = 1.12, 0.8, 1.36
_FIRST, _TOP_ROW, _BOTTOM_ROW = 1.7, 2.25, 0.95
_INK = "#30363d"


def draw_chain() -> Image.Image:
    forward = [stage for stage in Stage if stage is not Stage.SENSOR]
    columns = [_FIRST + _PITCH * i for i in range(len(forward) + 1)]
    first, last, sensor = columns[0], columns[-1], columns[1]
    with styled():
        grid = PanelGrid(_SIZE)
        axes = grid.figure.add_axes((0, 0, 1, 1), xlim=(0, _SIZE[0]), ylim=(0, _SIZE[1]))
        axes.set_axis_off()
        for stage, x in zip(forward, columns, strict=False):
            _stage(axes, (x, _TOP_ROW), stage)
            _arrow(axes, (x + _WIDTH / 2, _TOP_ROW), (x + _PITCH - _WIDTH / 2, _TOP_ROW))
        _box(axes, (last, _TOP_ROW), "mechanism", "links, rotors,\nfriction", GREY)
        _stage(axes, (sensor, _BOTTOM_ROW), Stage.SENSOR)

        underside, left, right = _TOP_ROW - _HEIGHT / 2, sensor - _WIDTH / 2, sensor + _WIDTH / 2
        _arrow(axes, (0.2, _TOP_ROW), (first - _WIDTH / 2, _TOP_ROW))
        _arrow(axes, (last, underside), (last, _BOTTOM_ROW), (right, _BOTTOM_ROW))
        _arrow(axes, (left, _BOTTOM_ROW), (first, _BOTTOM_ROW), (first, underside))
        axes.text(0.2, _TOP_ROW + 0.08, "reference")
        axes.text((right + last) / 2, _BOTTOM_ROW + 0.08, "true position and velocity", ha="center")
        axes.text(first + 0.08, _BOTTOM_ROW + 0.08, "measured")
        axes.text(first, 0.15, "■ runs at each update of the controller", color=BLUE)
        axes.text(columns[3], 0.15, "■ runs at each step of the physics", color=ORANGE)
        return grid.picture()


def _stage(axes: Axes, centre: Point, stage: Stage) -> None:
    _box(axes, centre, stage.name.lower(), EXAMPLES[stage], BLUE if stage.is_sampled else ORANGE)


def _box(axes: Axes, centre: Point, name: str, examples: str, color: str) -> None:
    x, y = centre
    corner, style = (x - _WIDTH / 2, y - _HEIGHT / 2), "round,pad=0,rounding_size=0.08"
    axes.add_patch(FancyBboxPatch(corner, _WIDTH, _HEIGHT, style, ec=color, fc=(color, 0.1)))
    axes.text(x, y + 0.2, name, ha="center", va="center", weight="bold")
    axes.text(x, y - 0.13, examples, ha="center", va="center", size=8.5, color=_INK)


def _arrow(axes: Axes, *points: Point) -> None:
    axes.add_patch(Polygon(points[:-1], closed=False, fill=False, color=_INK))
    head = {"arrowstyle": "-|>", "color": _INK, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", points[-1], points[-2], arrowprops=head)
