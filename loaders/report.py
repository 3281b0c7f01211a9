"""What a load understood and did."""

from collections.abc import Iterable
from dataclasses import dataclass, field


@dataclass
class LoadReport:
    """One file's load, as in meta.load. Printing it gives what the command line shows."""

    file: str
    format: str
    digest: str
    table: str = ""
    rows: int = 0
    """The rows that the file gives, once totals and missing values are set aside."""
    added: int = 0
    """Those of them that the table did not hold already."""
    replaced: int = 0
    """The stored rows that were removed in their favour."""
    areas: list[str] = field(default_factory=list)
    years: tuple[int, int] | None = None
    set_aside: dict[str, int] = field(default_factory=dict)
    """The number of rows for each reason. A cell of a wide table counts as a row."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    dry_run: bool = False

    def __str__(self) -> str:
        lines = [f"format: {self.format}", f"sha256: {self.digest}"]
        if self.areas:
            lines.append(f"areas: {len(self.areas):,} ({listing(self.areas)})")
        if self.years:
            lines.append("years: " + " to ".join(map(str, dict.fromkeys(self.years))))
        lines += [f"set aside: {count:,} ({reason})" for reason, count in self.set_aside.items()]
        lines += [f"note: {note}" for note in self.notes] + [f"warning: {warning}" for warning in self.warnings]
        return "\n  ".join([f"{self.file} -> {self.table}: {self.rows:,} rows{self._outcome()}", *lines])

    def _outcome(self) -> str:
        held = self.rows - self.added
        parts = {
            "all stored already, so nothing changes": not self.added,
            f"{held:,} stored already": self.added and held,
            f"replacing {self.replaced:,}": self.replaced,
            "dry run: nothing was written": self.dry_run,
        }
        return "".join(f"; {words}" for words, applies in parts.items() if applies)

    def count_aside(self, reason: str, rows: int) -> None:
        if rows:
            self.set_aside[reason] = self.set_aside.get(reason, 0) + rows


def listing(items: Iterable[object], most: int = 6) -> str:
    shown = [str(item) for item in items]
    return ", ".join(shown[:most] + ["..."] * (len(shown) > most))
