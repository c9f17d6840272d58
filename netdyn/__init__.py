"""Networks grown by extroverts and introverts: simulation and theory.

The public names are listed in ``__init__.pyi``. Each is imported on first use, so a script
that only solves the mean field never loads Numba.
"""

import importlib
import sys

import lazy_loader

from netdyn import _moved

_public, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
sys.meta_path.insert(0, _moved.Finder())


def __getattr__(name: str) -> object:
    path = f"{__name__}.{name}"
    return importlib.import_module(path) if path in _moved.MOVED else _public(name)
