"""The benchmark's problems, and their solutions at the end time."""

from functools import cache

import numpy as np

from paper_repro.arrays import Array
from paper_repro.methods.compressed import Compressed
from paper_repro.problems import diffusion, small
from paper_repro.problems.problem import Problem


def build(name: str, size: int, *, dense: bool = False) -> Problem:
    """Return a problem. `size` is the number of points along one side of its domain."""
    if name == "relaxation":
        return small.relaxation(0.5)
    if name == "brusselator":
        return small.brusselator()
    if name == "fokker_planck":
        return diffusion.fokker_planck(0.8, size, dense=dense)
    return diffusion.subdiffusion_2d(0.6, size)


@cache
def end_state(name: str, size: int) -> Array:
    """Return the exact state, or where there is none, one good to about 1e-10."""
    problem, end = build(name, size), np.ones(1)
    if name == "relaxation":
        return small.relaxation_solution(problem.alpha, end)
    if name == "subdiffusion":
        rate = -2 * diffusion.nigmatullin_eigenvalue(size)
        return problem.y0 * small.relaxation_solution(problem.alpha, end, rate)
    finest = problem.solve(2**16, order=4, history=Compressed(1e-13), t_eval=problem.t_end)
    return finest.y[:, 0]
