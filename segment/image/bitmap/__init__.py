"""From a noisy bitmap or grey scan to a denoising energy.

`grey` checks the input and evens out its lighting. `tiles` samples a large picture, so that estimates
take bounded time and memory. `levels` finds the ink and the paper, and `noise` how far pixels stray
from them, which gives each pixel its evidence. `energy` adds the smoothness, and `favour` what
the user asks for.

A real scan has no two levels. For it, `page` finds the paper around each pixel, `writing` what a network
takes for writing, `strokes` every mark, and `scan` the energy. `dropped` measures what a result left out.

`recognise` tells either kind from a photo.
"""
