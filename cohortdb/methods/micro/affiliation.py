"""The tables of changes of religion and language (QuantMig 2023, section 2.2.6)."""

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.engine.input_use import unused
from cohortdb.methods.micro import arrays, dimensions
from cohortdb.methods.micro.arrays import Dense
from cohortdb.methods.micro.dimensions import Dimensions
from cohortdb.methods.prepare import claims, rates

INPUTS = ("religion_change", "language_change")


def prepare(run: Context, dims: Dimensions) -> dict[str, Dense]:
    con = run.con
    found: dict[str, Dense] = {}
    for name in ("religion", "language"):
        table = f"{name}_change"
        if not sql.has_rows(con, f"input.{table}"):
            continue
        if name not in dims.shown:
            run.use.claim(table, claims.nobody_has(name))
            continue
        dimensions.to_duration_classes(con, f"input.{table}")
        rates.prepare(run, table, default=0, always=(name, f"new_{name}"))
        run.use.claim(table, unused(f"They change a {name} into itself. Correct new_{name}."), f"{name} = new_{name}")
        changes = arrays.dense(con, f"(from prepared.{table} where {name} != new_{name})", "rate", last=f"new_{name}")
        found |= {table: changes.total(), f"new_{name}": changes.cumulated()}
    return found
