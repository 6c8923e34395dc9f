"""The test set, which the tests and the benchmark share."""

from collections.abc import Callable
from functools import cache

import numpy as np

from paper_repro.arrays import Array
from paper_repro.problems import elements, linear, nonlinear, signals
from paper_repro.problems.problem import Case

CASES: dict[str, Case] = {
    make.__name__: make()
    for make in (
        linear.fast_relaxation,
        linear.stiff_pair,
        nonlinear.diethelm,
        nonlinear.six_powers,
        linear.kink,
        linear.pulse,
        signals.sampled_input,
        signals.neuron,
        linear.delayed_decay,
        linear.oscillator,
        nonlinear.exponential,
        linear.distributed_order,
        linear.bagley_torvik,
        linear.six_terms,
        nonlinear.three_orders,
        nonlinear.brusselator,
        nonlinear.mixed_brusselator,
        nonlinear.two_towns,
        nonlinear.robertson,
        linear.nigmatullin,
        nonlinear.fokker_planck,
        elements.finite_elements,
        linear.circuit,
    )
}


@cache
def solution(name: str) -> Callable[[Array], Array]:
    """Return the exact solution, or else the adaptive one at rtol 1e-12."""
    case = CASES[name]
    if case.exact:
        return case.exact
    early = [1e-25 * case.problem.t_end]  # so that the first instants are resolved
    known = case.problem.solve(rtol=1e-12, atol=case.rounding, dense_output=True, t_eval=early).sol
    assert known is not None
    return known


def largest_error(name: str, t: Array, y: Array) -> float:
    """Return the largest error of these outputs, over the largest size of the solution.

    Outputs within a thousandth of the span of a jump are left out. There, any error in the time of
    the jump would count as the whole jump. It still shows in the later outputs.
    """
    case = CASES[name]
    if case.jumps:
        is_clear = np.abs(t[:, None] - case.jumps()).min(axis=1) > 1e-3 * case.problem.t_end
        t, y = t[is_clear], y[:, is_clear]
    return float(np.abs(y - solution(name)(t)).max() / _peak(name))


@cache
def _peak(name: str) -> float:
    return float(np.abs(solution(name)(np.linspace(0, CASES[name].problem.t_end, 10_001))).max())
