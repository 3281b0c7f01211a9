"""Vetting the conditions and expressions that users write in input.change."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

import sqlglot
from sqlglot import exp

from cohortdb.errors import InputError

# Only what is listed is allowed: nothing that reads a table, a file or a setting, and nothing random.
_SYNTAX = (
    *(exp.Column, exp.Identifier, exp.Literal, exp.Boolean, exp.Null, exp.Paren, exp.DataType, exp.DataTypeParam),
    *(exp.Add, exp.Sub, exp.Mul, exp.Div, exp.IntDiv, exp.Mod, exp.Pow, exp.Neg, exp.DPipe),
    *(exp.EQ, exp.NEQ, exp.GT, exp.GTE, exp.LT, exp.LTE, exp.NullSafeEQ, exp.NullSafeNEQ),
    *(exp.And, exp.Or, exp.Not, exp.Is, exp.In, exp.Between, exp.Like, exp.ILike, exp.Case, exp.If, exp.Cast),
    *(exp.Abs, exp.Sign, exp.Ceil, exp.Floor, exp.Round, exp.Exp, exp.Ln, exp.Log, exp.Sqrt, exp.Least, exp.Greatest),
    *(exp.Coalesce, exp.Nullif, exp.Lower, exp.Upper, exp.Left, exp.Right, exp.Substring, exp.Length, exp.StartsWith),
)
_MACROS = {"logit", "logistic", "first_age", "last_age", "rogers_castro_standard"}


class Vetted(NamedTuple):
    sql: str
    """Written anew from the parsed tree: the user's own text is never executed."""
    columns: frozenset[str]
    tree: exp.Expr


class Code(NamedTuple):
    """A code that an expression compares a column with."""

    test: str
    """SQL that is true of the rows which have it."""
    value: str
    is_area: bool
    selects: bool
    """Whether it picks rows to change. Otherwise it spares them, or chooses among values."""


def vet(text: str, columns: Collection[str], value: str, where: str) -> Vetted:
    """Accept one scalar expression over `columns`, or raise an InputError that begins with `where`.

    In the expression, the name `value` stands for the column `value`.
    """
    try:
        statements = [statement for statement in sqlglot.parse(text, dialect="duckdb") if statement]
    except (sqlglot.errors.SqlglotError, RecursionError) as error:
        raise InputError(f"{where}: cannot read `{text}`: {str(error).splitlines()[0]}") from None
    if len(statements) != 1:
        raise InputError(f"{where}: `{text}` must be exactly one expression.")
    for node in statements[0].walk():
        if not _is_allowed(node):
            raise InputError(
                f"{where}: `{node.sql('duckdb')}` is not allowed. Write one scalar expression over the table's "
                "columns, with no subquery, aggregate, file or random number."
            )
    for column in statements[0].find_all(exp.Column):
        if column.name.lower() == "value":
            column.set("this", exp.to_identifier(value))
    used = frozenset(column.sql("duckdb").strip('"').lower() for column in statements[0].find_all(exp.Column))
    if unknown := sorted(used - set(columns)):
        raise InputError(f"{where}: there is no column {unknown[0]}. The columns are {', '.join(columns)}.")
    return Vetted(statements[0].sql("duckdb", comments=False), used, statements[0])


def codes_in(vetted: Vetted, columns: Collection[str], *, selects: bool) -> Iterator[Code]:
    """The codes that `columns` other than the year are compared with, wherever in an expression."""
    for node in vetted.tree.walk():
        for subject, code in _compared(node):
            names = _names(subject)
            if isinstance(code, exp.Literal) and names and names <= set(columns) - {"year"}:
                kind = type(node) if isinstance(node, exp.Like | exp.ILike) else exp.EQ
                test = kind(this=subject.copy(), expression=code.copy()).sql("duckdb", comments=False)
                spares = (
                    isinstance(node, exp.NEQ | exp.NullSafeNEQ)
                    or node.args.get("negate")
                    or node.find_ancestor(exp.Not)
                )
                is_area = names <= {"geo", "origin", "destination"}
                yield Code(test, code.name, is_area, selects and not spares)


def years_of(condition: Vetted) -> str:
    """The terms of a condition that every row must meet and that read the year alone."""
    tree = condition.tree.unnest()
    terms = tree.flatten() if isinstance(tree, exp.And) else [tree]
    return (
        " and ".join(f"({term.sql('duckdb', comments=False)})" for term in terms if _names(term) == {"year"}) or "true"
    )


def _compared(node: exp.Expr) -> list[tuple[exp.Expr, exp.Expr]]:
    if isinstance(node, exp.EQ | exp.NEQ | exp.NullSafeEQ | exp.NullSafeNEQ):
        return [(node.this, node.expression.unnest()), (node.expression, node.this.unnest())]
    if isinstance(node, exp.Like | exp.ILike):
        return [(node.this, node.expression)]
    if isinstance(node, exp.In):
        return [(node.this, each) for each in node.expressions]
    if isinstance(node, exp.Case) and node.this:
        return [(node.this, branch.this) for branch in node.args["ifs"]]
    return []


def _names(node: exp.Expr) -> set[str]:
    return {column.name.lower() for column in node.find_all(exp.Column)}


def _is_allowed(node: exp.Expr) -> bool:
    if isinstance(node, exp.In):
        return not node.args.get("field")
    return type(node) in _SYNTAX or (isinstance(node, exp.Anonymous) and node.name.lower() in _MACROS)
