"""Data with gaps: partners, years and age groups that differ between areas, and inputs that match nothing."""

import itertools

import numpy as np
import pandas as pd
import pytest

from cohortdb import InputError
from cohortdb.errors import WARNING

KNOWN = "origin,destination,year,n"
TOTAL = "geo,year,direction,partner,n"
PROFILE = "direction,geo,year,age,n"
FLOWS = "select origin, destination, year, n from output.flow"


def among(areas, year=2020, n=1000, without=()):
    pairs = [pair for pair in itertools.permutations(areas, 2) if "".join(pair) not in without]
    return pd.DataFrame([(*pair, year, n) for pair in pairs], columns=KNOWN.split(","))


def reports(areas, without=()):
    """The sending side sees half of each flow. `without` names flows that the receiving side does not list."""
    sending = among(areas, n=500).assign(reported_by="sending")
    return pd.concat([among(areas, without=without).assign(reported_by="receiving"), sending])


def with_one_outside_partner(bench, n=40):
    return bench.fill(known_flow=among("ABCDE"), flow_area="geo;A;B;C;D;E").fill(
        known_flow=f"{KNOWN}; world,A,2020,1000; world,B,2020,2000; world,C,2020,4000; world,D,2020,8000; US,E,2020,{n}"
    )


SIZES = "geo,covariate,value; A,x,1; B,x,2; C,x,3; D,x,4; E,x,3"


@pytest.mark.parametrize(
    ("named", "tables", "wanted", "warns"),
    [
        (40, {"flow_total": f"{TOTAL}; E,2020,immigration,world,7000", "flow_covariate": SIZES}, 7000, False),
        (40, {"flow_total": f"{TOTAL}; E,2020,immigration,all,11000"}, 7000, False),
        (40, {"flow_covariate": SIZES}, 4000, False),
        (5000, {"flow_covariate": SIZES}, 5000, False),
        (40, {"known_flow": f"{KNOWN}; world,E,2020,0"}, 40, False),
        (40, {}, 40, True),
    ],
)
def test_an_outside_partner_is_a_part_of_the_flow_with_the_world(bench, named, tables, wanted, warns):
    notes = with_one_outside_partner(bench, named).fill(**tables).run("complete")
    assert bench.get(FLOWS)["world", "E", 2020] == pytest.approx(wanted)
    assert (WARNING in notes) == warns


def test_a_total_for_the_world_below_its_named_part_is_refused(bench):
    with pytest.raises(InputError, match=r"named outside the matrix alone have 40\.0"):
        with_one_outside_partner(bench).fill(flow_total=f"{TOTAL}; E,2020,immigration,world,30").run("complete")


def with_world(bench, into_d):
    world = pd.DataFrame({"destination": list("ABCD"), "n": [2000, 2000, 2000, into_d]})
    return bench.fill(reported_flow=world.assign(origin="world", year=2020, reported_by="receiving"))


@pytest.mark.parametrize(("reported", "left"), [(3000, 2000), (400, 0)])
def test_a_partner_that_a_report_does_not_list_is_taken_out_of_its_world(bench, reported, left):
    with_world(bench, reported).fill(reported_flow=reports("ABCD", without=["CD"])).run("harmonise", reference="A")
    notes = bench.run("complete")
    found = bench.get("select origin, n from output.flow where destination = 'D'")
    assert found == pytest.approx({"A": 1000, "B": 1000, "C": 1000, "world": left})
    assert "figure for the world: D immigration." in notes
    assert (WARNING in notes) == (left == 0)


def test_estimated_and_known_partners_are_not_counted_twice_either(bench):
    with_world(bench, 3000).fill(reported_flow=reports("ABCD").query("origin != 'C' or destination != 'D'"))
    bench.fill(flow_area="geo;A;B;C;D", known_flow=f"{KNOWN}; US,D,2020,40").run("harmonise", reference="A")
    bench.run("complete", method="poisson")
    found = bench.get("select origin, n from output.flow where destination = 'D'")
    assert found == pytest.approx({"A": 1000, "B": 1000, "C": 1000, "world": 2000})


def test_a_factor_shows_what_stands_behind_it_and_a_thin_one_warns(bench):
    assert bench.fill(reported_flow=reports("ABCD")).run("harmonise", reference="A") == ""
    bench.reset().fill(reported_flow=reports("ABCD")).fill(
        reported_flow=f"reported_by,{KNOWN}; receiving,A,M,2020,1; sending,A,M,2020,20; receiving,world,M,2020,5000"
    )
    notes = bench.run("harmonise", reference="A")
    assert notes.startswith(WARNING)
    assert "report: M immigration (flows: 1, persons: 1)." in notes
    found = bench.get("select geo, direction, [factor, flows, persons] from output.flow_factor")
    assert found["M", "immigration"] == pytest.approx([40, 1, 1])
    assert found["A", "emigration"] == pytest.approx([2, 4, 1520])


@pytest.mark.parametrize("method", ["mimosa", "poisson"])
def test_a_missing_year_comes_from_the_flows_own_other_years(bench, method):
    for year in range(2020, 2024):
        bench.fill(known_flow=among("ABC", year, without=["AB"]))
    bench.fill(known_flow=f"{KNOWN}; A,B,2020,100; A,B,2022,300; world,A,2021,70; world,B,2020,5; world,C,2020,5")
    notes = bench.fill(flow_total=f"{TOTAL}; A,2023,emigration,system,1450").run("complete", method=method)
    found = bench.get(FLOWS)
    assert [found["A", "B", year] for year in range(2020, 2024)] == pytest.approx([100, 200, 300, 450])
    assert found["world", "A", 2023] == 70
    assert "other years: 2020 (1 flows), 2021 (3 flows)" in notes


TOTALS = {"emigration": [2100, 2400, 2000], "immigration": [2400, 2100, 2000]}


def with_totals(bench, extra=0):
    rows = [f"{geo},,{way},system,{n}" for way, each in TOTALS.items() for geo, n in zip("ABC", each, strict=True)]
    rows[0] = f"A,,emigration,system,{2100 + extra}"
    return bench.fill(
        known_flow=among("ABC", without=["AB", "BA"]), flow_total=";".join([TOTAL, *rows[:2], *rows[3:5]])
    )


def test_known_totals_take_the_place_of_the_regressions(bench):
    assert WARNING not in with_totals(bench).run("complete")
    assert bench.get(f"{FLOWS} where status = 'estimated'") == pytest.approx(
        {("A", "B", 2020): 1100, ("B", "A", 2020): 1400}
    )


def test_known_totals_that_nearly_agree_are_balanced(bench):
    bench.fill(known_flow=among("ABC", without=["AB"]))
    bench.fill(flow_total=f"{TOTAL}; A,,emigration,system,2104; B,,immigration,system,2100")
    assert "were moved to agree, in: 2020 (by 4.0)" in bench.run("complete")
    assert bench.get(FLOWS)["A", "B", 2020] == pytest.approx(1102)
    with pytest.raises(InputError, match="no total is estimated that could take up"):
        with_totals(bench.reset(), extra=900).run("complete")


def test_totals_for_all_partners_need_no_covariates(bench):
    world = f"{KNOWN}; world,C,2020,2000; C,world,2020,2000"
    totals = ";".join(f"{geo},,{way},all,4000" for geo in "AB" for way in TOTALS)
    bench.fill(known_flow=among("ABC", without=["AB", "BA"]), flow_total=f"{TOTAL};{totals}").fill(known_flow=world)
    assert "Assumed the other areas' ratio" in bench.run("complete")
    found = bench.get(FLOWS)
    assert (found["A", "B", 2020], found["world", "A", 2020]) == pytest.approx((1000, 2000))


@pytest.mark.parametrize("method", ["mimosa", "poisson"])
def test_a_given_association_multiplies_the_expected_flow(bench, method):
    bench.fill(
        known_flow=among("ABCDE", without=["AB"]),
        flow_association="origin,destination,measure,value; A,B,association,2.5",
    )
    bench.fill(flow_covariate=SIZES).run("complete", method=method)
    found = bench.get("select basis, [expected, n] from output.flow where status = 'estimated'")
    assert found == {"flow_association": pytest.approx([1000, 2500])}


def test_offsets_give_the_expected_flows_their_pattern(bench):
    random = np.random.default_rng(2)
    flows = among("ABCDEF").assign(value=random.lognormal(0, 1, 30))
    flows["n"] = flows.value * np.repeat(random.uniform(5, 50, 6), 5) * flows.destination.map(ord)
    totals = pd.concat(
        flows.groupby(side).n.sum()[:3].rename_axis("geo").reset_index().assign(direction=way, partner="system")
        for way, side in (("emigration", "origin"), ("immigration", "destination"))
    )
    known = flows.query("origin > 'C' or destination > 'C'").drop(columns="value")
    offsets = flows.drop(columns="n").assign(measure="offset", year=1990)
    bench.fill(known_flow=known, flow_total=totals, flow_association=offsets).run("complete")
    wanted = flows.set_index(["origin", "destination", "year"]).n.to_dict()
    assert bench.get(FLOWS) == pytest.approx(wanted)
    with pytest.raises(InputError, match=r"origin=A, destination=B\): the offset is missing"):
        bench.reset().fill(known_flow=known, flow_association=offsets[1:]).run("complete")


def test_codes_and_years_that_match_nothing_are_named_and_a_total_cuts_a_period(bench):
    notes = bench.fill(
        known_flow=among("ABCDE", 2002, without=["AB"]).assign(last_year=2007),
        flow_covariate=f"{SIZES}; UK,x,1",
        flow_pair_covariate="origin,destination,covariate,value; ,,near,0; C,D,near,1; A,GR,near,1",
        flow_total=f"{TOTAL}; A,2010,emigration,all,9000; B,2007,immigration,system,4500",
    ).run("complete")
    assert "not used: GR in input.flow_pair_covariate, UK in input.flow_covariate." in notes
    assert "no flow has their years: A emigration 2010." in notes
    assert notes.count(WARNING) == 1
    found = bench.get(
        "select year, last_year, initial from output.flow_total where geo = 'B' and direction = 'immigration'"
    )
    assert found == pytest.approx({(2002, 2006): 4000, (2007, None): 4500})


def split(bench, profiles, years=(2006,)):
    """`profiles` has the counts by age of each area and year, for both directions."""
    rows = [
        (way, geo, year, age, n)
        for (geo, year), counts in profiles.items()
        for age, n in counts.items()
        for way in TOTALS
    ]
    matrix = pd.concat(among("ABC", year) for year in years)
    bench.fill(known_flow=matrix, flow_profile=pd.DataFrame(rows, columns=PROFILE.split(","))).run("complete")
    return bench.run("disaggregate")


def test_one_small_areas_extra_year_changes_nobody_elses_ages(bench):
    large, small = {"0-59": 9000, "60+": 1000}, {"0-59": 50, "60+": 50}
    split(bench, {("A", 2006): large, ("B", 2006): large, ("C", 2006): small, ("C", 2007): small}, (2006, 2007))
    overall = 2050 / 20100
    old, young = 0.1**2 / overall, 0.9**2 / (1 - overall)
    found = bench.get(
        "select year, n from output.flow_by_age_sex where origin = 'A' and destination = 'B' and age = '60+'"
    )
    assert found == pytest.approx(dict.fromkeys((2006, 2007), 1000 * old / (old + young)))
    assert round(found[2007]) == 98


def shares(bench, geo):
    return bench.get(
        "select age, own.value * overall.value from output.flow_component as own join output.flow_component as overall "
        f"using (age) where own.component = 'OA' and overall.component = 'A' and own.geo = '{geo}'"
    )


def test_a_wide_age_group_is_split_as_the_finest_tables_split_it(bench):
    fine = {"0-19": 10, "20-39": 50, "40-64": 30, "65-84": 8, "85+": 2}
    notes = split(bench, {("A", 2006): fine, ("B", 2006): {"0-39": 30, "40+": 70}, ("C", 2006): {"0-64": 9, "65+": 1}})
    assert shares(bench, "B") == pytest.approx(
        {"0-19": 0.05, "20-39": 0.25, "40-64": 0.525, "65-84": 0.14, "85+": 0.035}
    )
    assert shares(bench, "A") == pytest.approx({age: n / 100 for age, n in fine.items()})
    assert "narrower ones, for: B, C." in notes
    assert "Rogers-Castro" not in notes


def test_age_groups_that_do_not_nest_keep_each_areas_own_sums(bench):
    notes = split(bench, {("A", 2006): {"0-14": 20, "15-64": 70, "65+": 10}, ("B", 2006): {"0-19": 40, "20+": 60}})
    a, b = shares(bench, "A"), shares(bench, "B")
    assert (a["0-14"], a["15-19"] + a["20-64"], b["0-14"] + b["15-19"]) == pytest.approx((0.2, 0.7, 0.4))
    assert min(*a.values(), *b.values()) > 0
    assert "Rogers-Castro" in notes


def with_citizenship(bench):
    profile = ";".join(f"immigration,{geo},2020,{group}" for geo in "AB" for group in ("national,800", "foreign,200"))
    bench.fill(
        known_flow=f"{KNOWN}; A,B,2020,100; B,A,2020,100; world,A,2020,1000; world,B,2020,1000",
        flow_profile=f"direction,geo,year,citizenship,n;{profile}",
        population="geo,year,sex,age,n;" + ";".join(f"{geo},2020,{sex},0+,50000" for geo in "AB" for sex in "FM"),
    ).run("complete")
    bench.run("disaggregate")
    return bench


ARRIVALS = "select birthplace, sum(n) from input.immigration where geo = 'A' group by all"


def test_returning_nationals_are_told_from_other_arrivals(bench):
    assert "citizenship national were born in the area" in with_citizenship(bench).run("rates", nationals="national")
    assert bench.get(ARRIVALS) == pytest.approx({"A": 800, "world": 200})
    with pytest.raises(InputError, match="Choose one of foreign, national"):
        bench.run("rates", nationals="own")


def test_without_the_option_the_assumption_is_stated(bench):
    assert "all arrivals from the world were born abroad" in with_citizenship(bench).run("rates")
    assert bench.get(ARRIVALS) == pytest.approx({None: 1000})


def test_totals_of_origins_cannot_size_two_destinations_that_nobody_reports(bench):
    totals = "; ".join(f"{geo},2020,emigration,system,4000" for geo in "ABCDE")
    bench.fill(known_flow=among("ABCDE").query("destination < 'D'"), flow_total=f"{TOTAL}; {totals}")
    with pytest.raises(InputError, match="cannot estimate A to D"):
        bench.run("complete", method="poisson")


@pytest.mark.parametrize("method", ["mimosa", "poisson"])
@pytest.mark.parametrize(
    ("partner", "total", "wanted", "words"),
    [("all", 9000, 1000, "C emigration 2020 (5000)"), ("all", 3400, 400, "wholly within"), ("system", 5000, 2000, "")],
)
def test_a_total_for_all_partners_is_a_ceiling_without_the_world(bench, method, partner, total, wanted, words):
    bench.fill(known_flow=among("ABCDE", without=["CD"]), flow_covariate=SIZES)
    notes = bench.fill(flow_total=f"{TOTAL}; C,2020,emigration,{partner},{total}").run("complete", method=method)
    assert bench.get(FLOWS)["C", "D", 2020] == pytest.approx(wanted)
    assert words in notes
    assert (WARNING in notes) == bool(words)


@pytest.mark.parametrize(("arriving", "wanted", "warns"), [(2500, 1500, False), (2520, 1510, True)])
def test_totals_for_all_partners_hold_if_they_balance_or_nothing_else_is_known(bench, arriving, wanted, warns):
    totals = f"{TOTAL}; A,2020,emigration,all,2500; B,2020,immigration,all,{arriving}"
    notes = bench.fill(known_flow=among("ABC", without=["AB"]), flow_total=totals).run("complete")
    assert bench.get(FLOWS)["A", "B", 2020] == pytest.approx(wanted)
    assert ("wholly within" in notes, "closed system" in notes) == (warns, not warns)


@pytest.mark.parametrize("method", ["mimosa", "poisson"])
@pytest.mark.parametrize(("to_b", "total", "wanted"), [(10, 840, 40), (0, 840, 420), (10, 10, 0)])
def test_a_zero_from_another_year_counts_as_half_a_person_under_a_larger_total(bench, method, to_b, total, wanted):
    bench.fill(known_flow=pd.concat(among("ABC", year, without=["CA", "CB"]) for year in (2020, 2021)))
    bench.fill(known_flow=f"{KNOWN}; C,A,2020,0; C,B,2020,{to_b}")
    notes = bench.fill(flow_total=f"{TOTAL}; C,2021,emigration,system,{total}").run("complete", method=method)
    found = bench.get(FLOWS)
    assert (found["C", "A", 2021], found["C", "B", 2021]) == pytest.approx((wanted, total - wanted))
    assert ("half a person" in notes, "as a few persons were" in notes) == (wanted > 0,) * 2


@pytest.mark.parametrize(
    ("small", "middling", "young"),
    [((300, 0, 200), None, 0.6), ((1, 0, 2), (7000, 3000), 0.7), ((1, 0, 2), None, None), ((0, 0, 500), None, None)],
)
def test_a_thin_profile_does_not_split_a_large_age_group(bench, small, middling, young):
    profiles = {("A", 2006): {"20-64": 80000}, ("B", 2006): dict(zip(["20-39", "40", "41-64"], small, strict=True))}
    notes = split(bench, profiles | ({("C", 2006): {"20-39": middling[0], "40-64": middling[1]}} if middling else {}))
    schedule = bench.get("select age, rogers_castro_standard(age) from range(20, 65) as ages(age)")
    standard = sum(schedule[age] for age in range(20, 40)) / sum(schedule.values())
    assert shares(bench, "A")["20-39"] == pytest.approx(young or standard)
    assert (WARNING in notes) == (sum(small) < 100 or not small[0])


def test_a_few_migrants_without_an_age_do_not_decide_the_sexes(bench):
    cells = "; ".join(f"immigration,A,2020,{cell}" for cell in ("F,0+,500", "M,0+,500", "M,,10"))
    bench.fill(known_flow=among("AB"), flow_profile=f"direction,geo,year,sex,age,n; {cells}").run("complete")
    assert WARNING in bench.run("disaggregate")
    found = bench.get("select sex, n from output.flow_by_age_sex where destination = 'A'")
    assert found == pytest.approx({"F": 500, "M": 500})


def people(*groups):
    return "geo,year,sex,age,n; " + "; ".join(f"{group},50000" for group in groups)


@pytest.mark.parametrize(("reporting", "born_in_b"), [("AB", 900), ("A", None)])
def test_an_areas_code_names_each_areas_own_citizens(bench, reporting, born_in_b):
    counts = {"A": ("A,80", "B,20"), "B": ("A,10", "B,90")}
    profile = "; ".join(f"immigration,{geo},2020,{count}" for geo in reporting for count in counts[geo])
    bench.fill(
        known_flow=f"{KNOWN}; A,B,2020,100; B,A,2020,100; world,A,2020,1000; world,B,2020,1000",
        flow_profile=f"direction,geo,year,citizenship,n; {profile}",
        population=people(*(f"{geo},2020,{sex},0+" for geo in "AB" for sex in "FM")),
    ).run("complete")
    bench.run("disaggregate")
    notes = bench.run("rates", nationals="A")
    found = bench.get("select geo, sum(n) from input.immigration where birthplace = geo group by all")
    assert found["A"] == pytest.approx(800)
    assert not born_in_b or found["B"] == pytest.approx(born_in_b)
    assert ("are not known: B." in notes) == (not born_in_b)


BOTH = ("F,0-49", "F,50-99", "M,0-49", "M,50-99")


@pytest.mark.parametrize(
    ("start", "end", "words"),
    [(BOTH, BOTH[:2], "alone, in: A 2020."), (BOTH, BOTH[::2], "alone, in: A 2020."), (BOTH[:2], (), "other, in: A.")],
)
def test_a_population_that_lacks_a_sex_or_ages_gives_the_rates_of_a_whole_one(bench, start, end, words):
    cells = [f"{key},{cell}" for key, own in [("A,2020", start), ("A,2021", end), ("B,2020", BOTH)] for cell in own]
    bench.fill(known_flow=among("AB"), population=people(*cells)).run("complete")
    assert words in bench.run("rates")
    # Each area has 2,000 persons at each age, and 1,000 leave.
    found = bench.get("select geo, 2000 * sum(rate) from input.emigration where first_age(age) < 100 group by all")
    assert found == pytest.approx({"A": 1000, "B": 1000})


def test_rates_warn_if_every_population_has_one_sex(bench):
    bench.fill(known_flow=among("AB"), population=people("A,2020,F,0+", "B,2020,F,0+")).run("complete")
    assert "if the flows count both, in: A, B." in bench.run("rates")
