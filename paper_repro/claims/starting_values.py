"""Section 1: the two ways that it offers to get the first values of the m-step recursion."""

from collections.abc import Callable, Sequence
from functools import partial

from mpmath import mp

from paper_repro.claims.claim import Datasets, Finding, at, claim
from paper_repro.extensions.fbdf_derivative import FBDFDerivative
from paper_repro.methods.gauss_jacobi import GaussJacobi, tau_hat
from paper_repro.reference import rational, weights
from paper_repro.reference.arguments import Number
from paper_repro.reference.recursion import Linear
from paper_repro.reference.special import mittag_leffler

Start = Callable[[int, float], list[Number]]

_PROBLEM = Linear(0.5, 250)
_POINTS = (6, 12)
_AT_K = at("k", _POINTS)
_CHECKED = f"alpha = 0.5; N = {_PROBLEM.n_steps}; tau hat unless stated; 150 digits"
# alpha, k and N, each moved away from the main case
_VARIED = ((0.5, 6, 25), (0.5, 6, 50), (0.5, 6, 2000), (0.5, 2, 250), (0.1, 6, 250), (0.9, 6, 250))
# k and N for the solution t^3
_CUBIC = ((6, 250), (12, 250), (9, 1000))
_CRITERION = (
    "On D^alpha y = -y at tau hat, that start followed by (8) has an error at t = 1 of at most 10 "
    "times FBDF1's own. The factor is ours."
)
# At tau = 1 the first 2k weights are the FBDF's (Remark 1), so neither start can do harm there.
# The controls take enough poles for the method to be accurate at that tau.
_CONTROL = "the same start with tau = 1 and k = 32, where its weights are the method's own"


def _own(k: int, tau: float, short: int = 0) -> list[Number]:
    """Return y_0 .. y_k as the paper's experiments do, by (40), less the last `short` of them."""
    return _PROBLEM.started(rational.coefficients(_PROBLEM.alpha, k, tau), k - short)


def _from_fbdf(k: int, tau: float, short: int = 0) -> list[Number]:
    return _PROBLEM.started((weights.fbdf_weights(_PROBLEM.alpha, k, digits=150), [1]), k - short)


def _exact(k: int, tau: float) -> list[Number]:
    """Return the true solution at the steps 0 to k."""
    times = (mp.mpf(n) / _PROBLEM.n_steps for n in range(k + 1))
    return [mp.exp(t) * mp.erfc(mp.sqrt(t)) for t in times]


def _from_truncations(k: int, tau: float) -> list[Number]:
    """Return y_0 .. y_(k-1), each y_n by p_k and q_k cut off after the degree n - 1."""
    p_k, q_k = rational.coefficients(_PROBLEM.alpha, k, tau)
    return [mp.one, *(_PROBLEM.started((p_k[:n], q_k[:n]), n)[n] for n in range(1, k))]


def _from_fewer_poles(k: int, tau: float) -> list[Number]:
    """Return y_0 .. y_(k-1), each y_n by the formula (8) with n poles."""
    y = [mp.one]
    for n in range(1, k):
        y = _PROBLEM.continued(rational.coefficients(_PROBLEM.alpha, n, tau), y, n)
    return y


def _from_one_pole_fewer(k: int, tau: float) -> list[Number]:
    return _PROBLEM.started(rational.coefficients(_PROBLEM.alpha, k - 1, tau), k - 1)


def _error(y: list[Number]) -> Number:
    return abs(y[-1] - mp.e * mp.erfc(1))


def _errors(
    start: Start, tau: float | None = None, points: Sequence[int] = _POINTS, with_g0: bool = False
) -> list[Number]:
    """Return the error at t = 1 for each k, when (8) takes over where this start ends."""
    errors, n = [], _PROBLEM.n_steps
    with mp.workdps(150):
        for k in points:
            value = tau or tau_hat(k, n)
            method = rational.coefficients(_PROBLEM.alpha, k, value)
            errors.append(_error(_PROBLEM.continued(method, start(k, value), n, with_g0=with_g0)))
    return errors


def _both_starts(alpha: float, k: int, n: int) -> list[Number]:
    """Return the errors at t = 1 after the FBDF's start and after (40), at tau hat."""
    with mp.workdps(80):
        problem, method = Linear(alpha, n), rational.coefficients(alpha, k, tau_hat(k, n))
        fbdf, exact = (weights.fbdf_weights(alpha, k, digits=80), [1]), mittag_leffler(-1, alpha)
        starts = (problem.started(each, k) for each in (fbdf, method))
        return [abs(problem.continued(method, start, n)[-1] - exact) for start in starts]


def _distance_on_a_cubic(k: int, n: int) -> Number:
    """Return the distance from FBDF1 at t = 1 after the FBDF's start, where y = t^3."""
    with mp.workdps(80):
        factor, method = 6 * mp.rgamma(3.5), rational.coefficients(0.5, k, tau_hat(k, n))
        problem = Linear(0.5, n, y0=0, forcing=lambda t: factor * t**2.5 + t**3)
        fbdf = problem.started((weights.fbdf_weights(0.5, n, digits=80), [1]), n)
        return abs(problem.continued(method, fbdf[: k + 1], n)[-1] - fbdf[-1])


def _error_with_states(k: int) -> float:
    """Return the error at t = 1 when the FBDF's first k values go to one state for each pole."""
    n_steps, start = _PROBLEM.n_steps, _from_fbdf(k, 1.0)
    derivative = FBDFDerivative(0.5, 1, 1 / n_steps, n_steps, history=GaussJacobi(k))
    for n in range(1, n_steps + 1):
        weight, offset = derivative.terms()
        derivative.advance(y := float(start[n] if n <= k else offset / (weight + 1)))
    return float(_error([y]))


def _fbdf_error() -> Number:
    with mp.workdps(30):
        return _error(_from_fbdf(_PROBLEM.n_steps, 1.0))


@claim(
    "fbdf-starting-values",
    "Section 1, after (8)",
    "The first values, which the m-step recursion needs, can come from the FBDF.",
    f"{_CRITERION} We read (8) as valid from n = m + 1, like (41), so the FBDF gives m values. The "
    "paper prints n >= m and m - 1 values, and the evidence has that reading too.",
    failure="At tau hat, with N well above 4k, the recursion has roots close to 1. It then "
    "magnifies a start that differs from its own, even the exact solution, and the more so the "
    "larger N is. On t^3, whose first values are tiny, the harm is small at k = 6 and N = 250, but "
    "not at k = 9 and N = 1000. At tau = 1, which tau hat reaches at N = 4k, the FBDF's values are "
    "its own and do no harm. The paper's experiments start with (40) and are unaffected. With "
    "one state for each pole, the FBDF's first values are harmless too.",
)
def fbdf_starting_values(_: Datasets) -> Finding:
    fewer, own_fewer = partial(_from_fbdf, short=1), partial(_own, short=1)
    errors, (control,), fbdf = _errors(_from_fbdf), _errors(_from_fbdf, 1.0, [32]), _fbdf_error()
    varied = list(zip(*(_both_starts(*case) for case in _VARIED), strict=True))
    measured = {
        f"error after m values from the FBDF, which is our reading, {_AT_K}": errors,
        f"error after m - 1 values, with (8) as printed, {_AT_K}": _errors(fewer, with_g0=True),
        f"error after m - 1 values, with g_0 left out of (8), {_AT_K}": _errors(fewer),
        "FBDF1's own error": fbdf,
        f"error after m values from the FBDF, with one state for each pole, {_AT_K}": [
            *map(_error_with_states, _POINTS)
        ],
        f"error of (40) and (41), {_AT_K}": _errors(_own),
        f"error after m - 1 values of (40), with (8) as printed, {_AT_K}": _errors(
            own_fewer, with_g0=True
        ),
        f"error after exact values up to y_m, {_AT_K}": _errors(_exact),
        f"with tau = 1: error after m values from the FBDF, {_AT_K}": _errors(_from_fbdf, 1.0),
        f"with tau = 1: error after m - 1 values, with (8) as printed, {_AT_K}": _errors(
            fewer, 1.0, with_g0=True
        ),
        f"error after m values from the FBDF, {at('(alpha, k, N)', _VARIED)}": varied[0],
        f"error of (40) and (41), {at('(alpha, k, N)', _VARIED)}": varied[1],
        "distance from FBDF1 at t = 1 after its m values, if the solution is t^3, "
        f"{at('(k, N)', _CUBIC)}": [_distance_on_a_cubic(*case) for case in _CUBIC],
        f"control: {_CONTROL}": control,
    }
    return Finding(_CHECKED, measured, max(errors) <= 10 * fbdf, control=control <= 10 * fbdf)


@claim(
    "lower-degree-starting-values",
    "Section 1, after (8)",
    "The values y_1 .. y_(m-1) can also come from rational approximations of lower degree.",
    f"{_CRITERION} At n = m we leave g_0 out of (8), as (40) does. The paper gives no recipe. The "
    "main case takes y_n from the method's own two polynomials, cut off after the degree n - 1, "
    "which is what (40) does. The further cases use Gauss-Jacobi rules with fewer poles. This "
    "division is ours, and we chose it knowing that the further cases fail.",
    limit="The only such start that we found to work at tau hat is (40) itself, whose steps are "
    "truncations of lower degree. Rules with fewer poles give errors of 64 to 1850 at N = 250. As "
    "in fbdf-starting-values, the harm fades as tau nears 1.",
)
def lower_degree_starting_values(_: Datasets) -> Finding:
    starts = _from_truncations, _from_fewer_poles, _from_one_pole_fewer
    (cut, fewer, one_fewer), fbdf = map(_errors, starts), _fbdf_error()
    (control,) = _errors(_from_one_pole_fewer, 1.0, [32])
    measured = {
        f"error after a start from truncations, {_AT_K}": cut,
        "FBDF1's own error": fbdf,
        f"error with each y_n from a rule with n poles, {_AT_K}": fewer,
        f"error with all of them from a rule with k - 1 poles, {_AT_K}": one_fewer,
        f"control: {_CONTROL}": control,
    }
    met, beyond = max(cut) <= 10 * fbdf, max(*fewer, *one_fewer) <= 10 * fbdf
    return Finding(_CHECKED, measured, met, beyond, control <= 10 * fbdf)
