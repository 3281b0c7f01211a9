"""From the base years to `assumption`, how each region differs from its country, and `nation`, the totals to meet."""

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.methods.regional import record, smoothing


def prepare(run: Context, counting_emigrants: list[str]) -> None:
    con = run.con
    sql.run(con, "regional/history/cohorts:mean", into="regional.mean_cohort")
    _vital_ratios(run, "deaths", "pooled_mortality", smoothing.mortality)
    _vital_ratios(run, "births", "pooled_rates", smoothing.fertility)
    for measure in ("immigration", "emigration"):
        _choose_events(run, measure)
        sql.run(con, "regional/assume/per_capita", into=f"regional.{measure}_rate")
    _internal_migration(run)
    _residual_migration(run)
    sql.run(con, "regional/assume/assumptions", into="regional.assumption")
    _nations(run, counting_emigrants)


def _choose_events(run: Context, measure: str) -> None:
    step = f"regional/assume/events:{'of_women' if measure == 'births' else 'of_cohorts'}"
    sql.run(run.con, step, into="regional.event", events=sql.table("regional", measure))


def _vital_ratios(run: Context, measure: str, pooling: str, curve: smoothing.Curve) -> None:
    """Make the table `mortality` or `fertility`, which is named after its curve."""
    subject, by_age = curve.__name__, record.having(run, measure, by_age=True)
    _choose_events(run, measure)
    sql.run(run.con, f"regional/assume/{pooling}", into="regional.pooled")
    smoothing.smooth(run, curve, by_age, "regional.smoothed")
    sql.run(run.con, "regional/assume/shifted_ratios", into=f"regional.{subject}")
    counted = record.having(run, measure)
    record.fallback(run, record.countries(run) - counted, f"no regional {measure}, so {subject} is the national one")
    record.fallback(run, counted - by_age, f"regional {measure} have no ages, so they follow the national age pattern")


def _internal_migration(run: Context) -> None:
    _choose_events(run, "internal_out")
    sql.run(run.con, "regional/assume/pooled_rates", into="regional.pooled")
    by_age = record.having(run, "internal_out", by_age=True)
    smoothing.smooth(run, smoothing.out_migration, by_age, "regional.out_migration")
    sql.run(run.con, "regional/assume/counted_moves", into="regional.counted_move")
    leaving, arriving = record.having(run, "internal_out"), record.having(run, "internal_in")
    what = "internal migrants have no ages, so they take those of international migrants, or else the standard schedule"
    record.fallback(run, (leaving & arriving) - by_age, what)
    record.fallback(run, leaving ^ arriving, "internal migration is counted in one direction only, and is not used")


def _residual_migration(run: Context) -> None:
    every = record.countries(run)
    no_internal = every - (record.having(run, "internal_out") & record.having(run, "internal_in"))
    no_international = every - record.having(run, "immigration")
    lacking = sorted(no_internal | no_international)
    sql.run(run.con, "regional/assume/residual_moves", into="regional.residual_move", countries=lacking)
    with_residual = set(sql.distinct(run.con, "regional.residual_move", "country"))
    residual = "each region's residual over the base years (population change less natural change and known migration)"
    for countries, kind, otherwise in (
        (no_internal, "internal", "nobody moves between regions"),
        (no_international, "international", "every region has the national rates"),
    ):
        missing = f"no regional counts of {kind} migration"
        record.fallback(
            run, countries & with_residual, f"{missing}, so {residual} is projected as moves between regions"
        )
        record.fallback(
            run, countries - with_residual, f"{missing}, nor populations of two years in a row, so {otherwise}"
        )


def _nations(run: Context, counting_emigrants: list[str]) -> None:
    net_only = sql.column(run.con, "regional/lookups:net_only", counted=counting_emigrants)
    sql.run(run.con, "regional/assume/nations", into="regional.nation", net_only=net_only)
    record.fallback(
        run,
        net_only,
        "the national projection has net migration only, so emigration keeps the base years' probabilities, and "
        "immigration is what leaves the net as it is",
    )
