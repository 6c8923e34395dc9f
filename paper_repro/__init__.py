"""Short recursions for Caputo fractional differential equations.

The names in ``__all__`` are the public interface; every submodule but `reference` is internal.
They load on first use, so that a workflow job pays only for the libraries that it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from paper_repro import reference
    from paper_repro.checks import AccuracyWarning
    from paper_repro.extensions.approximation_error import approximation_error
    from paper_repro.extensions.balanced_truncation import BalancedTruncation
    from paper_repro.extensions.compressed import Compressed
    from paper_repro.extensions.distance_ratio import distance_ratio, poles_needed
    from paper_repro.extensions.fbdf_derivative import FBDFDerivative
    from paper_repro.extensions.given_poles import Poles
    from paper_repro.extensions.l1_derivative import L1Derivative
    from paper_repro.methods.bdf import fbdf_weights
    from paper_repro.methods.gauss_jacobi import GaussJacobi, tau_hat
    from paper_repro.methods.optimal_tau import tau_star
    from paper_repro.solver.core.result import Solution, SolverError
    from paper_repro.solver.differintegral import differintegral
    from paper_repro.solver.driver import solve_fde, solve_multiterm
    from paper_repro.solver.response.forced import forced_response
    from paper_repro.solver.uniform.stored_steps import FullHistory, ShortMemory

__all__ = [
    "AccuracyWarning",
    "BalancedTruncation",
    "Compressed",
    "FBDFDerivative",
    "FullHistory",
    "GaussJacobi",
    "L1Derivative",
    "Poles",
    "ShortMemory",
    "Solution",
    "SolverError",
    "approximation_error",
    "differintegral",
    "distance_ratio",
    "fbdf_weights",
    "forced_response",
    "poles_needed",
    "reference",
    "solve_fde",
    "solve_multiterm",
    "tau_hat",
    "tau_star",
]

_MODULES = {
    "AccuracyWarning": "checks",
    "BalancedTruncation": "extensions.balanced_truncation",
    "Compressed": "extensions.compressed",
    "FBDFDerivative": "extensions.fbdf_derivative",
    "FullHistory": "solver.uniform.stored_steps",
    "GaussJacobi": "methods.gauss_jacobi",
    "L1Derivative": "extensions.l1_derivative",
    "Poles": "extensions.given_poles",
    "ShortMemory": "solver.uniform.stored_steps",
    "Solution": "solver.core.result",
    "SolverError": "solver.core.result",
    "approximation_error": "extensions.approximation_error",
    "differintegral": "solver.differintegral",
    "distance_ratio": "extensions.distance_ratio",
    "fbdf_weights": "methods.bdf",
    "forced_response": "solver.response.forced",
    "poles_needed": "extensions.distance_ratio",
    "solve_fde": "solver.driver",
    "solve_multiterm": "solver.driver",
    "tau_hat": "methods.gauss_jacobi",
    "tau_star": "methods.optimal_tau",
}


def __getattr__(name: str) -> object:
    if name == "reference":
        return import_module(f"{__name__}.reference")
    if name in _MODULES:
        return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
