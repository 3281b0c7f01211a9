"""Files in which totals have names or codes like any other label, and what a load says of its figures."""

import math

import pytest
from hierarchies import flat_areas, hierarchy

import cohortdb
from support import rows, value

DISTRICTS = {"Alby": 101, "Borby": 233, "Colby": 317, "Danby": 449, "Elby": 563}
NESTED = {
    "Q92,Freedonia": list(DISTRICTS),
    "Q121,North": ["Alby", "Borby", "Colby"],
    **{f"Q06{i},{name}": [name] for i, name in enumerate(list(DISTRICTS)[:3])},
    "Q122,South": ["Danby", "Elby"],
    **{f"Q07{i},{name}": [name] for i, name in enumerate(list(DISTRICTS)[3:])},
}
NESTED_FILE = "Code,Name,year,sex,age,n\n" + "".join(
    f"{area},2020,{sex},{age},{sum(DISTRICTS[name] + 21 * age + 9 * (sex == 'M') for name in parts)}\n"
    for area, parts in NESTED.items()
    for sex in "FM"
    for age in range(5)
)
NESTED_TOTAL = 10 * 1663 + 5 * 2 * 21 * 10 + 5 * 5 * 9
LEVELS = """Nation;Provincias;Municipios;Sexo;Edad;Periodo;Total
Freedonia;;;Hombres;0;2024;109
Freedonia;North;;Hombres;0;2024;30
Freedonia;North;Alby;Hombres;0;2024;10
Freedonia;North;North;Hombres;0;2024;20
Freedonia;South;;Hombres;0;2024;70
Freedonia;South;Colby;Hombres;0;2024;25
Freedonia;South;Danby;Hombres;0;2024;45
Freedonia;Isle;;Hombres;0;2024;9
"""


def total(load, table="population", where="true"):
    return value(load.db, f"select sum(n) from input.{table} where {where}")


def as_file(labels, figures):
    lines = (
        f"{geo},2020,F,{age},{n:.0f}\n" for geo, row in zip(labels, figures, strict=True) for age, n in enumerate(row)
    )
    return "geo,year,sex,age,n\n" + "".join(lines)


@pytest.mark.parametrize("table", ["population", "mine"])
def test_nested_codes_beside_names(load, table):
    load(NESTED_FILE, table)
    assert total(load, table) == NESTED_TOTAL
    assert load.report.summary == f"total in 2020: {NESTED_TOTAL:,}"
    assert value(load.db, "select count(*) from meta.control_total where total = detail") == 30
    assert not load.report.warnings


def test_the_hierarchy_is_kept_on_request(load):
    load(NESTED_FILE, hierarchy=True)
    assert dict(rows(load.db, "select geo, parent from input.region")) == {
        "Q92": None,
        **dict.fromkeys(["Q121", "Q122"], "Q92"),
        **dict.fromkeys(["Q060", "Q061", "Q062"], "Q121"),
        **dict.fromkeys(["Q070", "Q071"], "Q122"),
    }
    assert total(load, where="geo = 'Q92'") == total(load, where="geo != 'Q92'") == NESTED_TOTAL
    assert load.report.summary == f"total in 2020: {NESTED_TOTAL:,}"
    load("geo,parent\nQ060,Q122\n", "region", replace=True)
    assert "input.region has Q060 in Q122" in load.refusal(NESTED_FILE, hierarchy=True)


def test_the_hierarchy_of_nuts_codes(load):
    sizes = {"AT": 30, "AT1": 10, "AT11": 10, "AT2": 20, "AT21": 8, "AT22": 12}
    content = "unit,sex,age,geo\\time\t2020\n" + "".join(f"NR,F,Y1,{geo}\t{n}\n" for geo, n in sizes.items())
    assert [row.split()[0] for row in load(content, hierarchy=True)] == ["AT", "AT11", "AT21", "AT22"]
    assert dict(rows(load.db, "select geo, parent from input.region")) == {geo: geo[:-1] for geo in sizes} | {
        "AT": None
    }


def test_sums_are_loaded_if_the_user_insists(load):
    load(NESTED_FILE, totals="keep")
    assert total(load) == 3 * NESTED_TOTAL


@pytest.mark.parametrize(("seed", "order", "unit"), [(1, "shuffled", 100), (2, "by level", 1), (3, "parents last", 0)])
def test_a_random_hierarchy_loads_its_true_total(load, seed, order, unit):
    labels, figures, finest = hierarchy(seed, order, unit)
    load(as_file(labels, figures))
    assert total(load) == figures[finest].sum()


@pytest.mark.parametrize("kind", ["small", "equal"])
def test_equal_and_small_areas_are_loaded(load, kind):
    labels, figures = flat_areas(0, kind)
    assert len(load(as_file(labels, figures))) == figures.size


def test_a_parent_stands_in_for_the_years_without_its_regions(load):
    content = "region,year,F,M\nAll of it,2019,9000,9100\n" + "".join(
        f"{name},2020,{f},{m}\n"
        for name, f, m in [("All of it", 9312, 9423), ("A", 1201, 1400), ("B", 3100, 3012), ("C", 5011, 5011)]
    )
    load(content, "mine")
    assert rows(load.db, "select year, sum(n) from input.mine group by all order by 1") == [
        (2019, 18100),
        (2020, 18735),
    ]


def test_a_total_in_any_column_beside_one_that_says_so(load):
    rows = "Owner,5211,4876,702;Private,1733,2190,415;Social,912,1345,980;Renting,2645,3535,1395;Total,7856,8411,2097;"
    load("tenure,2001,2011,2021\n" + rows.replace(";", "\n"), "mine")
    assert total(load, "mine") == 7856 + 8411 + 2097


@pytest.mark.parametrize(
    "areas",
    [
        "World 8000; Norway 5; Peru 33; Kenya 53",
        "WLD 8000; SSF 1200; HIC 1300; NOR 5; PER 33; KEN 53",
        "Sub-Saharan_Africa 1200; Low_&_middle_income 6000; Norway 5; South_Africa 33; Kenya 53",
        "Whole_country 100; Alby 5; Borby 33; Colby 53",
    ],
)
def test_totals_that_are_known_by_name(load, areas):
    cells = [area.split() for area in areas.split(";")]
    lines = (
        f"{name.replace('_', ' ')},2020,{sex},{age},{n}\n"
        for name, n in cells
        for sex in "FM"
        for age in ("0-49", "50+")
    )
    load("Country,Year,Sex,Age,Population\n" + "".join(lines))
    assert total(load) == 364
    if "Alby" not in areas:
        load(load.folder / "data.csv", "mine", countries="iso2")
        assert total(load, "mine") == 364


def test_a_continent_among_origins_may_be_the_rest_of_it(load):
    assert len(load("origin,destination,n\nAfrica,AT,70\nMorocco,AT,9\nTurkey,AT,31\nworld,AT,500\n", "mine")) == 4


@pytest.mark.parametrize("table", ["population", "mine"])
def test_levels_in_columns(load, table):
    assert len(load(LEVELS, table)) == 5
    assert total(load, table) == 109
    assert not load.report.warnings


def test_levels_in_columns_give_the_hierarchy(load):
    load(LEVELS, hierarchy=True)
    parents = dict(rows(load.db, "select geo, parent from input.region"))
    assert (parents["North"], parents["North (Provincias)"], parents["Isle"]) == (
        "North (Provincias)",
        *["Freedonia"] * 2,
    )


def test_a_blank_that_is_no_total_is_loaded(load):
    assert len(load("region,district,n\nNorth,,3\nNorth,Alby,10\nNorth,Borby,20\n", "mine")) == 3


def test_variants_are_not_areas(load):
    years = ";".join(f"31.12.{year}" for year in range(2030, 2038))
    lines = (
        f"VARIANT-01;{sex};{age};10;11;12;13;14;15;16;17\n" for sex in ("male", "female") for age in ("0-49", "50+")
    )
    content = f"Forecast\n;;;{years}\n" + "".join(lines)
    assert "--set geo=AREA" in load.refusal(content)
    load(content, set={"geo": "FD"})
    assert total(load, where="geo = 'FD'") == 432
    load(content.replace("VARIANT-01", "Alby"))
    assert "was taken for the area" in load.report.warnings[0]


def test_keys_written_once_hold_for_their_block(load):
    content = (
        "geo,year,age,rate\nAlby,2020,15-24,0.03\n,,25-34,0.09\n,,35-44,0.04\nBorby,2020,15-24,0.02\n,,25-34,0.1\n"
    )
    stored = load(content, "fertility", where={"geo": "Alby"})
    assert stored == ["Alby 2020 15-24 0.03", "Alby 2020 25-34 0.09", "Alby 2020 35-44 0.04"]
    assert "the label above was filled in" in load.report.warnings[0]
    assert load.report.summary == "total fertility rate in 2020: 1.60"


def test_a_default_below_an_exception_holds_for_all(load):
    assert load("geo,age,rate\nAT,30,0.1\n,30,0.2\n,31,0.3\n", "fertility") == ["AT 30 0.1", "30 0.2", "31 0.3"]
    assert not load.report.warnings


@pytest.mark.parametrize(
    ("options", "ages"),
    [
        ({"where": {"age": "Y_LT1,Y_OPEN"}}, "0 4+"),
        ({"exclude": {"age": "Y3"}}, "0 1 2 4+"),
        ({"where": {"age": "3.."}}, "3 4+"),
    ],
)
def test_a_filter_does_not_move_the_open_age(load, options, ages):
    cells = {"Y_LT1": 11, "Y1": 12, "Y2": 13, "Y3": 14, "Y4": ":", "Y_OPEN": 50}
    content = "unit,age,sex,geo\\TIME_PERIOD\t2020\n" + "".join(f"NR,{age},F,AT\t{n}\n" for age, n in cells.items())
    assert [row.split()[3] for row in load(content, **options)] == ages.split()


def test_a_filter_does_not_open_the_last_age_that_it_leaves(load):
    content = "age,rate\n" + "".join(f"{age},0.1\n" for age in range(111))
    assert load(content, "mortality", where={"age": "0..100"})[-1] == "100 0.1"


@pytest.mark.parametrize(
    "content",
    [
        "unit,age,sex,geo\\TIME_PERIOD\t2020 \nNR,Y1,F,AT\t7 p@N\nNR,Y2,F,AT\t: @C\n",
        "DATAFLOW,age,sex,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG,CONF_STATUS\nESTAT:X,Y1,F,AT,2020,7,p,N\nESTAT:X,Y2,F,AT,2020,,,C\n",
    ],
    ids=["TSV", "CSV"],
)
def test_confidential_cells(load, content):
    assert load(content) == ["AT 2020 F 1 7 p N"]
    assert load.report.set_aside == {"confidential": 1}
    with pytest.raises(cohortdb.CheckError):
        load(content, strict=True)


def test_the_life_expectancy_that_rates_imply(load):
    load("sex,age,rate\nF,0-49,0.002\nF,50+,0.04\nM,0-49,0.02\nM,50+,0.02\n", "mortality")
    women = (1 - math.exp(-0.1)) / 0.002 + math.exp(-0.1) / 0.04
    assert load.report.summary == f"life expectancy at birth: 50.0 to {women:.1f}, by sex"
    assert load.report.summary in load.said


def test_advice_never_adds_up_variants(load):
    message = load.refusal("geo,year,sex,age,Variant,n\nAT,2030,F,0,High,9\nAT,2030,F,0,Medium,8\n")
    assert "--where Variant=Medium" in message
    assert "--sum-over" not in message
