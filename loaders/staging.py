"""Taking one source through the steps of a load, in a private database, up to the rows that are to be stored."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import duckdb

from cohortdb import sql
from cohortdb.errors import InputError
from cohortdb.loaders import (
    advice,
    age_groups,
    cells,
    constraints,
    conversions,
    formats,
    guesses,
    header,
    implied,
    levels,
    long_form,
    matching,
    numbers,
    plausibility,
    soundness,
    summary,
    totals,
)
from cohortdb.loaders.formats import publishers
from cohortdb.loaders.labels import TOTAL, fold, measures, periods
from cohortdb.loaders.options import Options
from cohortdb.loaders.source import Source
from cohortdb.loaders.target import in_words
from cohortdb.loaders.work import Work
from cohortdb.results import LoadReport
from cohortdb.sql import Connection, digests, identifier, literal, tables
from cohortdb.sql.tables import Table


@dataclass
class Staged:
    """A file's rows, ready for the table."""

    report: LoadReport
    table: Table
    """As declared; or, for a table of the user's own, as the file has it."""
    is_declared: bool
    rows: Path
    """Parquet, in the file's order."""
    totals: Path
    """Parquet, with the columns of meta.control_total and `parts`."""
    unit: float | None
    """The last digit of the file's figures, if it has totals to compare with its detail."""
    is_published: bool
    parents: dict[str, str]
    """What is to be kept in input.region."""
    ways_to_add_up: list[advice.Fix]
    """Options that may mend a failed check of the totals."""


@contextmanager
def naming(origin: str) -> Iterator[None]:
    """Begin the messages of the block with the file that they are about."""
    try:
        yield
    except advice.Refusal as refusal:
        refusal.origin = origin
        raise
    except InputError as error:
        raise InputError(advice.about(origin, str(error))) from None
    except duckdb.OutOfMemoryException:
        raise InputError(
            f"{origin}: it needs more memory than a load may use. Load it in parts, with --where."
        ) from None
    except OSError as error:
        raise InputError(f"{origin}: {error.strerror or error}.") from None


def read_file(path: Path, table: str, options: Options) -> tuple[Source, str]:
    """A file's content and digest."""
    return formats.read(path, options, expected(table), table), digests.of_file(path)


def stage(con: Connection, source: Source, table: str, options: Options, report: LoadReport, stem: Path) -> Staged:
    """`stem` begins the names of the files in which the result is left."""
    _lay_out(source, table, options)
    report.format, report.table, report.notes = source.format, f"input.{table}", list(source.notes)
    work = Work(con, source, matching.match(source, table, options), options, report)
    long_form.create(work)
    levels.read_blanks(work)
    cells.create(work)
    guesses.question_areas(work)
    soundness.refuse_repeated_keys(work)
    age_groups.look_past_filters(work)
    _free_text(work)
    soundness.drop_missing(work)
    unit = _rounding_unit(work)
    totals.separate(work)
    unit = unit and max(unit, work.rounded_to * work.scale)
    conversions.to_yearly_rates(work)
    plausibility.check(work)
    _finish(work, totals.merge_education(work) or bool(work.target.summed))
    soundness.refuse_broken_rules(work)
    _describe(work)
    report.summary = summary.describe(work)
    staged = Staged(
        report,
        work.target.table if work.target.is_declared else _own_table(work),
        work.target.is_declared,
        stem.with_suffix(".rows"),
        stem.with_suffix(".totals"),
        unit if sql.has_rows(con, "totals where _detail is not null") and work.target.is_additive else None,
        bool(source.publisher),
        work.parents if options.hierarchy else {},
        totals.ways_to_add_up(work),
    )
    _write(work, staged)
    return staged


def expected(table: str) -> tuple[str, ...]:
    declared = tables.inputs().get(table)
    return declared.column_names if declared else ("n",)


def _lay_out(source: Source, table: str, options: Options) -> None:
    publishers.recognise(source)
    for sheet in source.sheets:
        constraints.choose(source, sheet, options)
        header.unpivot(sheet, options, expected(table), source.remarks | set(source.roles), bool(source.publisher))
        source.roles |= sheet.roles
        for name, text in options.constants.items():
            given = next((f for f in sheet.stub.values() if fold(header.renamed(f, options)) == fold(name)), None)
            if given or any(name in found for found in sheet.across.values()):
                raise advice.Refusal(
                    f"it has a column {given or name!r} already. To keep some rows, use --where, not --set.",
                    advice.Fix("to load every row", set={name: None}),
                    advice.Fix(f"to keep only those of {text}", set={name: None}, where={name: [text]}),
                )
            sheet.constants = {k: v for k, v in sheet.constants.items() if fold(k) != fold(name)} | {name: text}
        if across := list(dict.fromkeys(name for found in sheet.across.values() for name in found)):
            note = f"the columns across were read as {' and '.join(across)}"
            source.notes += [note] * (note not in source.notes and not source.publisher)
    implied.add(source, tables.inputs().get(table), options)


def _free_text(work: Work) -> None:
    for number, sheet in enumerate(work.source.sheets):
        work.con.unregister(f"body{number}")
        sheet.body = sheet.body.schema.empty_table()


def _rounding_unit(work: Work) -> float | None:
    target = work.target
    if not target.value or not target.is_additive:
        return None
    unit = work.rounded_to = numbers.rounding_unit(work)
    if not target.is_declared and work.source.publisher == "eurostat" and unit < 1 and work.scale == 1:
        target.is_additive = False  # Eurostat's unit "number" covers fertility rates too
    return unit * work.scale


def _finish(work: Work, must_sum: bool) -> None:
    """Create the view `staged`, with the table's columns in the table's units."""
    target = work.target
    columns = {name: identifier(name) for name in target.kinds if name not in target.summed}
    rows = "cells"
    if must_sum:
        keys = [key for key in target.keys if key not in target.summed]
        rest = [f"min({cell}) as {cell}" for name, cell in columns.items() if name not in (*keys, target.value)]
        work.run("load/sum_rows", kept=list(map(identifier, keys)) + rest)
        rows = "summed"
        work.report.notes += [f"the figures were summed over {', '.join(target.summed)}"] * bool(target.summed)
    if target.value:
        columns[target.value] = numbers.scaled(work, _per_year(work))
    for column in target.table.columns if target.is_declared else ():
        if column.name in columns and column.default:
            columns[column.name] = f"coalesce({columns[column.name]}, {column.default})"
    selected = "".join(f", {cell} as {identifier(name)}" for name, cell in columns.items())
    work.view("staged", f"select _id, _line, _place, _flag as flag{selected} from {rows}")


def _per_year(work: Work) -> str:
    target = work.target
    is_per_period = work.source.publisher in ("un", "wittgenstein") and target.is_declared and target.is_additive
    if is_per_period and "last_year" in target.kinds and sql.has_rows(work.con, "cells where last_year > year"):
        work.note("the figures are for whole periods, and were divided by their years")
        return f"({work.figure} / coalesce(last_year - year + 1, 1))"
    is_dated = periods.days_in(measures.spaced(work.source.name))
    if is_per_period and target.table.short_name == "population" and work.source.publisher == "un" and not is_dated:
        work.warn("unless this file is for 1 January, the UN's population is that of 1 July")
    return work.figure


def _describe(work: Work) -> None:
    report, target = work.report, work.target
    report.rows = sql.count(work.con, "staged")
    absent = [key for key in target.table.keys if key in ("geo", "year", "sex", "age") and not work.found.get(key)]
    if absent and target.value and not target.is_additive and target.is_declared:
        report.notes.append(f"no {' or '.join(absent)} is given, so the figures hold for all")
    kinds = {name: kind for name, kind in target.kinds.items() if name not in target.summed}
    for area in [name for name, kind in kinds.items() if kind == "area"][:1]:
        report.areas = [code for code in sql.distinct(work.con, "cells", area) if code is not None]
    if years := sql.names(*(name for name, kind in kinds.items() if kind == "year")):
        ((first, last),) = sql.rows(work.con, "load/lookups:year_range", years=years)
        report.years = (first, last) if first is not None else None


def _own_table(work: Work) -> Table:
    """Without the columns that held nothing but a total, so that a margin shares only true dimensions with its seed."""
    target = work.target
    totalled = [key for key in target.keys if work.found.get(key) == {TOTAL}]
    work.report.notes += [f"{key} is a total in every row, and is not stored" for key in totalled]
    columns = [
        replace(column, type="integer") if target.kinds[column.name] == "year" else column
        for column in target.table.columns
        if column.name not in (*totalled, *target.summed)
    ]
    columns += [tables.shared_column("last_year")] * ("last_year" in target.kinds and "last_year" not in target.fields)
    columns += [tables.shared_column("flag")] * any(sql.distinct(work.con, "staged", "flag"))
    keys = tuple(key for key in target.table.keys if key not in totalled)
    return replace(target.table, comment=f"Loaded from {work.report.file}.", columns=tuple(columns), keys=keys)


def _write(work: Work, staged: Staged) -> None:
    target, given = work.target, sql.columns(work.con, "staged")
    rows = [f"{identifier(c.name)}::{c.type} as {identifier(c.name)}" for c in staged.table.columns if c.name in given]
    shared = {"geo": "area", "year": "year", "sex": "sex", "age": "age"}
    totals = [
        *(f"{identifier(key)} as {name}" for name, kind in shared.items() for key in target.of_kind(kind)[:1]),
        f"{in_words(target.keys)} as cell, _reason as reason",
        f"{numbers.scaled(work, work.figure) if target.value else 'null'}::double as total",
        f"{numbers.scaled(work, '_detail') if target.is_additive else 'null'}::double as detail, _parts as parts",
    ]
    for columns, table, path in ((rows, "staged", staged.rows), (totals, "totals", staged.totals)):
        query = f"select {', '.join(columns)} from {table} order by _id"
        sql.execute(work.con, f"copy ({query}) to {literal(path)} (format parquet)")
