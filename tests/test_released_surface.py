"""What programs written against the release may use. Losing or changing any of it fails here, and adding does not.

released_surface.json is this file's output under the released install: `python tests/test_released_surface.py`.
"""

import dataclasses
import inspect
import json
import re
import sys
import tempfile
import typing
from importlib import import_module
from importlib.metadata import entry_points
from pathlib import Path

import duckdb
import typer

import cohortdb
from cohortdb import udf
from cohortdb.sql import connections

RELEASED = Path(__file__).with_name("released_surface.json")
IN_ORDER = ("table", "view", "result")
OBJECTS = """
    select if(table_oid in (select table_oid from duckdb_tables()), 'table ', 'view ')
            || schema_name || '.' || table_name,
        list(concat_ws(' ', column_name, data_type, '= ' || column_default) order by column_index)
    from duckdb_columns() where not internal group by all
    union all
    select 'macro ' || schema_name || '.' || function_name,
        flatten(list([function_type] || list_transform(parameters, lambda name, place: place - 1 || ':' || name)))
    from duckdb_functions() where not internal group by all
"""


def commands(command, name="cohortdb"):
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    facts = ["needs " + " ".join(each.opts[0] for each in command.params if each.required)]
    for each in command.params:
        spellings = [f"{arguments.index(each)}:{each.name}"] if each in arguments else each.opts + each.secondary_opts
        takes = "flag" if getattr(each, "is_flag", False) else "values" if each.multiple or each.nargs < 0 else "value"
        facts += [f"{spelling} {takes} = {each.default}" for spelling in spellings]
    yield f"command {name}", facts
    for word, below in getattr(command, "commands", {}).items():
        yield from commands(below, f"{name} {word}")


def parameters(function):
    given = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    facts = ["needs " + " ".join(each.name for each in given if each.default is each.empty)]
    for place, each in enumerate(given):
        kind = {each.KEYWORD_ONLY: "", each.POSITIONAL_OR_KEYWORD: f"{place}:"}.get(each.kind, f"{place} {each.kind}:")
        facts.append(kind + each.name + ("" if each.default is each.empty else f" = {each.default!r}"))
    return facts


def result_types(annotation):
    """Our classes in an annotation, which may be text."""
    if isinstance(annotation, str | typing.ForwardRef):
        modules = [module for name, module in sorted(sys.modules.items()) if name.startswith("cohortdb")]
        for word in re.findall(r"\w+", getattr(annotation, "__forward_arg__", annotation)):
            yield from [vars(module)[word] for module in modules if isinstance(vars(module).get(word), type)][:1]
    elif isinstance(annotation, type):
        yield annotation
    for inner in typing.get_args(annotation):
        yield from result_types(inner)


def results(name, annotation):
    for kind in result_types(annotation):
        if kind.__module__.startswith("cohortdb") and (dataclasses.is_dataclass(kind) or issubclass(kind, tuple)):
            fields = {k: v for base in reversed(kind.__mro__) for k, v in inspect.get_annotations(base).items()}
            yield f"result {name}", [field for field in fields if not field.startswith("_")]
            yield f"attributes of {name}", sorted(a for a in {*dir(kind)} - {*dir(tuple), *fields} if a[0] != "_")
            for field, inner in fields.items():
                yield from results(f"{name}.{field}", inner)


def python(db):
    yield "names", cohortdb.__all__
    members = {name: getattr(db, name) for name in dir(db) if not name.startswith("_") or name == "__enter__"}
    yield "Database", sorted(name + "()" * callable(member) for name, member in members.items())
    exported = {name: getattr(cohortdb, name) for name in cohortdb.__all__}
    for name, each in {**exported, **{f"Database.{name}": member for name, member in members.items()}}.items():
        if isinstance(each, type) and issubclass(each, cohortdb.CohortDBError):
            yield f"error {name}", [f"exit {each.exit_status}", *(base.__name__ for base in each.__mro__[1:-2])]
        elif callable(each) and each is not getattr(cohortdb, "CohortDBWarning", None):
            yield f"call {name}", parameters(each)
            yield from results(name, inspect.signature(each).return_annotation)
    yield "result Database.runs", list(db.runs().columns)


def jobs(db):
    """Found as a user would find them: a key is known unless a job file that has it is told that there is none."""

    def refusal(text):
        file = db.path.with_name("job.toml")
        file.write_text(text)
        try:
            cohortdb.job(file, dry_run=True)
        except cohortdb.InputError as error:
            return str(error)
        return ""

    def known(keys, text):
        said = refusal(text.format("".join(f"{key} = 1\n" for key in [*keys, "nonsense"])))
        unknown = set(re.findall(r"has no option (\w+)", said))
        assert "nonsense" in unknown, said
        return [key for key in keys if key not in unknown]

    yield "job", known(["database", "name", "wait", "arguments", "step"], "{}")
    for action, method in inspect.getmembers(cohortdb.Database, inspect.isfunction):
        step = f'database = "a.duckdb"\n[[step]]\ndo = "{action}"\n'
        if not action.startswith("_") and "cannot do" not in (said := refusal(step)):
            keys = sorted({*inspect.signature(method).parameters, "always", "cumulative", "file"})
            yield f"step {action}", ["needs " + " ".join(re.findall(r"needs (\w+)\.", said)), *known(keys, step + "{}")]


def surface(folder, cli):
    db = cohortdb.open(Path(folder) / "surface.duckdb")
    with connections.writing(db.path, create=True):
        pass
    with duckdb.connect(db.path, read_only=True) as con:
        found = dict(sorted(con.execute(OBJECTS).fetchall()))
    found |= dict(jobs(db)) | dict(python(db)) | dict(commands(typer.main.get_command(import_module(cli).app)))
    for each in udf.catalogue():
        found[f"function {each.name}"] = [f"({', '.join(map(' '.join, each.arguments))}) {each.returns}"]
    return found


def losses(released, current):
    for subject, facts in released.items():
        present = current.get(subject, [])
        yield from (f"{subject}: {fact}" for fact in facts if fact not in present)
        if subject.startswith(IN_ORDER) and [f for f in present if f in facts] != [f for f in facts if f in present]:
            yield f"{subject}: the order"


def test_nothing_of_the_release_is_lost(tmp_path):
    assert list(losses(json.loads(RELEASED.read_text()), surface(tmp_path, "cohortdb.cli"))) == []


def test_a_loss_or_a_change_is_found_and_an_addition_is_not(tmp_path, monkeypatch):
    def export(self, path: str, what: str): ...

    def publish(self, path: str, *, added: int = 0): ...

    monkeypatch.setattr(cohortdb.Database, "export", export)
    monkeypatch.setattr(cohortdb.Database, "publish", publish)
    monkeypatch.setattr(cohortdb.BusyError, "exit_status", 3)
    db = cohortdb.open(tmp_path / "surface.duckdb")
    with connections.writing(db.path, create=True) as con:
        con.execute("alter table input.population drop column n; alter table input.fertility add column added int")
        con.execute("alter table input.mortality alter column rate type float; drop macro first_age")
    with monkeypatch.context() as patch:
        patch.setattr(udf, "catalogue", lambda whole=udf.catalogue: [f for f in whole() if f.name != "life_table"])
        found = losses(json.loads(RELEASED.read_text()), surface(tmp_path, "cohortdb.cli"))
    assert {loss.partition(":")[0] for loss in found} == {
        "call Database.export",
        "error BusyError",
        "function life_table",
        "macro main.first_age",
        "step export",
        "table input.mortality",
        "table input.population",
    }
    assert list(losses({"table t": ["a", "b"]}, {"table t": ["b", "c", "a"]})) == ["table t: the order"]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        (script,) = {each.module for each in entry_points(group="console_scripts", name="cohortdb")}
        found = surface(scratch, script)
    nested = {tuple(facts): subject for subject, facts in found.items() if subject.count(".") > 1}
    kept = {s: facts for s, facts in found.items() if facts and (s.count(".") < 2 or s in nested.values())}
    lines = [f"{json.dumps(subject)}: {json.dumps(facts)}" for subject, facts in kept.items()]
    print("{", ",\n".join(lines), "}", sep="\n")
