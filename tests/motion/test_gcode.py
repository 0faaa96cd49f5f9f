import math

import numpy as np
import pytest

import workbench as wb
from workbench.errors import WorkbenchError, WorkbenchWarning

SLOT = "G21 G90\nG0 X10 Y0\nG1 X35.4 F1524\nG3 X35.4 Y25.4 I0 J12.7\nG1 X10\n"


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (path := tmp_path / "part.nc").write_bytes(text.encode(encoding))
        return wb.read_gcode(path)

    return read


@pytest.mark.parametrize(
    "text",
    [
        SLOT,
        SLOT.lower().replace(" ", "").replace("\n", "\r\n"),
        SLOT.replace(".", ","),
        SLOT.replace("I0 J12.7", "R12.7"),
        SLOT.replace("G3", "G90.1 G3").replace("I0", "I35.4"),
        "%\nO1 (a slot; 1°)\nN1 G00 X10.\nN2 G20 G91\nG01 X.5 F60. ; half\n"
        "\nX+.5\nG03 Y1 R.5\nG1 X-1\n%",
    ],
)
def test_a_program_written_another_way_is_the_same_path(read, text):
    path = read(text, "utf-16")
    assert path.length.sum() == pytest.approx(0.0254 * (2 + math.pi / 2))
    outline = path.outline()
    assert outline[[0, -1]] == pytest.approx([0.01, 0.01 + 0.0254j])
    assert outline.real.max() == pytest.approx(0.0481, abs=1e-5)
    assert path.feed == pytest.approx(0.0254)


@pytest.mark.parametrize(
    ("arc", "turn", "lowest"),
    [
        ("G2 I10", -360, -10),
        ("G3 X0 Y0 J10", 360, 0),
        ("G2 X10 Y10 R10", -90, 0),
        ("G3 X10 Y10 R10", 90, 0),
        ("G3 X10 Y10 R-10", 270, -10),
        ("G3 X10 Y10 I10", 270, -10),
    ],
)
def test_arcs_turn_the_right_way_and_as_far(read, arc, turn, lowest):
    path = read(arc)
    assert np.degrees(path.length * path.curvature) == pytest.approx([turn])
    assert 1000 * path.outline().imag.min() == pytest.approx(lowest, abs=0.01)


def test_rounded_arcs_leave_no_gaps(read):
    path = read("G2 X7.07 Y2.93 I7.07 J-7.08\nG2 X7.06 Y2.93 J-10\nG1 X0 Y0")
    ends = path.points(np.arange(len(path.length)), path.length)
    np.testing.assert_allclose(ends, [*path.start[1:], 0], atol=1e-12)


def test_other_axes_and_the_spindle_are_passed_over_with_one_note(read):
    with pytest.warns(WorkbenchWarning, match="G28, M, S, Z") as caught:
        path = read("M3 S900\nG1 Z-1 F60\nX5 Z-2\nG0 Y5\nG91 G28 Z0\nG28 X0 Y0\nM30\nG1 X99")
    assert len(caught) == 1
    assert path.length.tolist() == [0.005, 0.005] and path.feed.tolist() == [0.001, math.inf]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("G42 D8", "cutter compensation"),
        ("G81 X1 Y1 Z-3 R1", "canned cycle"),
        ("G18", "another plane"),
        ("G92 X0", "change of coordinates"),
        ("G5 X1 Y1", "G5 is not supported"),
        ("G55", "offset"),
        ("M98 P100", "subprograms"),
        ("G1 X#1", "not G-code"),
        ("G1 X1 A90", "no A axis"),
        ("G1 X1 X2", "twice"),
        ("G1 X2 F0", "feed"),
        ("G2 X30 R5", "do not fit"),
        ("G2 X30 I5", "do not fit"),
        ("G2 X30", "either I and J, or R"),
        ("G2 R5", "full circle"),
    ],
)
def test_what_would_change_the_path_is_refused_with_its_line(read, line, message):
    with pytest.raises(WorkbenchError, match=f"part.nc, line 3: .*{message}"):
        read(f"G21\nG1 X1\n{line}\n")
