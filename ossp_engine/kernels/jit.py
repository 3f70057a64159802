"""The three ways to compile a function.

Kernels allocate nothing: their callers pass in every array. That lets numba's reference counting be
switched off, which would otherwise dominate the inner loops.
"""

from collections.abc import Callable
from pathlib import Path
from pickle import UnpicklingError
from typing import Any, TypeVar, cast, get_type_hints

import numba
from numba.core import caching, sigutils, types

from ossp_engine.kernels.cache import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean}


class _Locator(caching.InTreeCacheLocator):
    """Finds a kernel by its source alone, so that a moved or reinstalled copy does not compile again."""

    def get_cache_path(self) -> str:
        source = Path(self._py_file)
        is_nested = source.parents[1].name == "kernels"
        return str(cache_folder(f"{source.parent.name}." * is_nested + source.stem))

    def get_source_stamp(self) -> int:
        return 0


def kernel(function: Function) -> Function:
    """An entry point for Python: compiled on import for its annotated types, cached, and free of the GIL.

    It is compiled where it is defined, so it must come after the functions that it calls.
    """
    hints = get_type_hints(function, include_extras=True)
    signature = tuple(_numba_type(hint) for name, hint in hints.items() if name != "return")
    callers_locators = numba.config.CACHE_LOCATOR_CLASSES
    numba.config.CACHE_LOCATOR_CLASSES = f"{__name__}.{_Locator.__name__}"
    try:
        dispatcher = numba.njit(cache=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_LOCATOR_CLASSES = callers_locators
    if not numba.config.DISABLE_JIT:
        try:
            dispatcher.compile(signature)
        except (EOFError, UnpicklingError):  # a power cut can leave a cached file empty or cut short
            dispatcher.recompile()  # which empties the cache
            dispatcher.compile(signature)
        dispatcher.disable_compile()
    return cast(Function, dispatcher)


def subroutine(function: Function) -> Function:
    """A function that only kernels call."""
    return _callee(function, forceinline=False)


def inlined(function: Function) -> Function:
    """A subroutine of an inner loop, where passing a tuple of arrays would cost more than the work."""
    return _callee(function, forceinline=True)


def _callee(function: Function, *, forceinline: bool) -> Function:
    dispatcher = numba.njit(no_cpython_wrapper=True, forceinline=forceinline, **_OPTIONS)(function)
    if not numba.config.DISABLE_JIT:
        # numba takes each constant argument for a type of its own, and would compile the function again for it.
        template = dispatcher.get_call_template
        dispatcher.get_call_template = lambda args, keywords: template(tuple(map(types.unliteral, args)), keywords)
    return cast(Function, dispatcher)


def _numba_type(hint: Any) -> Any:
    if hint in _SCALARS:
        return _SCALARS[hint]
    if hasattr(hint, "__metadata__"):
        return sigutils.normalize_signature(f"({hint.__metadata__[0]},)")[0][0]
    fields = get_type_hints(hint, include_extras=True).values()
    return types.BaseTuple.from_types([_numba_type(field) for field in fields], hint)
