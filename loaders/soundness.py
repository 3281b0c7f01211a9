"""What a file's rows must be like: no key twice, no rule broken. A row with no figure is set aside."""

from dataclasses import replace

from cohortdb import sql
from cohortdb.errors import InputError, listing
from cohortdb.loaders.labels import TOTAL
from cohortdb.loaders.work import Work
from cohortdb.sql import identifier, rules


def refuse_repeated_keys(work: Work) -> None:
    if not work.target.table.keys and not work.target.summed:
        return
    keys = ", ".join(map(identifier, work.target.keys)) or "true"
    # Sorting out equal hashes needs far less memory than grouping by the keys themselves.
    suspects = f"select hash({keys}) from cells group by all having count(*) > 1"
    work.con.execute(f"create or replace temp table suspects as from cells where hash({keys}) in ({suspects})")
    if work.source.publisher == "eurostat" and work.target.value and not _differing(work):
        # Where areas are given by name, one that is a region and its only province stands twice.
        same = f"qualify row_number() over (partition by {keys}, {work.figure} order by _line) > 1"
        work.drop(f"_id in (select _id from suspects {same})", "the same row again")
        work.con.execute("delete from suspects where _id not in (select _id from cells)")
    pair = _first_pair(work)
    if not pair:
        return
    cell, first, second = pair
    places = f"{work.where(*first)} and {work.where(*second)} are both for {cell or 'every key'}"
    if differing := _differing(work):
        name, values = differing
        total = next((value for value in values if value.upper() in (TOTAL, "T", "COMPLET")), values[0])
        summing = f", or add them up with --sum-over '{name}'" * (work.target.is_additive and name != "agedef")
        raise InputError(
            f"{places}: they differ in {name!r} ({listing(values)}), which {work.target.table.name} does not have. "
            f"Choose one with --where '{name}={total}'{summing}, or name a new table with --table."
        )
    raise InputError(f"{places}. Keep one of them, or filter with --where or --exclude.")


def drop_missing(work: Work) -> None:
    target = work.target
    if not target.value:
        return
    figures = [target.value] if target.value in target.table.required else _figure_columns(work)
    missing = " and ".join(f"{identifier(column)} is null" for column in figures)
    first = work.con.execute(f"select _line, _place from cells where {missing} order by all limit 1").fetchall()
    if not first:
        return
    gaps = _gaps(work, missing) if target.is_declared and work.source.publisher else first
    work.drop(missing, "no figure")
    line, place = (gaps or first)[0]
    where = work.where(line, place, target.fields[target.value])
    if not sql.has_rows(work.con, "cells"):
        raise InputError(f"{where} has no figure, and nor has any other row.")
    if gaps and target.is_declared:
        work.report.warnings.append(f"{where} has no figure. Such cells are left out of the table, not stored as zero")


def refuse_broken_rules(work: Work) -> None:
    """The table's own rules, with the row of the file that breaks one. Age labels are known to be sound by now."""
    table = work.target.table
    table = replace(table, columns=tuple(replace(column, is_age_label=False) for column in table.columns))
    cases = " ".join(f"when {rule.broken} then {rule.problem}" for rule in rules.row_rules(table))
    absent = "".join(
        f", {column.default or 'null'}::{column.type} as {identifier(column.name)}"
        for column in table.columns
        if column.name not in sql.column(work.con, "describe staged")
    )
    if not cases:
        return
    found = work.con.execute(
        f"select _line, _place, case {cases} end as problem, count(*) over () from (select *{absent} from staged) "
        "where problem is not null order by all limit 1"
    ).fetchall()
    for line, place, problem, count in found:
        column = work.target.fields.get(problem.split()[0])
        is_large = "at most" in problem and problem.split()[0] == work.target.value
        advice = "If the figures are per 1,000 or per cent, give --scale 0.001 or 0.01" if is_large else "Correct it"
        others = f" {count - 1:,} more rows break a rule." if count > 1 else ""
        raise InputError(f"{work.where(line, place, column)}: {problem}. {advice}.{others}")


def _figure_columns(work: Work) -> list[str]:
    return [column for column in work.target.fields if work.target.kinds[column] == "number"]


def _gaps(work: Work, missing: str) -> list[tuple[int, int]]:
    """The first missing figure below the oldest age that its cell has. Publishers leave many others out on purpose."""
    if "age" not in work.target.keys:
        return []
    first = "try_cast(regexp_extract(age, '[0-9]+') as integer)"
    singles = "age ~ '[0-9]+'" if any((age or "").isdecimal() for age in work.found["age"]) else "age ~ '[0-9-]+'"
    return work.con.execute(
        f"select _line, _place from cells where {singles} qualify {missing} "
        f"and {first} < max({first}) filter (not ({missing})) over (partition by {work.cell('age')}) "
        "order by all limit 1"
    ).fetchall()


def _first_pair(work: Work) -> tuple[str, tuple[int, int], tuple[int, int]] | None:
    keys = ", ".join(map(identifier, work.target.keys)) or "true"
    found = work.con.execute(
        f"select any_value({work.cell_words()}), min([_line, _place], 2) as rows from suspects group by ({keys}) "
        "having count(*) > 1 order by rows limit 1"
    ).fetchall()
    return next(((cell, tuple(rows[0]), tuple(rows[1])) for cell, rows in found), None)


def _differing(work: Work) -> tuple[str, list[str]] | None:
    """The column of the file that tells apart the first two rows with one key, and its labels."""
    pair = _first_pair(work)
    rows = "(_line = ? and _place = ?) or (_line = ? and _place = ?)"
    found = []
    for name in work.target.unused if pair else []:
        cell = work.field(name)
        if (
            pair
            and sql.value(work.con, f"select count(distinct [{cell}]) from kept where {rows}", *pair[1], *pair[2]) > 1
        ):
            values = sql.column(work.con, f"select distinct coalesce({cell}, '') from kept order by all limit 1000")
            found.append((name, values))
    return min(found, key=lambda entry: len(entry[1]), default=None)
