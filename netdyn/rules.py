"""Creation rules: the probability c(k) that a node of degree k adds a link, and cuts none."""

import math
import numbers
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from netdyn._support import checks, labelled

Rule = Callable[[Any, float], float]


def checked_kappa(name: str, value: Any) -> NDArray[np.float64]:
    """Return preferred degrees as an array, refusing negative ones and NaN."""
    kappa = checks.array(name, value)
    kappa = checks.snapped(kappa, np.maximum(kappa, 0), value) if (kappa < 0).any() else kappa
    _require(name, kappa, kappa >= 0, "a preferred degree from 0 (never creates) to inf")
    return kappa


def checked_sigma(name: str, value: Any) -> NDArray[np.float64]:
    """Return rigidities as an array, refusing those that are not positive."""
    sigma = checks.array(name, value)
    _require(name, sigma, sigma > 0, "a rigidity above 0 (inf is a step rule)")
    return sigma


def _require(name: str, values: NDArray[np.float64], good: NDArray[np.bool_], what: str) -> None:
    if not good.all():
        first = int(np.argmin(good))
        place = f"[{first}]" if values.ndim else ""
        raise ValueError(f"{name}{place}={values.flat[first]:g} is not allowed; give {what}.")


def fermi(k: ArrayLike, kappa: ArrayLike, sigma: ArrayLike) -> NDArray[np.float64]:
    """Return :func:`creation_probability` of arguments that are known to be valid."""
    with np.errstate(all="ignore"):
        ratio = np.divide(k, kappa)
        # The power of whichever of r and 1/r is below one cannot overflow.
        power = np.minimum(ratio, 1 / ratio) ** sigma
        return np.where(np.equal(kappa, 0), 0.0, np.where(ratio <= 1, 1, power) / (1 + power))


def creation_probability(k: ArrayLike, kappa: ArrayLike, sigma: ArrayLike) -> NDArray[np.float64]:
    """Return the paper's rule, c = 1 / (1 + (k / kappa) ** sigma).

    Parameters
    ----------
    k : array_like
        Degrees, in links.
    kappa : array_like
        Preferred degree. With 0 a node never creates, and with ``inf`` it never cuts.
    sigma : array_like
        Rigidity. With ``inf``, c is 1 below ``kappa``, 1/2 at it and 0 above.

    Returns
    -------
    numpy.ndarray
        Probabilities, in the broadcast shape of the arguments. Arguments that carry labels are
        matched by them, in the order of the first.
    """
    k, kappa, sigma = _matched({"k": k, "kappa": kappa, "sigma": sigma})
    degrees = checks.array("k", k)
    _require("k", degrees, (degrees >= 0) & np.isfinite(degrees), "a finite degree of at least 0")
    return fermi(degrees, checked_kappa("kappa", kappa), checked_sigma("sigma", sigma))[()]


def _matched(arguments: dict[str, Any]) -> list[Any]:
    """Return the ``arguments``, with all that have labels in the order of the first that has."""
    for name, values in arguments.items():
        if labels := list(labelled.by_label(name, values) or ()):
            break
    else:
        return list(arguments.values())
    ordered = []
    for name, values in arguments.items():
        ordered.append(labelled.in_order(name, values, labels, "node"))
        labelled.warn_if_rows_are_not(name, values, labels)
    return ordered


def acceptance(homophily: float, groups: int) -> NDArray[np.float64]:
    """Return the probability [move, g, h] that a move between groups g and h is carried out.

    Move 0 creates a link and move 1 cuts one. The favoured kind of each is always carried out.
    """
    bias = homophily * (2 * np.eye(groups) - 1)
    return np.array([1 + bias, 1 - bias]) / (1 + abs(homophily))


def evaluate(rule: Rule, degrees: Sequence[Any], kappa: float) -> NDArray[np.float64]:
    """Call a custom rule at each degree, and check that every answer is a probability."""
    if isinstance(rule, TabulatedRule):  # In one call, so that it warns at most once.
        answers = rule(np.array(degrees), kappa).tolist()
    else:
        answers = (_answer(rule, k, kappa) for k in degrees)
    probabilities = []
    for k, answer in zip(degrees, answers, strict=True):
        if not isinstance(answer, numbers.Real) or not 0 <= float(answer) <= 1:
            raise ValueError(
                f"rule({k}, {kappa:g}) returned {checks.brief(answer)}; make the rule return "
                "a probability in [0, 1]."
            )
        probabilities.append(answer)
    return np.array(probabilities, dtype=float)


def _answer(rule: Rule, k: Any, kappa: float) -> Any:
    """Return what the user's function gives, with a NumPy scalar as a Python one."""
    try:
        answer = rule(k, kappa)
    except Exception as error:
        raise ValueError(
            f"rule({k}, {kappa:g}) raised {error!r}; give a function of (k, kappa) that "
            "returns a probability for every degree from 0 to n - 1."
        ) from error
    if isinstance(answer, np.ndarray | np.generic) and answer.ndim == 0:
        return answer.item()
    return answer


@dataclass(frozen=True, eq=False)
class TabulatedRule:
    """A custom rule as plain numbers, which files and other processes can hold.

    ``rows[kappa][k]`` is c(k), and fractional degrees are interpolated linearly. A row ends where
    the rule stops changing, so its last value holds up to ``highest_degree``. Beyond that the rule
    was never asked. The last value is used there too, with a warning.
    """

    rows: dict[float, NDArray[np.float64]]
    highest_degree: float = math.inf

    @classmethod
    def of(cls, rule: Rule, kappas: Iterable[float], n: int) -> "TabulatedRule":
        """Tabulate ``rule`` for each preferred degree, at the degrees that ``n`` nodes allow."""
        rows = {}
        for kappa in kappas:
            row = evaluate(rule, range(n), kappa)
            changes = np.flatnonzero(np.diff(row))
            rows[kappa] = row[: changes[-1] + 2 if changes.size else 1].copy()
        return cls(rows, highest_degree=n - 1)

    def __call__(self, k: Any, kappa: float) -> Any:
        if kappa not in self.rows:
            raise ValueError(
                f"This rule is a stored table with no row for kappa={kappa:g}; build the "
                "model again from the rule's Python function."
            )
        if np.any(np.greater(k, self.highest_degree)):
            checks.warn(
                "The model's rule is a stored table, as after a pickle or a file. It ends at "
                f"degree {self.highest_degree}, and its last value is used for the higher degrees "
                "that are needed here. Build the model again from the rule's Python function."
            )
        row = self.rows[kappa]
        lower = np.minimum(k, row.size - 1).astype(int)
        upper = np.minimum(lower + 1, row.size - 1)
        return row[lower] + (k - lower) * (row[upper] - row[lower])
