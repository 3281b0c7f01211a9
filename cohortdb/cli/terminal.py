"""What the commands share: the database argument, tables and progress bars."""

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    import pandas as pd

DatabasePath = Annotated[Path, typer.Argument(metavar="DB", help="The DuckDB file.", show_default=False)]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Compute scenarios and replicates on this Dask cluster.")
]
KeepWork = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Keep the working database, with every step's tables, in this file.")
]
Strict = Annotated[bool, typer.Option("--strict", help="Make every warning a failure, with exit status 1.")]
Verbose = Annotated[bool, typer.Option("--verbose", help="Show also the notes that only restate a default.")]
Wait = Annotated[
    float | None, typer.Option(metavar="SECONDS", help="Wait so long whenever someone else holds the database.")
]


def passed_on(given: Mapping[str, Any], **changed: object) -> dict[str, Any]:
    """A command's `locals()` as the arguments of its method, which has its own defaults for what was not given."""
    return {name: value for name, value in {**given, **changed}.items() if name != "db" and value is not None}


def split(lists: str | Iterable[str] | None) -> list[str]:
    """The names in texts that have commas between them."""
    texts = [lists] if lists and isinstance(lists, str) else lists or ()
    return [name.strip() for names in texts for name in names.split(",")]


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print rows in aligned columns. Text is never read as markup, and never cut."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    rows = list(rows)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for position, name in enumerate(header):
        is_text = any(isinstance(row[position], str) for row in rows)
        table.add_column(Text(name), justify="left" if is_text else "right")
    for row in rows:
        table.add_row(*(Text(_shown(value)) for value in row))
    Console(width=100_000).print(table)


def print_frame(frame: "pd.DataFrame") -> None:
    print_table(list(frame.columns), frame.astype(object).where(frame.notna(), None).to_numpy().tolist())


@contextmanager
def progress_bars() -> Iterator[Callable[[str, int, int], None]]:
    """A `progress` callback that draws bars on a terminal, and nothing elsewhere."""
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress, TaskID

    tasks: dict[str, TaskID] = {}
    with Progress(console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty()) as bars:

        def advance(task: str, done: int, total: int) -> None:
            if task not in tasks:
                tasks[task] = bars.add_task(escape(task))
            bars.update(tasks[task], completed=done, total=total)

        yield advance


def _shown(value: object) -> str:
    if value is None:
        return "NULL"
    return f"{value:.12g}" if isinstance(value, float) else str(value)
