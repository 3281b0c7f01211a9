"""A job's memory of its finished steps, in meta.job_step."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from cohortdb._run.compute import now
from cohortdb.sql import Connection


@dataclass(eq=False)
class Record:
    position: int
    step: str
    fingerprint: str | None
    seen: Mapping[str, str]
    wrote: list[str]
    finished_at: datetime = field(default_factory=now)


def read(con: Connection, job: str) -> list[Record]:
    query = "select * exclude (job) from meta.job_step where job = ? order by position"
    return [Record(*row) for row in con.execute(query, [job]).fetchall()]


def write(con: Connection, job: str, records: Sequence[Record]) -> None:
    con.execute("delete from meta.job_step where job = ?", [job])
    rows = [
        [job, r.position, r.step, r.fingerprint, list(r.seen), list(r.seen.values()), r.wrote, r.finished_at]
        for r in records
    ]
    if rows:
        con.executemany("insert into meta.job_step values (?, ?, ?, ?, map(?::varchar[], ?::varchar[]), ?, ?)", rows)
