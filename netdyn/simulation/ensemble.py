"""Simulating many realizations of one model."""

import os
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from typing import Any

import xarray as xr
from numpy.typing import ArrayLike

from netdyn._support import checks
from netdyn.inputs import starts
from netdyn.model import Model, require
from netdyn.simulation import observers
from netdyn.simulation.network import Network
from netdyn.simulation.running.collection import collect
from netdyn.simulation.running.jobs import Job
from netdyn.simulation.running.options import RUNNING, Options


def job_for(given: Mapping[str, Any]) -> Job:
    """Return the job of a call of :func:`simulate`, from all its arguments by name."""
    model = require(given["model"], "simulate")
    axis = checks.time_axis(given["t_max"], given["times"])
    snapshots = checks.degree_axis(given["t_max"], given["degree_times"])
    start, watching = starts.read(given["start"], model), observers.of(given["observe"], model)
    return Job(start.model if start else model, axis, snapshots, start, given["layout"], watching)


def simulate(
    model: Model,
    t_max: float | None = None,
    *,
    times: ArrayLike | None = None,
    realizations: int | Iterable[int] = 1,
    seed: Any = None,
    workers: int | None = None,
    progress: bool | None = None,
    degree_times: ArrayLike | None = None,
    start: Any = None,
    executor: Executor | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    layout: str = "auto",
    observe: Mapping[str, Callable[[Network], float]] | None = None,
) -> xr.Dataset:
    """Run independent realizations of a model by Monte Carlo.

    Parameters
    ----------
    model : Model
        The groups and their rules.
    t_max : int
        Number of time steps, each of N updates. Every step is recorded.
    times : array_like, optional
        Increasing times to record instead. A fractional one means the nearest update.
    realizations : int or range
        Number of independent runs, or which of them: ``range(100, 200)`` gives those, so labelled.
    seed : int, optional
        Any non-negative integer. Without one, a seed is drawn and kept in ``attrs["seed"]``.
        A NumPy ``Generator`` or ``SeedSequence`` is turned into such an integer. A float from
        2**53 up warns, since it may have lost digits.
        Realization i depends on the seed and i alone.
    workers : int, optional
        Number of threads. By default one for each core, or as many as fit in memory.
    progress : bool, optional
        Whether to show a bar. By default long jobs show one in a terminal or a notebook.
        In a notebook it goes when the job ends. ``NETDYN_PROGRESS=0`` in the environment hides it
        always.
    degree_times : array_like, optional
        Increasing times at which to record ``degree_distribution``: the share of each group's
        nodes that has each degree.
    start : Network, networkx.Graph, adjacency matrix or array of shape (links, 2), optional
        The links at time 0; by default there are none. If the model's groups have ``labels``,
        these say who is who. Otherwise a graph's nodes need their group's name in the attribute
        ``"group"``, or in one other. In a matrix or an array, nodes are numbered group by group
        from 0, with a warning if their labels would give other links. ``graph.edges`` goes by
        label, and warns if a model of several groups has none. Weights are ignored.
    executor : concurrent.futures.Executor, optional
        Where to run, in place of ``workers``: a process pool, say, or a Dask client's
        ``get_executor()``. After Ctrl-C a process pool finishes the batches that it has begun.
    checkpoint : path, optional
        A folder that keeps each finished batch. The same call again, even with other
        ``realizations``, computes only what is missing, and takes its seed from the folder if it
        has none. Another job's folder is refused.
    layout : {"auto", "dense", "sparse"}
        How links are stored. The two layouts follow the same rules, but turn one seed into
        different runs.
    observe : mapping of str to callable, optional
        Your own variables. At each recorded time each function gets its own copy of the
        :class:`Network`, so it cannot change the run, and returns one number. Several workers may
        call it at once.

    Returns
    -------
    xarray.Dataset
        Over (realization, time): for two groups ``k_aa``, ``k_ab``, ``k_bb``, ``k_a``, ``k_b``
        in links per node, the mean creation probabilities ``c_a`` and ``c_b``, and the number
        of links per node ``rho``. Unless the groups are just "a" and "b" there are also, by
        group name, ``k`` and ``c`` over ``group``, and ``k_to`` over (group, partner): the mean
        number of links from a node of one group to the other.

    Raises
    ------
    TooLargeError
        Before the run, if it would not fit in memory. With ``degree_times`` it is also raised as
        soon as a realization reaches a degree for which there is no room.

    Examples
    --------
    >>> import netdyn
    >>> model = netdyn.two_populations(n=100, kappa_a=20, kappa_b=4)
    >>> runs = netdyn.simulate(model, t_max=50, realizations=10, seed=1)
    >>> runs.k_ab.sizes["realization"], runs.k_ab.sizes["time"]
    (10, 51)
    >>> mean = netdyn.summarize(runs).sel(time=50)
    >>> round(mean.k_a.item())  # The extroverts are close to their kappa.
    19
    """
    given = locals()
    return collect([job_for(given)], Options(*(given[name] for name in RUNNING)))
