"""s^-a as a sum of gamma_j / (s + eta_j), which is t^(a - 1) / Gamma(a) as a sum of exponentials.

With eta = exp(x), Proposition 1 reads

    s^-a = sin(a pi) / pi * integral of eta^(1 - a) / (eta + s) dx over the real line.

The trapezoidal rule converges geometrically on this. Its infinitely many nodes below and above
the range of |s| are each replaced by the few nodes of their own Gauss rule, so that all poles
stay real and all weights positive.
"""

import math
from functools import lru_cache

import numpy as np

from paper_repro.arrays import Array
from paper_repro.methods.quadrature import golub_welsch


def exponential_sum(
    powers: tuple[float, float], least: float, greatest: float, angle: float, error: float
) -> tuple[Array, Array]:
    """Return gamma and eta, the largest pole first.

    Parameters
    ----------
    powers : (float, float)
        a and 1 - a, both positive. Either may be too small to recover from the other.
    least, greatest, angle : float
        The sum holds for least <= |s| <= greatest and |arg s| <= angle.
    error : float
        The relative error to aim for.
    """
    a, complement = powers
    decay = math.log(4 / error)
    # The integrand is analytic in a strip as wide as the angle from s to the negative axis.
    spacing = 2 * math.pi * (math.pi - angle) / decay
    low, high = np.log(least), np.log(greatest)
    x = low + spacing * np.arange(math.ceil((high - low) / spacing) + 1)

    points = math.ceil(decay / 4)  # each Gauss point of a tail gains about exp(4)
    below, below_weights = _tail(complement, spacing, points)
    above, above_weights = _tail(a, spacing, points)
    first, last = math.exp(x[0]), math.exp(x[-1])

    eta = np.concatenate([first * below, np.exp(x), last / above])
    gamma = np.concatenate(
        [
            first**complement * below_weights,
            np.exp(complement * x),
            last**complement * above_weights / above,
        ]
    )
    gamma *= spacing * math.sin(math.pi * min(powers)) / math.pi
    descending = np.argsort(-eta)
    return gamma[descending], eta[descending]


@lru_cache(maxsize=64)
def _tail(power: float, spacing: float, points: int) -> tuple[Array, Array]:
    """Return the Gauss rule of the nodes r = exp(-j spacing), j >= 1, with weights r^power."""
    count = math.ceil(40 / spacing) + points
    nodes = np.exp(-spacing * np.arange(1, count + 1))
    weights = nodes**power
    # The last node is zero to working precision, and takes the mass of all that follow it.
    weights[-1] /= -math.expm1(-power * spacing)
    nodes, weights = condensed_rule(nodes, weights, points)
    return np.maximum(nodes, 1e-18), weights


def condensed_rule(nodes: Array, weights: Array, k: int) -> tuple[Array, Array]:
    """Return the k-point Gauss rule of a discrete positive measure, by the Lanczos process."""
    mass = weights.sum()
    basis = np.sqrt(weights / mass)[None, :]
    for _ in range(k - 1):
        vector = nodes * basis[-1]
        for _ in range(2):  # one pass leaves the vectors short of orthogonal
            vector -= basis.T @ (basis @ vector)
        basis = np.vstack([basis, vector / np.linalg.norm(vector)])
    jacobi = (basis * nodes) @ basis.T
    points, shares = golub_welsch(np.diag(jacobi), np.diag(jacobi, -1))
    return points, mass * shares
