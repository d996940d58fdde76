"""Read and write pictures, seeds, masks, cut-outs, annotations and model files.

These serve the library, the commands and the window alike. A bad file or path raises ValueError,
and a write either finishes or changes nothing.
"""

from ..runtime import lazy as _lazy

__getattr__, __dir__, __all__ = _lazy.names_in_stub(__name__, __file__)
