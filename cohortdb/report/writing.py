"""Putting the page together, and writing it with the Data Docs beside it."""

import json
import os
import shutil
from collections.abc import Sequence
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from cohortdb import sql
from cohortdb.engine import lineage, routine
from cohortdb.engine.runs import out_of_date
from cohortdb.errors import CohortDBError, InputError
from cohortdb.report import charts, quality, results
from cohortdb.sql import connections, files

_PAGE = Path(__file__).parent / "page"
_SIGNATURE = b'<meta name="generator" content="cohortdb'


def write(database: Path, out: str | os.PathLike[str] | None, names: Sequence[str], failure: str | None = None) -> Path:
    """`failure` is the error that has just stopped a job."""
    folder, data_docs = routine.report_folder(database) if out is None else Path(out), routine.data_docs(database)
    index = folder / "index.html"
    content, figures = _gather(database, data_docs, names)
    with files.writing_to(f"the report to {folder}"):
        if index.exists() and _SIGNATURE not in index.read_bytes()[:1000]:
            raise InputError(f"{index} is not a report of cohortdb's, and is left alone. Name another folder.")
        page = _render(content | {"failure": failure, "database": database.name}, figures)
        folder.mkdir(parents=True, exist_ok=True)
        for checking in content["checkings"] if folder.resolve() != data_docs.parent.resolve() else ():
            if site := checking.docs and Path(checking.docs).parent:
                shutil.copytree(data_docs.parent / site, folder / site, dirs_exist_ok=True)
        _replace(index, page)
    return index


def _gather(database: Path, data_docs: Path, names: Sequence[str]) -> tuple[dict[str, Any], dict[str, Any]]:
    """What the page states, and what its charts draw."""
    with connections.reading(database) as con:
        runs = sql.records(con, "report/runs")
        checkings = quality.checkings(con, data_docs)
        charted = results.of_runs(con, results.chosen(runs, names))
        figures = {"history": quality.history(checkings), "runs": charted, "flows": results.flows(con)}
        content = {
            "runs": runs,
            "charted": [run["run"] for run in charted],
            "outdated": out_of_date(con),
            "outdated_others": lineage.out_of_date(con, "fit", "flows"),
            "checkings": checkings,
            "inputs": quality.input_tables(con),
            "assumed": quality.assumed(con),
            "notes": sql.records(con, "report/notes"),
            "has_flows": bool(figures["flows"]),
        }
    return content, figures


def _render(content: dict[str, Any], figures: dict[str, Any]) -> str:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_PAGE), autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    templates.filters |= {"count": "{:,}".format, "figure": _figure}
    # With every < escaped, no name can end the script element that holds the data.
    data = json.dumps(figures | {"charts": charts.specifications()}, separators=(",", ":")).replace("<", r"\u003c")
    return templates.get_template("index.html").render(
        content,
        version=version("cohortdb"),
        written=f"{sql.now():%Y-%m-%d %H:%M}",
        data=Markup(data),
        vega=Markup(_vega()),
    )


def _figure(number: float | None) -> str:
    return "none" if number is None else "not a number" if number != number else f"{number:,.6g}"


def _vega() -> str:
    """Vega, Vega-Lite and Vega-Embed as one script. Bundling them takes two seconds, so the result is cached."""
    cached = files.cache_folder() / f"vega-{version('vl-convert-python')}.js"
    with suppress(OSError, UnicodeError):
        if script := cached.read_text(encoding="utf-8"):
            return script
    import vl_convert

    script = vl_convert.javascript_bundle()  # type: ignore[call-arg]
    with suppress(OSError, CohortDBError):
        cached.parent.mkdir(parents=True, exist_ok=True)
        _replace(cached, script)
    return script


def _replace(path: Path, text: str) -> None:
    with files.replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", errors="replace")
