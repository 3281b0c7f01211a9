"""Getting data in and out."""

import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from cohortdb._api.base import Base
from cohortdb.errors import InputError
from cohortdb.loaders.options import Options, texts
from cohortdb.loaders.report import LoadReport
from cohortdb.sql import connections


class Loading(Base):
    def load(
        self,
        path: object,
        table: str | None = None,
        *,
        replace: bool = False,
        dry_run: bool = False,
        sheet: str | Iterable[str] | None = None,
        header_row: int | None = None,
        encoding: str | None = None,
        separator: str | None = None,
        decimal: str | None = None,
        value: str | None = None,
        across: str | None = None,
        rename: Mapping[str, str] | None = None,
        ignore: str | Iterable[str] | None = None,
        sum_over: str | Iterable[str] | None = None,
        set: Mapping[str, object] | None = None,
        where: Mapping[str, object] | None = None,
        exclude: Mapping[str, object] | None = None,
        recode: Mapping[str, Mapping[str, str]] | None = None,
        scale: float | None = None,
        countries: str | None = None,
        nuts: int | None = None,
        regions: bool = False,
        ages: str | None = None,
        open_age: bool = False,
        unknown: str = "spread",
        totals: str | None = None,
        refresh: bool = False,
    ) -> list[LoadReport]:
        """Load data into `table`, all or nothing, and return a report for each file. Creates the database if need be.

        `path` is a file, a folder of files named after their tables, a pandas frame, an Arrow table, "table:NAME" for
        a table of this database, or "eurostat:CODE". `table` is an input table or the name of a new one.

        The other arguments are the options of `cohortdb load`, which docs/load.md describes. Those that pair a
        column with something take a dict: `where={"geo": ["AT", "BE"], "year": 2020}`, `set={"sex": "F"}`,
        `rename={"Land": "geo"}`, `recode={"sex": {"0": "F", "1": "M"}}`.
        """
        from cohortdb.methods import load as _loading

        options = Options(
            sheet=texts(sheet),
            header_row=header_row,
            encoding=encoding,
            separator="\t" if separator in ("tab", "\\t") else separator,
            decimal=decimal,
            value=value,
            across=across,
            rename=dict(rename or {}),
            ignore=texts(ignore),
            sum_over=texts(sum_over),
            constants={name: str(constant) for name, constant in (set or {}).items()},
            where={name: texts(wanted) for name, wanted in (where or {}).items()},
            exclude={name: texts(wanted) for name, wanted in (exclude or {}).items()},
            recode={name: {str(a): str(b) for a, b in pairs.items()} for name, pairs in (recode or {}).items()},
            scale=scale,
            countries=countries,
            nuts=nuts,
            ages=ages,
            open_age=open_age,
            unknown=unknown,
            totals=totals,
        )
        options = _loading.with_regions(self.path, options) if regions else options
        items, passed_over = _loading.items(self.path, path, table, options, refresh)
        reports = _loading.load(self.path, self._data_docs, items, options, replace, dry_run)
        if passed_over:
            reports[-1].warnings.append(f"not named after a table, and not loaded: {', '.join(passed_over)}")
        return reports

    def export(self, what: str, path: str | os.PathLike[str]) -> int:
        """Write a table or a query's result to a .csv, .csv.gz, .parquet or .xlsx file. Returns the number of rows."""
        from cohortdb import udf
        from cohortdb.loaders import export

        with connections.reading(self.path) as con, udf.registered(con, {*re.findall(r"\w+", what.lower())}):
            return export.export(con, what, Path(path))

    @staticmethod
    def template(table: str, path: str | os.PathLike[str] | None = None) -> Path:
        """Write an example CSV file for an input table, by default TABLE.csv, and return its path."""
        from cohortdb.loaders import template

        declared = template.declaration(table)
        written = Path(path or f"{declared.short_name}.csv")
        if written.suffix.lower() != ".csv":
            raise InputError(f"{written} must end in .csv.")
        try:
            with written.open("x", encoding="utf-8") as file:
                file.write(template.example(declared))
        except OSError as error:
            raise InputError(f"Cannot write {written}: {error.strerror}. Name another file with --out.") from None
        return written
