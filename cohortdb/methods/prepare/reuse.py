"""A prepared table that several scenarios of one call have in common, before their changes, is made once."""

from collections.abc import Callable, Hashable

from cohortdb import sql
from cohortdb.engine.context import Context
from cohortdb.methods.prepare import own_rows
from cohortdb.sql import digests


def once(run: Context, name: str, options: Hashable, make: Callable[[Context], None], *reads: str) -> None:
    """Make `prepared.NAME`, which may depend on `input.NAME`, `prepared.level`, the settings, `options` and `reads`."""
    con = run.con
    if run.shared.get("scenarios", 1) == 1 or name in run.changes.own_rows:
        own_rows.compared(run, name, make)
        return
    contents = (digests.of_table(con, table) for table in (f"input.{name}", "prepared.level", *reads))
    key, known = (name, options, *contents), run.shared.setdefault("prepared", {})
    if key not in known:
        noted, claimed = len(run.notes), len(run.use.claims)
        make(run)
        known[key] = (sql.read(con, f"prepared.{name}"), run.notes[noted:], run.use.claims[claimed:])
        return
    rows, notes, claims = known[key]
    run.use.claims += claims
    sql.store(con, f"prepared.{name}", rows)
    for note in notes:
        run.note(note)
