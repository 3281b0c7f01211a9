"""What became of every input row, for meta.input_use.

A `Ledger` numbers the rows that a command was given, and the method claims them where it reads them or passes them
over. A row that nobody has claimed is unused, and gives a warning, so a table cannot be forgotten in silence.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from cohortdb import sql
from cohortdb.engine.settings import BASELINE
from cohortdb.errors import WARNING
from cohortdb.sql import Connection, tables

if TYPE_CHECKING:
    import pyarrow as pa

TABLE = "meta.input_use"
ID = "input_id"
"""The column of a working database's input tables that holds a row's number. Rows that a method adds have none."""
_EXAMPLES = 3


class Fate(NamedTuple):
    status: Literal["used", "overridden", "outside", "unused"]
    reason: str | None = None
    """Whole sentences. For unused rows they say what to do."""
    in_scenario: str | None = None
    """If rows that a scenario gives cannot be meant to end so: the advice with which those are unused instead."""


def unused(reason: str) -> Fate:
    return Fate("unused", reason)


def not_for_model(reason: str) -> Fate:
    """For rows that may be there for another model or variant."""
    return Fate("outside", reason, "So they make no difference to the scenario. Change a table that this run uses.")


USED = Fate("used")
OVERRIDDEN = Fate("overridden", "More specific rows cover all of their cells.")
OTHER_YEARS = Fate("outside", "They are for other years.")
OTHER_AREAS = Fate("outside", "They are for other areas.")
UNCLAIMED = unused("Nothing reads them here. Add the tables that they depend on, or delete them.")
_OTHER_SCENARIOS = Fate("outside", "They are for other scenarios.")
_REPLACED = Fate("overridden", "A scenario gives rows in their place.")
_SHARED = {"used": USED, "overridden": OVERRIDDEN, "years": OTHER_YEARS, "areas": OTHER_AREAS}


class Misplaced(NamedTuple):
    """The rows for some areas in some input tables."""

    tables: Sequence[str] = ()
    areas: Sequence[str] = ()
    fate: Fate = UNCLAIMED


class Claim(NamedTuple):
    table: str
    fate: Fate
    numbers: Any
    """An array of the rows' numbers."""


class Entry(NamedTuple):
    """A row of meta.input_use."""

    table_name: str
    status: str
    reason: str | None
    row_count: int
    examples: list[str]


@dataclass
class Ledger:
    """The claims on the rows in a working database. A later claim on a row takes the place of an earlier one.

    A table is named with its schema, or if it is an input table without. Claims on a table that the ledger does not
    hold are passed over, so shared code can make them wherever it is called.
    """

    con: Connection
    claims: list[Claim] = field(default_factory=list)
    weights: tuple[int, int] = (1, 1)
    """How many rows one stands for if it names no trajectory, and if it names one. They differ in a block."""
    _rows: dict[str, "pa.Table"] = field(default_factory=dict)
    _relations: dict[str, str] = field(default_factory=dict)

    def install(self, given: Mapping[str, "pa.Table"]) -> None:
        """Fill the input tables, with each row's number in the column input_id."""
        import numpy as np
        import pyarrow as pa

        for name, rows in given.items():
            if rows.num_rows:
                sql.execute(self.con, f"alter table input.{name} add column if not exists {ID} integer")
                sql.insert(self.con, f"input.{name}", rows.append_column(ID, pa.array(np.arange(rows.num_rows))))
                self._rows[f"input.{name}"], self._relations[f"input.{name}"] = rows, f"input.{name}"

    def hold(self, name: str, rows: "pa.Table", copy: str) -> None:
        """Account for any table. Its `copy` must have the rows in their order, and lose none before it is claimed."""
        if rows.num_rows:
            self._rows[name], self._relations[name] = rows, f"(select rowid as {ID}, * from {copy})"

    def claim(self, name: str, fate: Fate = USED, where: str = "true", *values: object) -> None:
        """Say what becomes of the rows, among those still in the working database, that meet a condition."""
        if relation := self._relations.get(name := _full(name)):
            found = sql.arrow(self.con, f"select {ID} from {relation} where {ID} is not null and ({where})", *values)
            self.claims.append(Claim(name, fate, found[ID].to_numpy()))

    def claim_each(self, name: str, step: str, fates: Mapping[str, Fate] | None = None, **parameters: Any) -> None:
        """The same by a step that gives `input_id` and `fate`: used, overridden, years, areas, one of `fates`, or NULL
        for a row of which it says nothing.
        """
        if (name := _full(name)) in self._rows:
            rows = sql.written(sql.text(step), parameters)
            grouped = (
                f"select fate, list({ID}) from (\n{rows}\n) where {ID} is not null and fate is not null group by 1"
            )
            known = {**_SHARED, **(fates or {})}
            for key, numbers in zip(*sql.arrow(self.con, grouped).columns, strict=True):
                self.claims.append(Claim(name, known[key.as_py()], numbers.values.to_numpy()))

    def follow_scenario(self, lineage: Sequence[str]) -> None:
        """Account for the rows that do not stand in a line of scenarios, once they have been deleted."""
        import numpy as np

        for name, rows in self._rows.items():
            is_listing = name in ("input.scenario", "input.change")
            if "scenario" in rows.column_names and rows["scenario"].null_count < rows.num_rows:
                is_other = _of_scenarios(rows, None) & ~_of_scenarios(rows, lineage)
                self.claims.append(Claim(name, USED if is_listing else _REPLACED, np.flatnonzero(~is_other)))
                if not is_listing:
                    self.claim(name, UNCLAIMED)
                self.claims.append(Claim(name, _OTHER_SCENARIOS, np.flatnonzero(is_other)))

    def account(self, names: Iterable[str] | None = None) -> list[Entry]:
        """Every row of the named tables, or of all, in one entry."""
        chosen = self._rows if names is None else [name for name in map(_full, names) if name in self._rows]
        return [entry for name in chosen for entry in self._entries(name)]

    def uses_rows_of(self, name: str, scenario: str) -> bool:
        """Whether any row that a scenario has in a table is used."""
        import numpy as np

        rows = self._rows[name := _full(name)]
        is_used = np.zeros(rows.num_rows, bool)
        for _, fate, numbers in (claim for claim in self.claims if claim.table == name):
            is_used[numbers] = fate.status == "used"
        return bool((is_used & _of_scenarios(rows, [scenario])).any())

    def _entries(self, name: str) -> Iterator[Entry]:
        import numpy as np
        import pyarrow as pa

        rows, codes = self._rows[name], {UNCLAIMED: 0}
        found = np.zeros(rows.num_rows, np.int32)
        for _, fate, numbers in (claim for claim in self.claims if claim.table == name):
            found[numbers] = codes.setdefault(fate, len(codes))
        for fate, code in list(codes.items()):
            if fate.in_scenario and "scenario" in rows.column_names and rows["scenario"].null_count < len(rows):
                instead = codes.setdefault(unused(f"{fate.reason} {fate.in_scenario}"), len(codes))
                found[(found == code) & _of_scenarios(rows, None)] = instead
        weights = np.full(rows.num_rows, self.weights[0])
        if "trajectory" in rows.column_names:
            weights[rows["trajectory"].is_valid().to_numpy()] = self.weights[1]
        for fate, code in codes.items():
            if len(numbers := np.flatnonzero((found == code) & (weights > 0))):
                first = pa.concat_tables(rows.slice(number, 1) for number in numbers[:_EXAMPLES])  # `take` copies all
                yield entry(name, fate, first, int(weights[numbers].sum()))


def entry(name: str, fate: Fate, rows: "pa.Table", count: int | None = None) -> Entry:
    """For `rows`, or for `count` rows of which they are the first."""
    shown = (
        ", ".join(f"{column}={value}" for column, value in row.items() if _is_shown(name, column, value))
        for row in rows.slice(0, _EXAMPLES).to_pylist()
    )
    return Entry(name, fate.status, fate.reason, rows.num_rows if count is None else count, list(shown))


def of_tables_not_read(con: Connection, fates: Mapping[str, Fate], lineage: Sequence[str]) -> list[Entry]:
    """The entries for input tables of a user's database whose rows all have one fate, but for those of scenarios."""
    found = []
    present = sql.column(con, "engine/lookups:tables")
    counted = [f"select '{name}', count(*) from input.{name}" for name in fates if f"input.{name}" in present]
    for name, count in sorted(sql.rows(con, " union all ".join(counted))) if counted else ():
        table, fate, own = f"input.{name}", fates[name], [each for each in lineage if each != BASELINE]
        if count and own and fate.in_scenario and "scenario" in sql.columns(con, table):
            if (rows := sql.read(con, table, scenario=own)).num_rows:
                found.append(entry(table, unused(f"{fate.reason} {fate.in_scenario}"), rows))
            count -= rows.num_rows
        if count:
            found.append(Entry(table, fate.status, fate.reason, count, []))
    return found


def set_apart(con: Connection, entries: Sequence[Entry], misplaced: Misplaced, lineage: Sequence[str]) -> list[Entry]:
    """The entries of tables that are not read, with the misplaced rows apart, unless their table has a warning."""
    found = []
    names = {*map(_full, misplaced.tables)} - {each.table_name for each in entries if each.status == "unused"}
    for each in entries:
        if each.table_name in names and misplaced.areas:
            rows = sql.read(con, each.table_name, geo=list(misplaced.areas))
            rows = rows.filter(_of_scenarios(rows, lineage)) if "scenario" in rows.column_names else rows
            found.append(entry(each.table_name, misplaced.fate, rows))
            each = each._replace(row_count=each.row_count - rows.num_rows)
        found.append(each)
    return [each for each in found if each.row_count]


def warnings(entries: Iterable[Entry]) -> list[str]:
    """A note for each entry of unused rows."""
    return [
        f"{WARNING}{each.table_name}: {each.row_count:,} {'row is' if each.row_count == 1 else 'rows are'} not used "
        f"({'; '.join(each.examples)}{'; ...' * (each.row_count > len(each.examples))}). {each.reason}"
        for each in entries
        if each.status == "unused"
    ]


def as_rows(entries: Sequence[Entry]) -> "pa.Table":
    import pyarrow as pa

    types = pa.string(), pa.string(), pa.string(), pa.int64(), pa.list_(pa.string())
    return pa.Table.from_pylist([each._asdict() for each in entries], pa.schema(zip(Entry._fields, types, strict=True)))


def from_rows(rows: "pa.Table") -> list[Entry]:
    return [Entry(**row) for row in rows.to_pylist()]


def record(con: Connection, label: str, entries: Sequence[Entry]) -> None:
    """Store a result's account, in place of any under its label."""
    sql.delete(con, TABLE, run=label)
    sql.insert(con, TABLE, as_rows(entries), run=label)


def _full(name: str) -> str:
    return name if "." in name else f"input.{name}"


def _is_shown(table: str, column: str, value: object) -> bool:
    return value is not None and not (table in tables.declared() and column in ("source", "flag"))


def _of_scenarios(rows: "pa.Table", names: Sequence[str] | None) -> Any:
    """For each row, whether it is of one of these scenarios, or with None of any but the baseline."""
    import pyarrow as pa
    import pyarrow.compute as pc

    owner = pc.fill_null(rows["scenario"], BASELINE)
    is_among = pc.is_in(owner, pa.array([BASELINE] if names is None else names)).to_numpy(zero_copy_only=False)
    return ~is_among if names is None else is_among
