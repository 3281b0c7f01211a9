"""One call of `flows`: a step of the method, after each earlier one whose result is missing or out of date."""

import json
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cohortdb import checks, sql
from cohortdb.engine import inputs as stored_inputs
from cohortdb.engine import kept_work, lineage, routine
from cohortdb.engine.input_use import TABLE, Ledger
from cohortdb.engine.lineage import Item
from cohortdb.engine.routine import Result, Results, Task
from cohortdb.errors import InputError, plain_notes
from cohortdb.methods.flows import complete, decompose, inputs, rates, steps
from cohortdb.methods.flows.steps import COMPLETE, HARMONISE, RATES, STORED, Step
from cohortdb.results import FlowResult
from cohortdb.sql import Connection, digests, seals

Settings = dict[str, Any]
_OF_THE_MATRIX = {"reference", "average", "keep_work"}
_OPTIONS = {
    "harmonise": _OF_THE_MATRIX,
    "complete": {*_OF_THE_MATRIX, "method"},
    "disaggregate": {*_OF_THE_MATRIX, "method"},
    "rates": {*_OF_THE_MATRIX, "method", "year", "replace", "nationals"},
    "decompose": {"table", "into", "dimensions", "replace", "keep_work"},
}


def run(database: Path, step: str, options: Mapping[str, Any]) -> FlowResult:
    """`options` are the arguments of `Database.flows`."""
    refuse_options(step, options)
    given = {name: options[name] for name in _OPTIONS[step]}
    given["keep_work"] = kept_work.destination(given["keep_work"])
    task = decompose.Decomposition(**given) if step == "decompose" else _Steps(steps.up_to(step), **given)
    return routine.carry_out(database, task)


def refuse_options(step: str, options: Mapping[str, Any]) -> None:
    if step not in _OPTIONS:
        raise InputError(f"There is no step {step}. Choose one of {', '.join(_OPTIONS)}.")
    for name, value in options.items():
        if name not in _OPTIONS[step] and value not in (None, False, (), []):
            owners = [other for other, known in _OPTIONS.items() if name in known]
            raise InputError(f"The option {name} is not for {step}, but for {', '.join(owners)}.")
    if options.get("method") not in (None, *complete.METHODS):
        raise InputError(f"There is no method {options['method']}. Choose {' or '.join(complete.METHODS)}.")


@dataclass
class _Steps(Task[FlowResult]):
    chain: Sequence[Step]
    reference: str | None
    average: Sequence[str]
    keep_work: Path | None
    year: int | None = None
    replace: bool = False
    method: str | None = None
    nationals: str | None = None

    def read(self, reader: lineage.Reader) -> None:
        self._inputs = stored_inputs.current(reader.con, [name for step in self.chain for name in step.reads])
        earlier = [table for step in self.chain[:-1] for table in step.writes]
        self._stored = {table: sql.read(reader.con, table) for table in [*earlier, "meta.flow_step"]}
        self._made_from = lineage.recorded(reader.con)
        found = seals.examine(reader.con, [(table, "") for table in earlier])
        self._altered = {finding.table for finding in found if finding.problem}

    def compute(self, held: ExitStack) -> Results:
        work = self._work = held.enter_context(kept_work.workspace(self.keep_work))
        sql.run(work, "flows/macros")
        self._use = Ledger(work)
        self._use.install(self._inputs.rows)
        for table, rows in self._stored.items():
            sql.insert(work, table, rows)
        used = {row["step"]: json.loads(row["settings"]) for row in self._stored["meta.flow_step"].to_pylist()}
        settings = {
            HARMONISE: self._harmonising(used.get(HARMONISE.name, {})),
            COMPLETE: self._completing(used.get(COMPLETE.name, {})),
            RATES: {"year": self.year, "nationals": self.nationals},
        }

        def is_due(step: Step) -> bool:
            if self._altered.intersection(step.writes):
                return True
            if step.name not in used:
                return step.is_possible(work)
            made_from = self._made_from.get(Item("flows", step.name))
            return (used[step.name], made_from) != (settings.get(step, {}), self._sources(step))

        first = next(place for place, step in enumerate(self.chain) if step is self.chain[-1] or is_due(step))
        self._outdated, self._done = STORED[first:], dict[Step, list[str]]()
        _clear(work, self._outdated)
        for step in self.chain[first:]:
            if step is self.chain[-1] or step.is_possible(work):
                yield self._result(step, settings.get(step, {}))

    def store(self, con: Connection, results: Sequence[Result]) -> FlowResult:
        work, notes = self._work, [note for noted in self._done.values() for note in noted]
        before = sql.distinct(con, "meta.flow_step", "step")
        _clear(con, self._outdated)
        for step in self._outdated:
            for table in step.writes:
                sql.insert(con, table, sql.arrow(work, f"from {table} order by all"))
                seals.seal(con, table)
            sql.insert(con, "meta.flow_step", sql.read(work, "meta.flow_step", step=step.name))
        if lost := [step.name for step in self._outdated if step.name in before and step not in self._done]:
            notes.append(f"The earlier results of {' and '.join(lost)} were out of date, and are removed.")
        if RATES in self.chain:
            notes += rates.publish(work, con, self.replace)
            results[-1].written = RATES.writes
        return FlowResult(
            steps=tuple(step.name for step in self._done),
            rows={table: sql.count(work, table) for step in self._done for table in step.writes},
            rmse=next(iter(sql.distinct(work, "output.flow_fit", "rmse")), None),
            notes=plain_notes(notes),
            warnings=tuple(warning for result in results for warning in result.warnings),
            checks=tuple(verdict for result in results for verdict in result.verdicts),
        )

    def _harmonising(self, stored: Settings) -> Settings:
        """The options given, or else the stored ones. Only `harmonise` with a reference starts afresh."""
        kept = stored.get("average", []) if self.chain[-1] is not HARMONISE or self.reference is None else []
        reference = stored.get("reference") if self.reference is None else self.reference
        return {"reference": reference, "average": sorted({*self.average}) or kept}

    def _completing(self, stored: Settings) -> Settings:
        """The method given. Without one, `complete` takes the report's, and later steps keep the stored one."""
        if self.method is None:
            return {} if self.chain[-1] is COMPLETE else stored
        return {} if self.method == complete.METHODS[0] else {"method": self.method}

    def _sources(self, step: Step) -> lineage.Sources:
        """The tables that it and the steps before it read, and those steps."""
        chain = steps.up_to(step.name)
        tables = [Item("table", f"input.{name}") for each in chain for name in each.reads]
        earlier = [Item("flows", each.name) for each in chain[:-1]]
        return {
            item: self._inputs.sources.get(item) or lineage.digest(self._work, item) or "" for item in tables + earlier
        }

    def _result(self, step: Step, settings: Settings) -> Result:
        work, sources = self._work, self._sources(step)
        for name in step.reads:
            inputs.enforce(work, name)
        notes = self._done[step] = step.compute(work, **settings)
        step.claim(self._use)
        use, warnings = self._inputs.account(self._use.account(step.reads), step.reads)
        notes += warnings
        if step in STORED:
            record = {"step": step.name, "settings": json.dumps(settings), "notes": notes, "finished_at": sql.now()}
            sql.insert_row(work, "meta.flow_step", record | {"input_digest": digests.of_value(sources)})
        return Result(
            f"flows-{step.name}",
            checks.measured(work, step.checks(work)),
            Item("flows", step.name),
            sources,
            notes,
            use=use,
        )


def _clear(con: Connection, outdated: Sequence[Step]) -> None:
    for step in outdated:
        for table in step.writes:
            sql.delete(con, table)
        sql.delete(con, "meta.flow_step", step=step.name)
        sql.delete(con, TABLE, run=f"flows-{step.name}")
        lineage.record(con, Item("flows", step.name), {})
