"""The two master equations: over every network, and over the three link counts."""
