"""ONNX models, on onnxruntime: with its telemetry off, and safe to fork. No other module imports it."""

import ctypes
import os
import threading
from collections.abc import Callable
from importlib.resources.abc import Traversable
from types import ModuleType
from typing import Any

from .arrays import Array
from .forks import delay_forks_while_held, in_forked_child

_sessions: dict[tuple["OnnxModel", int], Any] = {}
"""By model and number of threads."""
_loading = threading.RLock()


class OnnxModel:
    """Loads on first use, once for each number of threads. Any thread may use it."""

    def __init__(self, file: Traversable, weights: Callable[[], dict[str, Array]] = dict) -> None:
        """`weights` gives, by name, the tensors that the file leaves out."""
        self._file = file
        self._weights = weights

    def load(self, threads: int) -> None:
        if (self, threads) in _sessions:
            return
        with _loading:
            if (self, threads) not in _sessions:
                _sessions[self, threads] = _new_session(self._file.read_bytes(), self._weights, threads)

    def run(self, inputs: dict[str, Array], threads: int, outputs: list[str] | None = None) -> list[Array]:
        """The outputs that are named, or else all of them."""
        self.load(threads)
        return _sessions[self, threads].run(outputs, inputs)


def _import_onnxruntime() -> ModuleType:
    """Its import starts an uploader and stores a device id, unless this variable is set by then.

    If the caller has imported it already, only its optional events can still be switched off.
    """
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    import onnxruntime

    onnxruntime.disable_telemetry_events()
    return onnxruntime


def _new_session(graph: bytes, read_weights: Callable[[], dict[str, Array]], threads: int) -> Any:
    onnxruntime = _import_onnxruntime()
    weights = read_weights()
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = threads
    options.log_severity_level = 3  # Errors only.
    # Threads that spin after a run would take the cores from the solve that follows.
    options.add_session_config_entry("session.force_spinning_stop", "1")
    values = [onnxruntime.OrtValue.ortvalue_from_numpy(array) for array in weights.values()]
    if values:
        options.add_external_initializers(list(weights), values)
    return onnxruntime.InferenceSession(graph, options, providers=["CPUExecutionProvider"])


def _abandon_sessions() -> None:
    """A child inherits each session without its threads. To run it or to close it would wait for them.

    Python closes all that it can reach when it exits, so each gets a reference that is never given back.
    """
    for session in _sessions.values():
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(session))
    _sessions.clear()


delay_forks_while_held(_loading)
in_forked_child(_abandon_sessions)
