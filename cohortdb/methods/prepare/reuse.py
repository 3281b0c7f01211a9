"""A prepared table that several scenarios of one call have in common, before their changes, is made once."""

from collections.abc import Callable, Hashable

from cohortdb import sql
from cohortdb.engine.context import Context


def once(run: Context, name: str, options: Hashable, make: Callable[[], None]) -> None:
    """Make `prepared.NAME`, which may depend on `input.NAME`, `prepared.level`, the settings and `options`."""
    con = run.con
    if run.shared.get("scenarios", 1) == 1:
        make()
        return
    contents = (
        sql.value(con, f"select sum(hash(t)::hugeint) from {table} t") for table in (f"input.{name}", "prepared.level")
    )
    key, known = (name, options, *contents), run.shared.setdefault("prepared", {})
    if key not in known:
        noted = len(run.notes)
        make()
        known[key] = (sql.arrow(con, f"from prepared.{name}"), run.notes[noted:])
        return
    rows, notes = known[key]
    con.register("reused", rows)
    con.execute(f"create or replace table prepared.{name} as from reused")
    con.unregister("reused")
    for note in notes:
        run.note(note)
