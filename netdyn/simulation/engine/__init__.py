"""The compiled core. Nothing here checks its input: callers validate first.

``kernel`` holds the update rule, ``dense`` and ``sparse`` the two ways to store links,
``primitives`` the machine-level helpers, and ``realization`` the Python object that owns the
arrays.
"""
