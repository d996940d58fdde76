"""Write the graph that matches a video's cells with the remembered ones. It has no weights.

python -m training.nearest
"""

from pathlib import Path

import onnx
from onnx import TensorProto, helper

TARGET = Path(__file__).parents[1] / "segment/image/video/nearest.onnx"
_OPSET = 17
_IR_VERSION = 8


def main() -> None:
    remembered, cells, cosines = (
        helper.make_tensor_value_info(name, TensorProto.FLOAT, shape)
        for name, shape in (
            ("remembered", ["n", "channels"]),
            ("cells", ["m", "channels"]),
            ("cosines", ["m"]),
        )
    )
    nodes = [
        helper.make_node("Gemm", ["remembered", "cells"], ["all"], transB=1),
        helper.make_node("ReduceMax", ["all"], ["cosines"], axes=[0], keepdims=0),
    ]
    graph = helper.make_graph(nodes, "nearest", [remembered, cells], [cosines])
    opsets = [helper.make_opsetid("", _OPSET)]
    onnx.save(helper.make_model(graph, opset_imports=opsets, ir_version=_IR_VERSION), TARGET)


if __name__ == "__main__":
    main()
