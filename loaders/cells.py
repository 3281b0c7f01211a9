"""From the file's text to the table `cells`: rows filtered, labels translated and figures read."""

from cohortdb import sql
from cohortdb.errors import InputError, listing
from cohortdb.loaders import filters, labels, numbers, vocabulary
from cohortdb.loaders.columns import find
from cohortdb.loaders.labels import fold
from cohortdb.loaders.vocabulary import Translation
from cohortdb.loaders.work import Work
from cohortdb.sql import identifier, literal


def create(work: Work) -> None:
    target, figures = work.target, work.target.figures
    work.run("load/number_macros")
    recoded = {_named(work, name, "--recode"): dict(pairs) for name, pairs in work.options.recode.items()}
    texts = {column: _distinct(work, name, "long") for column, name in target.fields.items() if column not in figures}
    meant = {c: _translation(work, c, found, recoded.get(target.fields[c], {})) for c, found in texts.items()}
    if _filter(work, meant):
        texts = {column: _distinct(work, target.fields[column], "kept") for column in texts}
    for column, found in texts.items():
        _refuse_unread(work, column, found - meant[column].keys())
        work.found[column] = {meant[column][text] for text in found}
    numbers.settle_units(work, _report_unused(work) | _single_labels(work))
    cells = {column: _recoded(work, column, recoded.get(target.fields[column], {})) for column in figures}
    decimal = numbers.decimal_mark(work, cells)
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
    return (exact + filling or [find(work.source, name, work.options, option)])[0]


def _distinct(work: Work, name: str, relation: str) -> set[str]:
    return set(sql.distinct(work.con, relation, work.field(name))) - {None}


def _translation(work: Work, column: str, texts: set[str], recoded: dict[str, str]) -> Translation:
    if absent := sorted(recoded.keys() - texts):
        raise InputError(f"--recode {column}:{absent[0]} matches no row. The column has {listing(sorted(texts), 12)}.")
    new = {text: recoded.get(text, text) for text in texts}
    meant = vocabulary.translate(work, column, sorted(set(new.values()) - {""})) | {"": None}
    return {text: meant[new[text]] for text in texts if new[text] in meant}


def _recoded(work: Work, column: str, recoded: dict[str, str]) -> str:
    cell = work.field(work.target.fields[column])
    cases = "".join(f" when {literal(old)} then {literal(new)}" for old, new in recoded.items())
    return f"(case {cell}{cases} else {cell} end)" if cases else cell


def _filter(work: Work, meant: dict[str, Translation]) -> bool:
    """Create the view `kept`, and say whether it leaves anything out."""
    by_field = {work.target.fields[column]: translation for column, translation in meant.items()}
    conditions = []
    for option, given in (("--where", work.options.where), ("--exclude", work.options.exclude)):
        for name, wanted in given.items():
            column = _named(work, name, option)
            work.filtered.add(column)
            texts = _distinct(work, column, "long")
            matched = filters.matching(wanted, texts, by_field.get(column, {}), f"{option} {name}")
            test = f"coalesce({work.field(column)} in ({', '.join(map(literal, matched)) or 'null'}), false)"
            conditions.append(test if option == "--where" else f"not {test}")
    is_kept = " and ".join(conditions) or "true"
    work.view("kept", f"from long where {is_kept}")
    work.report.count_aside("left out by --where or --exclude", sql.count(work.con, f"long where not ({is_kept})"))
    if not sql.has_rows(work.con, "kept"):
        raise InputError("no row is left by --where and --exclude." if conditions else "it has a header and no rows.")
    return bool(conditions)


def _refuse_unread(work: Work, column: str, unread: set[str]) -> None:
    if not unread:
        return
    name = work.target.fields[column]
    ((line, place, text),) = work.first(f"kept where {work.field(name)} = any(?)", work.field(name), sorted(unread))
    is_serial = work.target.kinds[column] == "age" and text.isdecimal() and len(text) == 5
    others = f" Nor are {listing(sorted(unread - {text}))}." if len(unread) > 1 else ""
    raise InputError(
        f"{work.where(line, place, name)}: {text!r} is not {vocabulary.EXPECTED[work.target.kinds[column]]}"
        f"{', and may be a date that a spreadsheet made of one' * is_serial}.{others} "
        f"Correct it, or give --recode '{column}:{text}=NEW' or --exclude '{column}={text}'."
    )


def _report_unused(work: Work) -> dict[str, str]:
    """Name the columns that are not loaded, and return those that are the same throughout."""
    constants, varying = {}, []
    for name in work.target.unused:
        ((low, high),) = sql.rows(work.con, "load/lookups:text_range", field=sql.names(work.field(name)))
        if low != high:
            varying.append(name)
        elif low:
            constants[name] = low
    if any(fold(name) == "unit" for name in varying):
        raise InputError("it has figures in several units. Choose one with --where unit=UNIT.")
    read = [f"{name} as {column}" for column, name in work.target.fields.items() if fold(name) != fold(column)]
    for words, listed in (
        ("the same in every row, and not stored", [f"{name} = {text}" for name, text in constants.items()]),
        ("columns that are not stored", varying),
        ("columns were read as follows", read),
    ):
        work.report.notes += [f"{words}: {listing(listed, 12)}"] * bool(listed)
    work.report.warnings += filter(None, (_partial_warning(work, name, text) for name, text in constants.items()))
    return constants


def _partial_warning(work: Work, name: str, text: str) -> str | None:
    """A warning about a column that is the same throughout, if that makes the figures other than the table's."""
    table, role = work.target.table, labels.heading("column", name)
    if fold(name) == "agedef" and "reach" in text.lower():
        return "the file gives the age reached in the year, and cohortdb reads completed age"
    is_whole = labels.sex(text) == labels.TOTAL or labels.is_all(text)
    is_mothers = table.short_name == "fertility" and labels.sex(text) == "F"
    if (role in ("sex", "age", "education", "birthplace") or fold(name) == "citizen") and not (is_whole or is_mothers):
        return f"the figures are for {name} = {text} alone, and {table.name} will hold them for everybody"
    return None


def _single_labels(work: Work) -> dict[str, str]:
    """The columns that are loaded and have one label, which may state a unit."""
    found = {work.target.fields[column]: list(listed) for column, listed in work.found.items()}
    return {name: listed[0] for name, listed in found.items() if len(listed) == 1 and listed[0]}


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
            raise InputError(f"column {target.fields[column]!r} has the period {spans[0]} where one year is needed.")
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
        hint = " (for percentages, remove the sign and give --scale 0.01)" if text.endswith("%") else hint
        raise InputError(
            f"{work.where(line, place, name)}: {text!r} is not a {'whole ' * is_whole}number{hint}. "
            "Correct it, or write : if the figure is missing."
        )
