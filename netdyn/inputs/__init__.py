"""Reading what users hold: graphs, tables, starting links, grids and an epidemic's settings.

A node has a *label*, which is the user's name for it, and a *number*, which is its place in our
arrays. Numbers go group by group from 0. Seeded runs depend on them, so no change here may number
the nodes of an existing call differently.

``graphs``        ``Network.from_networkx``: a model and a start from a graph
``columns``       one value for each node of a graph, from an attribute, a mapping or a column
``starts``        ``start=`` in all its forms
``matching``      a model takes on the labels of a graph or of a network
``links``         lists of links and adjacency matrices
``weights``       edges whose weight means "no link"
``roster``        a model's labels, and the numbers of the nodes that an argument names
``exporting``     ``Network.to_networkx``
``sis_settings``  the arguments of ``sis``, with ``infected_nodes`` in ``first_cases``
``grids``         the grid of ``sweep``
``initial``       the first degrees of ``mean_field``
"""
