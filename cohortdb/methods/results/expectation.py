"""What the prepared rates should have given on the output's own population. The checks hold the run to it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from cohortdb import sql
from cohortdb.checks import projection
from cohortdb.checks.residuals import nested
from cohortdb.engine.context import Context
from cohortdb.engine.settings import blocks_of_years
from cohortdb.methods.prepare import matching

RATES = {"deaths": "prepared.mortality", "emigrants": "prepared.emigration", "births": "prepared.fertility"}
_CLASSES = ("education", "birth_group")
_COHORTS_AT_ONCE = 500_000


@dataclass(frozen=True)
class Basis:
    people: str
    """A relation of persons `n` by replicate, geo, year, sex, age, education and birth_group. Each count serves
    `until` a later year. `keeps_education` is false for those whose level may change before then."""
    rates: Mapping[str, str] = field(default_factory=lambda: RATES)
    """A relation for each component. If that of births has `least_ratio` and `greatest_ratio`, `people` has too."""
    counts: Sequence[int] = ()
    """The years in which a microsimulation counted its actors."""
    reweighting: str = "results/expectation:no_reweighting"
    has_simulated_tfr: bool = False


def record(run: Context, basis: Basis) -> None:
    """Fill output.expected_event and output.expected_indicator."""
    con, start, end, is_sampled = run.con, run.settings.start, run.settings.end, bool(basis.counts)
    rates, counted, has_classes = {}, {}, False
    for component, given in basis.rates.items():
        columns = sql.columns(con, given)
        classes, has_ratios = [name for name in _CLASSES if name in columns], "least_ratio" in columns
        parts = {name: sql.Parts([name if has_ratios else "1"]) for name in ("least_ratio", "greatest_ratio")}
        parts["class"] = sql.Parts(classes or ["null"])
        is_known = "keeps_education" if has_ratios or "education" in classes else str(bool(classes))
        has_classes = has_classes or has_ratios or bool(classes)
        sex = sql.Parts(["sex" if "sex" in columns else "'F'"])
        rates[component] = _part("rates", given=nested(matching.widened(con, given, ["trajectory"])), sex=sex, **parts)
        counted[component] = _part("counted", people=sql.Parts([basis.people]), is_known=sql.Parts([is_known]), **parts)
    cohorts = sql.count(con, "output.population") / (end - start + 1)
    # A microsimulation's years stay together, since each of its counts serves several.
    for block in [range(start, end)] if is_sampled else blocks_of_years(run.settings, cohorts, _COHORTS_AT_ONCE):
        years: dict[str, Any] = {"first_year": block.start, "last_year": block.stop}
        for component in rates:
            bind = {"rate": rates[component], "counted": counted[component]}
            sql.run(con, "results/rate_ranges", into=f"range_of_{component}", bind=bind, is_sampled=is_sampled, **years)
        booked = sql.written(sql.text("results/booked_migrants"), years)
        sql.run(
            con,
            "results/expected_events",
            append="output.expected_event",
            bind={"reweighting": basis.reweighting, "booked": booked},
            is_sampled=is_sampled,
            broad_age=projection.BROAD_AGE,
            has_gaps=sql.Parts([str(is_sampled and has_classes)]),
            counts=list(basis.counts),
            **years,
        )
    sql.run(
        con,
        "results/expected_indicators",
        append="output.expected_indicator",
        bind={"death_rate": rates["deaths"], "birth_rate": rates["births"]},
        is_simulated=basis.has_simulated_tfr,
        first_year=start,
        last_year=end,
        top_age=run.top_age,
    )
    sql.execute(con, ";".join(f"drop table range_of_{component}" for component in rates))


def _part(name: str, **parameters: object) -> str:
    return sql.written(sql.text(f"results/expectation:{name}"), parameters)
