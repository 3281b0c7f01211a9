import shutil

import pytest

import cohortdb
from support import fill

HOSTILE = "<script>alert(1)</script>"


@pytest.fixture(scope="session")
def projected(tmp_path_factory):
    """Two areas by both models. An area, a scenario, a run and a source have a hostile name."""
    db = fill(
        cohortdb.open(tmp_path_factory.mktemp("report") / "projected.duckdb"),
        population=f"""geo,year,sex,age,education,n
            DE,2020,F,30,low,3000; DE,2020,F,30,high,1000; DE,2020,M,70,medium,2000
            {HOSTILE},2020,F,30,low,500; {HOSTILE},2020,M,30,low,500""",
        mortality=f"rate,source;0.01,assumed: {HOSTILE}",
        fertility="age,rate,source;30-39,0.1,Yearbook",
        scenario=f"scenario;{HOSTILE}",
        change=f"scenario,table_name,expression;{HOSTILE},fertility,0",
    )
    db.run("cohort", 2020, 2030)
    db.run("micro", 2020, 2030, name=HOSTILE, scenario=HOSTILE, actors=2000, replicates=3)
    db.sql(
        "insert into output.flow (origin, destination, year, n, status) values "
        "('DE', $1, 2010, 50, 'estimated'), ($1, 'DE', 2010, 700, 'harmonised'), ($1, 'DE', 2011, 9, 'harmonised')",
        [HOSTILE],
    )
    return db


@pytest.fixture
def copy(projected, db):
    shutil.copy(projected.path, db.path)
    return db


@pytest.fixture(scope="session", autouse=True)
def _cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("COHORTDB_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield
