"""A colleague's CSV or workbook gives the same table as a clean file, or a message that says what to do."""

import gzip
import io
import zipfile
from datetime import date

import pandas as pd
import pytest
from spreadsheets import workbook

from cohortdb.loaders.formats import packing, text
from support import rows, value

HEAD = "geo,year,sex,age,n\n"
CLEAN = HEAD + "Zürich,2020,F,5-9,12345.5\nNA,2020,M,85+,7\n01,2020,M,0,1234567\n"
STORED = ["Zürich 2020 F 5-9 12345.5", "NA 2020 M 85+ 7", "01 2020 M 0 1234567"]
GERMAN = """Bevölkerung, nach Alter;;;;
Stand:;2021;;;

 Region ;JAHR;Geschlecht;Altersgruppe;Anzahl
Zürich;2020;weiblich;5 bis unter 10 Jahre;12.345,5
;;;;
NA;2020;männlich;85 Jahre und mehr;7
01;2020;männlich;unter 1 Jahr;1.234.567

1) Vorläufig, geschätzt
Quelle: Amt; 2021
"""


def zipped(content):
    with zipfile.ZipFile(archive := io.BytesIO(), "w") as file:
        file.writestr("data.csv", content)
    return archive.getvalue()


FRAME = pd.DataFrame(
    {
        "geo": ["Zürich", "NA", "01"],
        "year": 2020.0,
        "sex": list("FMM"),
        "age": ["5-9", "85+", 0],
        "n": [12345.5, 7, 1234567],
    }
)
SAVED = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "pasted": CLEAN.replace("ü", "u\u0308").replace("NA", "NA\u200b"),
    "gzip": gzip.compress(CLEAN.encode()),
    "zip": zipped(CLEAN),
    "german": GERMAN.encode("cp1252"),
    "quoted thousands": CLEAN.replace("12345.5", '"12,345.5"').replace("1234567", '"1,234,567"'),
    "two files joined": CLEAN.replace("NA,", HEAD + "NA,"),
    "frame": FRAME.set_index("geo"),
    "parquet": FRAME.astype({"age": str}).to_parquet(),
    "xlsx": workbook(
        notes=[["Read me"], ["Author", "The office"]],
        data=[
            [None, "Population"],
            [],
            [None, "GEO", "Year", "Sex", "Age group", "Persons"],
            [None, "Zürich", 2020, "Female", date(2023, 5, 9), 12345.5],
            [None, "NA", None, "Male", "85 and over", "7"],
            [None, "01", None, "Male", 0, 1234567],
            "C4:C6",
            [None, "Source: made up"],
        ],
    ),
}


@pytest.mark.parametrize("form", SAVED)
def test_however_it_was_saved(load, form):
    assert load(SAVED[form]) == STORED


@pytest.mark.parametrize(
    "content",
    [
        "geo,sex,age,2020,2021,Total\nAT,F,0,1,5,6\nAT,F,1,2,6,8\nAT,M,0,3,7,10\nAT,M,1,4,8,12\n",
        "geo,year,sex,0,1\nAT,2020,F,1,2\nAT,2020,M,3,4\nAT,2021,F,5,6\nAT,2021,M,7,8\n",
        "geo,year,age,Women,Men\nAT,2020,0,1,3\nAT,2020,1,2,4\nAT,2021,0,5,7\nAT,2021,1,6,8\n",
        "geo,year,F_0,F_1,M_0,M_1\nAT,2020,1,2,3,4\nAT,2021,5,6,7,8\n",
        "Title\n,,2020,,2021,\ngeo,age,Female,Male,Female,Male\nAT,0,1,3,5,7\nAT,1,2,4,6,8\n",
        workbook(
            **{
                str(2020 + i): [
                    ["geo", "age", "F", "M"],
                    ["AT", 0, 1 + 4 * i, 3 + 4 * i],
                    ["AT", 1, 2 + 4 * i, 4 + 4 * i],
                ]
                for i in (0, 1)
            }
        ),
    ],
    ids=["years", "ages", "sexes", "sex and age", "stacked", "a sheet a year"],
)
def test_wide_layouts(load, content):
    cells = [f"AT {year} {sex} {age}" for year in (2020, 2021) for sex in "FM" for age in (0, 1)]
    found = load(content, sheet=["2020", "2021"] if isinstance(content, bytes) else None)
    assert sorted(found) == [f"{cell} {n}" for n, cell in enumerate(cells, start=1)]


@pytest.mark.parametrize(
    ("corner", "flows"),
    [("from/to", ["01 02 0.5", "02 01 1"]), ("", ["01 02 0.5", "02 01 1"]), ("destination", ["02 01 0.5", "01 02 1"])],
)
def test_a_matrix(load, corner, flows):
    assert load(f"{corner},01,02\n01,-,0.5\n02,1,\n", "destination") == flows


def test_across_names_any_other_dimension(load):
    assert load("zone,own,rent\nA,1,2\n", "seed", across="tenure") == ["A own 1", "A rent 2"]


def test_options(load):
    content = "Code,When,age,Alive\nGRC,2019,0,1\nGRC,2020,0,1.5\nGBR,2020,0,33.649\nAUT,2020,0,9\n"
    found = load(
        content,
        rename={"code": "geo", "When": "year"},
        set={"sex": "Women"},
        where={"year": "2020.."},
        exclude={"geo": "AT"},
        scale=1000,
        countries="eurostat",
    )
    assert found == ["EL 2020 F 0 1500", "UK 2020 F 0 33649"]
    assert value(load.db, "select max(n) from input.population") == 33649


@pytest.mark.parametrize(("mark", "n"), [(".", "1.234"), (",", "1234")])
def test_an_ambiguous_number_needs_the_option(load, mark, n):
    content = "geo;year;sex;age;n\nAT;2020;F;0;12\nAT;2020;F;1;1.234\n"
    message = load.refusal(content)
    assert "row 3, column 'n' (1.234) is ambiguous" in message
    assert "--decimal" in message
    assert load(content, decimal=mark)[1] == f"AT 2020 F 1 {n}"


def test_a_typed_number_or_a_ratio_is_not_ambiguous(load):
    assert load(workbook(a=[HEAD.strip().split(","), ["AT", 2020, "F", 0, 1.234]])) == ["AT 2020 F 0 1.234"]
    assert load("geo;ratio\nAT;1,055\n", "sex_ratio") == ["AT 1.055"]


def test_units_in_the_heading_are_applied_and_those_in_a_title_asked_about(load):
    assert load("age,Rate (per 1000)\n25,80.5\n", "fertility") == ["25 0.0805"]
    assert "--scale 1000" in load.refusal("Population in thousands\n" + CLEAN)


def test_missing_is_not_zero_and_flags_are_kept(load):
    assert load(HEAD + "AT,2020,F,0,:\nAT,2020,F,1,0\nAT,2020,F,2,5 p\n") == ["AT 2020 F 1 0", "AT 2020 F 2 5 p"]
    assert "row 2, column 'n' has no figure" in load.said


def test_periods(load):
    assert load("year,ratio\n2020-2024,1.05\n2025,1.04\n", "sex_ratio") == ["2020 1.05 2024", "2025 1.04"]
    assert load("year,rate\n2020-2025,0.1\n2025-2030,0.2\n", "mortality") == ["2020 0.1 2024", "2025 0.2 2029"]


def test_codes_that_are_nearly_the_same_get_a_warning(load):
    assert len(load(HEAD + "AT,2020,F,0,1\nat.,2020,M,0,2\n")) == 2
    assert "both 'AT' and 'at.'" in load.said


def test_spanish_initials(load):
    assert load(HEAD + "ES,2020,H,0,1\nES,2020,M,0,2\n") == ["ES 2020 M 0 1", "ES 2020 F 0 2"]


def test_a_central_european_code_page(load):
    names = ["Łódź", "Białystok", "Gdańsk", "Świętokrzyskie", "Dolnośląskie", "Małopolskie"]
    assert load("\n".join(["geo,parent", *(f"{n},PL" for n in names)]).encode("cp1250"), "region") == [
        f"{n} PL" for n in names
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "it is empty"),
        (HEAD, "no rows"),
        (HEAD + "AT,2020,F,0,1\nAT,2020,X,0,1\n", "row 3, column 'sex': 'X' is not a sex"),
        (HEAD + "AT,2020,F,44690,1\n", "may be a date"),
        (HEAD + "AT,2020,F,0,1\nAT,2020,F,1,many\n", "row 3, column 'n': 'many' is not a number"),
        (HEAD + "AT,2020,F,0,-1\n", "row 2, column 'n': n is -1.0, but must be at least 0"),
        (HEAD + "AT,2020,F,0,1\n,2020,F,1,1\n", "row 3, column 'geo': geo is missing"),
        (HEAD + "AT,2020,F,0,1\nAT,2020,F,1,1,5\n", "row 3 has 6 cells"),
        (HEAD + "AT,2020,F,0,1\nAT,2020,F", "cut short"),
        (HEAD + 'AT,2020,F,0,1\n"AT,2020,F,1,1\n', "row 3: a quotation mark"),
        (HEAD + "AT,2020,F,0,1\nAT,2020,Female,Y0,2\n", "row 2 and row 3 are both for geo=AT, year=2020, sex=F, age=0"),
        (HEAD + 'AT,2020,F,0,1.5\nAT,2020,F,1,"1,5"\n', "decimal comma"),
        (HEAD + "AT,2020-2024,F,0,1\n", "period"),
        ("geo,year,age,n\nAT,2020,0,1\n", "--set sex="),
        ("geo,year,sex,age,educaton,n\nAT,2020,F,0,low,1\n", "--rename educaton=education"),
        ("geo,year,sex,age,n,n\nAT,2020,F,0,1,2\n", "both headed 'n'"),
        (gzip.compress(CLEAN.encode())[:-12], "cut short"),
        (b"PAR1 and no more", "Parquet"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "neither text"),
        ((HEAD + "София,2020,F,0,1\n").encode("cp1251"), "--encoding"),
        (CLEAN.encode() + b"Z\xfcrich,2020,F,0,1\n", "partly UTF-8"),
        ("<!DOCTYPE html><html></html>", "web page"),
        (workbook(a=[["x"]], b=[["y"]]), "--sheet"),
        (",".join(map(str, range(2001))) + "\n1\n", "limit is 2,000"),
    ],
    ids=lambda case: case[:30] if isinstance(case, str) and "\n" not in case else "",
)
def test_mistakes(load, content, message):
    said = load.refusal(content)
    assert message in said
    assert "data.csv" in said


def test_a_file_that_unpacks_past_the_limit(load, monkeypatch):
    monkeypatch.setattr(packing, "MAX_BYTES", 2**20)
    half = gzip.compress(b"0" * 700_000)
    for content in (gzip.compress(b"0" * 2**21), half + half):
        assert "limit of 1 MB" in load.refusal(content)


def test_rows_read_in_bulk_keep_their_cells_and_numbers(load, monkeypatch):
    monkeypatch.setattr(text, "_BULK", 300)
    lines = [f'"A,\n{i}",2020,F,0,{i}' if i % 50 else "" for i in range(1, 400)]
    content = HEAD + "\r\n".join(lines) + "\r\n"
    assert "row 401, column 'n'" in load.refusal(content + "B,2020,F,0,-1\n")
    load(content)
    assert rows(load.db, "select geo, n from input.population") == [(f"A,\n{i}", i) for i in range(1, 400) if i % 50]
