"""From the file's text to the table `cells`: rows filtered, labels translated and figures read."""

import re
from difflib import get_close_matches

from cohortdb import sql
from cohortdb.errors import InputError, listing
from cohortdb.loaders import advice, dates, filters, headings, labels, numbers, statements, units, vocabulary
from cohortdb.loaders.advice import Fix, Refusal
from cohortdb.loaders.columns import find
from cohortdb.loaders.labels import ages, fold, measures
from cohortdb.loaders.vocabulary import Translation
from cohortdb.loaders.work import Work
from cohortdb.sql import identifier, literal

_MOST_RECODED = 40
_PARTS_OF_YEAR = ("month", "monat", "mois", "mes", "mese", "maand", "quarter", "quartal", "trimestre", "kwartaal")


def create(work: Work) -> None:
    target, figures = work.target, work.target.figures
    work.run("load/number_macros")
    recoded = _recodings(work)
    texts = {column: _distinct(work, name, "long") for column, name in target.fields.items() if column not in figures}
    meant = {c: _translation(work, c, found, recoded.get(target.fields[c], {})) for c, found in texts.items()}
    work.meant = meant
    if _filter(work, meant, texts):
        texts = {column: _distinct(work, target.fields[column], "kept") for column in texts}
    refusals: list[Refusal] = []
    for column, found in texts.items():
        with advice.gathering(refusals):
            _refuse_unread(work, column, found - meant[column].keys())
        work.found[column] = {meant[column][text] for text in found if text in meant[column]}
    with advice.gathering(refusals):
        work.said = statements.of_figures(work, _report_unused(work))
        units.settle(work)
    cells = {column: _recoded(work, column, recoded.get(target.fields[column], {})) for column in figures}
    with advice.gathering(refusals):
        decimal = numbers.decimal_mark(work, cells)
    advice.refuse_all(refusals)
    dates.settle(work, meant)
    work.report.notes += ["the decimal mark is a comma"] * (decimal == ",")
    _select(work, meant, {column: numbers.number(work, cell, decimal) for column, cell in cells.items()})
    for column in figures:
        _refuse_unread_figures(work, column, decimal)
    for column in (c for c in texts if target.kinds[c] == "year" and vocabulary.ALL_YEARS in work.found[c]):
        work.drop(f"{identifier(column)} = {vocabulary.ALL_YEARS}", "a total over years")


def _named(work: Work, name: str, option: str) -> str:
    """The file's column that an option names by the file's name for it, or the table's."""
    exact = [given for given in work.source.fields if fold(given) == fold(name)]
    filling = [given for column, given in work.target.fields.items() if fold(column) == fold(name)]
    found = sorted(exact, key=lambda given: given != name) + filling
    ignored = {find(work.source, column, work.options, "--ignore") for column in work.options.ignore}
    if option == "--recode":
        found.sort(key=lambda given: given not in work.target.fields.values())
    elif name not in ignored:
        found.sort(key=lambda given: given in ignored)
    return (found or [find(work.source, name, work.options, option)])[0]


def _recodings(work: Work) -> dict[str, dict[str, str]]:
    """For each of the file's columns, the new texts of its labels."""
    recoded: dict[str, dict[str, str]] = {}
    for name, pairs in work.options.recode.items():
        given = _named(work, name, "--recode")
        recoded[given] = {**recoded.get(given, {}), **pairs}
        if given not in work.target.fields.values():
            work.warn(f"--recode does nothing to {given}, which is not stored. Name another column, or --rename it")
    return recoded


def _distinct(work: Work, name: str, relation: str) -> set[str]:
    return set(sql.distinct(work.con, relation, work.field(name))) - {None}


def _translation(work: Work, column: str, texts: set[str], recoded: dict[str, str]) -> Translation:
    if absent := sorted(recoded.keys() - texts):
        raise Refusal(
            f"--recode {column}:{absent[0]} matches no row. The column has {listing(sorted(texts), 12)}.",
            *_ways_to_recode(work, column, absent, texts - recoded.keys()),
        )
    new = {text: recoded.get(text, text) for text in texts}
    meant = vocabulary.translate(work, column, sorted(set(new.values()) - {""})) | {"": None}
    return {text: meant[new[text]] for text in texts if new[text] in meant}


def _ways_to_recode(work: Work, column: str, absent: list[str], texts: set[str]) -> list[Fix]:
    """The same option for the labels that are nearly those given; or without the labels that the file lacks."""

    def anew(when: str, meant: dict[str, str]) -> Fix:
        recode = {name: dict(pairs) for name, pairs in work.options.recode.items()}
        for name, pairs in recode.items():
            if _named(work, name, "--recode") == work.target.fields[column]:
                recode[name] = {
                    meant.get(old, old): new for old, new in pairs.items() if old not in set(absent) - meant.keys()
                }
        return Fix(when, recode=None).then(Fix(recode={name: pairs for name, pairs in recode.items() if pairs}))

    folded = {fold(text): text for text in sorted(texts)}
    close = {old: folded[near] for old in absent for near in get_close_matches(fold(old), folded, 1, 0.75)}
    ways = [anew(f"if {listing(map(repr, close.values()))} is meant", close)] if close else []
    return [*ways, anew("to do without it", {})]


def _recoded(work: Work, column: str, recoded: dict[str, str]) -> str:
    cell = work.field(work.target.fields[column])
    cases = "".join(f" when {literal(old)} then {literal(new)}" for old, new in recoded.items())
    return f"(case {cell}{cases} else {cell} end)" if cases else cell


def _filter(work: Work, meant: dict[str, Translation], given_texts: dict[str, set[str]]) -> bool:
    """Create the view `kept`, and say whether it leaves anything out."""
    by_field = {work.target.fields[column]: translation for column, translation in meant.items()}
    conditions, ways = [], []
    for option, given in (("--where", work.options.where), ("--exclude", work.options.exclude)):
        for name, wanted in given.items():
            column = _named(work, name, option)
            work.filtered.add(column)
            texts = _distinct(work, column, "long")
            try:
                matched = filters.matching(wanted, texts, by_field.get(column, {}), f"{option} {name}")
            except InputError as error:
                anew = Fix(**{option[2:]: None}).then(Fix(**{option[2:]: {**given, name: "VALUE"}}))
                raise Refusal(str(error), anew) from None
            test = f"coalesce({work.field(column)} in ({', '.join(map(literal, matched)) or 'null'}), false)"
            conditions.append(test if option == "--where" else f"not {test}")
            ways.append(advice.without(option[2:], given, name).saying(f"to do without {option} {name}"))
    is_kept = " and ".join(conditions) or "true"
    work.report.count_aside("left out by --where or --exclude", sql.count(work.con, f"long where not ({is_kept})"))
    for key in work.target.of_kind("age"):
        if statistics := _statistics_among_ages(work, key, given_texts.get(key, set())):
            is_other = (
                f"coalesce({work.field(work.target.fields[key])} in ({', '.join(map(literal, statistics))}), false)"
            )
            count = sql.count(work.con, f"long where {is_kept} and {is_other}")
            work.report.count_aside(f"not an age group, as in {statistics[0]!r}", count)
            is_kept += f" and not {is_other}"
    work.view("kept", f"from long where {is_kept}")
    if not sql.has_rows(work.con, "kept"):
        problem = "no row is left by --where and --exclude." if conditions else "it has a header and no rows."
        raise Refusal(problem, *reversed(ways))
    return is_kept != "true"


def _statistics_among_ages(work: Work, key: str, texts: set[str]) -> list[str]:
    """Labels such as `Median age` below the age groups."""
    meant = work.meant[key]
    unread = [text for text in texts if not ages.parse(meant.get(text) or text)]
    found = sorted(text for text in unread if measures.is_statistic(text))
    return found if work.target.value and any(map(ages.band, meant.values())) else []


def _refuse_unread(work: Work, column: str, unread: set[str]) -> None:
    if not unread:
        return
    name = work.target.fields[column]
    ((line, place, text),) = work.first(f"kept where {work.field(name)} = any(?)", work.field(name), sorted(unread))
    is_serial = work.target.kinds[column] == "age" and text.isdecimal() and len(text) == 5
    others = f" Nor are {listing(sorted(unread - {text}))}." if len(unread) > 1 else ""
    guesses = {label: _guess(work, column, label) for label in sorted(unread)}
    ways = [Fix("if that is what the labels mean", recode={column: guesses})] * (len(unread) <= _MOST_RECODED)
    if work.target.kinds[column] in ("sex", "age") and len(unread) == 1 and guesses[text] == "NEW" and text.isdecimal():
        ways.append(Fix(f"if {text} stands for an unknown {column}", recode={column: {text: labels.UNKNOWN}}))
    if all(map(labels.part_named, unread)):
        ways = [Fix("if the other rows include these people", exclude={column: sorted(unread)})]
    if work.target.kinds[column] == "area":
        ways = [Fix("to keep the areas as the file has them", countries=None), *ways]
    raise Refusal(
        f"{work.where(line, place, name)}: {text!r} is not {vocabulary.EXPECTED[work.target.kinds[column]]}"
        f"{', and may be a date that a spreadsheet made of one' * is_serial}.{others}",
        *ways,
    )


def _guess(work: Work, column: str, text: str) -> str:
    """What a label may mean, going by a part of it."""
    kind = work.target.kinds[column]
    is_code = kind == "age" and not re.search(r"\d\s*[-+]|\d \w", text)
    found = headings.label_in(text, kind) if kind in ("sex", "age") and not is_code else None
    return found or "NEW"


def _report_unused(work: Work) -> dict[str, tuple[str, str]]:
    """Name the columns that are not loaded, and return the lowest and the highest label of each."""
    constants, varying, ranges = {}, [], {}
    fields = [work.field(name) for name in work.target.unused]
    ends = sql.rows(work.con, "load/lookups:text_ranges", fields=sql.names(*fields))[0] if fields else ()
    for name, low, high in zip(work.target.unused, ends[: len(fields)], ends[len(fields) :], strict=True):
        ranges[name] = (low, high)
        if low != high:
            varying.append(name)
        elif low:
            constants[name] = low
    read = [f"{name} as {column}" for column, name in work.target.fields.items() if fold(name) != fold(column)]
    for words, listed in (
        ("the same in every row, and not stored", [f"{name} = {text}" for name, text in constants.items()]),
        ("columns that are not stored", varying),
        ("columns were read as follows", read),
    ):
        work.report.notes += [f"{words}: {listing(listed, 12)}"] * bool(listed)
    work.report.warnings += filter(None, (_partial_warning(work, name, text) for name, text in constants.items()))
    return ranges


def _partial_warning(work: Work, name: str, text: str) -> str | None:
    """A warning about a column that is the same throughout, if that makes the figures other than the table's."""
    table, role = work.target.table, labels.heading("column", name)
    if fold(name) == "agedef" and "reach" in text.lower():
        return "the file gives the age reached in the year, and cohortdb reads completed age"
    is_first = re.fullmatch(r"[mq]?0?1|jan\w*|enero|gennaio|total|all|annual", fold(text))
    if table.short_name == "population" and fold(name) in _PARTS_OF_YEAR and not is_first:
        return f"the people are those of {name} = {text}, and a projection takes them for 1 January of that year"
    is_whole = labels.sex(text) == labels.TOTAL or labels.is_all(text)
    is_mothers = table.short_name == "fertility" and labels.sex(text) == "F"
    if (role in ("sex", "age", "education", "birthplace") or fold(name) == "citizen") and not (is_whole or is_mothers):
        return f"the figures are for {name} = {text} alone, and {table.name} will hold them for everybody"
    return None


def _select(work: Work, meant: dict[str, Translation], figures: dict[str, str]) -> None:
    target = work.target
    columns, joins = dict(figures), ""
    for number, (column, translation) in enumerate(meant.items()):
        columns[column] = work.field(target.fields[column])
        if any(text != label for text, label in translation.items()):
            work.store(f"labels{number}", translation.items(), text="string", label="string")
            joins += f" left join labels{number} on {columns[column]} = labels{number}.text"
            columns[column] = f"labels{number}.label"
    columns |= _years(work, columns)
    flags = [work.field(name) for name in target.flags]
    if target.value:
        cell = work.field(target.fields[target.value])
        flags.append(
            f"case when {cell}[-1] not between '0' and '9' then flag_of({cell}, {numbers.flag_letters(work)}) end"
        )
    selected = "".join(f", {cell} as {identifier(column)}" for column, cell in columns.items())
    flag = f"nullif(concat_ws(' ', {', '.join(flags) or 'null'}), '')"
    rows = f"(select _line, _place, (_line::bigint << 32) + _place as _id, {flag} as _flag{selected} from kept{joins})"
    sql.copy(work.con, rows, "cells")


def _years(work: Work, columns: dict[str, str]) -> dict[str, str]:
    """Years as numbers, and a period as its first and last."""
    target, split = work.target, {}
    for column in [column for column in target.fields if target.kinds[column] == "year"]:
        label, spans = columns[column], sorted(text for text in work.found[column] if text and "-" in text)
        split[column] = f"{label}[:4]::integer" if spans else f"{label}::integer"
        if spans and not target.is_declared:
            target.kinds["last_year"] = "year"
        if spans and ("last_year" not in target.kinds or "last_year" in target.fields):
            raise Refusal(f"column {target.fields[column]!r} has the period {spans[0]} where one year is needed.")
        if "last_year" in target.kinds and "last_year" not in target.fields:
            split["last_year"] = f"nullif({label}[6:], '')::integer" if spans else "null::integer"
    return split


def _refuse_unread_figures(work: Work, column: str, decimal: str) -> None:
    name, cell = work.target.fields[column], identifier(column)
    is_whole = work.target.column(column).type != "double"
    rows = f"cells where isnan({cell}) or ({is_whole} and {cell} != round({cell}))"
    for line, place, _ in work.first(rows, "null"):
        (text,) = sql.distinct(work.con, "kept", work.field(name), _line=line, _place=place)
        hint = f" with {decimal!r} as its decimal mark (see --decimal)" if {".", ","} & set(text) else ""
        problem = f"{work.where(line, place, name)}: {text!r} is not a {'whole ' * is_whole}number{hint}."
        if text.endswith("%"):
            how = "A percentage is not a count" if work.target.is_additive else "Put the sign in the heading instead"
            raise Refusal(f"{problem} {how}.")
        unread = f"kept semi join (from {rows}) using (_line, _place)"
        marks = sql.distinct(work.con, f"(from {unread})", work.field(name))
        if len(marks) > _MOST_RECODED or any(re.search(r"\d", mark) and mark != "#DIV/0!" for mark in marks):
            raise Refusal(f"{problem} Correct it, or write : if the figure is missing.")
        shown = listing(map(repr, marks))
        raise Refusal(
            f"{problem} Correct it, unless it is a mark.",
            Fix(f"if a figure is missing at {shown}", recode={column: dict.fromkeys(marks, ":")}),
            Fix(f"if the figure is zero at {shown}", recode={column: dict.fromkeys(marks, "0")}),
        )
