"""How kernels are compiled.

Kernels release the GIL, allocate nothing and do not count references. They check no bounds, so
each is reached only through Python code that has validated its arguments.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba import types
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import intrinsic, register_jitable

from .arrays import Array
from .cache import Cache
from .forks import delay_forks_while_held

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}

delay_forks_while_held(global_compiler_lock)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, on first use, and keep the result on disk."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    if hasattr(dispatcher, "_cache"):
        dispatcher._cache = Cache(dispatcher)
    return dispatcher


def inlined(function: Function) -> Function:
    """Compile a function that only kernels call, into each of its callers."""
    return numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)


def also_in_kernels(function: Function) -> Function:
    """Let kernels call a plain function. To Python it stays as it is, and compiles nothing."""
    return register_jitable(forceinline=True, **_OPTIONS)(function)


def frozen(array: Array) -> Array:
    """A read-only view, so that writable and read-only inputs share one compiled kernel."""
    view = array.view()
    view.flags.writeable = False
    return view


@intrinsic
def pointer(typing_context: Any, array: Any) -> Any:
    """The address of a contiguous array's first item.

    Indexing it is a bare load. An index below zero reaches the memory before the array, where it
    would wrap around on the array itself, and the test for that would double the work of a scan.
    """

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.make_array(array)(context, builder, arguments[0]).data

    return types.CPointer(array.dtype)(array), emit


@intrinsic
def word(typing_context: Any, address: Any, index: Any) -> Any:
    """The eight bytes that start at `address[index]`, as one integer."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        wide = context.get_value_type(types.int64).as_pointer()
        return builder.load(builder.bitcast(builder.gep(arguments[0], [arguments[1]]), wide), align=1)

    return types.int64(address, types.intp), emit
