"""`fit`, `reweight` and `impute` as tasks: each makes one table from some of the user's."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cohortdb import checks, sql
from cohortdb.engine import input_use, kept_work, lineage, routine
from cohortdb.engine.routine import Result, Results, Task
from cohortdb.errors import InputError
from cohortdb.methods.fit import groups, imputation, relations, storage
from cohortdb.methods.fit.evidence import Evidence
from cohortdb.methods.fit.groups import Groups
from cohortdb.methods.fit.storage import Copies
from cohortdb.results import FitResult
from cohortdb.sql import Connection, seals

_MADE = "made"


def fit(database: Path, keep_work: Path | None = None, **settings: Any) -> FitResult:
    options = {name: settings[name] for name in ("by", "integer", "tolerance", "max_sweeps")}
    seed, margins, governing = settings["seed"], settings["margins"], settings["governing"]
    fits = Groups(settings["by"], settings["skip_failed"])

    def make(evidence: Evidence, copies: Copies) -> str:
        (name, relation), named = copies[seed], named_margins(copies, margins)
        governors = list(named_margins(copies, governing))
        if added := groups.repeat_seed(evidence.con, relation, named, fits.by, "repeated_seed"):
            relation = "repeated_seed"
            evidence.notes.append(f"{name} has no {' or '.join(added)}, so it is repeated for each.")
        apart = fits if fits.by else None
        evidence.fit(relation, named, into=_MADE, governing=governors, seed_name=name, groups=apart, **options)
        evidence.conclude(fits)
        origin = f"fitted to {', '.join(named)}"
        if relations.types(evidence.con, _MADE).get("source") == "VARCHAR":
            sql.execute(evidence.con, f"update {_MADE} set source = concat_ws('; ', source, ?)", [origin])
        return f"{name}, {origin}"

    return routine.carry_out(
        database, _Making("fit", [seed, *margins, *governing], make, settings, kept_work.destination(keep_work))
    )


def reweight(database: Path, **settings: Any) -> FitResult:
    from cohortdb.methods.fit import constraints, reweighting  # SciPy takes long to import

    options = {name: settings[name] for name in ("weight", "lower", "upper", "household", "integer")}
    records, steps, governing = settings["records"], settings["steps"], settings["governing"]
    of_households, totals = settings["household_margins"], settings["totals"]
    fits = Groups(settings["by"], settings["skip_failed"])
    if not steps:
        raise InputError("Reweighting needs at least one step with a margin.")

    def make(evidence: Evidence, copies: Copies) -> str:
        (name, relation), named = copies[records], [named_margins(copies, step) for step in steps]
        design = constraints.Design(
            name,
            fits,
            governing=list(named_margins(copies, governing)),
            household_margins=list(named_margins(copies, of_households)),
            totals={copies[margin][0]: column for margin, column in totals.items()},
            tolerance=settings["tolerance"],
            max_sweeps=settings["max_sweeps"],
        )
        reweighting.reweight(evidence, relation, named, design, into=_MADE, **options)
        return f"{name}, reweighted to {', then '.join(' and '.join(step) for step in named)}"

    read = [records, *(margin for step in steps for margin in step), *governing, *of_households, *totals]
    return routine.carry_out(database, _Making("reweight", read, make, settings, survey=records))


def impute(database: Path, **settings: Any) -> FitResult:
    options = {name: settings[name] for name in ("variable", "order", "minimum", "weight", "sample", "all_ages")}
    table, donors = settings["table"], settings["donors"]

    def make(evidence: Evidence, copies: Copies) -> str:
        imputation.impute(evidence, copies[table], copies[donors], into=_MADE, **options)
        return f"{copies[table][0]}, with {settings['variable']} imputed from {copies[donors][0]}"

    return routine.carry_out(database, _Making("impute", [table, donors], make, settings, survey=donors))


def named_margins(copies: Copies, margins: Sequence[str]) -> dict[str, str]:
    return dict(copies[margin] for margin in margins)


def claim_donors(given: storage.Given, donors: str, variable: str) -> None:
    con, (name, relation) = given.use.con, given.copies[donors]
    variable = relations.column_named(variable, relations.dimensions(con, relation), name)
    silent = input_use.Fate("outside", f"These donors have no {variable}.")
    given.use.claim(given.names[donors])
    given.use.claim(given.names[donors], silent, relations.is_blank(con, relation, variable))


def _account(given: storage.Given, settings: Mapping[str, Any]) -> list[input_use.Entry]:
    """A fit takes its seed and margins whole: it refuses a margin's row for which it has no cell."""
    if "donors" in settings:
        claim_donors(given, settings["donors"], settings["variable"])
    margins = [*settings.get("margins", ()), *(margin for step in settings.get("steps", ()) for margin in step)]
    for table in [*(settings[role] for role in ("seed", "records", "table") if settings.get(role)), *margins]:
        given.use.claim(given.names[table])
    return given.use.account()


@dataclass
class _Making(Task[FitResult]):
    command: str
    tables: Sequence[str]
    make: Callable[[Evidence, Copies], str]
    """Leaves its table in the working database, and returns words that say what it is."""
    settings: Mapping[str, Any]
    keep_work: Path | None = None
    survey: str | None = None
    """The table whose weights the setting `weight` names."""

    def read(self, reader: lineage.Reader) -> None:
        self._given = storage.Given(reader, self.tables)
        self._name = self._destination(reader.con)

    def compute(self, held: ExitStack) -> Results:
        work = held.enter_context(kept_work.workspace(self.keep_work))
        self._evidence = Evidence(work)
        self._evidence.notes += self._given.doubts(self.survey, self.settings["weight"]) if self.survey else []
        self._origin = self.make(self._evidence, self._given.install(work))
        use = _account(self._given, self.settings)
        self._evidence.notes += input_use.warnings(use)
        storage.conform(work, _MADE, self._name, self._origin)
        measured = checks.measured(work, self._evidence.checks)
        yield Result(
            f"fit:{self._name}",
            measured,
            lineage.Item("fit", str(self._name)),
            self._given.sources,
            self._evidence.notes,
            use=use,
        )

    def store(self, con: Connection, results: Sequence[Result]) -> FitResult:
        work, name = self._evidence.con, str(self._name)
        rows = storage.write(con, work, _MADE, self._destination(con), self._origin)
        storage.record(con, work, name, self.command, self.settings, self._evidence.notes)
        results[0].written, results[0].sealed = [name], [name] * seals.is_users(name)
        return self._evidence.result(name, rows, results[0].warnings)

    def failure(self, failed: Sequence[Result], docs: Path) -> str:
        return f"{self._name} was not written.\n{super().failure(failed, docs)}"

    def _destination(self, con: Connection) -> storage.Name:
        return storage.destination(con, self.settings["into"], self.settings["replace"], self._given.names.values())
