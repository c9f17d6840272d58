"""The theories of the model. They never import the simulation, so each checks the other."""
