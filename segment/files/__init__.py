"""Read and write pictures, seeds, masks, cut-outs, annotations and model files.

These serve the library, the commands and the window alike. A bad file or path raises ValueError,
and a write either finishes or changes nothing.
"""

import lazy_loader as _lazy_loader

__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
