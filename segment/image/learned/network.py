"""The two halves of the network, on onnxruntime. Each is loaded on first use."""

import os
import threading
from collections.abc import Callable
from functools import lru_cache
from importlib import resources
from typing import Any

import numpy as np

from ...runtime.arrays import Array
from ...runtime.workers import check_threads
from .checkpoint import backbone_weights

SIDE = 384
"""Every view is stretched to a square of this side."""
FEATURES = {"stride4": 24, "stride8": 40, "stride16": 112, "stride32": 512}
"""The backbone's outputs, and the channels of each."""

Features = dict[str, Array]

_REMEMBERED = 12
"""Views, at 2 MB each."""
_sessions: dict[object, Any] = {}
_loading: dict[object, threading.Lock] = {}


def load_network(threads: int | None = None) -> None:
    """Load the learned model now, so that the first cut need not. Any thread may call it, at any time.

    Args:
        threads: what will be passed to `cut`.
    """
    for load in (_backbone, _head):
        _session(load, check_threads(threads))


def encode(view: Array, threads: int) -> Features:
    """The backbone's features of a (SIDE, SIDE, 3) uint8 view. The last few are remembered, by content."""
    return _encoded(view.tobytes(), threads)


def read(features: Features, maps: Array, threads: int) -> Array:
    """The head's log odds of the object, at half the view's resolution, given the maps of the marks."""
    return _session(_head, threads).run(None, {**features, "maps": maps[None]})[0][0, 0]


@lru_cache(_REMEMBERED)
def _encoded(content: bytes, threads: int) -> Features:
    view = np.frombuffer(content, np.uint8).reshape(1, SIDE, SIDE, 3).transpose(0, 3, 1, 2)
    scaled = (np.ascontiguousarray(view, np.float32) - 127) / 128
    return dict(
        zip(FEATURES, _session(_backbone, threads).run(list(FEATURES), {"view": scaled}), strict=True)
    )


def _session(load: Callable[[int], Any], threads: int) -> Any:
    """A forked process inherits a session without its threads, so it can neither run it nor close it."""
    key = load, threads, os.getpid()
    with _loading.setdefault(key, threading.Lock()):
        if key not in _sessions:
            _sessions[key] = load(threads)
    return _sessions[key]


def _backbone(threads: int) -> Any:
    # Our file holds only the wiring. It names the weights as their package does.
    weights = backbone_weights()
    unused = ("_conv_head", "_bn1", "_fc")
    used = {name: array for name, array in weights.items() if array.ndim and not name.startswith(unused)}
    return _load("backbone.onnx", threads, used)


def _head(threads: int) -> Any:
    return _load("head.onnx", threads, {})


def _load(name: str, threads: int, weights: dict[str, Array]) -> Any:
    import onnxruntime  # The other models work without it, and do not wait for it to load.

    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = threads
    options.log_severity_level = 3
    # Threads that spin after a run would take the cores from the solve that follows.
    options.add_session_config_entry("session.force_spinning_stop", "1")
    values = [onnxruntime.OrtValue.ortvalue_from_numpy(array) for array in weights.values()]
    if values:
        options.add_external_initializers(list(weights), values)
    graph = (resources.files(__package__) / name).read_bytes()
    return onnxruntime.InferenceSession(graph, options, providers=["CPUExecutionProvider"])
