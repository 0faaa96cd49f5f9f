"""Tables in Markdown, as the docs have them."""

from collections.abc import Iterable, Sequence


def table(title: str, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Each row is printed as it comes."""
    print(f"{title}\n")
    print(_line(columns), _line(["---"] * len(columns)), sep="\n")
    for row in rows:
        print(_line(row), flush=True)
    print()


def figure(value: object, digits: int = 4) -> str:
    if value is None:
        return "–"
    return f"{value:.{digits}g}".replace("e-0", "e-") if isinstance(value, float) else str(value)


def _line(cells: Sequence[object]) -> str:
    return f"| {' | '.join(map(figure, cells))} |"
