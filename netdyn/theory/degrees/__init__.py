"""The degree-resolved theory, which follows the distribution of a node's links, and its noise."""
