"""The compiled core. Nothing here checks its input: callers validate first.

``kernel`` holds the update rule. A ``realization`` owns its arrays, and a ``blueprint`` sizes them.
``sis_kernel`` and ``sis_realization`` add the epidemic. ``dense`` and ``sparse`` are the two ways
to store links, which ``layouts`` chooses between. Beneath them lie the shared ``records``, the
random ``draws``, the machine-level ``primitives``, and ``compiling`` and ``disk_cache``, which deal
with Numba.
"""
