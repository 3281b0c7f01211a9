"""What a file's rows must be like: no key twice, no rule broken. A row with no figure is set aside."""

from dataclasses import replace
from typing import Any

from cohortdb import sql
from cohortdb.errors import listing
from cohortdb.loaders import guesses, labels
from cohortdb.loaders.advice import Fix, Refusal
from cohortdb.loaders.labels import TOTAL, measures
from cohortdb.loaders.target import in_words, with_defaults
from cohortdb.loaders.work import Work
from cohortdb.sql import identifier, rules


def refuse_repeated_keys(work: Work) -> None:
    if not work.target.table.keys and not work.target.summed:
        return
    work.run("load/repeated_keys:same_hash")
    pair = _first_pair(work)
    if pair and work.source.publisher == "eurostat" and work.target.value and not _differing(work, *pair[1]):
        work.report.count_aside("the same row again", work.run("load/repeated_keys:drop_copies")[0][0])
        pair = _first_pair(work)
    if not pair:
        return
    cell, (first, second) = pair
    places = f"{work.where(*first)} and {work.where(*second)} are both for {cell or 'every key'}"
    if differing := _differing(work, first, second):
        name, values = differing
        raise Refusal(
            f"{places}: they differ in {name!r} ({listing(values)}), which {work.target.table.name} does not have.",
            *_ways_to_one_row(work, name, values),
        )
    ways = [] if work.target.is_declared else [Fix("if the rows are a survey's records", records=True)]
    raise Refusal(f"{places}. Keep one of them.", *ways)


def _ways_to_one_row(work: Work, name: str, values: list[str]) -> list[Fix]:
    """A label that holds everybody comes first. Variants, units and definitions are never added up."""
    bare = {v: labels.plain(v).removesuffix(f" {labels.plain(name)}") for v in values}  # as in Total marital status
    whole = next(
        (v for v, text in bare.items() if text == "complet" or labels.sex(text) == TOTAL or labels.is_all(v)), None
    )
    is_choice = name.lower() in ("agedef", "unit") or guesses.are_variants([name]) or guesses.are_variants(values)
    ways = [Fix(f"to load the rows for {whole}", where={name: whole})] if whole else []
    is_choice |= any(map(labels.part_named, values)) or labels.heading("statement", name) == "measure"
    if parts := [v for v in values if labels.part_named(v)]:
        ways += [Fix("if the other rows include these people", exclude={name: parts})] * (not whole)
    if work.target.is_additive and not is_choice:
        ways.append(Fix("to add them up, if they are different people", sum_over=name))
    if not whole and work.target.value == "rate" and (measured := _labels_of_rates(values)):
        ways += [Fix(f"for the figures in {text!r}", where={name: [text]}) for text in measured]
    elif not whole:
        usual = next((v for v in values if labels.fold(v) in ("medium", "bsl", "baseline", "main", "principal")), None)
        ways.append(Fix("to load one of them alone", where={name: usual or "VALUE"}))
    return ways


def _labels_of_rates(values: list[str]) -> list[str]:
    """Among the measures of a life table, the central rate; or else the probability of dying."""
    rates = [text for text in values if measures.measured(text) == {"rate"}]
    return rates or [text for text in values if measures.span_of_probability(text)]


def drop_missing(work: Work) -> None:
    target = work.target
    if not target.value:
        return
    if work.source.publisher == "eurostat":
        work.run("load/lookups:part_flags")
    figures = [target.value] if target.value in target.table.required else target.figures
    missing = " and ".join(f"{identifier(column)} is null" for column in figures)
    first = work.first(f"cells where {missing}", "null")
    if not first:
        return
    gaps = _gaps(work, missing) if target.is_declared and work.source.publisher not in (None, "other") else first
    if work.source.publisher == "eurostat":
        _drop_confidential(work, missing)
    work.drop(missing, "no figure")
    line, place, _ = (gaps or first)[0]
    where = work.where(line, place, target.fields[target.value])
    if not sql.has_rows(work.con, "cells"):
        raise Refusal(f"{where} has no figure, and nor has any other row.")
    if gaps and target.is_declared:
        work.warn(f"{where} has no figure. Such cells are left out of the table, not stored as zero")


def _drop_confidential(work: Work, missing: str) -> None:
    """Eurostat marks a figure that it withholds with C, and formerly with c."""
    is_withheld = f"{missing} and regexp_matches(_flag, '(^| )C( |$)|^[a-z]*c[a-z]*$|(?i)confidential')"
    for line, place, count in work.first(f"cells where {is_withheld}", "count(*) over ()"):
        work.drop(is_withheld, "confidential")
        work.warn(
            f"{count:,} figure{'s are' if count > 1 else ' is'} confidential, as in {work.where(line, place)}. Such "
            "cells are left out of the table, so its sums are too low unless you fill them in"
        )


def refuse_broken_rules(work: Work) -> None:
    """The table's own rules, with the row of the file that breaks one. Age labels are known to be sound by now."""
    table = work.target.table
    table = replace(table, columns=tuple(replace(column, is_age_label=False) for column in table.columns))
    cases = " ".join(f"when {rule.broken} then {rule.problem}" for rule in rules.row_rules(table))
    if not cases:
        return
    rows = f"(select {with_defaults(table, sql.columns(work.con, 'staged'))} from staged) where problem is not null"
    for line, place, problem, count in work.first(rows, f"case {cases} end as problem, count(*) over ()"):
        column = work.target.fields.get(problem.split()[0])
        others = f" {count - 1:,} more rows break a rule." if count > 1 else ""
        raise Refusal(f"{work.where(line, place, column)}: {problem}. Correct it.{others}")


def _gaps(work: Work, missing: str) -> list[tuple[Any, ...]]:
    """The first missing figure below the oldest age that its cell has. Publishers leave many others out on purpose."""
    if "age" not in work.target.keys:
        return []
    first = "try_cast(regexp_extract(age, '[0-9]+') as integer)"
    singles = "age ~ '[0-9]+'" if any((age or "").isdecimal() for age in work.found["age"]) else "age ~ '[0-9-]+'"
    oldest = f"max({first}) filter (not ({missing})) over (partition by {work.cell('age')})"
    return work.first(f"cells where {singles} qualify {missing} and {first} < {oldest}", "null")


def _first_pair(work: Work) -> tuple[Any, ...] | None:
    """The first key that stands twice, in words, and the line and place of its first two rows."""
    if not sql.has_rows(work.con, "same_hash"):
        return None
    return next(iter(work.run("load/repeated_keys:first_pair", words=in_words(work.target.keys))), None)


def _differing(work: Work, *pair: list[int]) -> tuple[str, list[str]] | None:
    """The column of the file that tells apart two rows, and its labels."""
    first, second = (sql.read(work.con, "kept", _line=line, _place=place).to_pylist()[0] for line, place in pair)
    names = [name for name in work.target.unused if first[work.field(name)] != second[work.field(name)]]
    found = [
        (name, sorted(text or "" for text in sql.distinct(work.con, "kept", work.field(name)))[:1000]) for name in names
    ]
    return min(found, key=lambda entry: len(entry[1]), default=None)
