"""Totals and unknowns among a file's rows. Afterwards `cells` holds everybody once, and `totals` the rest."""

from itertools import combinations

from cohortdb import sql
from cohortdb.errors import listing
from cohortdb.loaders import age_groups, labels, levels, nesting, subtotals
from cohortdb.loaders.advice import Fix, Refusal
from cohortdb.loaders.labels import TOTAL, UNKNOWN, fold
from cohortdb.loaders.target import in_words
from cohortdb.loaders.work import Work
from cohortdb.sql import identifier, literal

_NO_DETAIL = "a total with no detail beside it"
_EDUCATION_PARTS = {
    "ed38": ("ed34", "ed58"),
    "ed34": ("ed34gen", "ed34voc"),
    "ed02": ("ed0", "ed1", "ed2"),
    "ed58": ("ed5", "ed6", "ed7", "ed8"),
    "postsecondary": ("shortpostsecondary", "bachelor", "masterandhigher"),
}


def separate(work: Work) -> None:
    target = work.target
    work.run("load/totals:create")
    if not target.value:
        return
    for key in target.of_kind("area"):
        _complete_total_rows(work, key)
        nesting.set_groups_aside(work, key)
    for key in target.of_kind("education"):
        _set_sublevels_aside(work, key)
    for key in target.of_kind("age"):
        age_groups.settle(work, key)
    for key in target.of_kind("sex"):
        _add_other_sex(work, key)
    levels.set_parents_aside(work)
    subtotals.set_aside(work)
    _set_totals_aside(work)
    if len(target.of_kind("area")) == 1:
        nesting.set_parents_aside(work, target.of_kind("area")[0])
    _settle_unknowns(work)
    for reason in sql.distinct(work.con, "totals", "_reason"):
        work.report.count_aside(reason, sql.count(work.con, "totals", _reason=reason))
    if work.options.hierarchy and target.is_additive and not work.parents:
        work.warn(
            "--hierarchy found no area that is the sum of others, so input.region is unchanged. If the nation is "
            "called Total, give it a code with --recode"
        )


def _complete_total_rows(work: Work, area: str) -> None:
    """In the row that a spreadsheet calls Total, an empty sex or age means a total too, and not "for all"."""
    for key in work.target.of_kind("sex", "age", "education") if TOTAL in work.found[area] else []:
        is_empty = f"{identifier(area)} = '{TOTAL}' and {identifier(key)} is null"
        if work.found[key] and work.relabel(key, TOTAL, is_empty):
            work.found[key].add(TOTAL)


def _lone_sex(work: Work, key: str) -> list[str]:
    """The file's words for the one sex that it counts beside the total of both."""
    found, target = work.found[key], work.target
    if found not in ({TOTAL, "F"}, {TOTAL, "M"}) or not target.is_additive or target.fields[key] in work.filtered:
        return []
    return sorted(text for text, label in work.meant[key].items() if label in ("F", "M"))


def _add_other_sex(work: Work, key: str) -> None:
    """`Total` and `of which women` give the men."""
    recoded = {old: new for pairs in work.options.recode.values() for old, new in pairs.items()}
    if (texts := _lone_sex(work, key)) and all(labels.part_named(recoded.get(text, text)) for text in texts):
        (other,) = {"F", "M"} - work.found[key]
        work.run("load/other_sex", key, other=literal(other))
        work.found[key].add(other)
        work.note(f"the figures for sex {other} are the total less {texts[0]!r}")


def ways_to_add_up(work: Work) -> list[Fix]:
    """What may help if the detail falls short of the totals."""
    words = {"F": "of which women", "M": "of which men"}
    return [
        Fix(
            "if the rest of each total is the other sex",
            recode={key: {t: words[work.meant[key][t] or ""] for t in texts}},
        )
        for key in work.target.of_kind("sex")
        if (texts := _lone_sex(work, key))
    ]


def _set_sublevels_aside(work: Work, key: str) -> None:
    """Of overlapping levels of education, those nearest to low, medium and high are kept."""
    found = {fold(label): label for label in work.found[key] if label}
    aside = {part for whole, parts in _EDUCATION_PARTS.items() if whole in found and whole != "ed38" for part in parts}
    aside |= {"ed38"} if work.target.is_declared or found.keys() & _EDUCATION_PARTS["ed38"] else set()
    aside |= {"ed34gen", "ed34voc"} if "ed34" in found else set()
    overlapping = [found[name] for name in aside & found.keys()]
    work.set_aside_wholes(key, [(0, label, None, "a level of education that overlaps others") for label in overlapping])
    work.found[key] -= set(overlapping)


def _set_totals_aside(work: Work) -> None:
    """Each pattern of totals is compared with the detail, those over the fewest keys first."""
    keys = [key for key in work.target.keys if TOTAL in work.found.get(key, ())]
    if not keys:
        return
    is_total = {key: f"({identifier(key)} is not distinct from '{TOTAL}')" for key in keys}
    present = set(sql.rows(work.con, f"select distinct {', '.join(is_total.values())} from cells"))
    for over in (over for size in range(len(keys)) for over in combinations(keys, size + 1)):
        if tuple(key in over for key in keys) not in present:
            continue
        wholes = [
            f"list_contains({literal(tops)}, {identifier(k)})" for k, tops in work.loaded_wholes.items() if k in over
        ]
        work.run(
            "load/totals:compare",
            cell=work.cell(*over),
            is_total=" and ".join(test if key in over else f"not {test}" for key, test in is_total.items()),
            is_detail=f"not ({' or '.join([*is_total.values(), *wholes])})",
            is_whole=literal(not any(work.target.fields[key] in work.filtered for key in over)),  # a filter takes parts
            reason=literal(f"a total over {' and '.join(over)}"),
            no_detail=literal(_NO_DETAIL),
        )
        if all(_may_be_left_empty(work, key) for key in over):
            for key in over:
                work.relabel(key, None, "_id in (select id from verdicts where parts is null)")
            sql.delete(work.con, "verdicts", parts=None)
        work.run("load/totals:set_aside")
    _report_totals_without_detail(work, keys)


def _may_be_left_empty(work: Work, key: str) -> bool:
    """Whether a total over `key` that has no detail is loaded, with the key left empty."""
    target = work.target
    if key in target.summed:
        return True
    if not target.is_declared:
        return work.found[key] == {TOTAL}
    # A rate over all ages, such as the total fertility rate, is not the rate at each age.
    return key not in target.table.required and (target.is_additive or key != "age")


def _report_totals_without_detail(work: Work, keys: list[str]) -> None:
    target = work.target
    if not sql.has_rows(work.con, "cells"):
        lacking = [key for key in keys if not _may_be_left_empty(work, key)]
        lacking = [key for key in lacking if work.found[key] == {TOTAL}] or lacking
        advice = "Get the detail" if target.is_additive else "If a rate holds at every age, leave its age empty"
        raise Refusal(
            f"it has only totals over {' and '.join(lacking)}, and {target.table.name} needs figures by "
            f"{' and '.join(lacking)}. {advice}.",
            Fix("to keep the totals in a table of your own", table="NAME"),
        )
    place = [identifier(key) for key in target.of_kind("area", "year") if key not in keys]
    is_lost = f"({', '.join(place)}, 0) not in (select ({', '.join(place)}, 0) from cells)" if place else "false"
    lost = f"totals where _reason = ? and {is_lost if work.source.publisher else 'true'}"
    for _, _, cell, count in work.first(lost, f"{in_words(target.keys)}, count(*) over ()", _NO_DETAIL):
        work.warn(f"{count:,} totals have no detail, so nothing is loaded for them; the first is {cell}")


def _settle_unknowns(work: Work) -> None:
    keys = work.target.of_kind("age", "sex", "education", "birthplace")
    keys = [key for key in keys if UNKNOWN in work.found[key] and key not in work.target.summed]
    spreads = work.options.unknown == "spread" and work.target.is_additive
    # Someone of unknown age and sex can be placed by age only once placed by sex, or the other way round.
    for key in keys * len(keys) if spreads else []:
        _spread(work, key)
    for key in keys:
        is_unknown = f"{identifier(key)} = '{UNKNOWN}'"
        lost = work.total(is_unknown)
        work.drop(is_unknown, f"unknown {key}")
        if lost and work.target.is_additive:
            words = f"{lost * work.scale:,.10g} of unknown {key} were dropped"
            if spreads:
                work.warn(f"{words}, since their cells have nobody of known {key} to follow")
            else:
                work.note(words)
    if not sql.has_rows(work.con, "cells"):
        raise Refusal(f"every row is of unknown {listing(keys)}.")


def _spread(work: Work, key: str) -> None:
    work.run("load/spread", key)
    is_spread = f"{identifier(key)} = '{UNKNOWN}' and {work.cell(key)} in (select cell from shares)"
    moved = work.total(is_spread)
    work.drop(is_spread, f"unknown {key}")
    if moved:
        work.note(
            f"{moved * work.scale:,.10g} of unknown {key} were spread in proportion; --unknown drop leaves them out"
        )


def merge_education(work: Work) -> bool:
    """Put finer levels of education into low, medium and high, and say whether rows must now be summed."""
    must_sum = False
    for key in work.target.of_kind("education"):
        found = work.found[key] - {None, TOTAL, UNKNOWN}
        levels = {label: labels.education(label or "") for label in found}
        is_finer = len(set(levels.values())) < len(levels)
        if key in work.target.summed or (not work.target.is_declared and (is_finer or None in levels.values())):
            continue
        if is_finer and not work.target.is_additive:
            raise Refusal(
                f"it has rates for several levels of education ({listing(sorted(map(str, found)))}) within low, medium "
                "or high, and rates cannot be summed. Choose one of each with --where.",
                Fix("to load the levels that you list", where={key: "VALUE"}),
                Fix("to keep all of them in a table of your own", table="NAME"),
            )
        for label, level in levels.items():
            work.relabel(key, level, f"{identifier(key)} = {literal(label)}")
        if is_finer:
            shown = listing((f"{label} is {level}" for label, level in sorted(levels.items(), key=str)), 12)
            work.note(f"levels of education were summed: {shown}")
        must_sum |= is_finer
    return must_sum
