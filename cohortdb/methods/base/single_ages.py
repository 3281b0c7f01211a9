"""The base population by single age, split as a run would split it."""

from cohortdb import sql
from cohortdb.engine import scenarios
from cohortdb.engine.changes import Changes
from cohortdb.engine.context import Context
from cohortdb.engine.input_use import OTHER_AREAS, Ledger
from cohortdb.engine.inputs import Inputs
from cohortdb.engine.settings import BASELINE, Settings
from cohortdb.methods.prepare import areas, counts, rates


def context(use: Ledger, given: Inputs, year: int) -> Context:
    """The start of a run of the baseline, on the working database of a ledger that holds the inputs."""
    con = use.con
    scenarios.keep_rows_of(con, BASELINE)
    use.follow_scenario([BASELINE])
    use.claim("mortality", OTHER_AREAS)
    sql.execute(con, "create schema if not exists prepared")
    run = Context(con, given, Settings("micro", year, year + 1), Changes(), 1, lambda *_: None)
    run.use = use
    return run


def prepare(run: Context, cells: str) -> None:
    """Make `prepared.population` from a table of cells, which takes the place of input.population."""
    con, year = run.con, run.settings.start
    sql.run(con, "base/cells:as_inputs", cells=sql.table(cells), year=year)
    areas.choose(run)
    areas.define(con, "trajectory", sql.column(con, "select coalesce(min(trajectory), 1) from input.mortality"))
    rates.prepare(run, "mortality")
    sql.run(con, "prepare/survivorship", into="prepared.survivorship", year=year, top_age=run.top_age)
    counts.population(run, year)
    is_split = f"first_age(age) < {run.top_age} and last_age(age) is null"
    has_open_group = sql.has_rows(con, f"(select distinct age from {cells}) where {is_split}")
    if has_open_group and sql.has_rows(con, "prepared.mortality", rate=None):
        run.note("Assumed: where input.mortality has no rates, an open age group is split as if nobody died.")
