"""Networks grown by extroverts and introverts: simulation and theory.

The public names are listed in ``__init__.pyi``. Each is imported on first use, so a script
that only solves the mean field never loads Numba.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
