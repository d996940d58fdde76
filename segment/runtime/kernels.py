"""How kernels are compiled and cached.

Kernels release the GIL, allocate nothing and do not count references. They check no bounds, so
each is reached only through Python code that has validated its arguments.
"""

import contextlib
import hashlib
import logging
from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.core import caching, serialize, types
from numba.extending import intrinsic

from .arrays import Array

Function = TypeVar("Function", bound=Callable[..., Any])

_log = logging.getLogger("segment")


class _SealedEntries(caching.CompileResultCacheImpl):
    """Cache entries with a checksum, since loading damaged machine code could crash the process."""

    def reduce(self, result: Any) -> tuple[bytes, bytes]:
        payload = serialize.dumps(super().reduce(result))
        return hashlib.sha256(payload).digest(), payload

    def rebuild(self, context: Any, entry: tuple[bytes, bytes]) -> Any:
        checksum, payload = entry
        if hashlib.sha256(payload).digest() != checksum:
            raise ValueError("the cached code is damaged")
        return super().rebuild(context, serialize.pickle.loads(payload))


class _ForgivingCache(caching.FunctionCache):
    """A cache whose failures cost a recompile and nothing else."""

    _impl_class = _SealedEntries

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            found = super().load_overload(signature, context)
        except Exception:  # Unpickling damaged bytes can raise anything.
            found = None
            with contextlib.suppress(OSError):
                self.flush()
        if found is None:
            _log.info("Compiling for this machine; this happens once, and takes some seconds.")
        return found

    def save_overload(self, signature: Any, result: Any) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(signature, result)


class _NoCache(caching.NullCache):
    def load_overload(self, signature: Any, context: Any) -> None:
        _log.info("Compiling on every start, as no cache folder is writable; set NUMBA_CACHE_DIR to one.")


_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, on first use, and keep the result on disk."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    try:
        dispatcher._cache = _ForgivingCache(function)
    except (RuntimeError, OSError):
        dispatcher._cache = _NoCache()
    return dispatcher


def inlined(function: Function) -> Function:
    """Compile a function that only kernels call, into each of its callers."""
    return numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)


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
