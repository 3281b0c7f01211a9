"""Each section of the method, on a world whose answers are known in closed form."""

import numpy as np
import pytest

from cohortdb import sql
from cohortdb.checks.residuals import Check, measure
from cohortdb.engine import large_output
from cohortdb.errors import InputError
from cohortdb.methods.regional import checks, gravity, step
from cohortdb.sql import connections
from cohortdb.udf.schedules import life_tables, rogers_castro
from support import plant_in_step

OUTPUT = [f"output.{name}" for name in ("population", "component", "region", "regional_assumption")]
SCHEDULE = {"c": 0.004, "a1": 0.02, "alpha1": 0.1, "a2": 0.06, "alpha2": 0.1, "mu2": 23, "lambda2": 0.35}
STUDENTS = {"a5": 0.12, "alpha5": 1.2, "mu5": 18.5, "lambda5": 1.5}
OUT = rogers_castro.evaluate(np.arange(101), SCHEDULE | STUDENTS)

# A's mortality is 1.2 times the country's and its fertility 0.8 times; B's and C's make up for it. 200 people of each
# sex and age under 60 enter and leave the country. A alone sends internal migrants: a quarter to B, the rest to C.
COUNTED = f"""
create table died as
select geo, year, sex, age, case when age = 0 then '0' when age < 5 then '1-4' else band end as band,
    deaths * share * case when age = 0 then 1.2 * 0.8 when geo = 'A' then 1.2 else 0.8 end as n
from life, part, past;
insert into input.regional_deaths (geo, year, sex, age, n, age_definition)
select geo, year, sex, band, sum(n), 'reached' from died group by all
union all select 'X', year, sex, age::varchar, sum(n), 'reached' from died group by all;
insert into input.regional_births (geo, year, n)
select geo, year, 40000 * share * if(geo = 'A', 0.8, 1.2) from part, past;
insert into input.national_projection (geo, year, sex, age, component, n)
select 'X', year, sex, age, component, 200
from life, range(2020, 2041) y(year), (values ('immigrants'), ('emigrants')) c(component) where age < 60;
insert into input.regional_migration (geo, year, flow, n)
select geo, year, flow, n from past, (values ('A', 'immigration', 100), ('B', 'immigration', 300),
    ('C', 'immigration', 600), ('A', 'emigration', 50),
    ('B', 'emigration', 30), ('C', 'emigration', 20)) f(geo, flow, n);
insert into input.internal_migration (origin, destination, year, sex, age, n, age_definition)
select 'A', destination, year, sex, age, entering * if(age = 0, 0.4, 0.5) * {OUT.tolist()}[age + 1] * choice, 'reached'
from life, past, (values ('B', 0.25), ('C', 0.75)) d(destination, choice);
"""


@pytest.fixture(scope="module")
def counted(world):
    return world(COUNTED, end=2026, convergence_year=2024)


def assumed(run, column, geo, ages="true"):
    query = f"select {column} from output.regional_assumption where geo = ? and sex = 'F' and {ages} order by age"
    return np.array(sql.column(run.con, query, geo))


def total(run, component, geo, year=2020):
    query = "select sum(n) from output.component where component = ? and geo = ? and year = ?"
    return sql.value(run.con, query, component, geo, year)


def indicator(run, name, geo):
    return np.array(
        sql.column(
            run.con, "select value from output.indicator where indicator = ? and geo = ? order by year", name, geo
        )
    )


def test_mortality_ratios_are_found_from_five_year_groups(counted):
    assert assumed(counted, "mortality_ratio", "A", "age between 1 and 85") == pytest.approx(1.2, abs=0.03)
    assert total(counted, "deaths", "A") / total(counted, "deaths", "X") == pytest.approx(0.6, abs=0.002)


def test_births_without_ages_take_the_national_pattern(counted):
    assert assumed(counted, "fertility_ratio", "A", "age between 20 and 39") == pytest.approx(0.8, abs=1e-4)
    assert total(counted, "births", "A") == pytest.approx(16000, rel=0.01)
    assert "Fallback for X: regional births have no ages, so they follow the national age pattern." in counted.notes


def test_differences_close_in_a_straight_line_and_stay_closed(counted):
    ratio = indicator(counted, "tfr", "A") / indicator(counted, "tfr", "X")
    assert ratio == pytest.approx([0.8, 0.85, 0.9, 0.95, 1, 1], abs=1e-4)
    assert indicator(counted, "e0_f", "A")[4] == pytest.approx(indicator(counted, "e0_f", "X")[4])
    assert sql.column(counted.con, "select distinct year from output.internal_pool order by 1") == [
        2020,
        2021,
        2022,
        2023,
    ]


def test_international_migrants_follow_the_regional_shares(counted):
    assert assumed(counted, "immigration_ratio", "C", "age between 1 and 80") == pytest.approx(0.6 / 0.2)
    assert assumed(counted, "emigration_ratio", "C", "age between 1 and 80") == pytest.approx(1)
    assert total(counted, "immigrants", "A") == pytest.approx(0.1 * total(counted, "immigrants", "X"), abs=3)


def test_out_migration_keeps_its_student_peak_and_is_shared_out(counted):
    assert assumed(counted, "out_probability", "A")[:90] == pytest.approx(OUT[:90], rel=0.02)
    moves = dict(
        counted.con.execute("select geo, sum(moves_in) from output.move where year = 2020 group by 1").fetchall()
    )
    entering = np.array(sql.column(counted.con, "select entering from life where sex = 'F' order by age"))
    assert moves == pytest.approx({"A": 0, "B": 0.25 * entering @ OUT, "C": 0.75 * entering @ OUT}, rel=0.01)


def test_shares_of_the_pool_tend_to_those_of_the_population(counted):
    query = "select sum(moves_in) filter (geo = 'A') / sum(moves_in) from output.move where year = 2022"
    assert sql.value(counted.con, query) == pytest.approx(0.5 * 0.5, abs=0.002)


def test_indicators_agree_with_the_life_table(counted):
    q, women = np.array(
        counted.con.execute("select q, (entering + population) / 2 from life where sex = 'F' order by age").fetchall()
    ).T
    expectancy = life_tables.period_cohort(np.arange(101), q).expectancy[0]
    assert indicator(counted, "e0_f", "X") == pytest.approx(expectancy)
    assert indicator(counted, "e0_f_ex_post", "X") == pytest.approx(expectancy, abs=0.03)
    higher = life_tables.period_cohort(np.arange(101), 1.2 * q).expectancy[0]
    assert indicator(counted, "e0_f", "A")[0] == pytest.approx(higher, abs=0.05)
    for name in ("tfr", "tfr_ex_post"):
        assert indicator(counted, name, "X") == pytest.approx((2000 / women[20:40]).sum(), rel=1e-4)


DAMAGE = {
    "events_follow_rates": "update output.component set n = n + 4 where geo = 'B' and age = 70 and year = 2022",
    "regions_add_up": "update output.component set n = n + 1 where geo = 'B' and age = 70 and year = 2022",
    "figures_are_whole": "update output.population set n = n + 0.5 where geo = 'B' and age = 7",
    "internal_moves_net_to_zero": "update output.move set moves_in = moves_in + 1 where geo = 'C' and year = 2025",
    "nation_matches_parent": "update output.population set n = n + 5 where geo = 'X' and age = 3",
}


@pytest.mark.parametrize("name", DAMAGE)
def test_each_check_passes_and_can_fail(counted, name):
    con = counted.con
    for table in ("population", "component"):
        con.execute(f"alter table output.{table} alter n type double")
    (check,) = [check for check in checks(con, counted.settings) if check.name == name]
    assert measure(con, check).rows_failed == 0
    emptied = (
        "truncate output.population; truncate output.component; truncate output.move; truncate output.internal_pool"
    )
    for damage in (DAMAGE[name], DAMAGE[name].replace(" + ", " + 'nan'::double + "), emptied):
        con.execute(f"begin; {damage}")
        found = measure(con, check)
        con.execute("rollback")
        assert found.rows_failed or not found.rows_examined


@pytest.mark.parametrize(
    ("sound", "faulty"),
    [
        ("ratio in mortality_ratio", "ratio in [1 for n in geos]"),
        ("ratio in fertility_ratio", "ratio in [1 for n in geos]"),
        ("gap * probability", "probability / 2"),
    ],
)
def test_a_fault_in_the_regions_rates_fails(world, monkeypatch, sound, faulty):
    plant_in_step(monkeypatch, "regional/step/rates", sound, faulty)
    run = world(COUNTED)
    assert [check.name for check in checks(run.con, run.settings) if measure(run.con, check).rows_failed] == [
        "events_follow_rates"
    ]


def test_checks_find_the_same_in_blocks_of_years(counted, monkeypatch):
    with connections.workspace() as work:
        output = {name: sql.compact(counted.con, f"select * exclude (run, replicate) from {name}") for name in OUTPUT}
        wrong = "n + if(geo = 'B' and age = 70 and component = 'deaths' and year != 2021, year - 2015, 0)"
        damaged = f"select * exclude (run, replicate) replace ({wrong} as n) from output.component order by year"
        output["output.component"] = sql.compact(counted.con, damaged)
        for name, rows in output.items():
            large_output.read_in_place(work, name, rows)
        listed = [check for check in checks(work, counted.settings) if check.of_years]
        whole = [measure(work, check) for check in listed]
        monkeypatch.setattr(large_output, "_BATCH", 500)
        monkeypatch.setattr(large_output, "_COHORTS_AT_ONCE", 4 * 4 * 202)  # four years, and then two
        blocks = large_output.measured(work, listed, counted.settings, output)
        assert [found[:3] for found in blocks] == [found[:3] for found in whole]
        for found, expected in zip(blocks, whole, strict=True):
            assert dict(found.worst[:10]) == pytest.approx(dict(expected.worst[:10]))
        assert [(found.rows_examined, found.rows_failed) for found in whole] == [(48, 10), (36, 10)]
        assert sql.types(work, "output.component")["n"] == "DOUBLE"
        assert sql.count(work, "output.component") == len(output["output.component"])


@pytest.mark.parametrize("stray", ["geo = 'Z'", "sex = 'T'", "age = 101", "age = null"])
def test_no_cohort_is_mistaken_for_another(counted, stray):
    with connections.workspace() as work:
        for name in OUTPUT[:2]:
            sql.insert(work, name, sql.arrow(counted.con, f"select * exclude (run, replicate) from {name}"))
        check = Check.by_years("results/cohorts_close", 0, 2020, 2026)
        assert not measure(work, check).rows_failed
        work.execute(f"update output.component set {stray} where (geo, year, sex, age) = ('A', 2021, 'F', 70)")
        assert measure(work, check).worst[0].cell == "rows of an unknown area, sex or age"


def test_a_long_run_is_reported_in_parts_that_change_nothing(world, counted, monkeypatch):
    monkeypatch.setattr(step, "_CELLS_HELD", 4 * 3 * 202)
    parted = world(COUNTED, end=2026, convergence_year=2024)
    for name in ("population", "component", "move", "internal_pool", "indicator"):
        query = f"from output.{name} order by all"
        assert sql.rows(parted.con, query) == sql.rows(counted.con, query)


def test_a_negative_whole_number_fails(counted):
    counted.con.execute("begin; update output.move set moves_in = -1 where geo = 'A'")
    (check,) = [check for check in checks(counted.con, counted.settings) if check.name == "figures_are_whole"]
    assert measure(counted.con, check).rows_failed
    counted.con.execute("rollback")


def test_without_counts_of_migrants_the_residual_is_projected(world):
    # C holds 10% more of each age from 25, and A fewer: so each year 2% of a cohort moves from A to C at that age.
    run = world(
        "update input.population set n = n * if(geo = 'C', 1.1, 0.96) where geo != 'B' and age::int >= 25", end=2023
    )
    cohort = sql.value(run.con, "select sum(population) from life where age = 25")
    net = run.con.execute(
        "select geo, sum(moves_in - moves_out) from output.move where year = 2020 group by 1"
    ).fetchall()
    assert dict(net) == pytest.approx({"A": -0.02 * cohort, "B": 0, "C": 0.02 * cohort}, rel=0.02, abs=3)
    assert sum("residual over the base years" in note for note in run.notes) == 2


def test_census_shares_stand_in_and_a_net_parent_gains_gross_flows(world):
    run = world("""
        delete from input.population where year < 2020;
        insert into input.regional_migration (geo, year, flow, n) values
            ('A', 2011, 'census', 8), ('B', 2011, 'census', 1), ('C', 2011, 'census', 1);
        insert into input.regional_migration (geo, year, flow, sex, age, n, age_definition)
        select 'X', 2019, 'emigration', sex, age, entering * if(age = 85, 0.5, 0.01), 'reached' from life;
        update input.national_projection set n = n + 50 where component = 'deaths' and age = '50';
    """)
    assert assumed(run, "immigration_ratio", "A", "age between 1 and 80") == pytest.approx(1.6)
    assert assumed(run, "emigration_ratio", "A", "age between 1 and 80") == pytest.approx(1.6)
    # The 50% at age 85 is cut to the 1% of the age before.
    leaving = sql.value(run.con, "select sum(entering) / 100 from life")
    assert total(run, "emigrants", "X") == pytest.approx(leaving, rel=0.002)
    net = "select sum(if(component = 'immigrants', n, -n)) from output.component where component like '%migrants'"
    assert sql.value(run.con, f"{net} and geo = 'X' and age = 50 and sex = 'F'") == pytest.approx(50, abs=2)
    for fallback in ("those of the census", "those of immigration", "net migration only", "nobody moves between"):
        assert any(fallback in note for note in run.notes)


def test_a_tiny_region_is_neither_starved_nor_overdrawn(world):
    # D has about two people of each sex and age, and so a tenth of a birth in each cell.
    run = world(
        """
        delete from input.population where year < 2020;
        insert into input.region (geo, parent) values ('D', 'Q');
        insert into input.population (geo, year, sex, age, n) select 'D', 2020, sex, age, population / 10000 from life;
        """,
        end=2040,
    )
    births, deaths = run.con.execute("select sum(births), sum(deaths) from output.balance where geo = 'D'").fetchall()[
        0
    ]
    assert births == pytest.approx(20 * 4, rel=0.1)
    assert deaths == pytest.approx(20 * 4, rel=0.15)
    assert sql.value(run.con, "select min(n) from output.population") == 0
    assert sql.value(run.con, "select count(*) from output.component where component like '%migrants'") == 0


def test_older_mothers_and_missing_deaths_are_smoothed(world):
    run = world("""
        insert into input.regional_births (geo, year, age, n, age_definition)
        select geo, year, age, 3000 * share * exp(-pow((age - if(geo = 'A', 32, 29)) / 6, 2) / 2), 'reached'
        from life, part, past where sex = 'F' and age between 14 and 50;
        insert into input.regional_deaths (geo, year, sex, age, n, age_definition)
        select geo, year, sex, age, if(geo = 'B' and age < 30, 0, deaths * share), 'reached' from life, part, past;
    """)
    ages = np.arange(18, 45)
    older, younger = (np.exp(-(((ages - peak) / 6) ** 2) / 2) for peak in (32, 29))
    assert assumed(run, "fertility_ratio", "A", "age between 18 and 44") == pytest.approx(
        2 * older / (older + younger), rel=0.01
    )
    # B's young take the probabilities of P, which are 5/8 of A's, as A holds 5/8 of its people.
    sql.run(run.con, "regional/assume/pooled_mortality", into="pooled")
    borrowed = "select rate / q from pooled join life using (sex, age) where geo = 'B' and age between 1 and 29"
    assert sql.column(run.con, borrowed) == pytest.approx([5 / 8] * 58, rel=1e-3)


def test_the_gravity_model_recovers_known_parameters_and_gives_their_flows(world):
    known = {"size": 0.8, "income": 1.5, "distance": -2.0}
    size, income = np.array([0.5, 0.3, 0.2]), np.array([40, 25, 31])
    ratio = np.log(income / income[:, None])
    pull = size ** known["size"] * np.exp(known["income"] * ratio + known["distance"] * abs(ratio)) * (1 - np.eye(3))
    choice = pull / pull.sum(axis=1, keepdims=True)
    # Y is a copy of X with a matrix, from which the parameters for X are estimated. Three regions can show only two.
    moves = ", ".join(
        f"('Y{a}', 'Y{b}', 2019, {9000 * choice[i, j]})" for i, a in enumerate("ABC") for j, b in enumerate("ABC")
    )
    run = world(f"""
        delete from input.population where year < 2020;
        insert into input.region_gravity (parameter, value) values ('size', 0.8);
        insert into input.region_profile (geo, income, stayers)
        values ('A', 40, 0.99), ('B', 25, 0.97), ('C', 31, 0.98);
        insert into input.region_profile select * replace ('Y' || geo as geo) from input.region_profile;
        insert into input.population select * replace ('Y' || geo as geo) from input.population;
        insert into input.national_projection select * replace ('Y' as geo) from input.national_projection;
        insert into input.region (geo, parent) select 'Y' || geo, 'Y' from part;
        insert into input.internal_migration (origin, destination, year, n) values {moves};
    """)
    assert gravity.estimate(run.con, "regional.gravity_pair", {"size": 0.8}) == pytest.approx(known, abs=1e-3)
    assert any(
        "X: internal migration is from the gravity model" in note and "estimated from Y" in note for note in run.notes
    )
    leavers = sql.value(run.con, "select sum(population) from life") * size * [0.01, 0.03, 0.02]
    query = (
        "select sum(moves_out), sum(moves_in) from output.move where geo in ('A', 'B', 'C') group by geo order by geo"
    )
    out, into = np.array(run.con.execute(query).fetchall()).T
    assert out == pytest.approx(leavers, rel=0.002)
    assert into == pytest.approx(leavers @ choice, rel=0.002)


def test_the_gravity_model_is_estimated_from_noisy_moves(counted):
    generator = np.random.default_rng(1)
    size, income = generator.normal(12, 1, 40), generator.normal(0, 0.3, 40)
    origin, destination = np.nonzero(1 - np.eye(40))
    ratio = income[destination] - income[origin]
    moves = generator.poisson(np.exp(size[origin] + 0.8 * size[destination] + 1.5 * ratio - 2 * abs(ratio) - 17))
    columns = [column.tolist() for column in (origin, destination, size[destination], ratio, abs(ratio), moves)]
    names = "origin, destination, size, income, distance, moves"
    counted.con.execute(f"create table pairs as from (select {', '.join(['unnest(?)'] * 6)}) t({names})", columns)
    found = gravity.estimate(counted.con, "pairs", {})
    assert found == pytest.approx({"size": 0.8, "income": 1.5, "distance": -2}, abs=0.03)
    assert gravity.estimate(counted.con, "pairs", {"size": 1})["size"] == 1


SCENARIO = """
insert into input.scenario (scenario) values ('s');
insert into input.change (scenario, table_name, condition, expression) values
"""


def test_a_scenario_moves_births_between_regions(world):
    changes = """('s', 'fertility', 'geo = ''A'' and year >= 2021', 'rate * 3'),
        ('s', 'regional_deaths', 'geo = ''C'' and age >= 0', 'n * 2');
        insert into input.regional_deaths (geo, year, n) select geo, year, 40000 * share from part, past;"""
    run = world(SCENARIO + changes, end=2022, scenario="s")
    assert [total(run, "births", "A", year) for year in (2020, 2021)] == pytest.approx([20000, 30000], rel=0.002)
    assert total(run, "births", "X", 2021) == 40000
    assert assumed(run, "mortality_ratio", "C", "age between 1 and 99") == pytest.approx(2 / 1.2, rel=0.01)
    assert run.changes.remarks(run.con) == []


def test_a_scenario_sets_a_regions_immigrants_in_persons_and_its_deaths_as_probabilities(world):
    changes = """('s', 'immigration', 'geo in (''A'', ''B'', ''C'')', 'if(geo = ''B'', 3, 1)'),
        ('s', 'mortality', 'geo = ''C'' and age = 100', '5');
        insert into input.national_projection (geo, year, sex, age, component, n)
        select 'X', 2020, sex, age, component, 200
        from life, (values ('immigrants'), ('emigrants')) c(component) where age = 30;"""
    run = world(SCENARIO + changes, scenario="s")
    assert [total(run, "immigrants", geo) for geo in "ABC"] == pytest.approx([80, 240, 80], abs=2)
    # With certain death at 100, the open group adds nothing to C's life expectancy.
    lost = sql.value(run.con, "select population / 20000 from life where age = 100")
    assert indicator(run, "e0_f", "X") - indicator(run, "e0_f", "C") == pytest.approx(lost)


@pytest.mark.parametrize("condition", ["null", "'geo = ''X'' and year > 2020'"])
def test_a_national_change_that_the_parent_has_not_made_is_refused(world, condition):
    with pytest.raises(InputError, match="for a whole country"):
        world(SCENARIO + f"('s', 'fertility', {condition}, 'rate * 3')", scenario="s")


def test_a_national_change_is_left_to_the_parent_that_made_it(world):
    changes = """('s', 'fertility', null, 'rate * 3');
        update input.national_projection set source = 'run high', flag = 'under scenario s';
        delete from input.population where year < 2020;"""
    run = world(SCENARIO + changes, scenario="s", within="high")
    assert indicator(run, "tfr", "A") == pytest.approx(indicator(run, "tfr", "X"))
    assert run.changes.remarks(run.con) == []


def test_a_region_with_too_few_births_for_a_curve_takes_the_national_pattern(world):
    run = world("""
        delete from input.population where year < 2020;
        insert into input.regional_births (geo, year, age, n, age_definition)
        select geo, 2019, age, if(geo = 'C', 8000 * (age = 30)::int, 2 * births * share), 'reached'
        from life, part where sex = 'F' and births > 0;
    """)
    assert any(note.startswith("Fallback for C: no curve fits") for note in run.notes)
    # The country has 1,600 births at 25, and 8,000 more at 30.
    at_25, at_30 = sql.column(
        run.con, "select rate from regional.fertility where geo = 'C' and age in (25, 30) order by age"
    )
    assert at_25 / at_30 == pytest.approx(1600 / 9600, rel=0.01)
