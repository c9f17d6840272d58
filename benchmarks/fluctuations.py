"""Does ``valid`` flag the wrong predictions, and what does predicting the noise cost?

Run ``python -m benchmarks.fluctuations``. The criterion's limits were chosen with the scan of
seed 1 in view, so only another seed tests it.

A prediction is wrong if a mean degree is off by more than 1.5 %, more than 0.02 links, and more
than three standard errors of the simulation. Smaller errors need not be flagged.
"""

import argparse
import hashlib
import math
import sys
import time
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import xarray as xr
from numpy.typing import NDArray

import netdyn

DEGREES = ["k_aa", "k_ab", "k_bb"]
MODELS = 200
UPDATES = 4e7  # Simulated for each model.
# A wrong mean is off by more than this share, and by more than so many links.
SHARE, LINKS = 0.015, 0.02


def cases(seed: int) -> Iterator[tuple[netdyn.Model, list[int]]]:
    """Yield the scan's models, each with five times from early growth to the late regime.

    Of every eight, one is near saturation and one near the extreme limit. These are small and have
    nearly equal groups, since that is where the theory fails, and they are followed for longer.
    """
    random = np.random.default_rng(seed)

    def between(low: float, high: float) -> float:
        return round(math.exp(random.uniform(math.log(low), math.log(high))), 1)

    for i in range(MODELS):
        n = round(between(30, 120 if i % 4 == 3 else 2000))
        delta, sigma = random.uniform(-0.6, 0.6), between(2, 200)
        homophily = round(random.uniform(-0.8, 0.8), 2) if random.random() < 0.2 else 0
        if i % 8 == 3:
            kappa_a, kappa_b = round(random.uniform(0.8, 1) * n, 1), between(1, n / 5)
            delta = delta**3
        elif i % 8 == 7:
            kappa_a, kappa_b = random.choice([n - 2, math.inf]), random.choice([0, 0, 0.5, 1])
            delta *= random.choice([0, 0.1, 0.5])
        else:
            kappa_a = between(4, min(0.6 * n, 120))
            kappa_b = between(1, kappa_a)
        model = netdyn.two_populations(n, delta, kappa_a, kappa_b, sigma, homophily=homophily)
        spans = (0.3, 1, 2.5, 6, 15) if i % 4 == 3 else (0.2, 0.6, 1.2, 3, 8)
        yield model, [math.ceil(min(kappa_a, n) * u) for u in spans]


def simulated(
    model: netdyn.Model, times: list[int], seed: int, cache: Path | None, effort: int = 1
) -> xr.Dataset:
    """Return the summary of a simulation, from the folder ``cache`` if it is there."""
    count = effort * int(np.clip(UPDATES / (model.n * times[-1]), 50, 4000))
    key = hashlib.sha256(repr((model.to_json(), times, seed, count)).encode()).hexdigest()
    if cache and (path := cache / f"{key[:16]}.nc").exists():
        return netdyn.load(path)
    runs = netdyn.simulate(
        model, times=times, realizations=count, seed=seed, workers=1, progress=False
    )
    summary = netdyn.summarize(runs[DEGREES])
    if cache:
        netdyn.save(summary, path)
    return summary


def judged(theory: xr.Dataset, data: xr.Dataset) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Return, for each time, whether any degree is clearly wrong, and whether all are right."""
    means = data[DEGREES].to_array().values
    gap = abs(theory[DEGREES].to_array().values - means)
    noise = 3 * data[[f"{k}_sem" for k in DEGREES]].to_array().values
    wrong = (gap > SHARE * means) & (gap > LINKS) & (gap > noise)
    return wrong.any(axis=0), (gap <= np.maximum(0.005 * means, noise)).all(axis=0)


def scan(seed: int, cache: Path | None) -> bool:
    """Print how ``valid`` sorts the predictions, one for each model and time; return if it does.

    Among 3000 comparisons a few exceed three standard errors by chance. So a miss is measured
    again, with another seed and far more realizations, and both counts are printed.
    """
    rows, confirmed = [], 0
    for i, (model, times) in enumerate(cases(seed)):
        with warnings.catch_warnings(action="ignore"):
            theory = netdyn.degree_resolved(model, times=times, degree_times=[0])
        wrong, right = judged(theory, simulated(model, times, 1000 * seed + i, cache))
        rows.append([wrong, right, theory.valid.values == 0])
        if missed := np.compress(wrong & (theory.valid.values == 1), times).tolist():
            again = simulated(model, missed, 1000 * seed + MODELS + i, cache, effort=10)
            still = judged(theory.sel(time=missed), again)[0]
            confirmed += still.sum()
            print(f"Missed at t={missed}, confirmed: {still}, in {model.to_json()}", flush=True)
    wrong, right, flagged = np.hstack(rows)
    print(f"Seed {seed}: {wrong.size} predictions for {MODELS} models")
    limits = f"{100 * SHARE:g} %, {LINKS:g} links and the noise"
    print(f"  off by over {limits}: {wrong.sum()}, of which flagged: {flagged[wrong].sum()}")
    print(f"  misses that a second simulation confirms: {confirmed}")
    print(f"  within 0.5 % or the noise: {right.sum()}, of which flagged: {flagged[right].sum()}")
    return bool(wrong.any() and not confirmed and flagged[right].mean() <= 0.1)


def cost() -> bool:
    """Print the cost of predicting the spread at 20 times, and return if measuring it is more."""
    model, times = netdyn.two_populations(), np.arange(15, 301, 15)
    measure = partial(netdyn.simulate, model, times=times, seed=1, workers=1, progress=False)
    measure(realizations=2)  # Imports and compiles.
    netdyn.fluctuations(model, 1)
    began = time.process_time()
    netdyn.fluctuations(model, times=times)
    theory = time.process_time() - began
    measure(realizations=5000)
    simulation = time.process_time() - began - theory
    print(f"fluctuations: {theory:.1f} s of CPU; 5000 realizations: {simulation:.1f} s")
    print(f"  ratio: {theory / simulation:.3f}", flush=True)
    return theory < simulation


def main() -> None:
    """Run both checks, and exit with an error if either fails."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.fluctuations", description=__doc__)
    parser.add_argument("--seed", type=int, default=2, help="of the scan (default: 2)")
    parser.add_argument("--cache", type=Path, help="a folder in which to keep the simulations")
    options = parser.parse_args()
    if options.cache:
        options.cache.mkdir(parents=True, exist_ok=True)
    passed = [cost(), scan(options.seed, options.cache)]
    sys.exit(0 if all(passed) else "A check failed.")


if __name__ == "__main__":
    main()
