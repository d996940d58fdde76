"""EfficientNet-Lite0 as an ONNX graph with no weights in it (Tan and Le 2019, without squeeze and swish)."""

from pathlib import Path

import numpy as np
import onnx
from onnx import TensorProto, helper, numpy_helper

from segment.files.disk import write_bytes
from segment.image.learned.checkpoint import backbone_weights
from segment.image.learned.network import FEATURES, SIDE

OPSET, IR_VERSION = 17, 8
_BLOCKS, _HALVING = 16, (1, 3, 5, 11)
TAPS = {"stride4": [2], "stride8": [4], "stride16": [10], "stride32": [14, 15]}


class _Graph:
    def __init__(self) -> None:
        self.shapes = {name: array.shape for name, array in backbone_weights().items()}
        self.nodes: list[onnx.NodeProto] = []
        self.tensors = [numpy_helper.from_array(np.array(n, np.float32), str(n)) for n in (0, 6)]

    def node(self, kind: str, inputs: list[str], output: str = "", **attributes: object) -> str:
        output = output or f"n{len(self.nodes)}"
        self.nodes.append(helper.make_node(kind, inputs, [output], **attributes))  # type: ignore[arg-type]
        return output

    def weight(self, name: str) -> str:
        """A place that the product fills from the backbone's package."""
        tensor = TensorProto(name=name, dims=self.shapes[name], data_type=TensorProto.FLOAT)
        tensor.data_location = TensorProto.EXTERNAL
        tensor.external_data.add(key="location", value="supplied")
        self.tensors.append(tensor)
        return name

    def layer(self, source: str, convolution: str, norm: str, stride: int = 1, clip: bool = True) -> str:
        channels, depth, size, _ = self.shapes[f"{convolution}.weight"]
        before = (size - stride) // 2  # TensorFlow's padding, which the weights were trained with.
        after = size - stride - before
        result = self.node(
            "Conv",
            [source, self.weight(f"{convolution}.weight")],
            strides=[stride] * 2,
            pads=[before, before, after, after],
            group=channels if depth == 1 else 1,
        )
        parts = [self.weight(f"{norm}.{part}") for part in ("weight", "bias", "running_mean", "running_var")]
        result = self.node("BatchNormalization", [result, *parts], epsilon=1e-3)
        return self.node("Clip", [result, "0", "6"]) if clip else result

    def block(self, source: str, number: int) -> str:
        name, result = f"_blocks.{number}._", source
        if number:
            result = self.layer(result, f"{name}expand_conv", f"{name}bn0")
        result = self.layer(result, f"{name}depthwise_conv", f"{name}bn1", 2 if number in _HALVING else 1)
        result = self.layer(result, f"{name}project_conv", f"{name}bn2", clip=False)
        same = number and self.shapes[f"{name}expand_conv.weight"][1] == self.shapes[f"{name}bn2.bias"][0]
        return self.node("Add", [source, result]) if same else result


def write_backbone(path: Path) -> None:
    graph = _Graph()
    results = [graph.layer("view", "_conv_stem", "_bn0", 2)]
    for number in range(_BLOCKS):
        results.append(graph.block(results[-1], number))
    for name, blocks in TAPS.items():
        graph.node("Concat", [results[number + 1] for number in blocks], name, axis=1)
    view = helper.make_tensor_value_info("view", TensorProto.FLOAT, [1, 3, SIDE, SIDE])
    outputs = [helper.make_tensor_value_info(name, TensorProto.FLOAT, None) for name in FEATURES]
    model = helper.make_model(
        helper.make_graph(graph.nodes, "backbone", [view], outputs, graph.tensors),
        opset_imports=[helper.make_opsetid("", OPSET)],
        ir_version=IR_VERSION,
    )
    write_bytes(path, model.SerializeToString())
