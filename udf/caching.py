"""Compiled functions, kept in numba's cache on disk and used only while their files are whole and up to date.

Numba trusts its files: a damaged one stops the process, and it notices a change only in a function's own module. So a
digest of the files and of every module in the function's folder is stored beside them, through public interfaces alone.
"""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import overload

from cohortdb.sql import digests

Function = TypeVar("Function", bound=Callable[..., Any])


def cached(function: Function, **options: Any) -> Function:
    """Compile a function that Python and other compiled functions can call. Division by zero is as in numpy."""
    options["error_model"] = "numpy"
    source = Path(function.__code__.co_filename)
    name = f"{source.stem}.{function.__name__}"

    def files() -> list[Path]:
        return sorted(record.parent.glob(f"{name}-*.nb[ic]"))

    def digest() -> bytes:
        return digests.of_value(*map(digests.of_file, [*sorted(source.parent.glob("*.py")), *files()])).encode()

    try:
        compiled: Any = numba.njit(cache=True, **options)(function)
        record = Path(compiled.stats.cache_path) / f"{name}.digest"
        if not record.exists() or record.read_bytes() != digest():
            for file in files():
                file.unlink(missing_ok=True)
    except (RuntimeError, OSError, AttributeError):  # no folder can be written, or numba does not say which it uses
        return cast(Function, numba.njit(**options)(function))

    @wraps(function)
    def call(*arguments: Any) -> Any:
        known = len(compiled.overloads)
        try:
            with nullcontext() if known else _without_collecting():
                result = compiled(*arguments)
        except OSError:  # it is compiled and has not run, but there was no room to store it
            return compiled(*arguments)
        if len(compiled.overloads) > known and compiled.stats.cache_misses:
            with suppress(OSError):
                record.write_bytes(digest())
        return result

    overload(call, jit_options=cast(Any, options), strict=False)(lambda *_: function)
    return cast(Function, call)


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Compiling makes millions of objects, and looking for garbage among them takes a quarter of its time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
