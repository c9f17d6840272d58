"""The calls that span simulation and theory: sweep, replay, save and load."""
