"""The distance ratio, which says whether a rule's solutions are as good as the FBDF's.

Take D^alpha y = -mu y with y(0) = 1 and steps of length 1. Let Y_n be the exact solution, F_n that
of the FBDF and y_n that of the rule, both started as in (40). Then

    d_n = max over mu of |y_n - F_n| / (Y_n (1 - Y_n))
    e_n = max over mu of |F_n - Y_n| / (Y_n (1 - Y_n))

and the ratio is the largest d_n / e_n. It is our measure, and is not in the paper. Nothing is
marched: a method with the generating function R has y_n as the coefficient of zeta^n in
zeta / (1 - zeta) * R / (R + mu).
"""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache

import numpy as np

from paper_repro import checks
from paper_repro.arrays import Array
from paper_repro.extensions.approximation_error import HasPoles, fewest_poles, with_poles
from paper_repro.extensions.contours import Circle, Talbot
from paper_repro.extensions.given_poles import INFINITE_POLE
from paper_repro.methods.bdf import bdf_coefficients, difference_form
from paper_repro.methods.gauss_jacobi import MAX_POINTS, GaussJacobi
from paper_repro.methods.rational import RationalMethod, r_tilde

# With these, the ratios in the tests are within 1% of those from marching every step.
_RATES_PER_DECADE = 12
_LATE_STEPS = 200
# The rates run from N^-alpha over this factor up to this factor. Beyond both ends, d_n and e_n
# have reached their limits.
_REACH = 1e3
# Talbot's contour misses the BDF's other roots, which decay below rounding within this many steps.
# At order 6 they take ten times as many.
_EARLY_STEPS = 200
# Beyond this z, every BDF has |zeta| > 1.25.
_LARGE_Z = np.array(100.0)
# Without Talbot's contour every step is computed, and this many take some tens of seconds.
_MOST_STEPS_ON_CIRCLE = 10**6
# A mode counts as unstable if it grows by this share over the N steps.
_GROWTH = 1e-6
# `poles_needed` tries every k up to this one, which takes under a second, and then bisects.
_EVERY_K = 100


def distance_ratio(history: HasPoles, alpha: float, n_steps: int, order: int = 1) -> float:
    """Return how far a history's solutions are from the FBDF's, in units of the FBDF's own error.

    Both are taken on D^alpha y = -mu y, each at its worst rate mu > 0, and the worst of the
    `n_steps` steps counts. The ratio is infinite if the history is unstable at some rate. Below
    about 1e-13 n_steps / (alpha (1 - alpha)), it is mostly rounding.

    Examples
    --------
    >>> round(distance_ratio(GaussJacobi(6), alpha=0.5, n_steps=250), 2)
    0.86
    """
    n_steps = checks.n_steps(n_steps)
    method = with_poles("history", history).method(alpha, order, n_steps)
    if rounding_level(method.alpha, n_steps) >= 1:
        raise ValueError(f"At alpha = {alpha}, rounding hides the FBDF's error in {n_steps} steps")
    return ratio_of(method, n_steps)


def poles_needed(
    alpha: float,
    n_steps: int,
    ratio: float = 0.1,
    rule: Callable[[int], HasPoles] = GaussJacobi,
) -> int:
    """Return the least k for which `rule(k)` has a `distance_ratio` of at most `ratio`, at order 1.

    The default rule is the paper's, at tau hat. A rule may raise ValueError for a k that it lacks.
    Every k up to 100 is tried. Above that, the ratio is taken to fall as k grows.

    Raises
    ------
    ValueError
        If no k up to 2000 is enough, or if rounding is in the way.

    Examples
    --------
    >>> poles_needed(alpha=0.5, n_steps=1000)
    9
    """
    alpha, n_steps = checks.alpha(alpha), checks.n_steps(n_steps)
    ratio = checks.positive("ratio", ratio)
    if not callable(rule):
        raise TypeError(f"rule must be a function of k, such as GaussJacobi; got {rule!r}")
    remark = ""

    def ratio_at(k: int) -> float:
        nonlocal remark
        try:
            method = with_poles("rule(k)", rule(k)).method(alpha, 1, n_steps)
            found = ratio_of(method, n_steps, enough=ratio if k < _EVERY_K else math.inf)
        except ValueError as cause:
            remark = f"At k = {k}: {cause}"
            return math.nan
        remark = f"At k = {k} it is " + ("unstable" if found == math.inf else f"{found:.2g}")
        return found

    floor = rounding_level(alpha, n_steps)
    k = fewest_poles(ratio_at, ratio, floor, _EVERY_K, MAX_POINTS, every_k=True)
    wanted = f"a ratio of {ratio:g} at alpha = {alpha} and n_steps = {n_steps}"
    if k == math.inf:
        raise ValueError(f"Rounding, which is about {floor:.0e} here, is in the way of {wanted}")
    if math.isnan(k):
        raise ValueError(f"No k up to {MAX_POINTS} is enough for {wanted}. {remark}")
    return int(k)


def rounding_level(alpha: float, n_steps: int) -> float:
    """Return the ratio that rounding can explain. The FBDF's error falls like 1 / N."""
    return 1e-13 * n_steps / (alpha * (1 - alpha))


def ratio_of(method: RationalMethod, n_steps: int, enough: float = math.inf) -> float:
    """Return the ratio, or a lower bound on it as soon as one is above `enough`."""
    largest = 0.0
    for part in _ratios(method, n_steps):
        if (largest := max(largest, part)) > enough:
            break
    return largest


def is_positive(method: RationalMethod) -> bool:
    """Return whether all weights and poles are. Then R + mu has its zeros on the negative axis.

    A small negative constant adds one zero at a large z, whose mode dies within the early steps.
    """
    gamma, eta = method.gamma, method.eta
    if np.iscomplexobj(gamma) or np.iscomplexobj(eta) or eta.min() < 0:
        return False
    return bool((gamma[eta != INFINITE_POLE] >= 0).all() and r_tilde(method, _LARGE_Z) > 0)


def _ratios(method: RationalMethod, n_steps: int) -> Iterator[float]:
    """Yield the ratio over parts of the steps and rates that make up all, the cheapest first."""
    parts = _sampled_steps(method.alpha, method.order, n_steps)
    if is_positive(method):
        yield from (part.ratio(method) for part in sorted(parts, key=lambda p: p.contour.s.size))
    elif _is_unstable(method, n_steps):
        yield math.inf
    else:
        yield from _at_every_step(method, n_steps, parts)


def _symbol(s: Array, order: int) -> Array:
    """Return z = a(zeta) at zeta = exp(-s)."""
    return np.asarray(difference_form(order)(-np.expm1(-s)))


def _rates(alpha: float, n_steps: int) -> Array:
    decades = math.log10(_REACH**2 * n_steps**alpha)
    return np.geomspace(n_steps**-alpha / _REACH, _REACH, round(_RATES_PER_DECADE * decades) + 1)


def _exact_solution(alpha: float, mu: Array, n: Array) -> tuple[Array, Array]:
    """Return Y_n and 1 - Y_n. Each has its own transform, so that it keeps its digits if small."""
    contour = Talbot(n)
    power = contour.s**alpha
    common = 1 / (contour.s * (power + mu))
    return contour.coefficients(power * common), contour.coefficients(mu * common)


def _gap(w: Array, r: Array, mu: Array | float) -> Array:
    """Return r / (r + mu) - w / (w + mu), with no cancellation but that of r - w."""
    return np.asarray(mu * (r - w) / ((r + mu) * (w + mu)))


class _Steps:
    """The FBDF's side of the ratio at the steps `contour.n`. Arrays are indexed [rate, step].

    `scale` is Y_n (1 - Y_n), and `e` is e_n.
    """

    def __init__(self, alpha: float, order: int, rates: Array, contour: Circle | Talbot) -> None:
        self.contour, self._mu = contour, rates[:, None]
        self._z, self._summing = _symbol(contour.s, order), 1 / np.expm1(contour.s)
        self._w = w = self._z**alpha
        left, lost = _exact_solution(alpha, self._mu, contour.n)
        fbdf_left, fbdf_lost = (
            contour.coefficients(self._summing * top / (w + self._mu)) for top in (w, self._mu)
        )
        errors = np.abs(np.where(left < lost, fbdf_left - left, fbdf_lost - lost))
        self.scale = left * lost
        self.e = (errors / self.scale).max(axis=0)

    def ratio(self, method: RationalMethod) -> float:
        """Return the largest d_n / e_n."""
        gap = _gap(self._w, self._z * r_tilde(method, self._z), self._mu)
        d = (np.abs(self.contour.coefficients(self._summing * gap)) / self.scale).max(axis=0)
        return float((d / self.e).max())


@lru_cache(maxsize=4)
def _sampled_steps(alpha: float, order: int, n_steps: int) -> list[_Steps]:
    """Return all the early steps, and any later ones at geometric intervals.

    The last step stands alone, because it shows at little cost that a rule has too few poles.
    """
    early = _EARLY_STEPS * (10 if order == checks.MAX_ORDER else 1)
    contours: list[Circle | Talbot] = [Circle(min(early, n_steps))]
    if n_steps > early:
        late = np.unique(np.geomspace(early + 1, n_steps, _LATE_STEPS).round())
        contours += [Talbot(n) for n in (late[:-1], late[-1:]) if len(n)]
    return [_Steps(alpha, order, _rates(alpha, n_steps), contour) for contour in contours]


def _at_every_step(method: RationalMethod, n_steps: int, parts: list[_Steps]) -> Iterator[float]:
    """Yield the ratio for each rate, without Talbot's contour. The FBDF's side is interpolated."""
    if n_steps > _MOST_STEPS_ON_CIRCLE:
        raise ValueError(
            f"n_steps may be at most {_MOST_STEPS_ON_CIRCLE} unless all weights and poles are "
            f"positive; got {n_steps}"
        )
    circle = Circle(n_steps)
    z, summing = _symbol(circle.s, method.order), 1 / np.expm1(circle.s)
    w, r = z**method.alpha, z * r_tilde(method, z)
    sampled = np.hstack([part.contour.n for part in parts])
    units = np.hstack([part.scale * part.e for part in parts])
    for mu, unit in zip(_rates(method.alpha, n_steps), units, strict=True):
        distances = np.abs(circle.coefficients(summing * _gap(w, r, mu)))
        yield float((distances / np.interp(circle.n, sampled, unit)).max())


def _is_unstable(method: RationalMethod, n_steps: int) -> bool:
    """Return whether the boundary of the stability region meets the negative axis.

    The boundary makes a loop, however narrow, where the circle passes a pole of R. So the angles
    crowd around each of those.
    """
    order, decay = method.order, _GROWTH / n_steps
    a = bdf_coefficients(order)[::-1]
    poles = np.hstack([np.roots([*a[:-1], a[-1] + eta]) for eta in method.eta])
    sweep = np.tan(np.linspace(-1.55, 1.55, 64))
    loops = np.angle(poles)[:, None] + np.outer(np.abs(np.log(np.abs(poles))) + decay, sweep)
    theta = np.union1d(np.abs(loops[np.abs(loops) < np.pi]), np.geomspace(decay, np.pi, 4000))
    z = _symbol(decay + 1j * np.append(0, theta), order)
    r = z * r_tilde(method, z)
    # Two neighbours have the negative axis between them if the angle jumps by more than pi.
    return bool(min(r[0].real, r[-1].real) < 0 or (np.abs(np.diff(np.angle(r))) > np.pi).any())
