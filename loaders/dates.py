"""The day of the year for which a file counts its people, where that is said outside the column of years."""

from cohortdb.loaders import header
from cohortdb.loaders.labels import measures, periods
from cohortdb.loaders.labels.periods import MID_YEAR, NEW_YEAR, YEAR_END
from cohortdb.loaders.source import FOOTNOTE, HEADING, NAME, TITLE, Statement
from cohortdb.loaders.vocabulary import Translation
from cohortdb.loaders.work import Work


def settle(work: Work, meant: dict[str, Translation]) -> None:
    """Move the years of a population on 31 December to the next, and warn of any other day but 1 January."""
    target = work.target
    column = next((column for column in target.fields if target.kinds[column] == "year"), None)
    is_population = target.table.short_name == "population"
    if not column or not target.is_additive or not (is_population or not target.is_declared):
        return
    name = target.fields[column]
    bare = {
        text: int(year)
        for text, year in meant[column].items()
        if year and year == _bare_year(work, name, column, text) and year in work.found[column]
    }
    below = [sheet.subheadings.get(i, "") for sheet in work.source.sheets for i, n in sheet.stub.items() if n == name]
    stated = _stated([*(Statement(HEADING, text) for text in (name, *below)), *work.said], set(bare.values()))
    is_swedish = any("folkmangd" in measures.spaced(each.text) for each in work.said)
    if bare and not stated and is_population and is_swedish and "year" not in work.options.constants:
        work.warn("Sweden's populations are usually for 31 December. If these are, give the next years with --recode")
    if not bare or not stated or set(stated.values()) == {NEW_YEAR}:
        return
    ground, day = next(iter(stated.items()))
    is_set = any(header.renamed(name, work.options) == given for given in work.options.constants)
    if len(set(stated.values())) > 1 or day != YEAR_END:
        if is_population:
            work.warn(
                f"the dates are not 1 January, going by {next(s for s, d in stated.items() if d != NEW_YEAR)}, and "
                "only their year is kept. A projection takes them for 1 January: use figures for that day if you can"
            )
    elif is_set or not (is_population or ground.is_direct):
        work.warn(
            f"{ground} speaks of 31 December, and the years were kept. If the people were counted then, give the "
            "next year with --set or --recode"
        )
    else:
        meant[column] |= {text: str(year + 1) for text, year in bare.items()}
        work.found[column] = work.found[column] - {str(year) for year in bare.values()}
        work.found[column] |= {str(year + 1) for year in bare.values()}
        work.note(f"31 December was read as 1 January of the next year, because of {ground}")


def in_titles(said: list[Statement]) -> tuple[str, bool] | None:
    """The one year that the text names, and whether it comes with its day, which makes it the population's date."""
    for place in (HEADING, TITLE, NAME):
        texts = [measures.spaced(each.text) for each in said if each.place == place]
        years = {year for text in texts for year in periods.years_in(text)}
        if len(years) == 1:
            days = {day for text in texts if periods.years_in(text) for day in periods.days_in(text)}
            endings = {NEW_YEAR: "-01-01", MID_YEAR: "-07-01", YEAR_END: "-12-31"}
            ending = endings.get(days.pop(), "") if len(days) == 1 else ""
            return f"{years.pop()}{ending}", bool(ending)
        if years:
            break
    return None


def _bare_year(work: Work, name: str, column: str, text: str) -> str | None:
    """The year of a label that has no day of its own."""
    recoded = {**work.options.recode.get(name, {}), **work.options.recode.get(column, {})}
    period = periods.parse(recoded.get(text, text))
    is_moved = text in recoded and periods.parse(text) is not None
    return str(period.first) if period and not period.day and not is_moved else None


def _stated(said: list[Statement], years: set[int]) -> dict[Statement, periods.Day]:
    """The days that the nearest kind of place gives. A date in a year that the file does not have is about another."""
    found: dict[Statement, periods.Day] = {}
    for each in said:
        text = measures.spaced(each.text)
        days, named = periods.days_in(text), periods.years_in(text)
        if each.place == FOOTNOTE:
            days &= {NEW_YEAR, MID_YEAR, YEAR_END}
        if not days or (named and not named & years) or (found and each.place != next(iter(found)).place):
            continue
        is_for_some = each.place == FOOTNOTE and named and not years <= named and days != {NEW_YEAR}
        found[each] = min(days) if len(days) == 1 and not is_for_some else (0, 0)
    return found
