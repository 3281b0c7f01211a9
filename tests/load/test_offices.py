"""Files as the UN, the OECD, the World Bank and national offices lay them out."""

import math

import pytest
from office_files import AUSTRIA, BANK, PEOPLE, POPULATIONS, WPP, wpp_workbook

from support import rows

GROUPS = [f"{age}-{age + 4}" for age in range(15, 50, 5)]
PER_1000 = [8.125, 41.875, 95, 105, 55, 13, 2]  # 1.6 children


@pytest.mark.parametrize("office", POPULATIONS)
def test_a_population(load, office):
    content, options, area = POPULATIONS[office]
    load(content, **options)
    expected = {(area, 2020, sex, ("0-4", "5+")[age], n) for (sex, age), n in PEOPLE.items()}
    assert set(rows(load.db, "select geo, year, sex, age, n from input.population")) == expected
    is_mid_year = office.startswith(("UN, CSV", "UN, Data", "OECD, codes", "World Bank", "ONS, workbook"))
    assert any("1 January" in warning for warning in load.report.warnings) == is_mid_year


def test_the_uns_workbook_of_people(load):
    content = wpp_workbook("Male population by age group", "thousands", ["0-4", "5+"], [412.5, 3871.0])
    assert load(content, sheet=["Estimates", "Medium variant"])[::3] == ["40 2020 M 0-4 412500", "40 2030 M 5+ 3871000"]
    assert load.report.rows == 4


def test_the_uns_fertility(load):
    lines = (f"{AUSTRIA}{age},{rate},{rate / 3.2},{rate / 4}\n" for age, rate in zip(GROUPS, PER_1000, strict=True))
    from_text = load(f"{WPP}AgeGrp,ASFR,PASFR,Births\n{''.join(lines)}", "fertility")
    assert load.report.summary == "total fertility rate in 2020: 1.60"
    book = wpp_workbook("Age-specific fertility rates", "births per 1,000 women", GROUPS, PER_1000)
    assert load(book, "fertility", sheet="Estimates") == from_text


def test_series_that_measure_different_things(load):
    content = BANK + '"Austria","AUT","Population ages 00-04, female (% of female population)","SP.X","","8.8",\n'
    assert load.refusal(content).endswith("--where measure=Population")
    load(content, where={"measure": "Population"})
    assert load.report.summary == "total in 2020: 8,710,000"


def test_the_oecds_groups_are_set_aside(load):
    areas = {"AUT": 4, "BEL": 5, "OECD": 700, "G20": 2000, "G7": 380, "W": 4000}
    lines = (f"OECD:X(1),{area},F,Y_GE0,2020,{n}\n" for area, n in areas.items())
    assert load(f"DATAFLOW,REF_AREA,SEX,AGE,TIME_PERIOD,OBS_VALUE\n{''.join(lines)}") == [
        "AUT 2020 F 0+ 4",
        "BEL 2020 F 0+ 5",
    ]


def test_life_tables_side_by_side(load):
    content = "Males,,,,Females,,\nage,mx,qx,,age,mx,qx\n0,0.004,0.0039,,0,0.003,0.0029\n1,0.02,0.019,,1,0.01,0.009\n"
    assert sorted(load(content, "mortality")) == ["F 0 0.003", "F 1 0.01", "M 0 0.004", "M 1 0.02"]


def test_a_life_table_with_its_measures_below_the_sexes(load):
    measures = "Sterbewahrscheinlichkeit [q(x)];Überlebende [l(x)]"
    content = f";männlich;;weiblich;\n;{measures};{measures}\n0 Jahre;0,5;100;0,25;100\n1 Jahr;0,5;50;0,25;75\n"
    assert load.refusal(content, "mortality").endswith("--where 'heading 2=Sterbewahrscheinlichkeit [q(x)]'")
    load(content, "mortality", where={"heading 2": "Sterbewahrscheinlichkeit [q(x)]"})
    found = dict(rows(load.db, "select sex, rate from input.mortality"))
    assert found == pytest.approx({"M": math.log(2), "F": math.log(4 / 3)})


def test_belgian_groups_include_their_last_age(load):
    content = "geo,year,sex,age,n\nX,2020,F,0 tot 17 jaar,1\nX,2020,F,18 tot 64 jaar,2\n"
    assert load(content) == ["X 2020 F 0-17 1", "X 2020 F 18-64 2"]


def test_a_swedish_population_without_its_day_gets_a_warning(load):
    load("region,ålder,kön,Folkmängd 2019\nAlby,0 år,män,5\n")
    assert "31 December" in load.report.warnings[0]
