"""The paper's method with NumPy and SciPy alone: first in a safe form, and then as printed.

To use the method, copy `fractions` and `safe_form`. The rest shows how the printed form can fail.
Numbers such as (12) are those of the equations in arXiv:1405.5011.
"""

import numpy as np
from numpy.polynomial import Polynomial
from scipy import special


def fractions(alpha, k, tau):
    """Return gamma_j and eta_j of (12)."""
    with np.errstate(all="ignore"):  # SciPy divides 0 by 0 on its way, and then discards it
        t, w = special.roots_jacobi(k, alpha - 1, -alpha)
    gamma = 2 * np.sin(alpha * np.pi) * tau**alpha / np.pi * w / (1 + t)
    return gamma, tau * (1 - t) / (1 + t)


def safe_form(alpha, y0, h, n_steps, implicit, order=1):
    """Yield y_1 .. y_N for D^alpha y = g(t, y), at the order 1 or 2, with one state for each pole.

    `implicit(t, weight, offset)` must return the y that solves weight * y - offset = g(t, y).
    """
    k = order * max(9, int(np.ceil(0.9 * n_steps ** (1 / 3))))
    gamma, eta = fractions(alpha, k, (7 + order) * k / (2 * n_steps))  # at tau hat, (35)
    a0, a1, a2 = {1: (1, -1, 0), 2: (1.5, -2, 0.5)}[order]  # the BDF's coefficients
    shares = h**-alpha * gamma / (eta + a0)
    y1 = y2 = np.array(y0)  # the last two values, and below them the last two states of each pole
    u1 = u2 = np.zeros((*y1.shape, k))
    for n in range(1, n_steps + 1):
        known = np.expand_dims(a1 * y1 + a2 * y2, -1) - a1 * u1 - a2 * u2
        y = np.array(implicit(n * h, a0 * shares.sum(), -known @ shares))
        yield y.copy()
        if order == 2 and n == 1:  # this starting term keeps the order 2 if y begins like t^alpha
            y = y1 + 1.5 * (y - y1)
        u1, u2, y1, y2 = (np.expand_dims(a0 * y, -1) + known) / (eta + a0), u1, y, y1


# From here on is the recursion as printed, for the order 1.


def rounding(alpha, k, tau, n_steps):
    """Return R, our estimate of the relative rounding error in (40) and (41); see method.md."""
    _, eta = fractions(alpha, k, tau)
    return np.finfo(float).eps * n_steps**alpha * np.prod((eta + 2) / (eta + 2 / n_steps))


def coefficients(alpha, k, tau):
    """Return alpha_j and beta_j of (37), by putting the fractions of (12) over one denominator."""
    z, p, q = Polynomial([1, -1]), 0, 1  # z = 1 - zeta
    for gamma_j, eta_j in zip(*fractions(alpha, k, tau), strict=True):
        p, q = p * (eta_j + z) + gamma_j * q, q * (eta_j + z)
    return (z * p).coef, q.coef


def solve(a, b, alpha, n_steps, start=(1.0,), first=None):
    """Return y_0 .. y_N for D^alpha y = g = -y on [0, 1], going on from the values `start`.

    Steps before `first`, by default k + 1, use (40). The others use (41), which is (8).
    """
    k, scale, y = len(a) - 1, n_steps**-alpha, list(start)
    for n in range(len(y), n_steps + 1):
        terms, y0 = (n - 1, y[0]) if n < (first or k + 1) else (k, 0)
        past = sum(a[j] * (y[n - j] - y0) + scale * b[j] * y[n - j] for j in range(1, terms + 1))
        y.append((a[0] * y0 - past) / (a[0] + scale * b[0]))
    return np.array(y)


def errors(k, n_steps=250):
    """Return the error at t = 1 of each way to start, for alpha = 1/2 and tau hat = 4 k / N."""
    method = (*coefficients(0.5, k, 4 * k / n_steps), 0.5, n_steps)
    j = np.arange(n_steps + 1)
    own, fbdf = solve(*method), solve((-1.0) ** j * special.binom(0.5, j), j == 0, 0.5, n_steps)
    runs = {
        "FBDF1 itself": fbdf,
        "(40), then (41)": own,
        "m values of FBDF1, then (8) from n = m + 1": solve(*method, fbdf[: k + 1]),
        "m - 1 values of FBDF1, then (8) from n = m": solve(*method, fbdf[:k], first=k),
        "m - 1 values of (40), then (8) from n = m": solve(*method, own[:k], first=k),
    }
    return {name: abs(y[-1] - special.erfcx(1)) for name, y in runs.items()}


if __name__ == "__main__":
    print("All errors are those at t = 1 on D^0.5 y = -y.")
    for p in 1, 2:
        *_, y = safe_form(0.5, 1, 1e-4, 10_000, lambda t, weight, offset: offset / (weight + 1), p)
        print(f"The safe form of order {p}, with N = 10,000: {abs(y - special.erfcx(1)):.0e}")
    print("The printed form, with N = 250 and k = 6:")
    for name, error in errors(6).items():
        print(f"  {name}: {error:.3g}")
    for k, n in (6, 250), (12, 250), (6, 4000):
        error, estimate = errors(k, n)["(40), then (41)"], rounding(0.5, k, 4 * k / n, n)
        print(f"With k = {k} and N = {n}, the error is {error:.0e}, and R is {estimate:.0e}.")
