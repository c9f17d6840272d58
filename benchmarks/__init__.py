"""Timings of the engine against other programs. Run them with ``make bench``."""
