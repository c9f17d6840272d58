"""Reading what users hold: graphs, tables, starting links, grids and an epidemic's settings."""
