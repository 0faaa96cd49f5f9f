"""Tables and progress bars. Nothing here reads markup, so users' names print as they are."""

import contextlib
import textwrap
import time
from collections.abc import Callable, Iterable, Iterator, Sequence

from rich import box
from rich.console import Console
from rich.table import Table

console = Console(markup=False, highlight=False, emoji=False)

Advance = Callable[..., None]  # (done, total, note="")

_HEADING_WIDTHS = 20, 12, 10, 8  # tried in turn, until a table fits the terminal


def say(text: str = "", style: str | None = None) -> None:
    console.print(text, style=style, soft_wrap=True)


def figure(value: object) -> str:
    if value is None:
        return "–"
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    rows = list(rows)
    shown = _table(columns, rows)
    for width in _HEADING_WIDTHS:  # left to itself, Rich would break names and words
        if console.measure(shown).maximum < console.width:
            break
        shown = _table(
            [textwrap.fill(name, width, break_long_words=False) for name in columns], rows
        )
        shown.padding = 0, 1, 0, 0
    console.print(shown)
    say()


def _table(columns: Sequence[str], rows: Sequence[Sequence[object]]) -> Table:
    shown = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for i, name in enumerate(columns):
        numeric = all(isinstance(row[i], float | int | None) for row in rows)
        shown.add_column(name, justify="right" if numeric else "left", overflow="fold")
    for row in rows:
        shown.add_row(*map(figure, row))
    return shown


@contextlib.contextmanager
def progress_bar(title: str) -> Iterator[Advance]:
    """Yields `advance(done, total, note)`. The bar is on stderr, and only on a terminal."""
    from rich import progress

    errors = Console(stderr=True, quiet=console.quiet)
    bar = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TextColumn("{task.fields[note]}", markup=False),
        progress.TimeRemainingColumn(),
        progress.TextColumn("left"),
        console=errors,
        auto_refresh=False,  # its thread would not be safe beside a fork
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
        disable=not errors.is_terminal,
    )
    task, drawn = bar.add_task(title, total=None, note=""), 0.0

    def advance(done: int, total: int, note: str = "") -> None:
        nonlocal drawn
        if time.monotonic() - drawn > 0.1:
            bar.update(task, completed=done, total=total, note=note, refresh=True)
            drawn = time.monotonic()

    with bar:
        yield advance
