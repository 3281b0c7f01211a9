"""The report's own tables, from its Table 3."""

import runpy

import pytest

from support import rows, value


def assert_factors(db, table):
    found = db.sql("from output.flow_factor").merge(
        table, left_on=["geo", "direction"], right_on=["country", "direction"]
    )
    assert len(found) == 38
    assert found.factor_x.to_numpy() == pytest.approx(found.factor_y.to_numpy(), rel=0.01)


def assert_cells(db, table):
    both = db.sql("unpivot output.flow_double_entry on receiving, sending into name reported_by value n")
    for found in (both.merge(table), db.sql("from output.flow_adjusted").merge(table)):
        assert len(found) == 684
        assert found.n.to_numpy() == pytest.approx(found.annual_flow.to_numpy(), rel=0.01, abs=25)


def test_table_3_alone_gives_tables_4_and_5(db, example, published):
    db.load(example / "reported_flow.csv")
    assert db.flows("harmonise", reference="SE").rmse == pytest.approx(2131, abs=1)
    assert_factors(db, published("table04_adjustment_factors"))
    assert_cells(db, published("table05_adjusted_flows"))
    # The report gave a special case to each flow with a gap above 10,000 (section 3.2), the widest being DE to PL.
    suggested = rows(db, "select origin, destination from output.flow_suggestion where gap > 10000")
    assert suggested[0] == ("DE", "PL")
    assert set(suggested) == set(published("table06_dummies")[["origin", "destination"]].itertuples(index=False))


def test_six_special_cases_give_tables_6_and_12(mimosa, published):
    assert rows(mimosa, "from output.flow_fit") == [(342, pytest.approx(978, abs=1))]
    assert_factors(mimosa, published("table06_adjustment_factors_with_dummies"))
    assert_cells(mimosa, published("table12_adjusted_flows_with_dummies"))
    found = mimosa.sql("from output.flow_special_case").merge(
        published("table06_dummies"), on=["reported_by", "origin", "destination"]
    )
    assert len(found) == 6
    assert found.coefficient_x.to_numpy() == pytest.approx(found.coefficient_y.to_numpy(), abs=0.01)
    assert value(mimosa, "select count(*) from output.flow_suggestion") == 342 - 6


def test_the_example_estimates_the_flows_among_the_other_twelve_and_with_the_world(mimosa):
    assert dict(rows(mimosa, "select status, count(*) from output.flow group by all")) == {
        "harmonised": 32 * 31 - 12 * 13,
        "estimated": 12 * 13,
    }
    assert value(mimosa, "select count(*) from output.flow_regression") == 5
    assert value(mimosa, "select sum(n) from output.flow where destination = 'CH'") == pytest.approx(129_600)
    french = "select sum(n) filter (origin = 'world') / sum(n) from output.flow where destination = 'FR'"
    assert value(mimosa, french) == pytest.approx(0.65)


def test_table_16_and_the_annexs_totals_give_its_flows_among_the_other_twelve(bench, published):
    annex, given = published("annex").query("year == 2005"), published("table16_associations")
    inside = annex.query("origin != 'world' and destination != 'world'").merge(given, how="left")
    totals = [
        inside.groupby(side).n.sum()[given.origin.unique()].rename_axis("geo").reset_index().assign(direction=way)
        for way, side in (("emigration", "origin"), ("immigration", "destination"))
    ]
    bench.fill(
        known_flow=inside[inside.value.isna()].drop(columns="value"),
        flow_association=given.assign(measure="association"),
    )
    for total in totals:
        bench.fill(flow_total=total.assign(partner="system"))
    bench.run("complete")
    found = bench.con.sql("from output.flow where basis = 'flow_association'").df()
    found = found.merge(inside, on=["origin", "destination"])
    assert len(found) == 132
    # Table 16 is the mean of six years, to two decimals, so one year's flows cannot be met exactly.
    assert (found.n_x - found.n_y).abs().sum() / found.n_y.sum() < 0.05


def test_the_nearest_year_gives_the_boldface_of_table_21(bench, published):
    table = published("table21_origin_sex").query("origin in ('AT', 'CZ', 'IS', 'IT', 'NO', 'PL')")
    given = table[table.is_estimated == 0].rename(columns={"origin": "geo", "ratio": "value"})
    bench.fill(
        known_flow=published("annex").query("year < 2007"),
        flow_component=given.drop(columns="is_estimated").assign(direction="emigration"),
    ).fill(flow_component="year,sex,value; 2002,F,0.451; 2002,M,0.549")
    bench.run("complete")
    bench.run("disaggregate")
    found = bench.get("select geo, sex, year, value from output.flow_component where component = 'OS'")
    assert found == pytest.approx(table.set_index(["origin", "sex", "year"]).ratio.to_dict())


def test_migrant_stocks_beat_independence_for_hidden_countries_with_known_totals(outside, example):
    holdout = runpy.run_path(str(example.parents[1] / "benchmarks" / "flows_holdout.py"))
    sources, hidden = holdout["read_sources"](outside), ["AT", "CY", "CZ", "DE", "DK"]
    with holdout["workspace"](sources) as con:
        flows = holdout["estimate"](con, sources["known_flow"], hidden, "mimosa", with_totals=True)
    inside = flows[flows.inside]
    assert len(inside) == 5 * 4 * 6
    assert holdout["relative_error"](inside) < holdout["relative_error"](inside, "independence")
