"""Remake the volume network: `python -m training.volumes WORK`. Run it again to resume."""

import argparse
from pathlib import Path

import torch

from segment.image import volume

from .export import write_network
from .fit import fit

STEPS = 7_000


def main() -> None:
    parser = argparse.ArgumentParser("python -m training.volumes", description=__doc__)
    parser.add_argument("work", type=Path, help="a folder for the checkpoint")
    parser.add_argument("--steps", type=int, default=STEPS)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--into", type=Path, default=Path(volume.__file__).parent, help="where the network goes"
    )
    options = parser.parse_args()
    options.work.mkdir(parents=True, exist_ok=True)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    network = fit(options.work / f"volumes-{options.seed}.pt", options.steps, options.seed)
    write_network(network, options.into / "network.onnx")


if __name__ == "__main__":
    main()
