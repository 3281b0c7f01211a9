"""How the kernels are compiled and cached."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing, so reference counting, which would cost more than the simulation, is off.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_INNER: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True}
_SOURCE = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))).hexdigest()


def inlined(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return cast(Function, numba.njit(forceinline=True, **_INNER)(function))


def part(function: Function) -> Function:
    """Compile a function that only kernels call, and too seldom to be worth a copy at each call."""
    return cast(Function, numba.njit(**_INNER)(function))


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It runs without the GIL, and is cached where there is room to write."""
    compiled: Any = numba.njit(nogil=True, **_OPTIONS)(function)
    with suppress(RuntimeError):  # neither the installation nor the user's cache folder can be written
        compiled._cache = _Cache(function)  # type: ignore[no-untyped-call]
    return cast(Function, compiled)


class _Cache(caching.FunctionCache):
    """Numba notices a change only in a kernel's own file. This cache notices one in any module that it calls."""

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        return (*super()._index_key(sig, codegen), _SOURCE)  # type: ignore[no-untyped-call]
