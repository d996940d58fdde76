"""Cut objects out of pictures and denoise bitmaps, with graph cuts done by max-product.

The public interface is the names in `segment.__all__`, which `__init__.pyi` lists. Where they are
defined is private and may change. Each loads on first use, so importing the package is instant.
"""

from .runtime import lazy as _lazy

__getattr__, __dir__, __all__ = _lazy.names_in_stub(__name__, __file__)
