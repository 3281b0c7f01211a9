"""Publishers' CSV files, which are told from ordinary ones by their headings."""

import re
from itertools import pairwise

import pyarrow.compute as pc

from cohortdb.loaders.source import Sheet, Source

_SDMX_REMARKS = {"DATAFLOW", "LAST UPDATE", "STRUCTURE", "STRUCTURE_ID", "STRUCTURE_NAME", "ACTION"}
_WPP_REMARKS = {
    *("SortOrder", "Notes", "ISO3_code", "ISO2_code", "SDMX_code", "LocTypeID", "LocTypeName", "ParentID"),
    *("Location", "VarID", "MidPeriod", "SexID", "AgeGrpStart", "AgeGrpSpan"),
}
_WPP_MEASURES = re.compile(r"(pop|mig|mx|e0)[MFB]|mig|tfr|pasfr|srb|cbr")
_WPP_FILES = re.compile(r"(pop|mx|migration|mig)(?:([MF])(?!T))?(?=$|proj|[15T_ ]|FT)")
_GENESIS = re.compile(r"(\d+)_(?:variable_code|Merkmal_Code)")
_GENESIS_ROLES = {"geo": "DINSG|DLAND|REGBEZ|KREISE|GEMEIN", "sex": "GES", "age": "ALT.*"}
_MID_YEAR = "its populations are for mid-year"
_CONVENTIONS = [
    ({"Country Code", "Indicator Code"}, _MID_YEAR),  # the World Bank
    ({"Country Code", "Series Code"}, _MID_YEAR),
    ({"IndicatorId", "LocationId", "VariantId"}, _MID_YEAR),  # the UN's Data Portal
]
_WITTGENSTEIN_MEASURES = {"epop", "pop", "bpop", "easfr", "asfr", "eassr", "assr", "etfr", "net", "netedu", "prop"}


def recognise(source: Source) -> None:
    """If an ordinary file follows a publisher's conventions, note them in `source`."""
    source.convention = next((day for names, day in _CONVENTIONS if names <= set(source.fields)), "")
    if {"Code", "Name", "Geography"} <= set(source.fields):  # at the ONS, the last is the kind of area
        source.roles.setdefault("Code", "geo")
    if source.publisher is None and not _wpp_workbook(source) and len(source.sheets) == 1:
        readers = (_sdmx, _explorer, _genesis, _wpp, _wittgenstein, _wpp_package)
        any(reader(source, source.sheets[0]) for reader in readers)


def _mark(source: Source, name: str, publisher: str, **roles: str) -> bool:
    source.format, source.publisher = name, publisher
    source.decimal = "." if source.commas_separate else None
    source.roles |= {column: role for role, column in roles.items() if column in source.sheets[0].names}
    return True


def _sdmx(source: Source, sheet: Sheet) -> bool:
    """Labels come as `code: label` in one cell, or in a column after each column of codes, or alone."""
    codes = [re.sub(r"\[.*|: ?.*", "", name) for name in sheet.names]
    if "OBS_VALUE" not in codes or not {"TIME_PERIOD", *_SDMX_REMARKS} & set(codes):
        return False
    for position, (code, name) in enumerate(zip(codes, sheet.names, strict=True)):
        cells = sheet.sample(position)
        if code != "OBS_VALUE" and (code != name or (cells and all(re.match(r"[\w-]+: ?\S", c) for c in cells))):
            column = pc.replace_substring_regex(sheet.body[f"c{position}"], r"^([\w@$-]+):.*", r"\1")
            sheet.body = sheet.body.set_column(position + 2, f"c{position}", column)
    if "STRUCTURE_NAME" in codes:
        start = codes.index("STRUCTURE_NAME") + 1 + ("ACTION" in codes)
        codes[start + 1 :: 2] = [f"{code} label" for code in codes[start:-1:2]]
        source.remarks |= set(codes[start + 1 :: 2])
        sheet.titles = sheet.sample(codes.index("STRUCTURE_NAME"), 1)
    sheet.names = codes
    source.remarks |= _SDMX_REMARKS
    source.roles |= {"CONF_STATUS": "flag", "OBS_FLAG": "flag"} if "OBS_FLAG" in codes else {}
    is_eurostat = "geo" in codes or any("ESTAT" in cell for i in range(2) for cell in sheet.sample(i, 1))
    if any("DSD_POPULATION@" in cell for i in range(2) for cell in sheet.sample(i, 1)):  # the OECD's
        source.convention = _MID_YEAR
    return _mark(source, f"SDMX-CSV {2 if 'STRUCTURE' in codes else 1}", "eurostat" if is_eurostat else "other")


def _explorer(source: Source, sheet: Sheet) -> bool:
    dimensions = [name for name in sheet.names if name not in ("Value", "Flag and Footnotes")]
    if not {"TIME", "GEO", "Value"} <= set(sheet.names) or not all(name.isupper() for name in dimensions):
        return False
    source.remarks |= {name for name in dimensions if name.endswith("_LABEL")}
    return _mark(source, "Eurostat explorer CSV", "eurostat")


def _genesis(source: Source, sheet: Sheet) -> bool:
    """Destatis' flat files give each variable four columns: its code and name, and the row's code and label."""
    starts = [position for position, name in enumerate(sheet.names[:-4]) if _GENESIS.fullmatch(name)]
    if not starts or sheet.names[4] not in ("time", "Zeit"):
        return False
    roles, names = {"year": sheet.names[4]}, sheet.names
    source.remarks |= {*names[:4], *names[5 : starts[-1] + 4], "value_variable_code"}
    source.remarks |= {name for name in names if name.endswith("_q")}
    for start in starts:
        code, variable = ("".join(sheet.sample(start + offset, 1)) for offset in (0, 1))
        role = next((role for role, form in _GENESIS_ROLES.items() if re.fullmatch(form, code)), None)
        is_area = role == "geo" and role not in roles  # names of municipalities repeat
        names[start + 3 - is_area] = variable or code
        if role:
            roles.setdefault(role, variable or code)
    return _mark(source, "Destatis GENESIS flat file", "other", **roles)


def _wpp_workbook(source: Source) -> bool:
    """Every sheet has a title that begins with `File`, and the figures to the right of the year."""
    for sheet in source.sheets:
        if sheet.names[:2] != ["Index", "Variant"] or not any("Population Prospects" in t for t in sheet.titles):
            return False
    names = source.sheets[0].names
    code = next((name for name in names if name in ("Location code", "Country code")), None)
    if not code:
        return False
    year = next((name for name in names if re.match("Year|Period|Reference date", name)), "")
    for sheet in source.sheets:
        sheet.titles = [title for title in sheet.titles if title.startswith("File")] or sheet.titles[-1:]
        if "Type" in sheet.names:  # rows that only head a kind of area
            kinds = sheet.body[f"c{sheet.names.index('Type')}"]
            sheet.body = sheet.body.filter(pc.fill_null(pc.not_equal(kinds, "Label/Separator"), True))
    source.remarks |= {name for name in names if re.match(r"Index|Region, |Notes|ISO\d|SDMX|Type$|Parent code", name)}
    source.convention = _MID_YEAR
    _mark(source, "UN World Population Prospects workbook", "other", geo=code, year=year)
    source.decimal = "."
    return True


def _wpp(source: Source, sheet: Sheet) -> bool:
    if not {"LocID", "Location", "Time"} <= set(sheet.names):
        return False
    source.remarks |= _WPP_REMARKS
    return _mark(source, "UN World Population Prospects CSV", "un", geo="LocID", year="Time", age="AgeGrp")


def _wittgenstein(source: Source, sheet: Sheet) -> bool:
    if any("Wittgenstein Centre" in title for title in sheet.titles):
        sheet.titles = [title for title in sheet.titles if len(title) < 100 and "ittgenstein" not in title]
        return _mark(source, "Wittgenstein Explorer CSV", "wittgenstein", geo="Area", value=sheet.names[-1])
    if "country_code" in sheet.names and sheet.names[-1] in _WITTGENSTEIN_MEASURES:
        dashes = any("--" in cell for position in range(len(sheet.names)) for cell in sheet.sample(position))
        if dashes or {"period", "edu"} <= set(sheet.names):
            source.remarks.add("name")
            return _mark(source, "Wittgenstein Centre CSV", "wittgenstein", geo="country_code", value=sheet.names[-1])
    return False


def _in_thousands(cells: list[str]) -> bool:
    is_rounded = all(re.fullmatch(r"\d+(\.\d{1,3})?", cell) for cell in cells)
    return is_rounded and 2 * sum(bool(re.search(r"\.\d{3}", cell)) for cell in cells) > len(cells)


def _wpp_package(source: Source, sheet: Sheet) -> bool:
    """The tables of the UN's R packages, which name areas by M49 code."""
    if sheet.names[0] != "country_code" or not all(cell.isdigit() for cell in sheet.sample(0)):
        return False
    has_periods = any(a[-4:] == b[:4] and a[:4].isdigit() for a, b in pairwise(sheet.names))
    years = [position for position, name in enumerate(sheet.names) if re.fullmatch(r"\d{4}(-\d{4})?", name)]
    is_laid_out = bool(years) and sheet.names[1] in ("name", "country")
    named = _WPP_FILES.match(source.name) if is_laid_out else None
    if named and named[1] == "pop" and not any("." in cell for cell in sheet.sample(years[-1])):
        named = None  # whole numbers: someone has made persons of them
    # The population's files have three decimals, which numbers of persons do not.
    is_population = (
        is_laid_out and not has_periods and sheet.names[2] == "age" and _in_thousands(sheet.sample(years[-1]))
    )
    if not (has_periods or named or is_population or any(map(_WPP_MEASURES.fullmatch, sheet.names))):
        return False
    source.subject = named[1] if named else "pop" * is_population
    if named and named[2] and "sex" not in sheet.names:
        sheet.constants["sex"] = named[2]
        source.notes.append(f"the file's name gives the sex as {named[2]}; --set sex=SEX overrides")
    source.remarks |= {"name", "country", "last.observed"}
    source.remarks |= {name for name in sheet.names if re.search(r"_(\d\d[lu]|low|high)$", name)}
    _mark(source, "UN World Population Prospects table", "un", geo="country_code")
    source.decimal = "." if source.subject else source.decimal
    return True
