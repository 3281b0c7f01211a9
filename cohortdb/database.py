"""The Python interface. Each method imports what it needs when it is called, so that starting up is quick."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import wraps
from pathlib import Path
from types import FunctionType
from typing import TYPE_CHECKING, Any, Literal, Self, TypeVar

from cohortdb.errors import InputError
from cohortdb.results import BaseResult, CheckResult, Demo, FitResult, FlowResult, LoadReport, Progress, Run

if TYPE_CHECKING:
    import pandas as pd

Names = str | Sequence[str]
File = str | os.PathLike[str]
_T = TypeVar("_T")
_LISTS = ("margins", "by", "governing", "order", "areas", "anew", "average", "dimensions")


def _guarded(cls: type[_T]) -> type[_T]:
    """Make every public method raise a CohortDBError for whatever the disk does wrong, and heed its `strict`."""

    def guarded(method: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(method)
        def call(self: Any, /, *positional: Any, **named: Any) -> Any:
            from cohortdb.engine import routine
            from cohortdb.sql import files

            if not self.path.name:
                raise InputError(f"{self.path} is a folder. Name a database file.")
            with files.plain_errors(self.path), routine.strictly(named.get("strict", False)):
                return method(self, *positional, **named)

        return call

    for name, member in list(vars(cls).items()):
        if isinstance(member, FunctionType) and not name.startswith("_"):
            setattr(cls, name, guarded(member))
    return cls


@_guarded
class Database:
    """A cohortdb file. It is created by the first load, and held only while a method needs it.

    Where a method takes a table, name it with its schema or bare: it is then looked for in input and in main, where
    new tables go. Where it takes several names, one name will do too.
    """

    def __init__(self, path: File) -> None:
        """path: The DuckDB file."""
        self.path = Path(path)

    def __repr__(self) -> str:
        return f"cohortdb.open({str(self.path)!r})"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        """No connection is held between calls, so there is nothing to close."""

    @property
    def report_folder(self) -> Path:
        """The folder beside the database to which reports are written."""
        from cohortdb.engine import routine

        return routine.report_folder(self.path)

    def load(
        self,
        path: object,
        table: str | None = None,
        *,
        replace: bool = False,
        dry_run: bool = False,
        sheet: str | Iterable[str] | None = None,
        header_row: int | None = None,
        encoding: str | None = None,
        separator: str | None = None,
        decimal: str | None = None,
        value: str | None = None,
        across: str | None = None,
        rename: Mapping[str, str] | None = None,
        ignore: str | Iterable[str] | None = None,
        sum_over: str | Iterable[str] | None = None,
        set: Mapping[str, object] | None = None,
        where: Mapping[str, object] | None = None,
        exclude: Mapping[str, object] | None = None,
        recode: Mapping[str, Mapping[str, str]] | None = None,
        scale: float | None = None,
        countries: str | None = None,
        nuts: int | None = None,
        regions: bool = False,
        ages: str | None = None,
        open_age: bool = False,
        unknown: str = "spread",
        totals: str | None = None,
        refresh: bool = False,
        strict: bool = False,
        records: bool = False,
        hierarchy: bool = False,
    ) -> list[LoadReport]:
        """Load data into a table, all or nothing, and return a report for each file.

        path: A file, a folder of files named after their tables, a pandas frame, an Arrow table, "table:NAME" for a
            table of this database, or "eurostat:CODE".
        table: An input table or the name of a new one; by default the file's name.
        replace: Replace stored rows that clash with the file's.
        dry_run: Say what would be loaded, and change nothing.
        sheet, header_row: The sheets of a workbook to read, and the row of the headings if it is not found.
        encoding, separator, decimal: The text's encoding, the character between cells, and the decimal mark.
        value, across: The column that holds the figures, and what the headings of a wide table are.
        rename, recode: New names for columns, {"Land": "geo"}, and for labels, {"sex": {"0": "F", "1": "M"}}.
        ignore, sum_over: Columns to leave out, and columns over which to add up the counts.
        set: Constant columns to add, as in {"sex": "F"}.
        where, exclude: The rows to keep and to leave out, as in {"geo": ["AT", "BE"], "year": 2020}.
        scale: What to multiply the figures by: 1000 for thousands, 0.001 for rates per 1,000.
        countries: "eurostat", "iso2" or "iso3", to turn countries' names and codes into such codes.
        nuts, regions: Keep one NUTS level, or keep the finest areas of input.region.
        ages: "single" or "groups": whether 0, 5, 10 are single ages or begin groups.
        open_age: The last age stands for all older ones too.
        unknown: "spread" or "drop" people of unknown age, sex, birthplace or education.
        totals: "stop" or "warn" if the detail does not add up to the file's totals; "keep" to load labels that
            are the sum of others like any other.
        refresh: Download again, although the cache has the data.
        strict: Make a warning a failure, so that nothing is published.
        records: The rows are a survey's records: keep every row and column. `value` then names their weight.
        hierarchy: Keep the areas' hierarchy in input.region, and load the nation beside its finest regions.
        """
        arguments = _arguments(locals())
        from cohortdb.methods import load

        return load.run(self.path, arguments | {"strict": strict})

    def export(self, what: str, path: File) -> int:
        """Write rows to a file, and return their number.

        what: A table or a query.
        path: The file, which ends in .csv, .csv.gz, .parquet or .xlsx.
        """
        from cohortdb.engine import querying

        return querying.export(self.path, what, Path(path))

    @staticmethod
    def template(table: str, path: File | None = None) -> Path:
        """Write an example CSV file for an input table, and return its path.

        table: The input table, such as "population".
        path: The file to write; by default TABLE.csv.
        """
        from cohortdb.loaders import template

        return template.write(table, path)

    def sql(self, query: str, parameters: Sequence[object] | Mapping[str, object] | None = None) -> "pd.DataFrame":
        """Run SQL and return the last statement's rows. Statements that write are stored all together or not at all.

        query: One or more statements. They may call cohortdb's functions.
        parameters: The values of its `?` or `$name` placeholders.
        """
        from cohortdb.engine import querying

        return querying.query(self.path, query, parameters)

    def fit(
        self,
        seed: str,
        margins: Names,
        into: str,
        *,
        by: Names = (),
        governing: Names = (),
        integer: bool = False,
        tolerance: float = 1e-10,
        max_sweeps: int = 2000,
        replace: bool = False,
        keep_work: File | None = None,
        strict: bool = False,
        skip_failed: bool = False,
    ) -> FitResult:
        """Scale a table until it adds up to its margins, by iterative proportional fitting.

        seed: The table whose `n` is scaled. A zero stays zero.
        margins: Tables of totals in `n`. A margin's dimensions are the columns that it shares with the seed.
        into: The table to make.
        by: Columns that tell independent fits apart. A seed that lacks one is repeated for each of its values.
        governing: Margins to whose totals the others are scaled. Without any, totals that differ are refused.
        integer: Round to whole persons, keeping the margins.
        tolerance, max_sweeps: How far a sum may be from its target, as a fraction of it, and when to give up.
        replace: Let the result take the place of rows that no fit has made.
        keep_work: A file in which to keep the working database.
        strict: Make a warning a failure, so that nothing is published.
        skip_failed: Leave out the fits of `by` that fail, with a warning, and keep the others.
        """
        arguments = _arguments(locals())
        from cohortdb.methods.fit import commands

        return commands.fit(self.path, **arguments)

    def reweight(
        self,
        records: str,
        steps: str | Sequence[Names],
        into: str,
        *,
        weight: str | None = None,
        lower: float | None = None,
        upper: float | None = None,
        by: Names = (),
        governing: Names = (),
        tolerance: float = 1e-10,
        max_sweeps: int = 2000,
        replace: bool = False,
        strict: bool = False,
        household: str | None = None,
        household_margins: Names = (),
        totals: Mapping[str, str] | None = None,
        integer: bool = False,
        skip_failed: bool = False,
    ) -> FitResult:
        """Rake the weights of survey records to successive sets of margins.

        records: The survey, with a row for each respondent.
        steps: For each step in turn, a margin or a list of margins to meet together.
        weight: The column of weights: by default `n`, or 1 for each record if there is none.
        lower, upper: Each weight stays between these multiples of what it was.
        into, by, governing, tolerance, max_sweeps, replace: As for `fit`.
        strict: Make a warning a failure, so that nothing is published.
        household: The column that says who lives together. A household's members get one weight.
        household_margins: Those of the steps' margins that count households. The others count persons.
        totals: Those that add up a column of the records, as in {"income_by_region": "income"}.
        integer: Round to whole weights, keeping the last step's margins.
        skip_failed: Leave out the fits of `by` that fail, with a warning, and keep the others.
        """
        steps = [_listed(step) for step in _listed(steps)]
        household_margins, totals = _listed(household_margins), dict(totals or {})
        arguments = _arguments(locals())
        from cohortdb.methods.fit import commands

        return commands.reweight(self.path, **arguments)

    def impute(
        self,
        table: str,
        donors: str,
        variable: str,
        order: Names,
        into: str,
        *,
        minimum: int = 10,
        weight: str | None = None,
        sample: str | None = None,
        replace: bool = False,
        strict: bool = False,
        all_ages: bool = False,
    ) -> FitResult:
        """Split each row that lacks a variable among its values, in the proportions found among similar donors.

        table, donors, variable: The rows that lack it, the survey records that have it, and its column.
        order, minimum: Columns that are added one by one, for as long as a row's group has so many donors.
        weight: The column of the donors' weights: by default `n`, or 1.
        sample: The column of the respondents behind each row of donors; by default there is one.
        into, replace: As for `fit`.
        strict: Make a warning a failure, so that nothing is published.
        all_ages: Impute at ages younger and older than all donors too. By default the variable stays NULL there.
        """
        arguments = _arguments(locals())
        from cohortdb.methods.fit import commands

        return commands.impute(self.path, **arguments)

    def base(
        self,
        *,
        year: int | None = None,
        areas: Names = (),
        margins: Names = (),
        records: str | None = None,
        weight: str | None = None,
        governing: Names = (),
        anew: Names = (),
        impute: Mapping[str, tuple[str, Names]] | None = None,
        minimum: int = 10,
        actors: int | None = None,
        strict: bool = False,
        all_ages: Names = (),
    ) -> BaseResult:
        """Build a year's joint population in input.population, and its actors in output.base_actor.

        The rows that it replaces are kept in meta.replaced_population.

        year, areas: By default the year of the tables, or else the population's last, and all of its areas.
        margins, governing: The counts to meet, as for `fit`.
        records, weight: A survey to start from in place of the population, and its column of weights.
        anew: Characteristics of the population to forget first.
        impute, minimum: For each characteristic, the donors' table and the order of columns, as for `impute`.
        actors: Scale the case-generation rules to this many actors.
        strict: Make a warning a failure, so that nothing is published.
        all_ages: Characteristics to impute at ages younger and older than all donors too.
        """
        impute = {variable: (donors, _listed(order)) for variable, (donors, order) in (impute or {}).items()}
        all_ages = _listed(all_ages)
        arguments = _arguments(locals())
        from cohortdb.methods.base import building

        return building.build(self.path, building.Request(**arguments))

    def flows(
        self,
        step: str,
        *,
        reference: str | None = None,
        average: Names = (),
        year: int | None = None,
        table: str | None = None,
        into: str | None = None,
        dimensions: Names = (),
        replace: bool = False,
        keep_work: File | None = None,
        strict: bool = False,
        method: str | None = None,
        nationals: str | None = None,
    ) -> FlowResult:
        """Run a step of the MIMOSA method, after any earlier step whose result is missing or out of date.

        step: "harmonise" finds adjustment factors, "complete" estimates the missing flows, "disaggregate" splits the
            matrix by age, sex and citizenship, and "rates" turns it into the projections' inputs. "decompose" stands
            alone, and gives the multiplicative components of any table of flows.
        reference: The area whose immigration has the factor 1; by default the last one used.
        average: Areas that get their average distribution of partners in every year.
        year: For rates, the one year of the matrix to use.
        table, dimensions, into: For decompose, the flows (by default output.flow), their columns, and the new table.
        replace: For rates and decompose, overwrite rows of your own.
        keep_work: A file in which to keep the working database.
        strict: Make a warning a failure, so that nothing is published.
        method: How to complete the matrix: "mimosa", the default, or "poisson", which also gives intervals. Without
            it, the steps after complete keep the method of the stored matrix.
        nationals: For rates, the group of citizenship whose arrivals from the world count as born in the area.
        """
        arguments = _arguments(locals())
        from cohortdb.methods.flows import sequence

        return sequence.run(self.path, arguments.pop("step"), arguments)

    def run(
        self,
        model: str,
        start: int,
        end: int,
        *,
        name: str | None = None,
        scenario: Names = "baseline",
        areas: Sequence[str] | None = None,
        seed: int = 1,
        replicates: int | None = None,
        actors: int | None = None,
        step: int | None = None,
        by: Sequence[str] | None = None,
        actors_at: Sequence[int] | None = None,
        histories: float | None = None,
        jump_off: int | None = None,
        calibration: str | None = None,
        within: str | None = None,
        variant: int | None = None,
        convergence_year: int | None = None,
        threads: int | None = None,
        memory_limit: str | None = None,
        scheduler: str | None = None,
        replace: bool = False,
        wait: float | None = None,
        progress: Progress | None = None,
        keep_work: File | None = None,
        strict: bool = False,
        all_trajectories: bool = False,
    ) -> list[Run]:
        """Project the population, check the result and publish it. Returns a run for each scenario.

        Raises CheckError if a run fails its checks. It is then recorded, without output.

        model: "cohort", "micro", "regional" or "background".
        start, end: The run goes from 1 January of one year to 1 January of the other.
        name, replace: The run's name, by default the model's and scenario's, and whether a run of that name gives way.
        scenario: Names of scenarios, or patterns with * and ?.
        areas: Project only these areas.
        seed, replicates, actors: For micro, the seed of the draws, the repetitions, and the actors in the base.
        step, by: For micro, the years per step (1 or 5), and further dimensions of output.detail.
        actors_at, histories: For micro, the years whose actors are kept, and the share whose events are.
        jump_off, calibration: For micro, a year to whose population to reweight, and a run whose factors to reuse.
        within: For regional and background, the run to nest in. With `areas`, a fuller run to take movers from.
        variant: For background, model 1, 2, 3 or 4.
        convergence_year: The year in which regions or groups would equal their nation.
        threads, memory_limit: By default all cores and all memory, or a size such as "8GB". Results depend on neither.
        scheduler: The address of a Dask cluster to compute on.
        wait: The seconds to wait for a busy database.
        progress: A function that is told how far the work is.
        keep_work: A file in which to keep the working database.
        strict: Make a warning a failure, so that nothing is published.
        all_trajectories: For cohort, store every trajectory's population by sex and age, however many there are.
        """
        arguments = _arguments(locals())
        from cohortdb.methods import models

        return models.run(self.path, arguments)

    def runs(self) -> "pd.DataFrame":
        """The runs, the latest last. The column `stale` says what has changed since each was made."""
        from cohortdb.engine import runs

        return runs.listed(self.path)

    def diff_runs(self, first: str, second: str) -> "pd.DataFrame":
        """The settings and input rows in which two runs differ, as table_name, change, cell, before and after.

        first, second: The runs' names.
        """
        from cohortdb.engine import differences

        return differences.between(self.path, first, second)

    def repeat_run(
        self,
        run: str,
        *,
        name: str | None = None,
        threads: int | None = None,
        scheduler: str | None = None,
        progress: Progress | None = None,
        strict: bool = False,
    ) -> Run:
        """Compute a run again from its stored inputs and settings.

        run, name: The run to repeat, and the new one's name: by default RUN_repeat.
        threads, scheduler, progress: As for `run`.
        strict: Make a warning a failure, so that nothing is published.
        """
        arguments = _arguments(locals())
        from cohortdb.methods import models

        return models.repeat(self.path, **arguments)

    def delete_runs(self, runs: Names = (), *, keep: int | None = None, older_than: float | None = None) -> list[str]:
        """Delete runs with their output and the inputs that only they used, and return their names.

        runs: The runs to delete. Or else give limits, which in a job apply to that job's runs alone:
        keep, older_than: Spare the latest so many of each model and scenario, and those of the last so many days.
        """
        from cohortdb.engine.runs import delete

        return delete(self.path, _listed(runs), keep, older_than)

    def scenarios(self, pattern: str = "*") -> "pd.DataFrame":
        """A row for each change of a scenario's own, or one if it has none. A mistake is named here without a run.

        pattern: A scenario's name, or a pattern with * and ?.
        """
        from cohortdb.engine import scenarios

        return scenarios.listed(self.path, pattern)

    def check(self, run: str | None = None, *, strict: bool = False) -> list[CheckResult]:
        """Check what is stored. The results go to meta.check_result and the Data Docs. Raises CheckError if one fails.

        run: Check only this run. By default the input tables and every run are checked.
        strict: Make a warning a failure.
        """
        from cohortdb.methods import models

        return models.check(self.path, run)

    def add_check(
        self,
        name: str,
        query: str,
        *,
        suite: File | None = None,
        severity: Literal["error", "warning"] = "error",
        description: str | None = None,
    ) -> None:
        """Put a check of your own in input.user_check, to be made with every run and by `check`.

        name: It replaces any check of the same name.
        query, suite: The check fails if the query finds a row or, given the JSON file of a Great Expectations suite, if
            the query's rows do not meet that.
        severity: An error keeps a run from being published, and a warning does not.
        description: What the check expects, for the report.
        """
        from cohortdb.engine import review

        review.add(self.path, name, query, suite, severity, description)

    def report(self, out: File | None = None, *, runs: Names = ()) -> Path:
        """Write the report, and return the path of its index.html.

        out: The folder; by default `report_folder`.
        runs: The runs to chart. By default up to eight: the latest baseline of each model, then the latest others.
        """
        from cohortdb.report import writing

        return writing.write(self.path, out, _listed(runs))

    def publish(self, path: File) -> Path:
        """Put a read-only copy of the database in place, in one move. Those who have the old copy open keep it.

        path: The file that analysts open.
        """
        from cohortdb.engine import read_only_copy

        return read_only_copy.publish(self.path, Path(path))

    def demo(self, example: str = "europe", *, progress: Progress | None = None) -> Demo:
        """Load a bundled example, project, check and report. A database with other inputs is left alone.

        example: "europe" or "regional".
        progress: As for `run`.
        """
        from cohortdb.loaders.demo import example as bundled
        from cohortdb.methods import demo

        demo.install(self.path, chosen := bundled(example))
        runs = [run for settings in chosen.runs for run in self.run(**settings, replace=True, progress=progress)]
        return Demo(tuple(runs), self.sql(chosen.summary), tuple(chosen.queries), self.report())


def _arguments(given: Mapping[str, Any]) -> dict[str, Any]:
    """A method's arguments, with a list wherever one name may stand for a list of them."""
    named = {name: value for name, value in given.items() if name not in ("self", "strict")}
    return named | {name: _listed(named[name]) for name in _LISTS if named.get(name) is not None}


def _listed(names: Any) -> list[Any]:
    return [names] if isinstance(names, str) else list(names)
