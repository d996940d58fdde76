"""Opacity in a region of hair or fur, from the sure pixels around it.

It minimises two quadratic costs together. In each 3x3 window, opacity should be a linear function of colour
(Levin, Lischinski and Weiss 2008). And each pixel should agree with the mix of the sure object and
background colours that are most like it, as far as those differ and explain it. That second term finds
gaps between hairs which the first cannot reach, and lets the solve end in few steps.
"""

import cv2
import numpy as np
import scipy

from ...runtime.arrays import Array
from ...runtime.kernels import inlined, kernel
from ..grids.arrays import distance_to

_RIDGE = 1e-3
"""Differences of colour within a window that are smaller than this do not move opacity."""
_SAMPLES = 3
"""Each pixel takes this many colours from each side."""
_SAMPLE_REACH = 20
"""They come from the sure pixels this near to the region."""
_PLACE = 0.0005
"""In finding them, a step of one pixel counts as much as this difference of colour."""
_TRUST = 0.07
"""The weight of their mix."""
_UNEXPLAINED = 0.01
"""That weight halves where the mix misses the pixel's colour by this much."""
_STEPS = 80
_CONTRAST = 1.1
"""Quadratic costs leave a haze where opacity should be 0 or 1, which stretching it clears."""


def matte(pixels: Array, mask: Array, unsure: Array) -> Array:
    """The mask as float32, with opacities where it is unsure, for (H, W, 3) float32 pixels from 0 to 1."""
    alpha = mask.astype(np.float32)
    if mask.all() or not mask.any():
        return alpha
    for side in (mask, ~mask):
        if not (side & ~unsure).any():  # The brush covered all of it, so trust its middle.
            depth = distance_to(~side)
            unsure = unsure & (depth < 0.5 * depth.max())
    if not unsure.any():
        return alpha
    system, pulls = _smoothness(pixels, mask, unsure)
    guess, trust = _from_samples(pixels, mask, unsure)
    system = system + scipy.sparse.diags_array(trust)
    scaling = scipy.sparse.diags_array(1 / system.diagonal())
    solved, _ = scipy.sparse.linalg.cg(
        system, pulls + trust * guess, guess, rtol=1e-5, maxiter=_STEPS, M=scaling
    )
    alpha[unsure] = (0.5 + _CONTRAST * (solved - 0.5)).clip(0, 1)
    return alpha


def _from_samples(pixels: Array, mask: Array, unsure: Array) -> tuple[Array, Array]:
    """Each unsure pixel's place between the likest sure colours of each side, and the weight of that."""

    def described(where: Array, spacing: int = 1) -> Array:
        return np.hstack([pixels[where][::spacing], _PLACE * np.argwhere(where)[::spacing]])

    wanted = described(unsure)
    found = []
    reach = distance_to(unsure)
    for side in (mask & ~unsure, ~mask & ~unsure):
        near = side & (reach <= reach[side].min() + _SAMPLE_REACH)
        known = described(near, 3 if np.count_nonzero(near) > 3000 else 1)
        ranks = range(1, min(_SAMPLES, len(known)) + 1)
        found.append(
            known[scipy.spatial.KDTree(known, balanced_tree=False).query(wanted, ranks, eps=1.0)[1], :3].mean(
                1
            )
        )
    span = found[0] - found[1]
    offset = wanted[:, :3] - found[1]
    contrast = (span**2).sum(1)
    mixed = ((offset * span).sum(1) / (contrast + 1e-9)).clip(0, 1)
    missed = ((offset - mixed[:, None] * span) ** 2).sum(1)
    # Where the two sides look alike, nothing is known but the mask.
    guess = (contrast * mixed + _RIDGE**2 * mask[unsure]) / (contrast + _RIDGE**2)
    return guess, 1e-6 + _TRUST * contrast / (1 + missed / _UNEXPLAINED**2)


def _smoothness(pixels: Array, mask: Array, unsure: Array) -> tuple["scipy.sparse.csr_array", Array]:
    """Levin's Laplacian among the unsure pixels, and how the sure ones pull on each."""
    count = np.count_nonzero(unsure)
    numbers = np.full(unsure.shape, -1, np.int32)
    numbers[unsure] = np.arange(count)
    stencils = np.zeros((count, 25))
    neighbours = np.zeros((count, 25), np.int32)
    pulls = np.zeros(count)
    corners = np.ascontiguousarray(
        np.argwhere(cv2.dilate(unsure.view(np.uint8), np.ones((3, 3), np.uint8))[1:-1, 1:-1])
    )
    _add_windows(pixels, mask, numbers, corners, _RIDGE, np.zeros((12, 3)), stencils, neighbours, pulls)
    starts = np.arange(0, stencils.size + 1, 25, dtype=np.int32)
    return scipy.sparse.csr_array((stencils.ravel(), neighbours.ravel(), starts), shape=(count, count)), pulls


@inlined
def _whiten(colours: Array, ridge: float) -> None:
    """Centre a window's nine colours, and scale them so that their scatter matrix, plus a ridge, is 1.

    It is Gram-Schmidt on the three channels, with the ridge's root as three more samples.
    """
    for channel in range(3):
        mean = 0.0
        for k in range(9):
            mean += colours[k, channel] / 9
        for k in range(12):
            colours[k, channel] = colours[k, channel] - mean if k < 9 else ridge * (k - 9 == channel)
        for earlier in range(channel + 1):
            product = 0.0
            for k in range(12):
                product += colours[k, channel] * colours[k, earlier]
            for k in range(12):
                if earlier < channel:
                    colours[k, channel] -= product * colours[k, earlier]
                else:
                    colours[k, channel] /= product**0.5


@kernel
def _add_windows(
    pixels: Array,
    mask: Array,
    numbers: Array,
    corners: Array,
    ridge: float,
    colours: Array,
    stencils: Array,
    neighbours: Array,
    pulls: Array,
) -> None:
    """Add each 3x3 window's cost to its unsure pixels' weights on the 5x5 around them."""
    for window in range(len(corners)):
        top, left = corners[window, 0], corners[window, 1]
        for k in range(9):
            for channel in range(3):
                colours[k, channel] = pixels[top + k // 3, left + k % 3, channel]
        _whiten(colours, ridge)
        for k in range(9):
            number = numbers[top + k // 3, left + k % 3]
            for j in range(9 if number >= 0 else 0):
                other = numbers[top + j // 3, left + j % 3]
                weight = (j == k) - 1 / 9
                for channel in range(3):
                    weight -= colours[k, channel] * colours[j, channel]
                if other < 0:
                    pulls[number] -= weight * mask[top + j // 3, left + j % 3]
                else:
                    place = 5 * (j // 3 - k // 3) + j % 3 - k % 3 + 12
                    stencils[number, place] += weight
                    neighbours[number, place] = other
