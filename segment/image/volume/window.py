"""The part of a scan that is cut, as a small volume of its own."""

import numpy as np

from ...runtime.arrays import Array
from ..grids.arrays import Shape, fitted, shrink
from ..grids.block import Block
from ..marks.marks import BACKGROUND, OBJECT, Marks
from ..marks.prompt import Previous, Prompt
from ..pictures.prepared import PreparedPicture
from ..pictures.ranges import SAMPLE
from ..pictures.space import ColourSpace
from .cells import Cells
from .logits import VolumeLogits
from .scan import Scan, grey_range

LARGEST_WHOLE = 2_000_000  # A window with more voxels is solved on a smaller grid, then along its outline.
WORKING_SIZE = 1_000_000  # The points of that grid.


def prepared_window(scan: Scan, logits: VolumeLogits) -> PreparedPicture:
    """With its own range of grey."""
    window = logits.window
    voxels = scan.voxels[window.slices]
    sample = shrink(voxels, fitted(window.shape, SAMPLE))
    odds = logits.on(sample.shape[:3])
    inside = odds >= min(0, odds.max())
    if voxels.shape[-1] == 1:
        low, high = grey_range(sample[..., 0], inside)
        space = ColourSpace(1, np.array(low, np.float32), np.array(1 / max(high - low, 1e-30), np.float32))
    else:
        space = ColourSpace.of(sample, Marks(inside.view(np.uint8)))
    is_whole = window.size <= LARGEST_WHOLE
    working = window.shape if is_whole else Cells.over(window, scan.spacing, WORKING_SIZE).shape
    return PreparedPicture(voxels, space, scan.spacing, working)


def open_sides(window: Block, scan: Shape, grid: Shape) -> Array:
    """The points of a grid over the window that lie on a side where the scan goes on."""
    sides = np.zeros(grid, bool)
    for axis in range(3):
        layers = np.moveaxis(sides, axis, 0)
        layers[0] |= window.start[axis] > 0
        layers[-1] |= window.stop[axis] < scan[axis]
    return sides


def prompt_in(window: Block, prompt: Prompt) -> Prompt:
    marks = _marks_in(window, prompt.marks)
    if prompt.previous is None:
        return Prompt(marks)
    mask = np.ascontiguousarray(prompt.previous.mask[window.slices])
    return Prompt(marks, Previous(mask, _marks_in(window, prompt.previous.marks)))


def _marks_in(window: Block, marks: Marks) -> Marks:
    """A box keeps four sides. The slices before it and behind it become background seeds."""
    seeds = marks.seeds[window.slices].copy()
    prior = None if marks.prior is None else marks.prior[window.slices]
    if marks.box is None:
        return Marks(seeds, None, prior)
    box = (Block.of_box(marks.box, marks.seeds.shape) & window).within(window)
    (front, top, left), (back, bottom, right) = box.start, box.stop
    for beyond in (seeds[:front], seeds[back:]):
        beyond[beyond != OBJECT] = BACKGROUND
    return Marks(seeds, (left, top, right, bottom), prior)
