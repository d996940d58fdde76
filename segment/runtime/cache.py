"""Compiled kernels on disk, under a key that covers all that went into each.

numba's own cache watches only a kernel's file, and keeps an index that a failed write can leave pointing
at other code. Here an entry is one file that holds its own key and checksum, and the key comes from the
code as loaded: the kernel, and every function, constant and record type that it reaches. So an entry
that is stale, damaged or half written costs a recompile and nothing else. So does a numba whose private
interface has moved.
"""

import contextlib
import hashlib
import inspect
import logging
import os
import pickle
import sys
from collections.abc import Callable, Iterator
from functools import cached_property
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np

_log = logging.getLogger("segment")
_SEAL = hashlib.sha256().digest_size


class Cache:
    """Stands in for the cache of one numba dispatcher."""

    cache_path = None

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher, self._function = dispatcher, dispatcher.py_func

    def load_overload(self, signature: Any, context: Any) -> Any:
        with contextlib.suppress(Exception):
            from numba.core.compiler import CompileResult

            name = self._name(signature, context)
            for folder in _folders(self._function):
                with contextlib.suppress(OSError):
                    content = (folder / name).read_bytes()
                    if content[:_SEAL] == _seal(name, content[_SEAL:]):
                        # Readying numba's runtime is slow, and kernels seldom call it.
                        if b"NRT_" in content:
                            context.refresh()
                        return CompileResult._rebuild(context, *pickle.loads(content[_SEAL:]))
        _log.info("Compiling for this machine; this happens once, and takes some seconds.")
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with contextlib.suppress(Exception):
            from numba.core import serialize

            name, payload = self._name(signature, result.target_context), serialize.dumps(result._reduce())
            for folder in _folders(self._function):
                with contextlib.suppress(OSError):
                    folder.mkdir(parents=True, exist_ok=True)
                    (folder / name).write_bytes(_seal(name, payload) + payload)
                    for other in folder.glob(f"{self._stem}.*.kernel"):
                        if not other.name.startswith(f"{self._stem}.{self._code_key}."):
                            other.unlink()
                    return
        _log.info("Compiling on every start, as no cache could be written; set NUMBA_CACHE_DIR to a folder.")

    def flush(self) -> None:
        """numba asks for this before it recompiles. No entry can be stale, so none has to go."""

    @property
    def _stem(self) -> str:
        return f"{self._function.__module__}.{self._function.__name__}-{sys.implementation.cache_tag}"

    @cached_property
    def _code_key(self) -> str:
        return _digest(list(_ingredients(self._dispatcher, set())))

    def _name(self, signature: Any, context: Any) -> str:
        versions = sys.version, numba.__version__, llvmlite.__version__, np.__version__
        switches = [
            str(getattr(numba.config, name, None)) for name in ("BOUNDSCHECK", "OPT", "DEBUGINFO_DEFAULT")
        ]
        kind = versions, switches, context.codegen().magic_tuple(), list(map(_described, signature))
        return f"{self._stem}.{self._code_key}.{_digest(kind)}.kernel"


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:24]


def _seal(name: str, payload: bytes) -> bytes:
    return hashlib.sha256(name.encode() + payload).digest()


def _folders(function: Callable[..., Any]) -> Iterator[Path]:
    """Where entries may be, best first."""
    source = Path(inspect.getfile(function)).parent
    apart = f"segment-{_digest(source)}"
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen, apart)
        return
    yield source / "__pycache__"
    usual = {"win32": "~/AppData/Local", "darwin": "~/Library/Caches"}.get(sys.platform, "~/.cache")
    yield Path(os.environ.get("XDG_CACHE_HOME") or usual, "apmp-segment", apart).expanduser()


def _described(kind: Any) -> object:
    """A numba type, with the names of a record's fields, which its own name leaves out."""
    return str(kind), getattr(kind, "fields", None), [_described(part) for part in getattr(kind, "types", ())]


def _ingredients(value: Any, seen: set[int]) -> Iterator[object]:
    """All that the compiler reads when a kernel refers to `value`."""
    yield sorted(getattr(value, "targetoptions", {}).items())
    value = getattr(value, "__wrapped__", value)
    if isinstance(value, FunctionType):
        if id(value) not in seen:
            seen.add(id(value))
            yield value.__defaults__
            for cell in value.__closure__ or ():
                yield from _ingredients(cell.cell_contents, seen)
            yield from _in_code(value.__code__, value.__globals__, seen)
    elif isinstance(value, type | ModuleType):
        yield value.__name__, getattr(value, "_fields", None)
    elif isinstance(value, np.ndarray):
        yield value.dtype.str, value.shape, value.tobytes()
    else:
        yield repr(value)


def _in_code(code: CodeType, scope: dict[str, Any], seen: set[int]) -> Iterator[object]:
    yield code.co_code, code.co_names, code.co_varnames, code.co_argcount
    for constant in code.co_consts:
        yield from _in_code(constant, scope, seen) if isinstance(constant, CodeType) else [repr(constant)]
    package = scope["__name__"].partition(".")[0]
    named = [scope[name] for name in code.co_names if name in scope]
    ours = [
        each for each in named if isinstance(each, ModuleType) and each.__name__.startswith(f"{package}.")
    ]
    for value in named + [vars(each)[name] for each in ours for name in code.co_names if name in vars(each)]:
        yield from _ingredients(value, seen)
