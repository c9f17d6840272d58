"""The Monte Carlo side of the package. It never imports the theories, so each checks the other."""
