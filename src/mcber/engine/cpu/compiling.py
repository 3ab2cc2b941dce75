"""How Numba compiles each kind of function in the kernels."""

import contextlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba import types

# Scalar casts. Numba turns arithmetic on mixed signs into floats, and checks signed indices for wrapping.
i64: Any = numba.int64
u64: Any = numba.uint64

_Function = TypeVar("_Function", bound=Callable[..., Any])
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def _part(function: _Function, **options: bool) -> _Function:
    compiled: Any = numba.njit(no_cpython_wrapper=True, **options, **_OPTIONS)(function)
    # Numba would compile it again for each constant that it is called with.
    template_for = compiled.get_call_template
    compiled.get_call_template = lambda given, keywords: template_for(
        tuple(map(types.unliteral, given)), keywords
    )
    return cast(_Function, compiled)


def stage(function: _Function) -> _Function:
    """Compile a part of a kernel. It cannot allocate, so arrays pass without reference counting."""
    return _part(function)


def outline(function: _Function) -> _Function:
    """For what mainly calls stages: it is pasted into its caller, or they would all be compiled once more."""
    return cast(_Function, numba.njit(inline="always", **_OPTIONS)(function))


def inline(function: _Function) -> _Function:
    """Compile a part of a hot loop's body."""
    return _part(function, forceinline=True)


def entry(function: _Function) -> _Function:
    """Compile a kernel that Python calls, and keep it on disk where there is a place for it."""
    compiled: Any = numba.njit(nogil=True, **_OPTIONS)(function)
    with contextlib.suppress(RuntimeError):  # no folder is writable
        compiled.enable_caching()
    # Before it loads a kernel, Numba imports all that it would need to compile one. That is a third of a
    # short run, and these kernels call none of it.
    if load_only := getattr(compiled._cache, "_load_overload", None):
        compiled._cache.load_overload = load_only
    return cast(_Function, compiled)
