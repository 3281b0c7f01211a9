"""The course of `cohortdb base`: from margins or records to the joint population, and from that to actors."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from cohortdb import checks, sql
from cohortdb.engine import compute, input_use, inputs, lineage, routine
from cohortdb.engine.context import Context
from cohortdb.engine.routine import Result, Results, Task
from cohortdb.errors import BusyError, InputError, listing
from cohortdb.methods.base import joint, single_ages, survey
from cohortdb.methods.fit import imputation, relations, storage
from cohortdb.methods.fit.commands import claim_donors, named_margins
from cohortdb.methods.fit.donors import find as find_donors
from cohortdb.methods.fit.evidence import Evidence
from cohortdb.methods.fit.storage import Copies
from cohortdb.methods.micro import sampling
from cohortdb.methods.prepare import areas
from cohortdb.results import BaseResult
from cohortdb.sql import Connection, connections, seals, tables

POPULATION, RULES, ACTORS = "input.population", "input.sampling_rule", "output.base_actor"
INPUTS = ("population", "mortality", "scenario", "sampling_rule")


@dataclass(frozen=True)
class Request:
    year: int | None
    areas: Sequence[str]
    margins: Sequence[str]
    records: str | None
    weight: str | None
    governing: Sequence[str]
    anew: Sequence[str]
    impute: Mapping[str, tuple[str, Sequence[str]]]
    minimum: int
    actors: int | None
    all_ages: Sequence[str] = ()

    @property
    def reads(self) -> list[str]:
        """The user's tables from which the population is built. Without any, it stays as it is."""
        donors = [table for table, _ in self.impute.values()]
        return [*([self.records] if self.records else []), *self.margins, *donors]


def build(database: Path, request: Request) -> BaseResult:
    _check_request(request)
    return routine.carry_out(database, _Building(request))


@dataclass
class _Building(Task[BaseResult]):
    request: Request

    def read(self, reader: lineage.Reader) -> None:
        self._given = storage.Given(reader, [POPULATION, *self.request.reads, *self.request.governing])
        self._inputs = inputs.current(reader.con, INPUTS)

    def compute(self, held: ExitStack) -> Results:
        request, work = self.request, held.enter_context(connections.workspace(on_demand=True))
        self._copies = copies = self._given.install(work)
        compute.validate(self._inputs, [])
        of_inputs = input_use.Ledger(work)
        of_inputs.install({name: self._inputs.rows[name] for name in INPUTS[1:]})
        sql.insert(work, POPULATION, self._inputs.rows["population"])
        self._year, self._evidence = year, evidence = _year(work, request, copies), Evidence(work)
        for variable, (donors, _) in request.impute.items():
            claim_donors(self._given, donors, variable)
        if is_replaced := request.records and POPULATION not in (copies[table][0] for table in request.reads):
            population = sql.table(copies[POPULATION][1])
            sql.run(work, "base/survey:numbered_rows", into="base_numbered", population=population, year=year)
        _keep_wanted_rows(self._given.use, request, copies, year)
        run = single_ages.context(of_inputs, self._inputs, year)
        for table, weight in [(request.records, request.weight), *((t, None) for t, _ in request.impute.values())]:
            evidence.notes += [n for n in self._given.doubts(table, weight) if n not in evidence.notes] if table else []
        _make_joint(evidence, run, request, copies)
        if is_replaced:
            self._given.use.claim_each(POPULATION, "base/survey:claims")
        self._is_rule_new = not sql.has_rows(work, RULES)
        if self._is_rule_new:
            sql.run(work, "base/quantmig_rules", append=RULES)
            evidence.notes.append(f"{RULES} was empty, and now holds QuantMig's rules. Runs follow them too.")
        _make_actors(evidence, run, request.actors)
        run.use.claim(RULES)
        use, warnings = self._inputs.account([*self._given.use.account(), *run.use.account()], INPUTS[1:])
        evidence.notes += warnings
        item, sources = lineage.Item("fit", f"{POPULATION} {year}"), self._given.sources | self._inputs.sources
        yield Result(f"fit:{item.name}", checks.measured(work, evidence.checks), item, sources, evidence.notes, use=use)

    def store(self, con: Connection, results: Sequence[Result]) -> BaseResult:
        request, year, evidence, work = self.request, self._year, self._evidence, self._evidence.con
        if lineage.changed(con, self._inputs.sources):
            raise BusyError("The inputs were changed while the base was being built. Try again.")
        if request.reads or request.anew:
            _replace_population(con, work, year, _source(work, request, self._copies))
        if self._is_rule_new:
            sql.insert(con, RULES, sql.read(work, RULES))
        sql.delete(con, ACTORS, year=year)
        sql.insert(con, ACTORS, sql.read(work, ACTORS))
        seals.seal(con, ACTORS, year)
        storage.record(con, work, f"{POPULATION} {year}", "base", asdict(replace(request, year=year)), evidence.notes)
        results[0].written = [POPULATION, RULES]
        ((cells, persons),) = sql.rows(work, "select count(*), fsum(n) from base_joint")
        return BaseResult(
            **vars(evidence.result(POPULATION, cells if request.reads or request.anew else 0, results[0].warnings)),
            year=year,
            persons=persons,
            characteristics=tuple(relations.filled_dimensions(work, "base_joint")),
            actors=sql.count(work, ACTORS),
        )

    def failure(self, failed: Sequence[Result], docs: Path) -> str:
        return f"{POPULATION} {self._year} was not written.\n{super().failure(failed, docs)}"


def _check_request(request: Request) -> None:
    for column in [*request.anew, *request.impute]:
        if column not in joint.KEYS or column in joint.REQUIRED:
            optional = ", ".join(key for key in joint.KEYS if key not in joint.REQUIRED)
            raise InputError(f"{column} is not one of the population's characteristics: {optional}.")
    for column in (column for column in request.all_ages if column not in request.impute):
        raise InputError(f"--all-ages names {column}, which is not imputed.")
    if request.actors is not None and request.actors < 1:
        raise InputError("The base needs at least one actor.")
    if request.weight and not request.records:
        raise InputError("--weight names a column of --records, and there are none.")
    if request.governing and not request.margins:
        raise InputError("--governing names one of the margins, and there are none.")


def _year(work: Connection, request: Request, copies: Copies) -> int:
    """The year asked for; else the only one of the margins and records; else the population's last."""
    if request.year is not None:
        return request.year
    dated = [copies[table][1] for table in [*request.margins, request.records] if table]
    years = {
        year
        for relation in dated
        if "year" in relations.types(work, relation)
        for year in sql.column(work, f"select distinct try_cast(year as integer) from {relation}")
    } - {None}
    found: set[int] = years or {sql.value(work, f"select max(year) from {POPULATION}")} - {None}
    if not request.reads and not found:
        raise InputError(f"{POPULATION} is empty. Load it, or name the tables to build it from: --margin, --records.")
    if len(found) != 1:
        raise InputError(
            f"Name the base year with --year. The tables have: {', '.join(map(str, sorted(found))) or 'none'}."
        )
    return found.pop()


def _keep_wanted_rows(use: input_use.Ledger, request: Request, copies: Copies, year: int) -> None:
    """Leave in the copies the base year's rows, and in the population the areas that a run would project."""
    work = use.con
    chosen = areas.candidates(work, year, request.areas)
    if missing := sorted(set(request.areas) - set(chosen)):
        raise InputError(f"{POPULATION} has no rows for {listing(missing)} in {year}.")
    for table in [POPULATION, *request.margins, *([request.records] if request.records else [])]:
        name, relation = copies[table]
        types = relations.types(work, relation)
        is_replaced = name == POPULATION and request.records and table not in request.reads
        use.claim(
            name,
            input_use.Fate("overridden", "The records replace them at the ages surveyed.")
            if is_replaced
            else input_use.USED,
        )
        others: list[tuple[input_use.Fate, str, object]] = []
        if "year" in types:
            others.append(
                (input_use.OTHER_YEARS, "try_cast(year as integer) is distinct from ? and year is not null", year)
            )
        if "geo" in types and (request.areas or name == POPULATION):
            others.append((input_use.OTHER_AREAS, "geo::varchar not in (select unnest(?::varchar[]))", chosen))
        for fate, condition, value in others:
            use.claim(name, fate, condition, value)
        for _, condition, value in others:
            sql.execute(work, f"delete from {relation} where {condition}", [value])
        if not sql.has_rows(work, relation) and (table in request.reads or not (request.margins or request.records)):
            raise InputError(f"{name} has no rows for {year}{' and these areas' if request.areas else ''}.")


def _make_joint(evidence: Evidence, run: Context, request: Request, copies: Copies) -> None:
    """Make base_joint: the cells of the population, with every characteristic that the tables give."""
    work, margins = evidence.con, named_margins(copies, request.margins)
    if not request.records and sql.has_rows(work, copies[POPULATION][1]):
        margins = dict([copies[POPULATION]]) | margins
    ready = {name: f"base_margin_{k}" for k, name in enumerate(margins)}
    own = survey.own_variables(work, copies[request.records][1], margins, request.weight) if request.records else []
    for name, relation in margins.items():
        without = request.anew if name == POPULATION else ()
        evidence.notes += joint.margin(work, relation, name, ready[name], without, own)
    governing = [copies[table][0] for table in request.governing]
    if request.records:
        start, relation = copies[request.records]
        joint.cells(work, relation, start, "base_joint", request.anew, request.weight, own)
        survey.complete(evidence, run, start, ready, governing, copies[POPULATION], request.anew)
    else:
        start = next(iter(ready))
        sql.copy(work, ready[start], "base_joint")
        if request.margins:
            joint.fit(evidence, run, "base_joint", ready, governing)
    joint.enforce_rules(work, "base_joint", "the base population" if request.margins else start, run.settings.start)
    for variable, (donors, order) in request.impute.items():
        table = ("the population", "base_joint")
        known = relations.filled_dimensions(work, "base_joint")
        order = [relations.column_named(column, known, table[0]) for column in order]
        options: dict[str, Any] = {"minimum": request.minimum, "all_ages": variable in request.all_ages}
        if not options["all_ages"] and (ages := find_donors(work, copies[donors], variable, request.minimum).ages):
            evidence.notes += survey.split_at_limits(run, "base_joint", ages, copies[donors][0])
        imputation.impute(evidence, table, copies[donors], variable, order, into="base_joint", **options)
        joint.cells(work, "base_joint", donors, "base_joint")
        joint.enforce_rules(work, "base_joint", f"imputed from {copies[donors][0]}", run.settings.start)


def _make_actors(evidence: Evidence, run: Context, wanted: int | None) -> None:
    work = run.con
    single_ages.prepare(run, "base_joint")
    evidence.notes += [note for note in run.notes if note.startswith("Assumed")]
    sampling.actors_per_cell(work, "from prepared.population", wanted or 1, "base_cell")
    if not sql.has_rows(work, "base_cell"):
        raise InputError(f"The population has nobody in {run.settings.start}.")
    if wanted is None:
        wanted = sql.value(work, "select coalesce(round(1 / max(scale)), 1)::bigint from base_cell")
        sampling.actors_per_cell(work, "from prepared.population", wanted, "base_cell")
    sql.run(work, "base/actors", append=ACTORS, keys=sql.names(*joint.KEYS))
    if (made := sql.count(work, ACTORS)) > wanted:
        evidence.notes.append(f"There are {made:,} actors, not {wanted:,}: every populated cell needs one.")
    evidence.checks.append(checks.Check.from_file("base/actors_add_up", 1e-6, top_age=run.top_age))


def _source(work: Connection, request: Request, copies: Copies) -> str:
    """What the rows were built from. An assumption in any of that is one here too."""
    is_new = request.records and not sql.has_rows(work, survey.KEPT)
    used = dict(copies[table] for table in [*([] if is_new else [POPULATION]), *request.reads])
    used = {name: relation for name, relation in used.items() if sql.has_rows(work, relation)}
    is_assumed = any(
        sql.has_rows(work, f"{relation} where source::varchar ilike 'assumed%'")
        for relation in used.values()
        if "source" in relations.types(work, relation)
    )
    return f"{'assumed in part: ' if is_assumed else ''}cohortdb base, from {', '.join(used)}"


def _replace_population(con: Connection, work: Connection, year: int, source: str) -> None:
    """Put the joint population in the place of the year's rows for its areas, and keep those."""
    if sorted(relations.types(con, POPULATION)) != sorted(tables.declared()[POPULATION].column_names):
        raise InputError(f"{POPULATION} no longer has just its own columns. Restore them, so that nothing is lost.")
    geos = sql.distinct(work, "base_joint", "geo")
    sql.insert(con, "meta.replaced_population", sql.read(con, POPULATION, year=year, geo=geos), replaced_at=sql.now())
    sql.delete(con, POPULATION, year=year, geo=geos)
    sql.insert(con, POPULATION, sql.arrow(work, "from base_joint order by all"), year=year, source=source)
