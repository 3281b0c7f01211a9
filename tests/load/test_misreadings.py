"""Small files that are easy to misread: each loads with its right total, or with a warning, or is refused."""

import json

import pytest

from cohortdb.loaders.labels import measures, periods
from support import value

HEAD = "geo,year,sex,age,n\n"
CELLS = "Alby,2020,F,0-49,12\nAlby,2020,F,50+,7\nAlby,2020,M,0-49,13\nAlby,2020,M,50+,6\n"
PLACE = {"geo": "Alby", "year": 2020}


def total(load, table="population"):
    return value(load.db, f"select sum(n) from input.{table}")


def cube(categories, values):
    dimensions = {name: {"category": category} for name, category in categories.items()}
    return json.dumps({"class": "dataset", "id": list(categories), "dimension": dimensions, "value": values})


@pytest.mark.parametrize(
    ("factor", "texts"),
    [
        (1e2, "Population (in hundreds)|Residents (x 100)|Unit: 100 persons"),
        (1e4, "in ten thousands|Population (unit: 10,000 persons)|in tens of thousands|Residents (10 000)"),
        (1e3, "Population thousands by age|u tisućama|тысяч человек|31.12. 1 000 henkeä|pop_000|pop1000"),
        (None, "Population of Miles|a 1 in 10,000|Deaths (per 10,000)|Index (100)|in hundreds of towns|2015 = 100"),
    ],
)
def test_rarer_words_for_multiples(factor, texts):
    assert {text: measures.multiple(text) for text in texts.split("|")} == dict.fromkeys(texts.split("|"), factor)


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("Bevölkerung am 30.09.2020", {(9, 30)}),
        ("Population on 2020-04-01", {(1, 4)}),
        ("Populația la 1 iulie", {periods.MID_YEAR}),
        ("на конец года", {periods.YEAR_END}),
        ("Printed 15.03.2020", set()),
        ("Extracted on 15.03.2020", set()),
    ],
)
def test_the_day_of_a_count(text, days):
    assert periods.days_in(measures.spaced(text)) == days


@pytest.mark.parametrize("units", ["1000;1000", "1 000;1 000", "'000;'000", "1 000;"])
def test_a_thousand_below_the_headings_is_no_year_and_no_age(load, units):
    load(f"Age;Males;Females\n;{units}\n0-49;13;12\n50+;6;7\n", set=PLACE)
    assert total(load) == 38_000


def test_a_thousand_beside_an_empty_key_is_a_figure(load):
    load("tenure,n\n,1000\nown,30\nrent,20\n", "tenures")
    assert total(load, "tenures") == 1050


def test_columns_in_different_units_are_refused(load):
    sexes = {"Men (thousands)": "M", "Women (persons)": "F"}
    text = f"Age,{','.join(sexes)}\n0-49,13,12000\n50+,6,7000\n"
    assert "different units" in load.refusal(text, set=PLACE, across="sex", recode={"sex": sexes})


@pytest.mark.parametrize(
    ("text", "table", "words"),
    [
        (HEAD.replace(",n", ",deaths") + CELLS, "population", "births or deaths"),
        (HEAD.replace("\n", ",month\n") + CELLS.replace("\n", ",July\n"), "population", "month = July"),
        ("origin,n\nEurope,5321\nof which Poland,1207\nAsia,2210\nAfrica,977\n", "origins", "'of which Poland'"),
        ("age,rate\nUnder 20,0.01\n20-24,0.04\n25-29,0.1\n30-34,0.1\n35-39,0.05\n", "fertility", "ages 15-19"),
    ],
)
def test_a_doubt_gets_a_warning(load, text, table, words):
    load(text, table)
    (warning,) = load.report.warnings
    assert words in warning


def test_january_gets_no_warning(load):
    load(HEAD.replace("\n", ",month\n") + CELLS.replace("\n", ",January\n"))
    assert not load.report.warnings


@pytest.mark.parametrize("heading", ["q", "prob", "Quotient pour 100 000"])
def test_short_names_of_probabilities_are_refused(load, heading):
    assert "probabilities" in load.refusal(f"age,{heading}\n0-49,0.05\n50+,0.5\n", "mortality")


def test_a_life_table_gives_its_rates(load):
    assert load("age,mx,qx,ex\n0,0.004,0.0039,80.1\n1+,0.0126,1,79.4\n", "mortality") == ["0 0.004", "1+ 0.0126"]


def test_an_open_group_of_fertility_counts_for_five_years(load):
    load("age,rate\n20-39,0.08\n40+,0.02\n", "fertility")
    assert "total fertility rate: 1.7" in load.said


def test_an_indicator_that_is_a_rate_is_not_added_up(load):
    rows = "".join(f'{name},"Fertility rate, total (births per woman)",1.5,1.6\n' for name in ("Chad", "Peru", "Fiji"))
    text = "Country Name,Indicator Name,2019,2020\n" + rows
    load(text, "births_per_woman")
    assert "total in" not in load.said
    assert "a figure for a whole life" in load.refusal(text, "fertility")


def test_a_total_over_ages_that_names_its_column(load):
    load('age,n\n"Age, total",30\n0-49,10\n50+,20\n', "ages")
    assert total(load, "ages") == 30


def test_the_measures_of_a_cube_share_their_unit_or_get_a_warning(load):
    def counted(second):
        units = {"working": {"label": "thousands"}, "retired": {"label": second}}
        return cube({"status": {"index": list(units), "unit": units}}, [12.5, 4.5])

    load(counted("thousands"), "same")
    assert (total(load, "same"), load.report.warnings) == (17_000, [])
    load(counted("persons"), "mixed")
    assert "different units" in load.report.warnings[0]


def test_codes_that_look_like_ages_leave_the_name_to_the_ages(load):
    load(cube({"cause": {"index": ["23-28"]}, "alder": {"index": ["0-49", "50+"]}}, [3, 9]), "causes")
    assert value(load.db, "select list(age order by age) from input.causes") == ["0-49", "50+"]


def test_the_codes_of_ages_are_not_offered_as_areas(load):
    text = "year,C1,Age,Sex,n\n2020,a,0-49,F,1\n2020,a,0-49,M,2\n2020,b,50+,F,3\n2020,b,50+,M,4\n"
    said = load.refusal(text)
    assert "C1=geo" not in said
    assert said.endswith("--set geo=AREA")


def test_rows_of_pc_axis_may_end_with_a_semicolon(load):
    head = 'CHARSET="ANSI";\nSTUB="age";\nHEADING="sex";\nVALUES("age")="0-49","50+";\nVALUES("sex")="F","M";\n'
    load(head + "DATA=\n12 13;\n7 6;;\n", set=PLACE)
    assert total(load) == 38


@pytest.mark.parametrize(
    "head",
    [
        "Population (k)\n" + HEAD,
        HEAD.replace(",n", ",pop_k"),
        "Bevölkerung 1 000\n" + HEAD,
        "Residents by age, 2020 1,000\n" + HEAD,
        "Residents\n1 000\n" + HEAD,
    ],
)
def test_short_ways_to_write_thousands(load, head):
    load(head + CELLS)
    assert (total(load), load.report.warnings) == (38_000, [])


@pytest.mark.parametrize(
    ("title", "scale"),
    [("Alby 1 000", "1000"), ("Population (m)", "1000000"), ("Towns of over 1 000", None), ("Table 11000", None)],
)
def test_a_last_word_that_may_be_a_unit_gets_a_warning(load, title, scale):
    load(f"{title}\n{HEAD}{CELLS}")
    assert total(load) == 38
    assert [f"--scale {scale};" in warning for warning in load.report.warnings] == [True] * bool(scale)


def test_k_beside_m_is_a_sex(load):
    assert load("age,pop_k,pop_m\n0+,19,18\n", set=PLACE) == ["Alby 2020 F 0+ 19", "Alby 2020 M 0+ 18"]


@pytest.mark.parametrize(
    "content",
    [
        "Age,Males,%,Females,%\n0-49,13,68.4,12,63.2\n50+,6,31.6,7,36.8\n",
        "Alter;Insgesamt;darunter weiblich\n0-49;25;12\n50+;13;7\n",
        "Age,Men,of which foreign,Women,of which foreign\n0-49,13,2,12,1\n50+,6,1,7,0\n",
        "Age,Males,Females\n0-49,13,12\n50+,6,7\nTotal,19,19\nMedian age,41.2,43.5\nDependency ratio,51,55\n",
    ],
    ids=["shares", "one sex of both", "parts", "a median"],
)
def test_figures_about_the_people_are_not_people(load, content):
    assert sorted(load(content, set=PLACE)) == sorted(CELLS.replace(",", " ").splitlines())
    assert not load.report.warnings


def test_a_part_beside_its_whole_is_not_added(load):
    load("Parish,Residents,of which foreign\nA,30,4\nB,25,2\n", "parishes")
    assert total(load, "parishes") == 55


@pytest.mark.parametrize("pasted", ["<b>Alby</b>&nbsp;", "**Alby**", '"Alby\nsee note"'])
def test_a_pasted_label_beside_the_plain_one_gets_a_warning(load, pasted):
    load(HEAD + CELLS.replace("Alby", pasted, 1))
    assert "if they are the same" in load.report.warnings[0]


def test_a_missing_figure_in_a_cube_gets_a_warning(load):
    load(cube({"sex": {"index": ["F", "M"]}, "age": {"index": ["0+"]}}, [None, 9]), set=PLACE)
    assert "has no figure" in load.report.warnings[0]
