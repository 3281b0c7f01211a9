"""Totals are never counted twice, unknowns are accounted for, and no dimension is dropped or summed unasked."""

import pytest

import cohortdb
from cohortdb import checks
from cohortdb.sql import connections
from support import rows

HEAD = "geo,year,sex,age,n\n"


def population(cells, geo="AT"):
    return "".join(f"{geo},2020,{cell.strip().replace(' ', ',')}\n" for cell in cells.split(";"))


def bulk(cells):
    return "unit,sex,age,geo\\time\t2020\n" + "".join(
        f"NR,{c.strip().replace(' ', chr(9))}\n" for c in cells.split(";")
    )


def test_totals_and_wider_bands_become_control_totals(load):
    content = HEAD + population("F 0-4 10; F 5-9 20; F 0-9 30; F 10+ 70; F TOTAL 100; M 0+ 90; T TOTAL 190")
    assert load(content) == ["AT 2020 F 0-4 10", "AT 2020 F 5-9 20", "AT 2020 F 10+ 70", "AT 2020 M 0+ 90"]
    assert rows(load.db, "select sex, age, total, detail from meta.control_total order by total") == [
        ("F", "0-9", 30, 30),
        ("F", "TOTAL", 100, 100),
        ("TOTAL", "TOTAL", 190, 190),
    ]
    assert rows(load.db, "select run, passed, rows_examined from meta.check_result") == [("load:population", True, 3)]


def test_detail_that_does_not_add_up_stops_the_load_unless_told(load):
    content = HEAD + population("F 0 10; M 0 20; T 0 40")
    with pytest.raises(cohortdb.CheckError, match="the file gives 40, and its parts make 30"):
        load(content)
    assert load.stored() == []
    assert len(load(content, totals="warn")) == 2
    assert rows(load.db, "select passed, severity from meta.check_result") == [(False, "warning")]


@pytest.mark.parametrize(
    ("cells", "passes"),
    [("(31, 30)", True), ("(32, 30)", False), ("(30, 'nan'::double)", False), ("(30, 30)) limit 0 offset (0", False)],
    ids=["rounding", "off", "nan", "empty"],
)
def test_the_check(cells, passes):
    with connections.workspace() as con:
        con.execute(
            "create view compared_totals as select 'a' as cell, 2 as parts, #1 as total, #2 as detail "
            f"from (values {cells})"
        )
        (result,) = checks.judge(
            checks.measured(con, [checks.Check.from_file("load/control_totals", unit=1.0)]), "load"
        )
    assert result.passed == passes


def test_a_total_alone_is_not_detail(load):
    assert "only totals over sex" in load.refusal(HEAD + population("T 0 10; T 1 20"))
    assert load("geo,year,sex,age,education,n\nAT,2020,F,0,Total,5\n") == ["AT 2020 F 0 5"]
    assert load(HEAD + population("T 0 10; T 1 20"), "margin") == ["AT 2020 0 10", "AT 2020 1 20"]
    assert load(HEAD + population("F 1 3") + population("F TOTAL 9", "BE"))[1:] == ["AT 2020 F 1 3"]
    assert "nothing is loaded for them; the first is geo=BE" in load.said


def test_a_rate_for_both_sexes_holds_for_all_unless_the_sexes_have_their_own(load):
    content = (
        "geo,sex,age,rate\nAT,F,0,0.1\nAT,M,0,0.3\nAT,T,0,0.2\nBE,T,0,0.4\nBE,T,TOTAL,0.01\n,,1+,0.5\nTotal,,,1.51\n"
    )
    assert load(content, "mortality") == ["AT F 0 0.1", "AT M 0 0.3", "BE 0 0.4", "1+ 0.5"]


def test_a_total_fertility_rate_is_not_a_rate_at_every_age(load):
    assert "only totals over age" in load.refusal("geo,age,rate\nKR,TOTAL,0.8\n", "fertility")


@pytest.mark.parametrize(("unknown", "expected"), [("spread", [12, 36]), ("drop", [10, 30])])
def test_unknown_age_and_sex(load, unknown, expected):
    found = load(HEAD + population("F 0 10; F 1 30; F UNK 4; unknown UNK 4"), unknown=unknown)
    assert found == [f"AT 2020 F {age} {n}" for age, n in enumerate(expected)]
    assert "of unknown age" in load.said


def test_unknown_birthplace_and_education(load):
    cells = ["AT,low,10", "TR,low,30", "unknown,low,4", "AT,high,11", "AT,NRP,2.2"]
    found = load("geo,year,sex,age,birthplace,education,n\n" + "".join(f"AT,2020,F,30,{cell}\n" for cell in cells))
    assert sum(float(row.split()[4]) for row in found) == pytest.approx(57.2)
    assert [row.split()[5:] for row in found] == [["AT", "low"], ["TR", "low"], ["AT", "high"]]


def test_a_column_that_the_table_lacks(load):
    content = "geo,year,sex,age,citizen,n\nAT,2020,F,0,NAT,8\nAT,2020,F,0,FOR,2\nAT,2020,F,0,TOTAL,10\n"
    message = load.refusal(content)
    assert "--where citizen=TOTAL" in message
    assert "--sum-over citizen" in message
    assert load(content, sum_over="citizen") == load(content, where={"citizen": "TOTAL"}) == ["AT 2020 F 0 10"]
    assert "not counts" in load.refusal("age,citizen,rate\n0,NAT,0.1\n", "mortality", sum_over="citizen")


def test_a_dimension_that_is_filtered_away_gets_a_warning(load):
    assert load("age,education,rate\n30,low,0.1\n", "emigration") == ["30 0.1"]
    assert "for education = low alone" in load.said


def test_bands_that_overlap_in_part_are_refused(load):
    assert "overlap" in load.refusal(HEAD + population("F 0-4 1; F 3-9 2"))


def test_abridged_ages_by_their_lower_bounds(load):
    assert load("age,rate\n0,0.1\n1,0.1\n5,0.1\n10,0.1\n", "mortality") == ["0 0.1", "1-4 0.1", "5-9 0.1", "10+ 0.1"]
    fives = "age,rate\n" + "".join(f"{age},0.1\n" for age in range(15, 50, 5))
    assert load(fives, "fertility")[-1] == "45-49 0.1"
    assert load(fives, "participation", ages="single")[-1] == "45 0.1"
    assert load(HEAD + population("F 20 1; F 25 1; F 30 1"))[0] == "AT 2020 F 20 1"
    assert "--ages groups" in load.said


@pytest.mark.parametrize(
    ("last", "options", "label"), [(900, {}, "85+"), (90, {}, "85"), (90, {"open_age": True}, "85+")]
)
def test_a_last_age_that_is_really_open(load, last, options, label):
    content = HEAD + population(";".join(f"F {age} {100 if age < 85 else last}" for age in range(86)))
    assert load(content, **options)[-1] == f"AT 2020 F {label} {last}"


def test_the_open_age_differs_by_country(load):
    content = bulk("F,Y_LT1,AT 1; F,Y1,AT 2; F,Y_OPEN,AT 3; F,Y_LT1,BE 4; F,Y1,BE :; F,Y_OPEN,BE 5")
    assert load(content) == ["AT 2020 F 0 1", "AT 2020 F 1 2", "AT 2020 F 2+ 3", "BE 2020 F 0 4", "BE 2020 F 1+ 5"]


def test_groups_of_countries(load):
    content = bulk("F,Y1,CH 1; F,Y1,IS 2; F,Y1,LI 3; F,Y1,NO 4; F,Y1,EFTA 10; F,Y1,EU28 99; F,Y1,DE 5; F,Y1,DE_TOT 5")
    assert [row[:2] for row in load(content)] == ["CH", "IS", "LI", "NO", "DE"]
    assert rows(load.db, "select geo, detail from meta.control_total where detail is not null") == [("EFTA", 10)]
    assert load(content, "union_total", where={"geo": "EU28"}) == ["F 1 EU28 2020 99"]


def test_nuts_levels_and_versions(load):
    content = bulk("F,Y1,AT 30; F,Y1,AT1 10; F,Y1,AT2 20; F,Y1,BE 50; F,Y1,BE1 20; F,Y1,BE2 30; F,Y1,BE3 30")
    assert [row.split()[2] for row in load(content, "finest")] == ["AT1", "AT2", "BE"]
    assert "the regions of BE do not add up" in load.said
    assert [row.split()[2] for row in load(content, "countries", nuts=0)] == ["AT", "BE"]
    load("geo,parent\nBE,\nBE1,BE\nBE3,BE\n", "region")
    assert load(content, regions=True) == ["BE1 2020 F 1 20", "BE3 2020 F 1 30"]


def test_a_named_area_that_is_the_sum_of_its_neighbours(load):
    content = "region,F,M\nNorth,11,13\nSouth,17,19\nWest,23,31\nMainland,51,63\nIsland,3,2\nCountry,54,65\n"
    assert {row.split()[0] for row in load(content, "margin")} == {"North", "South", "West", "Island"}


def test_a_country_among_some_of_its_regions_gets_a_warning(load):
    sizes = {"Italia": 1000, "Lazio": 97, "Roma": 71, "Umbria": 13}
    load("region,age,n\n" + "".join(f"{name},{age},{n + age}\n" for name, n in sizes.items() for age in range(10)), "t")
    assert "Italia seems to contain other areas" in load.said


def test_rows_keep_their_identity_through_many_deletions(load):
    """Enough rows for several of DuckDB's row groups, half of them missing."""
    lines = (f"R{i},2020,0,{i},:,{i}\nR{i},2020,1,:,:,:\n" for i in range(50_000))
    load.db.load(load.file("geo,year,age,F,M,Total\n" + "".join(lines)), "population")
    assert rows(load.db, "select sex, count(*), sum(n) from input.population group by sex") == [
        ("F", 50_000, sum(range(50_000)))
    ]
