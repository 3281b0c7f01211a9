"""Every check fails on a wrong result, on NaN and on an empty table."""

import pytest

from cohortdb import checks
from cohortdb.methods.flows import steps

FLOWS = [(origin, destination) for origin in "ABC" for destination in "ABC" if origin != destination]
INPUTS = {
    "reported_flow": "reported_by,origin,destination,year,n;"
    + ";".join(
        f"{side},{origin},{destination},2020,10" for side in ("sending", "receiving") for origin, destination in FLOWS
    ),
    "flow_profile": "direction,geo,year,sex,citizenship,n; emigration,A,2020,F,own,1; emigration,A,2020,M,other,1",
    "population": "geo,year,sex,age,n;" + ";".join(f"{geo},2020,{sex},0+,500" for geo in "ABC" for sex in "FM"),
}


@pytest.mark.parametrize(
    ("step", "table", "column", "wrong", "names"),
    [
        ("harmonise", "output.flow_factor", "factor", "factor = -factor", ["factors_positive"]),
        ("harmonise", "output.flow_double_entry", "sending", "sending = sending + 0.001", ["adjusted_margins_equal"]),
        ("complete", "output.flow", "n", "destination = 'A'", ["diagonal_empty", "matrix_complete"]),
        ("complete", "output.flow_total", "n", "n = n + length(direction)", ["known_totals_met"]),
        ("complete", "output.flow_total", "balanced", "balanced = length(direction)", ["net_migration_zero"]),
        ("disaggregate", "output.flow_by_age_sex", "n", "n = n + 0.001", ["age_sex_adds_up"]),
        ("disaggregate", "output.flow_by_citizenship", "n", "n = n + 0.001", ["citizenship_adds_up"]),
        ("rates", "input.destination", "share", "share = share * 0.999", ["rates_give_flows"]),
    ],
)
def test_checks_fail(bench, step, table, column, wrong, names):
    bench.fill(**INPUTS)
    for earlier in steps.up_to(step):
        bench.run(earlier.name, **{"reference": "A"} if earlier.name == "harmonise" else {})
    chosen = [check for check in earlier.checks(bench.con) if check.name in names]
    bench.con.execute(f"create table sound as from {table}")
    for damage in (f"update {table} set {wrong}", f"update {table} set {column} = 'nan'", f"delete from {table}"):
        bench.con.execute(f"delete from {table}; insert into {table} from sound; {damage}")
        assert [result.passed for result in checks.judge(checks.measured(bench.con, chosen), "damaged")] == [
            False
        ] * len(names)
