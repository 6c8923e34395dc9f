"""A rational approximation given by its numbers."""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from paper_repro import checks
from paper_repro.arrays import Array
from paper_repro.methods.gauss_jacobi import MAX_POINTS
from paper_repro.methods.pole_recursion import PoleRecursion
from paper_repro.methods.rational import RationalMethod

# A constant c is kept as the fraction c eta / (eta + z) with this eta, which float64 cannot tell
# from c. So it needs no code of its own, and counts as the pole that it is.
INFINITE_POLE = 2.0**200
# A pole's recursion may grow by this share in each step, which is rounding.
_GROWTH = 1e-13
# Conjugate poles and weights may differ by this share.
_CONJUGATE = 1e-9
# A term that decays by exp(-40) in one step cannot be told from a constant in float64.
_FASTEST_RATE = 40.0
# Poles get a warning if a summed weight is off by this share. This many steps are compared.
_FAR_OFF = 0.1
_SAMPLES = 200


def _numbers(name: str, value: ArrayLike) -> Array:
    try:
        # An mpmath matrix has `tolist`, and NumPy cannot read it directly.
        array = np.array(value.tolist() if hasattr(value, "tolist") else value, complex, ndmin=1)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be a list of numbers; got a {type(value).__name__}") from None
    if array.size == max(array.shape):  # a column or a row
        array = array.ravel()
    if array.ndim != 1 or len(array) > MAX_POINTS:
        raise ValueError(f"{name} must list at most {MAX_POINTS} numbers; got shape {array.shape}")
    if not np.isfinite(array).all():
        raise ValueError(f"{name} holds NaN or infinity")
    return array if array.imag.any() else array.real.copy()


def _are_conjugate(gamma: Array, eta: Array) -> bool:
    """Return whether each fraction is real, or has its conjugate among the others."""
    has_partner = np.isclose(eta[:, None], eta.conj(), _CONJUGATE, 0)
    own = np.isclose(eta[:, None], eta, _CONJUGATE, 0) @ gamma
    return bool(np.allclose(own, has_partner @ gamma.conj(), _CONJUGATE, 0))


@dataclass(frozen=True, eq=False)
class Poles:
    """Keep the past in your own poles: z^(alpha - 1) ~ constant + sum_j gamma_j / (eta_j + z).

    Here z is in units of the step h: it stands for s h, where s is Laplace's variable. For a rule
    that is stated in seconds, use `from_laplace` or `from_exponentials`.

    Parameters
    ----------
    gamma, eta : array_like, shape (k,)
        The weights and poles of equation (12), made for the alpha that you solve with. Only
        `approximation_error` takes complex ones, in conjugate pairs.
    constant : float
        It costs as much as one more pole.

    Examples
    --------
    >>> Poles([1.0], [1.0]).method(0.5).weights(2)
    array([ 0.5  , -0.25 , -0.125])
    """

    gamma: ArrayLike
    eta: ArrayLike
    constant: float = 0.0

    def __post_init__(self) -> None:
        gamma, eta = _numbers("gamma", self.gamma), _numbers("eta", self.eta)
        constant, *more = _numbers("constant", self.constant)
        if more or abs(constant.imag) > _CONJUGATE * abs(constant):
            raise ValueError(f"constant must be one real number; got {self.constant}")
        if len(gamma) != len(eta):
            raise ValueError(f"gamma has {len(gamma)} weights, but eta has {len(eta)} poles")
        if not (gamma.any() or constant):
            raise ValueError("gamma and constant are all zero")
        if (np.iscomplexobj(gamma) or np.iscomplexobj(eta)) and not _are_conjugate(gamma, eta):
            raise ValueError("complex poles and their weights must come in conjugate pairs")
        for name, value in ("gamma", gamma), ("eta", eta), ("constant", float(constant.real)):
            object.__setattr__(self, name, value)

    @classmethod
    def from_laplace(
        cls, gamma: ArrayLike, eta: ArrayLike, alpha: float, step: float, constant: float = 0.0
    ) -> "Poles":
        """Convert s^(alpha - 1) ~ constant + sum_j gamma_j / (eta_j + s), for this step."""
        alpha, h, given = (
            checks.alpha(alpha),
            checks.positive("step", step),
            cls(gamma, eta, constant),
        )
        scaled = np.asarray(given.gamma) * h**alpha, np.asarray(given.eta) * h
        return cls(*scaled, given.constant * h ** (alpha - 1))

    @classmethod
    def from_exponentials(
        cls, weights: ArrayLike, rates: ArrayLike, alpha: float, step: float
    ) -> "Poles":
        """Convert t^-alpha / Gamma(1 - alpha) ~ sum_j weights_j exp(-rates_j t), for this step.

        The sum need hold only from t = `step` on. The result is made for order 1: it changes the
        variable in the kernel's integral to that in the integral for FBDF1's weights. A constant
        makes the first weight exact, and takes the place of the terms that die within a step.
        """
        alpha, h = checks.alpha(alpha), checks.positive("step", step)
        g, x = _numbers("weights", weights) * h**alpha, _numbers("rates", rates) * h
        if len(g) != len(x):
            raise ValueError(f"there are {len(g)} weights, but {len(x)} rates")
        if (x.real < 0).any():
            raise ValueError("rates must not be negative: each term is weight * exp(-rate * t)")
        g, x = g[x.real < _FASTEST_RATE], x[x.real < _FASTEST_RATE]
        eta = np.expm1(x)
        gamma = g * np.divide(eta, x, np.ones_like(x), where=x != 0) ** (alpha - 1) * np.exp(x)
        return cls(gamma, eta, (1 - (gamma / (1 + eta)).sum()).real)

    def method(self, alpha: float, order: int = 1, n_steps: int | None = None) -> RationalMethod:
        """Return the method, or raise ValueError if a pole makes its recursion unstable."""
        alpha, order = checks.alpha(alpha), checks.order(order)
        gamma, eta = np.asarray(self.gamma), np.asarray(self.eta)
        with np.errstate(all="ignore"):  # at eta = -a_0, a step has no solution
            change = np.nan_to_num(PoleRecursion(eta, order).change, nan=1, posinf=1, neginf=1)
        growth = np.abs(1 + np.linalg.eigvals(change)).max(axis=1) - 1
        if len(unstable := eta[growth > _GROWTH]):
            raise ValueError(
                f"eta = {unstable[0]:.6g} makes the recursion of order {order} unstable. The "
                "fraction is gamma / (eta + z), so eta is usually positive"
            )
        if self.constant:
            gamma = np.append(gamma, self.constant * INFINITE_POLE)
            eta = np.append(eta, INFINITE_POLE)
        return RationalMethod(alpha, order, gamma, eta, n_steps)


def warn_if_unsuitable(method: RationalMethod, n_steps: int, stacklevel: int) -> None:
    """Compare the summed weights of real poles with FBDF1's, over the steps of a run.

    Summed weight n is the derivative at step n of a unit jump at step 1. Those of order 1 judge
    the poles at every order, because at a higher one they can be near zero.
    """
    n, alpha = np.unique((n_steps ** np.linspace(0, 1, _SAMPLES)).round()), method.alpha
    with np.errstate(all="ignore"):
        own = (1 + method.eta) ** -n[:, None] @ method.gamma
    errors = np.abs(own * special.gamma(1 - alpha) / special.poch(n, -alpha) - 1)
    if not errors.max() <= _FAR_OFF:
        warnings.warn(
            f"These poles miss the FBDF's summed weights by {errors.max():.0%} at step "
            f"{n[errors.argmax()]:.0f} of {n_steps}, so the result may be far off. They are too "
            f"few, or are made for another alpha than {alpha:g}, or for another step: z is in "
            "units of the step, and Poles.from_laplace and Poles.from_exponentials convert from "
            "units of time.",
            checks.AccuracyWarning,
            stacklevel=stacklevel + 1,
        )
