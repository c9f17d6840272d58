"""Linear stability of the final state, in the mean field for large N."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netdyn.model import Model, require
from netdyn.theory.regimes import fixed_point

_Array = NDArray[np.float64]
# The solver keeps scales apart only while their products fit in a float.
_STEEPEST = 1e100
_SCALE_OF_DEGREES = 1e-30, 1e30
# Under soft rules, rounding gives the degrees a relative error of about 1e-16 / min(sigma). The
# slow eigenvalue is only of the order of max(sigma), so its own relative error is about
# 1e-16 / (sigma_a * sigma_b). Below this product it keeps fewer than four digits.
_SOFTEST_PRODUCT = 1e-12
# Rounding can turn equal eigenvalues into a complex pair, with an imaginary part below this share.
_ROUNDING = 1e-6


@dataclass(frozen=True, eq=False)
class Stability:
    """How a small departure phi from the final (k_aa, k_ab, k_bb) decays: dphi/dt = -M phi.

    Matrices and eigenvalues are rates, per time step.

    Attributes
    ----------
    matrix : numpy.ndarray of shape (3, 3)
        M, the sum of ``m0`` and ``m1``.
    m0 : numpy.ndarray of shape (3, 3)
        The part that comes from changes of f and h, which is of order sigma.
    m1 : numpy.ndarray of shape (3, 3)
        The part at fixed f and h, which is of order one.
    left, right : numpy.ndarray of shape (3,)
        The zero mode of ``m0``, each with a middle entry of 1.
    eigenvalues : numpy.ndarray of shape (3,)
        The eigenvalues of M, by ascending real part. The array is complex if two of them are, as
        can happen under very soft rules. Those modes oscillate as they decay.
    relaxation_times : numpy.ndarray of shape (3,)
        The inverses of their real parts, in time steps.
    tau : float
        The first and longest of them, which is the paper's tau.
    perturbative_eigenvalue : float
        The estimate of the lowest eigenvalue for large sigma: left @ m1 @ right / (left @ right).
    """

    matrix: _Array
    m0: _Array
    m1: _Array
    left: _Array
    right: _Array
    eigenvalues: NDArray[Any]
    relaxation_times: _Array
    perturbative_eigenvalue: float

    @property
    def tau(self) -> float:
        """The longest relaxation time, in time steps."""
        return float(self.relaxation_times[0])


def _eigenvalues(pushes: _Array, sums: _Array, slopes: _Array, m1: _Array) -> NDArray[Any]:
    """Return the eigenvalues of pushes @ diag(slopes) @ sums + m1, whose slopes may be infinite."""
    # Given M itself, a solver loses the slower eigenvalues among entries of order sigma. In the
    # coordinates (k_a, k_b, k_ab) each slope has a column to itself. With the steeper one first,
    # the solver keeps the scales apart.
    order = np.argsort(-slopes)
    slopes = slopes[order]
    coordinates = np.vstack([sums[order], [0, 1, 0]])
    pushes = coordinates @ pushes[:, order]
    matrix = coordinates @ m1 @ np.linalg.inv(coordinates)
    # A step rule pins its group's degree, with whatever push that takes.
    pinned = np.isinf(slopes).sum()
    matrix[:, pinned:2] += pushes[:, pinned:] * slopes[pinned:]
    holding = np.linalg.solve(pushes[:pinned, :pinned], matrix[:pinned, pinned:])
    free = matrix[pinned:, pinned:] - pushes[pinned:, :pinned] @ holding
    found = np.sort(np.linalg.eigvals(free))
    if np.allclose(found, found.real, rtol=_ROUNDING, atol=0):
        found = found.real
    return np.concatenate([found, np.full(pinned, math.inf)])


def stability(model: Model) -> Stability:
    """Linearize the mean field for large N around :func:`fixed_point`.

    Parameters
    ----------
    model : Model
        A model that :func:`fixed_point` accepts, in which the product of the two groups' ``sigma``
        is at least 1e-12. The warnings of :func:`fixed_point` apply here too.

    Returns
    -------
    Stability
        For ``sigma=inf`` it holds the limits: the entries of M that grow with sigma and the two
        fast eigenvalues are ``inf``, and the slow eigenvalue is the perturbative one. A
        ``sigma`` above 1e100 counts as ``inf``.
    """
    require(model, "stability", pair=True, uniform=True, fermi=True, neutral=True)
    sigma_a, sigma_b = (group.sigma for group in model.groups)
    sigma = np.array([sigma_a, sigma_b])
    if sigma_a * sigma_b < _SOFTEST_PRODUCT:
        raise ValueError(
            f"stability would lose the slow eigenvalue to rounding at sigma={sigma.tolist()}; "
            f"raise sigma until the product of the two is above {_SOFTEST_PRODUCT:g}."
        )
    state = fixed_point(model)
    weight = np.array([1 + model.delta, 1 - model.delta])
    k, c = np.array([state.k_a, state.k_b]), np.array([state.f, state.h])
    lowest, highest = _SCALE_OF_DEGREES
    if not ((lowest < k) & (k < highest)).all():
        raise ValueError(
            f"stability cannot resolve the rates at k_a={state.k_a:.3g} and k_b={state.k_b:.3g}, "
            f"where model settles with sigma={sigma.tolist()}; raise sigma, or bring each kappa "
            "nearer to 1."
        )
    # (k_a, k_b) = sums @ (k_aa, k_ab, k_bb)
    sums = np.array([[1, 1 / weight[0], 0], [0, 1 / weight[1], 1]])
    # Group g's cutting removes (1 - c[g]) * shares[:, g] from the three degrees.
    ends = np.array([[2, 0], [1, 1], [0, 2]])
    shares = ends * np.array([[state.k_aa], [state.k_ab], [state.k_bb]]) / k
    # The derivatives of the three rates with respect to f and h. The corners are the paper's X, Z.
    pushes = np.array([[weight[0], 0], [weight.prod() / 2] * 2, [0, weight[1]]]) + shares
    slopes = np.where(sigma > _STEEPEST, math.inf, sigma) * c * (1 - c) / k

    m0 = np.zeros((3, 3))
    for push, row, slope in zip(pushes.T, sums, slopes, strict=True):
        block = np.outer(push, row)
        m0[block > 0] += slope * block[block > 0]
    m1 = np.diag(ends @ ((1 - c) / k)) - shares * (1 - c) / k @ sums
    left = np.array([-pushes[1, 0] / pushes[0, 0], 1, -pushes[1, 1] / pushes[2, 1]])
    right = np.array([-sums[0, 1], 1, -sums[1, 1]])
    eigenvalues = _eigenvalues(pushes, sums, slopes, m1)
    perturbative = float(left @ m1 @ right / (left @ right))
    times = 1 / eigenvalues.real
    return Stability(m0 + m1, m0, m1, left, right, eigenvalues, times, perturbative)
