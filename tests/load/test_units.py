"""Units, dates and measures are read wherever a file states them. Where it is silent, odd figures get a warning."""

import json
import math

import pytest
from spreadsheets import workbook

from cohortdb.loaders.labels import measures, periods
from support import value

CELLS = "Alby,2020,F,0-49,12.5\nAlby,2020,F,50+,7.5\nAlby,2020,M,0-49,13.5\nAlby,2020,M,50+,6.5\n"
HEAD = "geo,year,sex,age,n\n"
WHOLE = CELLS.replace(".", "")
PATTERN = dict(zip(range(15, 50, 5), (2, 10, 28, 35, 20, 4.5, 0.5), strict=True))
UN = "country_code\tname\tage\t{}\n"


def total(load, table="population", figure="n"):
    return value(load.db, f"select sum({figure}) from input.{table}")


def with_column(name, text):
    return HEAD.replace("\n", f",{name}\n") + CELLS.replace("\n", f",{text}\n")


def death_rates(times=1.0):
    return {age: times * (0.0003 + 0.00002 * math.exp(0.1 * age)) for age in range(0, 100, 5)}


def by_age(rates, heading="rate"):
    return f"age,{heading}\n" + "".join(f"{age}-{age + 4},{rate}\n" for age, rate in rates.items())


@pytest.mark.parametrize(
    ("factor", "texts"),
    [
        (1e3, "Residents (1000)|in 1 000|Bevölkerung in Tsd.|en milliers|Miles de personas|(migliaia)|x 1 000|THS_PER"),
        (1e3, "w tys.|v tis. osob|tusental|1 000 henkeä|Persons ('000)|000s|Unit: thousand|pop_thousands|em milhares"),
        (1e6, "Population (millions)|in Mio.|en millones|mln|Population, million|miljoner|in 1 000 000"),
        (None, "rounded to the nearest thousand|Towns of over 1000 people|per thousand|1000|Thousand Oaks|DE000"),
        (None, "Towns of 10 000 to 50 000|Distance in miles|a 1 in 1000 sample|Over 5 million|auf Tausend gerundet"),
    ],
)
def test_words_for_multiples(factor, texts):
    assert {text: measures.multiple(text) for text in texts.split("|")} == dict.fromkeys(texts.split("|"), factor)


@pytest.mark.parametrize(
    ("factor", "texts"),
    [
        (
            1e-3,
            "per 1,000 women|je 1 000 Frauen|pour mille|por cada 1.000|\u2030|na 1000 kobiet|rate_per_1000|births/1000",
        ),
        (1e-4, "pour 10 000 femmes"),
        (1e-5, "Deaths per 100,000 children|je 100 000 Einwohner|per hundred thousand|per 100k"),
        (1e-2, "%|in Prozent|Percentage|pourcentage|porcentaje|PC_POP|2020 %"),
        (None, "per woman|a 10% sample|per year|per 1 January"),
    ],
)
def test_words_for_fractions(factor, texts):
    assert {text: measures.fraction(text) for text in texts.split("|")} == dict.fromkeys(texts.split("|"), factor)


@pytest.mark.parametrize(
    ("days", "texts"),
    [
        ({(12, 31)}, "Year (31 December)|am 31.12.2020|au 31 décembre|a 31 de diciembre|Dec. 31|year-end|31 XII"),
        ({(1, 7)}, "mid-year population|mid-2020|30 June|1. Juli|Jahresmitte|Average population|TPopulation1July"),
        ({(1, 1)}, "on 1st January|au 1er janvier|al 1° gennaio"),
        (set(), "Table 1.7|Extracted on 31 December 2020|Gebietsstand 31.12.2020|Decennial 1 count|aged 12-30"),
    ],
)
def test_words_for_days(days, texts):
    found = {text: periods.days_in(measures.spaced(text)) for text in texts.split("|")}
    assert found == dict.fromkeys(texts.split("|"), days)


@pytest.mark.parametrize(
    ("content", "name", "people"),
    [
        ("Made-up forecast\nResidents (1000)\n" + HEAD + CELLS, "a.csv", 40e3),
        (HEAD.replace(",n", ",Population (millions)") + CELLS, "a.csv", 40e6),
        (with_column("Einheit", "1000"), "a.csv", 40e3),
        (with_column("UNIT_MULT", "6"), "a.csv", 40e6),
        (with_column("What", "Residents in thousands"), "a.csv", 40e3),
        (with_column("Scenario", "Constant rates"), "a.csv", 40),
        (HEAD + ",,,,en milliers\n" + CELLS, "a.csv", 40e3),
        (HEAD + CELLS + "\nNote: figures are in thousands.\n", "a.csv", 40e3),
        (HEAD + WHOLE + "\nNote: figures are rounded to the nearest thousand.\n", "a.csv", 400),
        (HEAD + CELLS, "people_thousands.csv", 40e3),
        (workbook(**{"in Tausend": [line.split(",") for line in (HEAD + CELLS).split()]}), "a.xlsx", 40e3),
        ("geo,year,age,Men (thousands),Women (thousands)\nAlby,2020,0+,19.5,20.5\n", "a.csv", 40e3),
    ],
    ids=lambda case: "" if not isinstance(case, float | int) else str(case),
)
def test_a_unit_is_applied_wherever_it_stands(load, content, name, people):
    load(load.file(content, name))
    assert total(load) == people


def test_a_unit_of_json_stat(load):
    unit = {"index": ["P", "S"], "unit": {"P": {"base": "persons", "multiplier": 3}, "S": {"base": "per cent"}}}
    dimensions = {"sex": {"category": {"index": ["F", "M"]}}, "what": {"category": unit}}
    content = json.dumps({"id": ["sex", "what"], "dimension": dimensions, "value": [3, 75, 1, 25]})
    given = {"set": {"geo": "X", "year": 2020, "age": "0+"}}
    assert "several units" in load.refusal(content, **given)
    assert load(content, where={"what": "P"}, **given) == ["X 2020 F 0+ 3000", "X 2020 M 0+ 1000"]


def test_rates_per_100_000_in_a_title(load):
    load('"Deaths per 100,000 children"\nage,rate\n5-9,0.8\n10-14,0.9\n', "mortality")
    assert total(load, "mortality", "rate") == pytest.approx(0.000017)


def test_a_title_that_the_figures_contradict_is_asked_about(load):
    said = load.refusal("Deaths per 1000\n" + by_age(death_rates()), "mortality")
    assert "--scale 0.001\n" in said
    assert said.endswith("--scale 1")


@pytest.mark.parametrize(
    ("content", "year"),
    [
        (HEAD.replace("year", "Year (31 December)") + WHOLE, 2021),
        ("Bevölkerung am 31.12.\n" + HEAD + WHOLE, 2021),
        (HEAD + WHOLE + "\nNote: at the end of the year.\n", 2021),
        ("Population au 31 décembre 2020\ngeo,sex,age,n\n" + WHOLE.replace("2020,", ""), 2021),
        ("Population on 31 December 2019\n" + HEAD + WHOLE, 2020),
        ("Population on 31 December\n" + HEAD + WHOLE.replace("2020", "2019-12-31"), 2020),
        ("Population on 1 January\n" + HEAD + WHOLE + "\nNote: the register closes on 31 December.\n", 2020),
    ],
    ids=range(7),
)
def test_the_end_of_a_year_is_the_start_of_the_next(load, content, year):
    load(content)
    assert (load.report.years, total(load), load.report.warnings) == ((year, year), 400, [])


def test_a_year_that_the_user_sets_is_kept(load):
    load("Population on 31 December 2020\ngeo,sex,age,n\n" + WHOLE.replace("2020,", ""), set={"year": 2020})
    assert load.report.years == (2020, 2020)
    assert "31 December" in load.report.warnings[0]


@pytest.mark.parametrize("head", [HEAD.replace(",n", ",mid-year population"), "Estimates at 30 June\n" + HEAD])
def test_mid_year_gets_a_warning(load, head):
    load(head + WHOLE)
    assert (load.report.years, total(load)) == ((2020, 2020), 400)
    assert "not 1 January" in load.report.warnings[0]


@pytest.mark.parametrize(
    ("content", "table", "options"),
    [
        ("age,probability of death\n98,0.30\n99,0.33\n", "mortality", {}),
        ("age,probability\n0,0.003\n1+,1\n", "mortality", {}),
        ("Sterbewahrscheinlichkeiten\nage,value\n98,0.30\n", "mortality", {}),
        ("age,value,indicator\n98,30000,Quotient de mortalité pour 100 000\n", "mortality", {}),
        ("age,Deaths\n0,3\n1,1\n", "mortality", {}),
        (by_age(PATTERN), "fertility", {}),
        (by_age(PATTERN, "%"), "fertility", {}),
        (by_age(PATTERN), "fertility", {"scale": 0.01}),
        (HEAD.replace(",n", ",percent") + CELLS, "population", {}),
        (HEAD.replace(",n", ",Population (% of total)") + CELLS, "population", {}),
        (with_column("Unit", "Prozent"), "population", {}),
        ("Population by age (%)\n" + HEAD + CELLS, "population", {}),
    ],
    ids=range(12),
)
def test_another_measure_is_refused_and_no_option_is_offered(load, content, table, options):
    said = load.refusal(content, table, **options)
    assert said.endswith("must be corrected or reshaped.")
    assert "--" not in said


def test_the_rates_of_a_life_table_load_whatever_its_title(load):
    assert load("Probabilities of dying\nage,mx,qx\n98,0.35,0.30\n", "mortality") == ["98 0.35"]


@pytest.mark.parametrize(
    ("content", "table", "words"),
    [
        (by_age({age: 1 - math.exp(-5 * m) for age, m in death_rates().items()} | {100: 1}), "mortality", "exactly 1"),
        (by_age({age: m for age, m in death_rates(1000).items() if age < 60}), "mortality", "--scale 0.001"),
        (by_age({age: share / 100 for age, share in PATTERN.items()}), "fertility", "add up to 1"),
        (HEAD + "".join(f"X,2020,F,{age},{age}.25\n" for age in range(10)), "population", "--scale 1000"),
        (HEAD + "".join(f"X,2020,F,{age},10\n" for age in range(10)), "population", "add up to 100"),
        (HEAD + "".join(f"Germany,2020,F,{age},840\n" for age in range(100)), "population", "a thousandth"),
    ],
    ids=range(6),
)
def test_odd_figures_get_a_warning_where_the_text_is_silent(load, content, table, words):
    load(content, table)
    assert words in " ".join(load.report.warnings)


def test_usual_figures_get_no_warning(load):
    load(by_age(death_rates()), "mortality")
    assert not load.report.warnings
    load(by_age({age: 1.6 * share / 500 for age, share in PATTERN.items()}), "fertility")
    assert not load.report.warnings


def test_the_names_of_the_uns_files_say_what_they_hold(load):
    people = UN.format("2015\t2020") + "4\tAlby\t0+\t1.125\t2.125\n"
    assert load(load.file(people, "popM.txt")) == ["4 2015 M 0+ 1125", "4 2020 M 0+ 2125"]
    assert "1 July" in load.report.warnings[0]
    assert load(load.file(people, "renamed.txt"), set={"sex": "F"})[-1] == "4 2020 F 0+ 2125"
    periodic = UN.format("2020-2025\t2025-2030") + "4\tAlby\t20-24\t0.5\t0.25\n"
    for sex in "MF":
        rates = load(load.file(periodic, f"mx{sex}.txt"), "mortality")
    assert rates[::2] == ["4 2020 M 20-24 0.5 2024", "4 2020 F 20-24 0.5 2024"]
    moves = load(load.file(periodic, "migration.txt"), "net_migration", set={"sex": "M"})
    assert moves == ["4 2020 M 20-24 100 2024", "4 2025 M 20-24 50 2029"]
    assert "total fertility rate" in load.refusal(load.file(periodic, "percentASFR.txt"), "fertility", scale=0.01)


@pytest.mark.parametrize("mark", ".,")
def test_two_marks_in_a_figure_settle_the_decimal_mark(load, mark):
    load("geo;year;sex;age;n\nAlby;2020;F;0-49;1.234.567\nAlby;2020;F;50+;345.678\n".replace(".", mark))
    assert total(load) == 1_580_245
