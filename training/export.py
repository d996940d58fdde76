"""The trained head as an ONNX file that takes the backbone's outputs as they are."""

import io
import warnings
from pathlib import Path

import numpy as np
import onnx
import torch
from onnx import helper, numpy_helper
from torch import Tensor, nn

from segment.files.disk import write_bytes
from segment.image.learned.maps import CELLS, MAPS

from .head import READINGS, Head
from .sets import Array
from .store import LEVELS, SHAPES
from .wiring import OPSET


class Shipped(nn.Module):
    """The head, behind the scaling and the limits that the stored features had."""

    def __init__(self, head: Head, statistics: dict[str, tuple[Array, Array]]) -> None:
        super().__init__()
        self.head = head
        self.statistics = [torch.from_numpy(np.array(each))[..., None, None] for each in statistics.values()]

    def forward(self, *inputs: Tensor) -> tuple[Tensor, Tensor]:
        scaled = [
            ((values - mean) / deviation).clamp(-127 / LEVELS, 127 / LEVELS)
            for values, (mean, deviation) in zip(inputs, self.statistics, strict=False)
        ]
        return self.head(*scaled, *inputs[len(scaled) :])


def write_head(shipped: Shipped, path: Path) -> None:
    examples = [torch.zeros(1, depth, height, width) for height, width, depth in SHAPES.values()]
    stream = io.BytesIO()
    with warnings.catch_warnings(
        action="ignore"
    ):  # This exporter is the older one, which needs no onnxscript.
        torch.onnx.export(
            shipped.eval(),
            (*examples, torch.zeros(1, MAPS, CELLS, CELLS), torch.zeros(1, READINGS)),
            stream,  # type: ignore[arg-type]
            input_names=[*SHAPES, "maps", "favour"],
            output_names=["logits", "scores"],
            opset_version=OPSET,
            dynamo=False,
        )
    write_bytes(path, halved(onnx.load_from_string(stream.getvalue())).SerializeToString())


def halved(model: onnx.ModelProto) -> onnx.ModelProto:
    """Store the large tensors as float16. onnxruntime widens them again as it loads."""
    for tensor in model.graph.initializer:
        values, name = numpy_helper.to_array(tensor), tensor.name
        if values.dtype == np.float32 and values.size > 1000:
            tensor.CopyFrom(numpy_helper.from_array(values.astype(np.float16), f"{name}.half"))
            model.graph.node.insert(
                0, helper.make_node("Cast", [tensor.name], [name], to=onnx.TensorProto.FLOAT)
            )
    return model
