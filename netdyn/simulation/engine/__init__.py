"""The compiled core. Nothing here checks its input: callers validate first.

``kernel`` holds the update rule, and ``contagion`` the epidemic's. ``dense`` and ``sparse`` are the
two ways to store links, which ``layouts`` chooses between. Beneath them lie the shared ``records``,
the random ``draws`` and the machine-level ``primitives``. In Python, a ``blueprint`` sizes the
arrays and a ``realization`` owns them; ``earlier`` reads those of old pickles.
"""
