"""The text files of the Human Mortality Database and the Human Fertility Database."""

import re

from cohortdb.loaders.source import Sheet, Source, body_of_rows

_HEADER = re.compile(r"\s*(Code +)?(Year|Cohort)( +[\w().+-]+)+\s*")


def is_one(start: str) -> bool:
    lines = start.split("\n", 3)
    return len(lines) > 3 and bool(_HEADER.fullmatch(lines[2])) and "," in lines[0]


def read(text: str) -> Source:
    """Two lines of title, which begins with the country, and then columns aligned by spaces."""
    title, _, heading, *lines = text.splitlines()
    names, rows = heading.split(), [line.split() for line in lines]
    if re.search(r"\bcohort\b", title, re.IGNORECASE) and "period" not in title.lower():
        names = ["Cohort" if name == "Year" else name for name in names]
    notes = _territorial_changes(rows) if names[0] == "Year" else []
    if "Age" in names and "ASFR" in names:
        # These rates are births at and beyond the age, over the women of that one age.
        rows = [[re.sub(r"^(\d\d)[-+]$", r"\1", cell) for cell in row] for row in rows]
        notes.append("the rates of the open groups at either end, such as 12- and 55+, are stored at ages 12 and 55")
    else:
        rows = [[re.sub(r"^(\d\d)-$", r"0-\1", cell) for cell in row] for row in rows]
    country, _, subject = title.partition(",")
    constants = {} if "Code" in names else {"geo": country.strip()}
    if sex := re.search(r", *(Females|Males|Total)\b", subject):  # a life table
        constants["sex"] = sex[1]
    sheet = Sheet(
        names, body_of_rows(rows, len(names), 4), constants=constants, titles=[subject.split("\t")[0].strip()]
    )
    roles = {"Code": "geo"} if "Code" in names else {}
    return Source("Human Mortality or Fertility Database", [sheet], "hmd", roles, decimal=".", notes=notes)


def _territorial_changes(rows: list[list[str]]) -> list[str]:
    """A year of new borders stands twice, as 1990- and 1990+. The rows for the old borders are blanked."""
    changed = sorted({row[0][:4] for row in rows if row and re.fullmatch(r"\d{4}-", row[0])})
    for row in filter(None, rows):
        row[:] = [] if row[0].endswith("-") else [row[0].removesuffix("+"), *row[1:]]
    return [f"the borders changed in {', '.join(changed)}: the figures for the new ones were taken"] if changed else []
