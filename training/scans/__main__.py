"""Remake the network for scans: `python -m training.scans DIBCO WORK`. Run it again to resume."""

import argparse
import io
import warnings
from pathlib import Path

import cv2
import onnx
import torch

from segment.image.bitmap import writing

from ..export import halved
from ..wiring import OPSET
from .fit import train
from .pages import Press
from .unet import UNet


def main() -> None:
    parser = argparse.ArgumentParser("python -m training.scans", description=__doc__)
    parser.add_argument("scans", type=Path, help="the folder that holds DIBCO's images and truth")
    parser.add_argument("work", type=Path, help="a folder for the checkpoint")
    parser.add_argument("--fonts", type=Path, default=Path("/usr/share/fonts"))
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--output", type=Path, default=Path(writing.__file__).with_suffix(".onnx"))
    options = parser.parse_args()
    torch.set_num_threads(1)
    cv2.setNumThreads(1)
    try:
        press = Press(options.scans, options.fonts, options.seed)
    except (ValueError, OSError) as error:
        parser.error(str(error))
    options.work.mkdir(parents=True, exist_ok=True)
    network = train(press, options.work / f"scans-{options.seed}.pt", options.seed)
    write_network(network, options.output)
    print(f"wrote {options.output}")


def write_network(network: UNet, path: Path) -> None:
    stream = io.BytesIO()
    sides = {2: "height", 3: "width"}
    with warnings.catch_warnings(action="ignore"):  # The older exporter needs no onnxscript.
        torch.onnx.export(
            network.eval(),
            (torch.zeros(1, writing.MAPS, 64, 64),),
            stream,
            input_names=["maps"],
            output_names=["logits"],
            dynamic_axes={"maps": sides, "logits": sides},
            opset_version=OPSET,
            dynamo=False,
        )
    path.write_bytes(halved(onnx.load_from_string(stream.getvalue())).SerializeToString())


if __name__ == "__main__":
    main()
