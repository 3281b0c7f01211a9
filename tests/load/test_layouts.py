"""Headings, sheets and notes as statistical offices lay them out, with made-up figures."""

import pytest
from spreadsheets import workbook

CELLS = ["X 2020 F 0 3", "X 2020 F 1 4", "X 2020 M 0 1", "X 2020 M 1 2"]
PLACE = {"set": {"geo": "X", "year": 2020}}
AREA = {"set": {"geo": "X"}}
LEGEND = [[], ["Special value:"], [":", "not available"]]
SPARSE = """CHARSET="ANSI";
STUB="region","sex";
HEADING="age";
VALUES("region")="X","Y";
VALUES("sex")="men","women";
VALUES("age")="0","1";
CODES("sex")="1","2";
KEYS("region")=VALUES;
KEYS("sex")=CODES;
DATA=
"X","2",3 4
"X","1",1 2;
"""

LAYOUTS = {
    "measure, sex and age": (
        ",Residents ; Male ; 0 ;,Residents ; Male ; 1 ;,Residents ; Female ; 0 ;,Residents ; Female ; 1 ;,"
        "Residents ; Persons ; 0 ;\nUnit,Persons,Persons,Persons,Persons,Persons\nSeries ID,A1,A2,A3,A4,A5\n"
        "2020-06-01,1,2,3,4,4\n",
        AREA,
    ),
    "three labels in a code": ("geo,pop_m_0_2020,pop_m_1_2020,pop_f_0_2020,pop_f_1_2020\nX,1,2,3,4\n", {}),
    "sexes in words": ("Âge révolu;Nombre d'hommes;Nombre de femmes;Ensemble\n0;1;3;4\n1;2;4;6\n", PLACE),
    "a heading over two": ("Age,Population,\n,Males,Females\n0,1,3\n1,2,4\n", PLACE),
    "numbers beside shares": (
        "Age,Men (number),Men (%),Women (number),Women (%)\n0,1,33,3,43\n1,2,67,4,57\n",
        PLACE | {"where": {"measure": "number"}},
    ),
    "one year and no headings": ("Residents\n;;;31.12.2019\nX;male;0;1\nX;male;1;2\nX;female;0;3\nX;female;1;4\n", {}),
    "a corner": ("Region: X\nsex,Age / Year,2020\nM,0,1\nM,1,2\nF,0,3\nF,1,4\n", {}),
    "a block for each sex": ("age,year,n\nMales,,\n0,2020,1\n1,2020,2\nFemales,,\n0,2020,3\n1,2020,4\n", AREA),
    "a sheet for each sex": (
        workbook(
            **{
                f"T2 - {sex}": [["geo", "year", "0", "1"], ["X", 2020, n, n + 1]]
                for sex, n in [("Males", 1), ("Females", 3)]
            }
        ),
        {},
    ),
    "numbers for sex and total": (
        "SEX,AGE,POP2019,POP2020\n0,0,9,4\n0,1,9,6\n0,999,9,10\n1,0,9,1\n1,1,9,2\n1,999,9,3\n2,0,9,3\n2,1,9,4\n2,999,9,7\n",
        PLACE | {"value": "POP2020"},
    ),
    "quotation marks in notes": (
        '"The "usual" residents"\nsex,age,n\nM,0,1\nM,1,2\nF,0,3\nF,1,4\n\nFootnotes:\n'
        '1,"The label "Other", if any, is left out."\n2,"So is "None"\nin every year."\n',
        PLACE,
    ),
    "sparse PC-Axis": (SPARSE, {"set": {"year": 2020}}),
    "old Eurostat, ages across": (
        workbook(
            Data=[
                row
                for sex, n in [("Males", 1), ("Females", 3)]
                for row in [
                    *(["Residents"], [], ["SEX", sex], ["UNIT", "Number"], []),
                    *(["TIME", "GEO/AGE", "Less than 1 year", "1 year"], [2020, "X", n, n + 1], *LEGEND, []),
                ]
            ]
        ),
        {},
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout(load, layout):
    content, options = LAYOUTS[layout]
    assert sorted(load(content, **options)) == CELLS


def test_an_old_eurostat_workbook_with_years_across(load):
    top = [["Residents"], [], ["SEX", "Males"], ["AGE", "5 years"], [], ["GEO/TIME", "2019", "2020"]]
    found = load(workbook(Data=[*top, ["Malta", 5, 6], ["Latvia", 8, ":"], *LEGEND]))
    assert found == ["Malta 2019 M 5 5", "Malta 2020 M 5 6", "Latvia 2019 M 5 8"]


def test_two_years_over_columns_without_headings(load):
    found = load("Residents\n;;;31.12.2030;31.12.2031\nX;male;0-49;110;111\nX;male;50+;112;113\n")
    assert found == ["X 2031 M 0-49 110", "X 2032 M 0-49 111", "X 2031 M 50+ 112", "X 2032 M 50+ 113"]


@pytest.mark.parametrize("across", [None, "year"])
def test_a_second_header_row(load, across):
    content = "From,To,Y2019 2019,Y2020 2020\nFrom,To,Movers (persons),Movers (persons)\nA,B,5,6\nB,A,7,8\n"
    assert load(content, "od", across=across) == ["A B 2019 5", "A B 2020 6", "B A 2019 7", "B A 2020 8"]


def test_the_sex_in_a_title_or_a_name(load):
    assert load("Death rates, males\nage,rate\n0,0.004\n", "mortality") == ["M 0 0.004"]
    assert load(load.file("age,rate\n0,0.003\n", "rates_women.csv"), "mortality")[-1] == "F 0 0.003"
    assert load("Men and women of the Isle of Man\nage,rate\n0,0.01\n", "emigration") == ["0 0.01"]


def test_numbers_for_sex_are_not_guessed_against_the_figures(load):
    assert "is not a sex" in load.refusal("sex,age,n\n0,0,1\n1,0,3\n2,0,4\n", **PLACE)
    assert "'9' is not a sex" in load.refusal("sex,age,n\n1,0,5\n2,0,3\n9,0,1\n", **PLACE)


def test_numbered_headings_are_not_ages(load):
    assert "not clear which column" in load.refusal("geo,Q1 2020,Q2 2020\nX,1,2\n", "seed")


def test_measures_for_different_years_are_no_wide_table(load):
    assert "not clear which column" in load.refusal("geo,codes_2016,deaths_2018_ok,births_2019_ok\nX,1,2,3\n", "seed")


def test_an_unclosed_quotation_mark_swallows_no_row(load):
    assert "row 2: a quotation mark" in load.refusal('geo,year,sex,age,n\n"A,2020,F,0,1\nB"x,2020,F,0,1\n')


def test_a_sparse_file_that_is_cut_short(load):
    assert "cut short" in load.refusal(SPARSE.replace("1 2;", "1"), set={"year": 2020})


@pytest.mark.parametrize("content", ["geo,year,sex,age,n\n", "geo,year,sex,age,n\n\n,,,,\n", ""])
def test_an_empty_optional_file_in_a_folder_is_skipped(load, content):
    (folder := load.folder / "in").mkdir()
    (folder / "net_migration.csv").write_text(content)
    (folder / "population.csv").write_text("geo,year,sex,age,n\nX,2020,F,0,3\n")
    (report,) = load.db.load(folder)
    assert load.stored() == CELLS[:1]
    assert "skipped for having no rows: net_migration.csv" in report.notes
