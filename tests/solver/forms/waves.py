"""A damped wave with a mass matrix."""

import numpy as np
from scipy import sparse

from paper_repro.problems.elements import line
from paper_repro.problems.problem import Problem


def struck_wave(side, *, dimension=2, inverted=False):
    """Return M u'' + K (u + 0.05 D^0.45 u) = b for t < 0.01, on a rod or a square of rods.

    The load b is 1 within 0.1 of the middle. `inverted` multiplies the equation by M^-1.
    """
    mass, stiffness, x = line(side)
    load = 1.0 * (np.abs(x - 0.5) < 0.1)
    if dimension == 2:
        stiffness = sparse.csr_array(sparse.kron(mass, stiffness) + sparse.kron(stiffness, mass))
        mass, load = sparse.csr_array(sparse.kron(mass, mass)), np.kron(load, load)
    options = {"initial_derivatives": [0 * load], "breakpoints": [0.01], "mass": mass}
    if inverted:
        inverse = np.linalg.inv(options.pop("mass").toarray())
        stiffness, load = inverse @ stiffness, inverse @ load

    def fun(t, u, damped):
        return np.asarray(load * (t < 0.01) - stiffness @ (u + 0.05 * damped))

    return Problem(fun, [-stiffness, -0.05 * stiffness], 0 * load, 2, 1.0, (0, 0.45), options)
