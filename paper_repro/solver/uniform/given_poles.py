"""Checks that the user's own poles suit the equation and the steps."""

import numpy as np

from paper_repro.extensions.given_poles import Poles, warn_if_unsuitable
from paper_repro.methods.rational import RationalMethod, r_tilde
from paper_repro.solver.core.system import System


def check_poles(poles: Poles, system: System, n_steps: int) -> None:
    """Refuse poles that would serve an order that they are not for, and warn of inaccurate ones."""
    if np.iscomplexobj(poles.gamma) or np.iscomplexobj(poles.eta):
        raise ValueError("history has complex poles, and the solver takes only real ones")
    alphas = [alpha for alpha in system.groups() if alpha < 1]
    if len(alphas) > 1:
        raise ValueError(
            "history=Poles(...) stands for one fractional order, but this problem has "
            f"{', '.join(f'{alpha:g}' for alpha in alphas)}. Use a history that chooses its poles"
        )
    for alpha in alphas:
        method = poles.method(alpha)
        for stated in _stated_orders(system):
            own, other = (_typical_error(method, each, n_steps) for each in (alpha, stated))
            if other < own and not np.isclose(stated, alpha):
                raise ValueError(
                    f"history=Poles(...) is made for the order {stated:g}, but derivatives or "
                    f"lower terms split this equation into parts of order {alpha:g}. Use a history "
                    "that chooses its poles"
                )
        warn_if_unsuitable(method, n_steps, stacklevel=7)


def _typical_error(method: RationalMethod, alpha: float, n_steps: int) -> float:
    """Return the median error of log R as that of z^(alpha - 1), over the z that a run needs."""
    z = np.geomspace(1 / max(n_steps, 10), 2, 50)
    with np.errstate(divide="ignore"):
        return float(np.median(np.abs(np.log(np.abs(r_tilde(method, z)) * z ** (1 - alpha)))))


def _stated_orders(system: System) -> list[float]:
    """Return the fractional parts of the orders that the parts of a split equation add up to."""
    if system.hidden is None:
        return []
    orders = system.hidden.orders
    parts = np.unique((orders + system.alphas[-len(orders) :]).round(12) % 1)
    return [*parts[parts > 0].tolist()]
