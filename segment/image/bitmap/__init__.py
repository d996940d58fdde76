"""From a noisy bitmap or grey scan to a denoising energy.

`grey` checks the input and evens out its lighting. `tiles` samples a large picture, so that estimates
take bounded time and memory. `levels` finds the ink and the paper, and `noise` how far pixels stray
from them, which gives each pixel its evidence. `energy` adds the smoothness.

A real scan has no two levels. For it, `page` finds the paper around each pixel, and `scan` the energy.
"""
