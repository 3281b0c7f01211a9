"""From the base years to `assumption`, how each region differs from its country, and `nation`, the totals to meet."""

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.methods.regional import record, smoothing


def prepare(run: Context) -> None:
    con = run.con
    con.execute(
        "create table regional.mean_cohort as"
        " select country, geo, sex, age, exact_sum(entering) / count(*) as size from regional.cohort group by all"
    )
    _mortality(run)
    _fertility(run)
    for measure in ("immigration", "emigration"):
        sql.run(con, "regional/assume/per_capita", into=f"regional.{measure}_rate", bind=_events(measure))
    _internal_migration(run)
    _residual_migration(run)
    sql.run(con, "regional/assume/assumptions", into="regional.assumption")
    _nations(run)


def _events(measure: str) -> dict[str, str]:
    cohorts = "inner join regional.cohort using (geo, year, sex, age)"
    return {"event": f"select country, geo, year, sex, age, n, entering as exposure from regional.{measure} {cohorts}"}


def _mortality(run: Context) -> None:
    sql.run(run.con, "regional/assume/pooled_mortality", into="regional.pooled", start=run.settings.start)
    smoothing.smooth(run, smoothing.mortality, record.having(run, "deaths", by_age=True), "regional.smoothed")
    sql.run(run.con, "regional/assume/shifted_ratios", into="regional.mortality", bind=_events("deaths"))
    _record_vital_fallbacks(run, "deaths", "mortality")


def _fertility(run: Context) -> None:
    events = {"event": sql.text("regional/assume/fertility_exposure")}
    sql.run(run.con, "regional/assume/pooled_rates", into="regional.pooled", bind=events)
    smoothing.smooth(run, smoothing.fertility, record.having(run, "births", by_age=True), "regional.smoothed")
    sql.run(run.con, "regional/assume/shifted_ratios", into="regional.fertility", bind=events)
    _record_vital_fallbacks(run, "births", "fertility")


def _record_vital_fallbacks(run: Context, measure: str, subject: str) -> None:
    counted = record.having(run, measure)
    record.fallback(run, record.countries(run) - counted, f"no regional {measure}, so {subject} is the national one")
    ageless = counted - record.having(run, measure, by_age=True)
    record.fallback(run, ageless, f"regional {measure} have no ages, so they follow the national age pattern")


def _internal_migration(run: Context) -> None:
    sql.run(run.con, "regional/assume/pooled_rates", into="regional.pooled", bind=_events("internal_out"))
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
    step, lacking = "regional/assume/residual_moves", sorted(no_internal | no_international)
    sql.run(run.con, step, into="regional.residual_move", start=run.settings.start, countries=lacking)
    query = "select country from regional.region semi join regional.residual_move using (geo)"
    with_residual = set(sql.column(run.con, query))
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


def _nations(run: Context) -> None:
    con = run.con
    counted = sql.column(con, "from regional.counted_emigration intersect select country from regional.emigration_rate")
    net_only = [row[0] for row in sql.run(con, "regional/assume/net_only", countries=counted).fetchall()]
    sql.run(con, "regional/assume/nations", into="regional.nation", net_only=net_only)
    record.fallback(
        run,
        net_only,
        "the national projection has net migration only, so emigration keeps the base years' probabilities, and "
        "immigration is what leaves the net as it is",
    )
