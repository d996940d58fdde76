"""The trained network as an ONNX file that takes a grid of any shape."""

import io
import warnings
from pathlib import Path

import onnx
import torch

from segment.image.volume.maps import MAPS

from ..export import halved
from ..wiring import OPSET
from .network import Network


def write_network(network: Network, path: Path) -> None:
    stream = io.BytesIO()
    sides = {2: "slices", 3: "rows", 4: "columns"}
    with warnings.catch_warnings(action="ignore"):  # The older exporter needs no onnxscript.
        torch.onnx.export(
            network.eval(),
            (torch.zeros(1, MAPS, 20, 21, 22),),
            stream,  # type: ignore[arg-type]
            input_names=["maps"],
            output_names=["logits"],
            dynamic_axes={"maps": sides, "logits": sides},
            opset_version=OPSET,
            dynamo=False,
        )
    path.write_bytes(halved(onnx.load_from_string(stream.getvalue())).SerializeToString())
