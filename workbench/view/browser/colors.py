"""The two results have these colours in the 3D view, the plots and the table alike."""

TUNED, ADJUSTED = (31, 102, 179), (232, 98, 10)


def css(color: tuple[int, ...]) -> str:
    return f"rgb{color}"
