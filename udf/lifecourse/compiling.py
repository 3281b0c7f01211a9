"""How the kernels are compiled."""

from typing import Any, cast

import numba

from cohortdb.udf.caching import Function, cached

# Kernels allocate nothing, so reference counting, which would cost more than the simulation, is off. These options are
# private to numba and change only the speed, so one that it no longer knows is left out.
_KNOWN = getattr(getattr(numba.core, "cpu", None), "CPUTargetOptions", None)
_PRIVATE = {"_nrt": False, "no_cfunc_wrapper": True, "no_cpython_wrapper": True}
_INNER: dict[str, Any] = {name: value for name, value in _PRIVATE.items() if hasattr(_KNOWN, name)}


def inlined(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return cast(Function, numba.njit(forceinline=True, error_model="numpy", **_INNER)(function))


def part(function: Function) -> Function:
    """Compile a function that only kernels call, and too seldom to be worth a copy at each call."""
    return cast(Function, numba.njit(error_model="numpy", **_INNER)(function))


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It runs without the GIL."""
    return cached(function, nogil=True, **{name: _INNER[name] for name in _INNER.keys() - {"no_cpython_wrapper"}})
