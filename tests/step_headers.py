"""The line `-- Reads:` in the header of each step and check. Run this file to write them all anew."""

import re
import textwrap
from pathlib import Path

from cohortdb.sql import references

ROOT = Path(__file__).parents[1]
FILES = sorted(
    path
    for folder in ("sql", "checks")
    for path in (ROOT / folder).rglob("*.sql")
    if not re.search("schema|macros", path.relative_to(ROOT).as_posix())
)
_READS = re.compile(r"(?m)^-- Reads: (.*)\n")


def stated(path):
    return {name for line in _READS.findall(path.read_text()) for name in line.split(", ")}


def actual(path):
    found = references.of(re.sub(r"(?m)^create type .*", "", path.read_text()))
    assert found.is_whole, f"sqlglot cannot read {path}"
    return found.reads


def rewrite(path):
    text = _READS.sub("", path.read_text())
    lines = textwrap.wrap(", ".join(sorted(actual(path))), 110)
    end = re.match(r"(--(?! name:).*\n)*", text).end()
    path.write_text(text[:end] + "".join(f"-- Reads: {line.rstrip(',')}\n" for line in lines) + text[end:])


if __name__ == "__main__":
    for path in FILES:
        if stated(path) != actual(path):
            rewrite(path)
