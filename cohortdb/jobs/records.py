"""A job's memory of its finished steps, in meta.job_step."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from cohortdb import sql
from cohortdb.jobs.file import Job
from cohortdb.sql import Connection


@dataclass(eq=False)
class Record:
    position: int
    step: str
    fingerprint: str | None
    seen: Mapping[str, str]
    wrote: list[str]
    finished_at: datetime = field(default_factory=sql.now)


def read(con: Connection, job: str) -> list[Record]:
    query = "select * exclude (job) from meta.job_step where job = ? order by position"
    return [Record(*row) for row in sql.rows(con, query, job)]


def write(con: Connection, job: str, records: Sequence[Record]) -> None:
    sql.delete(con, "meta.job_step", job=job)
    for record in records:
        seen = {"key": list(record.seen), "value": list(record.seen.values())}  # how DuckDB takes a map
        sql.insert_row(con, "meta.job_step", vars(record) | {"job": job, "seen": seen})


def former_name(con: Connection, job: Job) -> str | None:
    """The name that a job had before its file was moved or renamed: one whose file is gone, and was like this one."""
    query = "select job, list(fingerprint) from meta.job_step group by job order by max(finished_at) desc"
    known = dict(sql.rows(con, query))
    if job.name in known:
        return None
    own = {step.fingerprint(job.folder) for step in job.steps}
    gone = (name for name in known if name.endswith(".toml") and not (job.database.resolve().parent / name).exists())
    return next((name for name in gone if Path(name).name == job.file.name or own.intersection(known[name])), None)


def rename(con: Connection, former: str, name: str) -> None:
    for table in ("job_step", "job_table", "run"):
        sql.run(con, "jobs/lookups:rename", memory=sql.table("meta", table), name=name, former=former)
