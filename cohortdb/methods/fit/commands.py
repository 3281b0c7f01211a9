"""The course of fit, reweight and impute: read briefly, work and check in private, store in one transaction."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from cohortdb import checks
from cohortdb.errors import InputError
from cohortdb.methods.fit import imputation, relations, reweighting, storage
from cohortdb.methods.fit.evidence import Evidence
from cohortdb.methods.fit.results import FitResult
from cohortdb.sql import connections

Copies = Mapping[str, tuple[str, str]]
"""For each name that the user gave: the table's full name, and the name of its copy in the working database."""
_MADE = "made"


def fit(
    path: Path, docs: Path, seed: str, margins: Sequence[str], governing: Sequence[str], **settings: Any
) -> FitResult:
    options = {name: settings[name] for name in ("by", "integer", "tolerance", "max_sweeps")}

    def make(evidence: Evidence, copies: Copies) -> str:
        (name, relation), named = copies[seed], named_margins(copies, margins)
        ruling = [copies[margin][0] for margin in governing]
        evidence.fit(relation, named, into=_MADE, governing=ruling, seed_name=name, **options)
        origin = f"fitted to {', '.join(named)}"
        if relations.types(evidence.con, _MADE).get("source") == "VARCHAR":
            evidence.con.execute(f"update {_MADE} set source = concat_ws('; ', source, ?)", [origin])
        return f"{name}, {origin}"

    settings |= {"seed": seed, "margins": margins, "governing": governing}
    return _carry_out(path, docs, "fit", [seed, *margins, *governing], make, settings)


def reweight(
    path: Path, docs: Path, records: str, steps: Sequence[Sequence[str]], governing: Sequence[str], **settings: Any
) -> FitResult:
    options = {name: settings[name] for name in ("weight", "lower", "upper", "by", "tolerance", "max_sweeps")}
    if not steps:
        raise InputError("Reweighting needs at least one step with a margin.")

    def make(evidence: Evidence, copies: Copies) -> str:
        name, relation = copies[records]
        named = [named_margins(copies, step) for step in steps]
        ruling = [copies[margin][0] for margin in governing]
        reweighting.reweight(evidence, relation, name, named, into=_MADE, governing=ruling, **options)
        return f"{name}, reweighted to {', then '.join(' and '.join(step) for step in named)}"

    settings |= {"records": records, "steps": steps, "governing": governing}
    read = [records, *(margin for step in steps for margin in step), *governing]
    return _carry_out(path, docs, "reweight", read, make, settings)


def impute(path: Path, docs: Path, table: str, donors: str, **settings: Any) -> FitResult:
    options = {name: settings[name] for name in ("variable", "order", "minimum", "weight", "sample")}

    def make(evidence: Evidence, copies: Copies) -> str:
        imputation.impute(evidence, copies[table], copies[donors], into=_MADE, **options)
        return f"{copies[table][0]}, with {settings['variable']} imputed from {copies[donors][0]}"

    return _carry_out(path, docs, "impute", [table, donors], make, settings | {"table": table, "donors": donors})


def named_margins(copies: Copies, margins: Sequence[str]) -> dict[str, str]:
    return dict(copies[margin] for margin in margins)


def _carry_out(
    path: Path,
    docs: Path,
    command: str,
    read: Sequence[str],
    make: Callable[[Evidence, Copies], str],
    settings: Mapping[str, Any],
) -> FitResult:
    """`make` leaves its table in the working database, and returns words that say what it is."""
    with connections.workspace() as work:
        with connections.reading(path) as con:
            copies = storage.copy(con, work, read)
            place = settings["into"], settings["replace"], [name for name, _ in copies.values()]
            name = storage.destination(con, *place)
        evidence = Evidence(work)
        origin = make(evidence, copies)
        storage.conform(work, _MADE, name, origin)
        results = storage.judge(path, work, evidence.checks, str(name), docs)
        with connections.writing(path) as con:
            rows = storage.write(con, work, _MADE, storage.destination(con, *place), origin)
            storage.record(con, work, str(name), command, settings, evidence.notes)
            checks.record(con, results)
        return evidence.result(str(name), rows)
