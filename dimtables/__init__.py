"""How many components or factors to keep, from precomputed null tables."""

import lazy_loader

from dimtables.version import __version__ as __version__

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
