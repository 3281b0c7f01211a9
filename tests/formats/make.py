"""Writes a small database of the current format here, for later releases to open: python tests/formats/make.py"""

import lzma
import tempfile
from pathlib import Path

import pandas as pd

import cohortdb
from cohortdb.sql import definition

TABLES = {
    "population": {"geo": ["A", "B"], "year": 2020, "sex": "F", "age": "20-39", "education": "low", "n": 1000},
    "mortality": {"geo": ["A", "B"], "rate": 0.01},
    "fertility": {"age": ["20-39"], "rate": 0.1},
    "emigration": {"geo": ["A"], "rate": 0.05},
    "destination": {"geo": "A", "destination": ["B", "world"], "share": 0.5},
    "scenario": {"scenario": ["fertile"]},
    "change": {"scenario": ["fertile"], "table_name": "fertility", "expression": "rate * 2"},
}

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        db = cohortdb.open(Path(folder) / "format.duckdb")
        for name, columns in TABLES.items():
            db.load(pd.DataFrame(columns), name)
        db.run("cohort", 2020, 2022, scenario="*")
        db.run("micro", 2020, 2022, actors=200, replicates=2, actors_at=[2022], histories=1)
        db.sql("create table main.own as select 'a table of the user' as note")
        Path(__file__).with_name(f"{definition.current_format()}.duckdb.xz").write_bytes(
            lzma.compress(db.path.read_bytes())
        )
