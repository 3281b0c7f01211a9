import multiprocessing

import pytest

import cohortdb
from support import fill

FILES = {
    "population.csv": "geo,year,sex,age,n\nA,2020,F,30,1000\nA,2020,M,30,1000\n",
    "mortality.csv": "age,rate\n0+,0.01\n",
    "fertility.csv": "age,rate\n30-39,0.1\n",
}


class Project:
    """A folder with three data files, and a job on them."""

    LOAD = {"do": "load", "path": "data"}  # noqa: RUF012
    RUN = {"do": "run", "name": "main", "model": "cohort", "start": 2020, "end": 2021}  # noqa: RUF012

    def __init__(self, folder, empty):
        self.folder, self.file, self.db = folder, folder / "job.toml", cohortdb.open(folder / "job.duckdb")
        self.db.path.write_bytes(empty)
        (folder / "data").mkdir(parents=True)
        for name, text in FILES.items():
            self.data(name, text)

    def data(self, name, text):
        (self.folder / "data" / name).write_text(text)

    def steps(self, *steps, head=""):
        def value(given):
            return (
                str(given).lower() if isinstance(given, bool) else f"'''{given}'''" if isinstance(given, str) else given
            )

        tables = ["[[step]]\n" + "".join(f"{key} = {value(each)}\n" for key, each in step.items()) for step in steps]
        self.file.write_text(f'database = "job.duckdb"\n{head}\n' + "\n".join(tables))
        return self

    def call(self, *arguments, **options):
        """The numbers of the steps that were not skipped."""
        return [step.number for step in cohortdb.job(self.file, *arguments, **options) if step.status != "skipped"]


@pytest.fixture(scope="session")
def empty(tmp_path_factory):
    """The bytes of a new database, which takes longer to make than to copy."""
    return fill(cohortdb.open(tmp_path_factory.mktemp("empty") / "empty.duckdb")).path.read_bytes()


@pytest.fixture
def db(db, empty):
    db.path.write_bytes(empty)
    return db


@pytest.fixture
def project(tmp_path, empty):
    return Project(tmp_path, empty)


@pytest.fixture(scope="session")
def forks():
    """Starts processes that have the libraries imported already."""
    if "forkserver" not in multiprocessing.get_all_start_methods():
        pytest.skip("this system cannot fork")
    context = multiprocessing.get_context("forkserver")
    libraries = ["pandas", "pyarrow", "pyarrow.dataset", "sqlglot", "pycountry", "filelock", "cohortdb.cli"]
    libraries += ["great_expectations"]
    context.set_forkserver_preload(
        [*libraries, "cohortdb.jobs.runner", "cohortdb.methods.load", "cohortdb.methods.cohort"]
    )
    return context
