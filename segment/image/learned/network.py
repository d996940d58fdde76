"""The two halves of the network, on onnxruntime. Each is loaded on first use."""

from functools import lru_cache
from importlib import resources

import numpy as np

from ...runtime.arrays import Array
from ...runtime.cpus import check_threads
from ...runtime.inference import OnnxModel
from ..marks.marks import READINGS
from .checkpoint import backbone_weights

SIDE = 384
"""Every view is stretched to a square of this side."""
FEATURES = {"stride4": 24, "stride8": 40, "stride16": 112, "stride32": 512}
"""The backbone's outputs, and the channels of each."""

Features = dict[str, Array]

_INSIST = 100.0
"""Added to the score of a reading that is asked for. Scores are differences in IoU."""
_REMEMBERED = 12
"""Views, at 2 MB each."""


def _used_weights() -> dict[str, Array]:
    """Our file of the backbone holds only the wiring. It names the weights as their package does."""
    unused = ("_conv_head", "_bn1", "_fc")
    return {
        name: array
        for name, array in backbone_weights().items()
        if array.ndim and not name.startswith(unused)
    }


_BACKBONE = OnnxModel(resources.files(__package__) / "backbone.onnx", _used_weights)
_HEAD = OnnxModel(resources.files(__package__) / "head.onnx")


def load_network(threads: int | None = None) -> None:
    """Load the learned model now, so that the first cut need not. Any thread may call it, at any time.

    Args:
        threads: what will be passed to `cut`.
    """
    for model in (_BACKBONE, _HEAD):
        model.load(check_threads(threads))


def encode(view: Array, threads: int) -> Features:
    """The backbone's features of a (SIDE, SIDE, 3) uint8 view. The last few are remembered, by content."""
    return _encoded(view.tobytes(), threads)


def read(features: Features, maps: Array, threads: int, reading: str | None = None) -> tuple[Array, str]:
    """The head's log odds at half the view's resolution, and their reading: by default, the likeliest."""
    favour = np.array([[_INSIST * (each == reading) for each in READINGS]], np.float32)
    logits, scores = _HEAD.run({**features, "maps": maps[None], "favour": favour}, threads)
    return logits[0, 0], READINGS[scores.argmax()]


@lru_cache(_REMEMBERED)
def _encoded(content: bytes, threads: int) -> Features:
    view = np.frombuffer(content, np.uint8).reshape(1, SIDE, SIDE, 3).transpose(0, 3, 1, 2)
    scaled = (np.ascontiguousarray(view, np.float32) - 127) / 128
    return dict(zip(FEATURES, _BACKBONE.run({"view": scaled}, threads, list(FEATURES)), strict=True))
