"""The mistakes in a step that can be seen without the database."""

from collections.abc import Sequence
from pathlib import Path

import duckdb

from cohortdb.errors import InputError
from cohortdb.jobs.steps import Step
from cohortdb.methods.models import settings_of

_EXPORTS = (".csv", ".csv.gz", ".parquet", ".xlsx")


def vet(step: Step, earlier: Sequence[Step], database: Path) -> None:
    options = step.options
    made = [path.resolve() for other in earlier for path in other.outputs(database)]
    for name, path in step.paths.items():
        if step.prepares and not path.exists() and path.resolve() not in made:
            raise InputError(f"There is no file or folder {path} ({name}).")
    for path in step.outputs(database):
        if path.resolve() == database.resolve():
            raise InputError(f"{path} is the job's own database.")
    if "query" in options:
        _vet_query(options["query"])
    if step.action == "run":
        settings_of(options)
        _refuse_same_name(step, earlier)
    elif step.action == "flows":
        from cohortdb.methods.flows.sequence import refuse_options

        refuse_options(options["step"], {name: value for name, value in options.items() if name != "step"})
    elif step.action == "export" and not options["path"].name.lower().endswith(_EXPORTS):
        raise InputError(f"{options['path']} must end in {', '.join(_EXPORTS)}.")


def _vet_query(query: str) -> None:
    try:
        statements = duckdb.extract_statements(query)
    except duckdb.Error as error:
        raise InputError(" ".join(str(error).partition("\n\n")[0].split())) from None
    if not statements:
        raise InputError("The query is empty.")
    if any(statement.type == duckdb.StatementType.TRANSACTION for statement in statements):
        raise InputError("A step is one transaction already. Leave out begin, commit and rollback.")


def _refuse_same_name(step: Step, earlier: Sequence[Step]) -> None:
    name = step.options.get("name")
    for other in earlier:
        if name and other.action == "run" and other.options.get("name") == name:
            raise InputError(f"Step {other.number} makes a run named {name} too.")
