"""What the engine derives from a model before it allocates: kinds of nodes, layout and memory."""

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdyn import rules
from netdyn._support import checks
from netdyn.model import Group, Model, group_of_nodes
from netdyn.simulation.engine import dense, kernel, sparse
from netdyn.simulation.engine.layouts import Rows

# Up to here bit rows are about as fast as lists at any density, and take under 50 MB.
_ALWAYS_DENSE = 2**14
# A kind's reach is the degree at which c has fallen to a tenth. A margin of so many links then
# covers the exponential tail of degrees above it. The choice of layout, and so each seeded run,
# depends on both numbers.
_C_AT_REACH = 0.1
_REACH_MARGIN = 8


def _most_gained(time: float) -> float:
    """Return the links that a node may gain: about two in a time step, give or take the scatter."""
    return 2 * time + 6 * math.sqrt(time)


# The first release's pickles name this class.
class _Kinds:
    """The kinds of node in one group. Nodes of one kind share kappa and sigma, and so c(k).

    ``kappa``, ``sigma`` and ``counts`` have an entry for each kind. ``of_node`` gives each node's
    kind, or has a single entry if the group's nodes are all alike.
    """

    def __init__(self, group: Group, table: rules.TabulatedRule | None) -> None:
        self.rule, self.table = group.rule, table
        kappas, kappa_index = np.unique(group.kappa + np.zeros(1), return_inverse=True)
        sigmas, sigma_index = np.unique(group.sigma + np.zeros(1), return_inverse=True)
        # Number the cells of a table [kappa, sigma]. Each cell that has a node is a kind.
        cell_of_node = kappa_index * sigmas.size + sigma_index
        cells, self.of_node, counts = np.unique(
            cell_of_node, return_inverse=True, return_counts=True
        )
        row, column = np.divmod(cells, sigmas.size)
        self.kappa = kappas[row]
        self.sigma = sigmas[column]
        self.counts = counts if group.disordered else np.array([group.size])

    def c_table(self, degrees: NDArray[np.int64], factor: float) -> NDArray[np.float64]:
        """Return c[kind, degree], with every kappa multiplied by ``factor``."""
        # A factor of 0 must give 0 even where kappa is infinite.
        kappas = self.kappa * factor if factor else np.zeros_like(self.kappa)
        if self.rule is None or self.table is None:
            return rules.fermi(degrees, kappas[:, None], self.sigma[:, None])
        if factor == 1:
            return np.array([self.table(degrees, kappa) for kappa in kappas.tolist()])
        return np.array([rules.evaluate(self.rule, degrees.tolist(), k) for k in kappas.tolist()])

    def degree_at(self, c: float) -> NDArray[np.float64]:
        """Return, by kind, the degree at which the probability of creating has fallen to ``c``."""
        if self.table is None:
            # The paper's rule gives c where (k / kappa) ** sigma = 1 / c - 1. The bound keeps a
            # very soft rule from giving 0 times infinity.
            with np.errstate(over="ignore"):
                return self.kappa * np.minimum((1 / c - 1) ** (1 / self.sigma), 1e9)
        degrees = np.full(self.kappa.size, np.inf)
        for kind, kappa in enumerate(self.kappa.tolist()):
            low_degrees = np.flatnonzero(self.table.rows[kappa] <= c)
            if low_degrees.size:
                degrees[kind] = low_degrees[0]
        return degrees


# The first release's pickles name this class.
class Blueprint:
    """The plan of a model's arrays, for a run of ``duration`` time steps."""

    def __init__(self, model: Model, layout: str, duration: float) -> None:
        self.model, self._duration = model, duration
        if model.n > sparse.MOST_NODES:
            raise ValueError(
                f"n={model.n} is more than the engine can number, and its network would need "
                f"at least {96 * model.n / 1e9:,.0f} GB of memory; lower n to {sparse.MOST_NODES} "
                "or less."
            )
        self._kinds = list(map(_Kinds, model.groups, model.tables))
        self._counts = np.concatenate([kinds.counts for kinds in self._kinds])
        self._reach = self._just_past(_C_AT_REACH)
        self.layout = self._choose(checks.choice("layout", layout, ("auto", "dense", "sparse")))

    def _just_past(self, c: float) -> NDArray[np.float64]:
        """Return, by kind, a degree that is a margin past the one at which nodes create with c."""
        degrees = np.concatenate([kinds.degree_at(c) for kinds in self._kinds])
        return np.minimum(degrees + _REACH_MARGIN, self.model.n - 1)

    def _choose(self, layout: str) -> str:
        """Pick by the model alone, since the layouts turn one seed into different runs."""
        n = self.model.n
        if n > dense.MOST_NODES:
            if layout == "dense":
                raise ValueError(
                    f"layout='dense' holds at most {dense.MOST_NODES} nodes, and n={n}; "
                    "use layout='auto'."
                )
            return "sparse"
        if layout != "auto":
            return layout
        # These sizes in bytes are rough, but seeds depend on them, so they must stay as they are.
        bits_in_a_row = 8 * math.ceil(n / 64)
        counts_in_a_row = 32 * (1 + math.ceil(n / 1024) + math.ceil(n / 16384))
        dense_bytes = n * (bits_in_a_row + counts_in_a_row)
        sparse_bytes = (64 * (self._reach // 16) + 80) @ self._counts
        return "dense" if n <= _ALWAYS_DENSE or dense_bytes < 2 * sparse_bytes else "sparse"

    @cached_property
    def degrees(self) -> NDArray[np.float64]:
        """The degree that nodes of each kind may reach. It sizes arrays, which can still grow."""
        return np.minimum(self._reach, _most_gained(self._duration))

    def likely_top_degree(self, time: float) -> float:
        """Return a guess at the highest degree up to ``time``, which is low rather than high.

        In a steady state half of all updates create, so the most sociable nodes do so at least as
        often. Under a soft rule they stay far below their reach.
        """
        return min(float(self._just_past(0.5).max()), _most_gained(time))

    @cached_property
    def width(self) -> int:
        """The number of degrees to tabulate at first."""
        return int(min(self.model.n + 1, self.degrees.max() + 16))

    @cached_property
    def memory(self) -> float:
        """The bytes that one realization needs."""
        n = self.model.n
        if self.layout == "dense":
            links: float = dense.memory(n)
        else:
            links = sparse.memory(self.degrees, self._counts)
        # Making the nodes and the table of c takes a few temporary copies.
        nodes = 32 * n
        links_between_groups = 32 * len(self.model.groups) ** 2
        return links + nodes + self.table_memory(self.width) + links_between_groups

    def table_memory(self, width: int) -> int:
        """Return the bytes that it takes to tabulate ``width`` degrees."""
        return 40 * self._counts.size * width

    def c_table(self, width: int, factor: float = 1.0) -> NDArray[np.int64]:
        """Return c[kind, degree] in integers out of ``kernel.CERTAIN``, with every kappa scaled."""
        degrees = np.minimum(np.arange(width), self.model.n - 1)
        tables = [kinds.c_table(degrees, factor) for kinds in self._kinds]
        return np.rint(np.concatenate(tables) * kernel.CERTAIN).astype(np.int64)

    @property
    def has_functions(self) -> bool:
        """Whether a custom rule is at hand as a function, which a scaled kappa needs."""
        custom = (group.rule for group in self.model.groups if group.rule is not None)
        return any(not isinstance(rule, rules.TabulatedRule) for rule in custom)

    def accepted(self) -> NDArray[np.int64] | None:
        """Return the probability that homophily lets a move pass, as ``kernel.State`` holds it."""
        if not self.model.homophily:
            return None
        linking, cutting = rules.acceptance(self.model.homophily, 2)
        # Towards group 1, a node of group 0 is in another group, and one of group 1 in the same.
        table = np.array([cutting[:, 1], linking[:, 1]])
        return np.rint(table * kernel.CERTAIN).astype(np.int64)

    def kinds(self) -> NDArray[np.int64]:
        """Return each node's row in the table of c."""
        of_nodes, first = [], 0
        for size, kinds in zip(self.model.sizes, self._kinds, strict=True):
            of_nodes.append(np.broadcast_to(first + kinds.of_node, size))
            first += kinds.counts.size
        return np.concatenate(of_nodes)

    def allocate(self) -> tuple[NDArray[Any], Rows]:
        """Return the nodes and their empty rows."""
        kind = self.kinds()
        rows: Rows
        if self.layout == "dense":
            nodes, rows = dense.allocate(self.model.n)
        else:
            nodes, rows = sparse.allocate(self.degrees[kind])
        nodes["kind"] = kind
        nodes["group"] = group_of_nodes(self.model)
        return nodes, rows
