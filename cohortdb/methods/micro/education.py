"""The education module's tables (QuantMig 2023, sections 2.2.3 and 2.2.5.2)."""

from cohortdb import sql
from cohortdb.checks.projection import SHARES
from cohortdb.engine.context import Context
from cohortdb.errors import InputError
from cohortdb.methods.micro import arrays, common, effects
from cohortdb.methods.micro.arrays import Dense
from cohortdb.methods.prepare import areas, matching, rates, terms
from cohortdb.sql import rules
from cohortdb.udf.lifecourse import layout

INPUTS = ("education_logit", "immigrant_education_logit", "graduation")
_CAP = 0.9


def prepare(run: Context) -> dict[str, Dense]:
    con = run.con
    areas.define(con, "cohort", range(1, max(run.settings.end - layout.FIRST_COHORT, 0) // 5 + 2))
    areas.define(con, "outcome", ["low", "medium", "high"])
    areas.define(con, "graduation_age", range(layout.LATEST_GRADUATION + 1))
    found = {}
    if terms.prepare(run, "education_logit"):
        found["education"] = _final_education(run)
    if terms.prepare(run, "immigrant_education_logit"):
        found["arrival_education"] = _arrival_education(run)
    if sql.has_rows(con, "input.graduation"):
        found["graduation"] = _graduation(run)
    if "education" not in found and areas.given(con, "education", "prepared.population"):
        run.note_default("Assumed: children take their mother's education, since input.education_logit is empty.")
    return found


def _final_education(run: Context) -> Dense:
    con = run.con
    for name in ("religion", "language"):
        if len(areas.labels(con, name)) == 1 and (levels := areas.given(con, name, "prepared.education_logit")):
            sql.delete(con, "prepared.education_logit", **{name: levels})
    chances = common.once(run, "education", lambda: _chances(run))
    unknown = "prepared.population where mother_education is null and (age < 30 or education is null)"
    if "mother_education" in chances.axes and sql.has_rows(con, unknown):
        run.note("Assumed: an unknown mother's education is like that of the area's women aged 25-54.")
    return chances


def _chances(run: Context) -> Dense:
    con = run.con
    axes = effects.add_up(run, "education_logit", "coefficient", apart=("at_least", "term"))
    sql.run(con, "micro/cohort_logits", into="logit", outcome=sql.names("at_least"))
    cells = f"(from {matching.grid(axes)}, (values ('medium'), ('high')) as levels(at_least)) as cell"
    missing = f"{cells} anti join summed on {matching.same(['at_least', *axes], 'cell', 'summed')}"
    problem = "no row matches this cell. Add an intercept, with NULL keys"
    rules.refuse_rows(con, missing, matching.cell_name(["at_least", *axes]), problem, "input.education_logit")
    sql.run(con, "micro/education_chances", into="chance", cap=_cap(run))
    if "mother_education" in axes:
        sql.run(con, "micro/unknown_mothers", into="chance")
    return arrays.dense(con, "chance", "chance", last="outcome").cumulated()


def _arrival_education(run: Context) -> Dense:
    effects.add_up(run, "immigrant_education_logit", "coefficient", apart=("education", "term"))
    sql.run(run.con, "micro/cohort_logits", into="logit", outcome=sql.names("education"))
    return arrays.dense(run.con, "micro/lookups:odds", "odds", last="outcome", fill=1.0).cumulated()


def _cap(run: Context) -> float:
    query = "select coalesce(try_cast(value as double), -1) from input.setting where name = 'education_cap'"
    given = sql.value(run.con, query)
    if given is not None and not 0 <= given <= 1:
        raise InputError("input.setting (name=education_cap): value must be a number from 0 to 1.")
    return _CAP if given is None else float(given)


def _graduation(run: Context) -> Dense:
    con = run.con
    sql.run(con, "micro/graduation_zeros", append="input.graduation", oldest=layout.LATEST_GRADUATION)
    rates.prepare(run, "graduation", default=0, always=("geo", "age", "education"))
    ages = f"{layout.SCHOOL_AGE + 1} and {layout.LATEST_GRADUATION}"
    outside = f"prepared.graduation where share > 0 and age not between {ages}"
    problem = f"the age of graduation must be between {ages}"
    rules.refuse_rows(con, outside, matching.cell_name(["education", "age"]), problem, "input.graduation")
    axes = matching.axes_of(con, "prepared.graduation", "age", "share")
    totals = f"(select {sql.names(*axes)}, sum(share) as total from prepared.graduation group by all)"
    empty = f"{totals} where education is not null and abs(total - 1) > {SHARES}"
    problem = "the shares over the ages of graduation must sum to 1"
    rules.refuse_rows(con, empty, matching.cell_name(axes), problem, "input.graduation")
    by_age = "(select * rename (age as graduation_age) from prepared.graduation)"
    return arrays.dense(con, by_age, "share", last="graduation_age").cumulated()
