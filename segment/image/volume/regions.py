"""The terms that a volume's region has besides an object's."""

from collections.abc import Iterable

import numpy as np

from ...runtime.arrays import Array
from ..grids.arrays import blur, fitted, shrink
from ..grids.band import outline
from ..grids.block import Block
from ..grids.contrast import geodesic
from ..grids.grid import Grid
from ..marks.marks import Marks
from ..pictures.space import ColourSpace
from ..terms.evidence import Term
from .cells import Cells
from .distances import distance_to, step_costs
from .scan import Scan

# Set on the scribbled hearts.
_THOROUGH = (0.4, 0.7)  # As the share of a region's slices that have strokes grows between these,
_STROKES = 6.0  # the cost of lying far from them rises to this many nats for each thickness of the region,
_FREE = 0.15  # beyond this many thicknesses.
_BROAD = (0.25, 0.35)  # That cost ends as the region's breadth grows between these.
# Set by hand, on even layers.
_LEAD = 0.15  # A region's lead runs from 0, in a tie, to 1, if it alone has no edge to cross. Past this,
_GEODESIC = 12.0  # it gains this many nats for each unit.
LEAST = -3.0  # Nats, from the network, so that such a lead can prevail.
_GEODESIC_SIZE = 100_000  # The points on which that is worked out.
_LENGTH = 0.1  # The weight of a way's length, beside what the network is shown.
_NOISE = 0.1  # Grey ranges. Ways that are this cheap tell nothing apart.
_WHITE = 100  # In Lab.


def stroke_terms(grid: Grid, seeds: Array, network: Term) -> list[Term]:
    """Strokes on nearly every slice of a thin wall run along its middle, so it stays close to them."""
    found = (network.values > 0) | seeds
    if not seeds.any() or found.all():
        return []
    planes = (1, 2), (0, 2), (0, 1)
    share = min(seeds.any(plane).sum() / found.any(plane).sum() for plane in planes)
    drawn_axis = int(np.argmin([seeds.any(plane).sum() for plane in planes]))
    thoroughness = np.interp(share, _THOROUGH, (0, 1))
    thinness = np.interp(_breadth(np.moveaxis(found, drawn_axis, 0)), _BROAD, (1, 0))
    if not (weight := float(_STROKES * thoroughness * thinness)):
        return []
    distance = distance_to(seeds, tuple(grid.spacing))
    surer_half = found & (network.values >= np.median(network.values[found]))
    thickness = max(
        4 * distance[surer_half].mean(), np.float32(1)
    )  # A band's mean is a quarter of its width.
    return [Term("strokes", -weight * (distance / thickness - _FREE).clip(0, 1))]


def _breadth(slices: Array) -> float:
    """A mask's thickness over the root of its area, in a slice: about 0.45 for a disc, and 0.2 for a ring."""
    area = slices.sum()
    rim = sum(outline(each.copy()).sum() for each in slices)
    thickness = 4 * area / max(rim, 1)  # Twice the area over the outline, which has two sides.
    return float(thickness / np.sqrt(area / slices.any((1, 2)).sum()))


def geodesic_term(grid: Grid, seeds: Array, rivals: Array) -> Term:
    """Among several regions: for all that these seeds reach far more easily than any of the `rivals` does.

    The network looks for solids. This gives a region the rest of an even layer that it lies in.
    """
    own, others = _geodesics(grid, (seeds, rivals))
    lead = (others - own) / (others + own + _NOISE)
    return Term("geodesic", grid.resample(_GEODESIC * (lead - _LEAD).clip(0)))


def surrounding_region(scan: Scan, seeds: Array, numbers: Array) -> int:
    """The index of the number whose seeds are the first to reach the most of the space around all seeds."""
    marked = Block.around(seeds) or Block.whole(scan.shape)
    lengths = np.multiply(marked.shape, scan.spacing)
    block = marked.grown(lengths.max() / 2 / np.array(scan.spacing), scan.shape)
    cells = Cells.over(block, scan.spacing, _GEODESIC_SIZE)
    voxels = cells.averaged(scan.voxels[block.slices])
    space = ColourSpace.of(voxels, Marks(np.zeros(cells.shape, np.uint8)))
    grid = Grid(space(voxels), 1.0, cells.zoom * scan.spacing)
    sources = (cells.counted(seeds[block.slices] == number) > 0 for number in numbers)
    return int(np.bincount(np.argmin(_geodesics(grid, sources), axis=0).ravel()).argmax())


def _geodesics(grid: Grid, sources: Iterable[Array]) -> list[Array]:
    """From each mask of the grid, on a smaller one."""
    shape = fitted(grid.shape, _GEODESIC_SIZE)
    features = blur(shrink(grid.features, shape), 0.7, axes=3) / _WHITE
    steps = grid.spacing * np.divide(grid.shape, shape)
    costs = step_costs(features, tuple(steps / steps.min() * _LENGTH))
    return [geodesic(Marks(each.view(np.uint8)).reduced(shape).object, costs) for each in sources]
