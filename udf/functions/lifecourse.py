"""The microsimulation's own draws and waiting times, as SQL functions."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cohortdb.errors import InputError
from cohortdb.udf import Function


def random_uniform(seed: pa.Array, replicate: pa.Array, person: pa.Array, process: pa.Array, draw: pa.Array) -> Any:
    """The draw between 0 and 1 that the engine makes for a person. `process` is a name such as 'death' or 'sex'."""
    return _draw((seed, replicate, person), process, draw, is_uniform=True)


def random_exponential(seed: pa.Array, replicate: pa.Array, person: pa.Array, process: pa.Array, draw: pa.Array) -> Any:
    """The unit exponential that the hazard of 'death', 'emigration' or 'birth' must add up to; the first is draw 0."""
    return _draw((seed, replicate, person), process, draw, is_uniform=False)


def child_id(mother: pa.Array, birth_order: pa.Array) -> Any:
    """The identity of a mother's child; her first birth in the simulation has order 1."""
    from cohortdb.udf.lifecourse import batches

    out = np.empty(len(mother), np.uint64)
    batches.derive(_column(mother), _column(birth_order) - 1, out)
    return out


def draw_category(weights: pa.Array, chance: pa.Array) -> Any:
    """The position, from 1, that a uniform draw picks in a list of weights. NULL if they are all zero."""
    from cohortdb.udf.lifecourse import batches

    values, starts = _lists(weights)
    out = np.empty(len(chance), np.int64)
    batches.category(values, starts, _not_negative(_column(chance)), np.empty(np.diff(starts).max()), out)
    return pa.array(out + 1, mask=out < 0)


def age_at_event(rates: pa.Array, age: pa.Array, exponential: pa.Array) -> Any:
    """The exact age at which the hazard since `age` adds up to `exponential`; NULL if it never does.

    `rates` lists the rates from age 0, and the last holds for all older ages.
    """
    from cohortdb.udf.lifecourse import batches

    values, starts = _lists(rates)
    out, line = np.empty(len(age)), np.empty(2 * np.diff(starts).max() + 2)
    batches.age_at_event(values, starts, _not_negative(_column(age)), _not_negative(_column(exponential)), line, out)
    return pa.array(out, mask=~np.isfinite(out))


def _draw(who: tuple[pa.Array, pa.Array, pa.Array], process: pa.Array, draw: pa.Array, *, is_uniform: bool) -> Any:
    from cohortdb.udf.lifecourse import batches, layout

    numbers = pc.index_in(process, pa.array(layout.PROCESSES))
    if numbers.null_count:
        raise InputError(f"A process is one of: {', '.join(layout.PROCESSES)}.")
    seed, replicate, person = map(_column, who)
    out = np.empty(len(seed))
    batches.draw(seed, replicate, person, _column(numbers.cast("int64")), _column(draw), is_uniform, out)
    return out


def _column(values: pa.Array) -> Any:
    """A writable copy, so that a kernel is compiled for one type of array."""
    return values.to_numpy(zero_copy_only=False).copy()


def _lists(lists: pa.Array) -> tuple[Any, Any]:
    lengths = _column(pc.list_value_length(lists))
    if not lengths.all():
        raise InputError("The list is empty.")
    return _not_negative(_column(pc.list_flatten(lists))), np.concatenate([[0], lengths.cumsum(dtype=np.int64)])


def _not_negative(values: Any) -> Any:
    if not ((values >= 0) & (values < float("inf"))).all():
        raise InputError("Rates, weights, ages and draws must be finite numbers, and not negative.")
    return values


_DRAW = (("seed", "bigint"), ("replicate", "bigint"), ("person", "ubigint"), ("process", "varchar"), ("draw", "bigint"))
FUNCTIONS = [
    Function("random_uniform", _DRAW, "double", random_uniform),
    Function("random_exponential", _DRAW, "double", random_exponential),
    Function("child_id", (("mother", "ubigint"), ("birth_order", "bigint")), "ubigint", child_id),
    Function("draw_category", (("weights", "double[]"), ("chance", "double")), "bigint", draw_category),
    Function(
        "age_at_event", (("rates", "double[]"), ("age", "double"), ("exponential", "double")), "double", age_at_event
    ),
]
