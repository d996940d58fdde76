"""One look of the volume network at a block."""

from dataclasses import replace
from importlib.resources import files
from typing import NamedTuple

import numpy as np

from ...runtime.arrays import Array
from ...runtime.inference import OnnxModel
from ..grids.block import Block
from ..marks.marks import BACKGROUND, OBJECT, Marks
from .cells import Cells
from .maps import View, maps_of, stretched
from .scan import Scan, telling_grey

_NETWORK = OnnxModel(files(__package__) / "network.onnx")
_THICKEST = 12.0  # Times the finest step. It was shown no thicker slices.


class Look(NamedTuple):
    cells: Cells
    logits: Array  # The log odds of the object in each cell.
    pointed: Array  # The cells that the marks give to the object.


def look(scan: Scan, marks: Marks, cells: Cells, threads: int, mirrors: int = 1) -> Look:
    """The mean over so many mirror images of the block. The marks are of the whole scan."""
    view = _view(scan, marks, cells)
    thickest = int(np.argmax(np.round(view.spacing, 1)))
    maps = maps_of(_turned(view, thickest))
    total = np.zeros(maps.shape[1:], np.float32)
    for axes in [(), (-1, -2, -3), (-1,), (-2, -3)][:mirrors]:
        (logits,) = _NETWORK.run({"maps": np.ascontiguousarray(np.flip(maps, axes)[None])}, threads)
        total += np.flip(logits[0, 0], axes)
    return Look(cells, np.ascontiguousarray(total.swapaxes(0, thickest)) / mirrors, view.object > 0)


def _view(scan: Scan, marks: Marks, cells: Cells) -> View:
    block = cells.block
    seeds = marks.seeds[block.slices]
    inside = cells.counted(seeds == OBJECT)
    outside = cells.counted(seeds == BACKGROUND)
    seeded = np.maximum(inside + outside, 1)
    steps = cells.zoom * scan.spacing
    spacing = tuple(np.minimum(steps / steps.min(), _THICKEST).tolist())
    box = None
    if marks.box is not None:
        boxed = (Block.of_box(marks.box, scan.shape) & block).within(block)
        box = cells.counted(boxed.pasted(np.ones(boxed.shape, bool), block.shape)) > 0
    prior = None if marks.prior is None else cells.averaged(marks.prior[block.slices])
    likely = np.ones(cells.shape, bool)
    for hint in (box, prior, inside):  # The last that there is tells the most.
        if hint is not None and hint.any():
            likely = hint >= hint.max() / 2
    grey = telling_grey(cells.averaged(scan.voxels[block.slices]), likely, outside > 0)
    return View(stretched(grey), spacing, inside / seeded, outside / seeded, box, prior)


def _turned(view: View, axis: int) -> View:
    """With that axis and the first exchanged."""
    spacing = list(view.spacing)
    spacing[0], spacing[axis] = spacing[axis], spacing[0]
    arrays = {name: each for name, each in vars(view).items() if isinstance(each, np.ndarray)}
    turned = {name: np.ascontiguousarray(each.swapaxes(0, axis)) for name, each in arrays.items()}
    return replace(view, spacing=tuple(spacing), **turned)
