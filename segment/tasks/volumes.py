"""A volume goes through the steps of every cut, in a window around its object."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ..image.colour.palette import space_of
from ..image.grids.arrays import Shape, enlarge
from ..image.grids.block import Block
from ..image.grids.contrast import offsets
from ..image.grids.energy import CERTAIN
from ..image.marks.prompt import Prompt
from ..image.pictures.prepared import PreparedPicture
from ..image.pictures.space import ColourSpace
from ..image.volume.logits import SURE, VolumeLogits
from ..image.volume.scan import Scan
from ..image.volume.window import prepared_window, prompt_in
from ..image.volume.zoom import find
from ..runtime.arrays import Array
from ..runtime.cpus import check_threads
from ..solver.energies.grid import GridEnergy
from .models import Model, model_evidence, volume_evidence
from .options import Options
from .steps import Outcome, make_cut


class VolumeOutcome(NamedTuple):
    """All beyond the window is background."""

    outcome: Outcome  # Of the window. Its evidence and its first solve may be on a smaller grid.
    window: Block
    shape: Shape  # Of the scan.

    def mask(self) -> Array:
        return self.window.pasted(self.outcome.mask, self.shape)

    def decided(self) -> Array | None:
        """The voxels of the scan that the last solve decided, if not all."""
        if self.outcome.band is not None:
            return self.window.pasted(self.outcome.band, self.shape)
        if self.window.shape == self.shape:
            return None
        return self.window.pasted(np.ones(self.window.shape, bool), self.shape)

    @property
    def notes(self) -> tuple[str, ...]:
        return notes_on_window(self.window, self.shape, "background")


def notes_on_window(window: Block, shape: Shape, beyond: str) -> tuple[str, ...]:
    if window.shape == shape:
        return ()
    slices, rows, columns = (f"{side.start} to {side.stop - 1}" for side in window.slices)
    return (
        f"The solve and its proof cover a window: columns {columns}, rows {rows} and slices {slices}. "
        f"All beyond it is {beyond}.",
    )


def cut_volume(scan: Scan, prompt: Prompt, options: Options) -> VolumeOutcome:
    """The prompt is of the whole scan. Only the learned model finds a window; the others take it all."""
    if options.model_for(scan.voxels.shape) == "learned":
        logits = find_object(scan, prompt, options)
        window = logits.window
        prompt = prompt_in(window, prompt)
        picture = prepared_window(scan, logits)
        model: Model = partial(volume_evidence, logits)
    else:
        window = Block.whole(scan.shape)
        prompt = prompt_in(window, prompt)
        colours = options.colours
        space = ColourSpace.of(scan.voxels, prompt.marks) if colours is None else space_of(colours)
        picture = PreparedPicture(scan.voxels, space, scan.spacing)
        model = model_evidence
    outcome = make_cut(picture, prompt.reduced(picture.working.shape), options, full_size=prompt, model=model)
    return VolumeOutcome(outcome, window, scan.shape)


def find_object(scan: Scan, prompt: Prompt, options: Options) -> VolumeLogits:
    def check() -> None:
        if options.progress:
            options.progress(0)

    return find(scan, prompt, check_threads(options.threads), check)


def whole_map(name: str, values: Array, window: Block, shape: Shape) -> Array:
    """A term of the window, or their total, over the whole scan."""
    return window.pasted(enlarge(values, window.shape), shape, -SURE if name in ("network", "total") else 0)


def whole_energy(energy: GridEnergy, window: Block, shape: Shape, connectivity: int) -> GridEnergy:
    """With the same optimum in the window, and the object forbidden beyond it."""
    unary = np.zeros((*shape, 2), np.int32)
    unary[..., 1] = CERTAIN
    unary[window.slices] = energy.unary
    weights = {}
    for step in offsets(3, connectivity):
        paired = Block.whole(window.shape) & Block.whole(window.shape).moved(np.negative(step))
        weights[step] = paired.moved(window.start).pasted(energy.weights[step][paired.slices], shape)
    return GridEnergy(unary, weights)
