"""Decides, from the sizes of its corrections, whether Newton's method has converged."""

import math

_EPS = 2.0**-52
# A solve that takes more than the second number of iterations asks for a new Jacobian.
MAX_ITERATIONS, SLOW_ITERATIONS = 10, 7
# The share of the tolerance that Newton's error may take in a short run.
_SHARE = 3e-3
# An iteration that stops converging below this share of the tolerance has met the noise in fun.
_NOISE_SHARE = 0.1


def required_share(rtol: float) -> float:
    """Return the share of the tolerance above which Newton's error makes a step fail."""
    return max(_SHARE, 10 * _EPS / rtol)


class Convergence:
    """The test for one solve. All sizes are in units of the `required` share of the tolerance.

    Attributes
    ----------
    rate : float
        The ratio of the last two corrections.
    is_acceptable : bool
        Whether the error is within the required share.
    has_converged : bool
        Whether it is within the wanted share, or else acceptable and not worth reducing.
    """

    def __init__(self, required: float, wanted: float) -> None:
        self._at_noise, self._wanted = required / _NOISE_SHARE, wanted / required
        self._size = math.inf
        self.iteration, self.rate = 0, 0.5
        self.is_acceptable = self.has_converged = False

    def observe(self, size: float) -> None:
        """Take the size of the next correction."""
        self.iteration += 1
        if self.iteration > 1:
            self.rate = size / self._size
        self.rescale(size)

    def rescale(self, size: float) -> None:
        """Take the size of the same correction again, after its unit has changed."""
        self._size, rate = size + 1e-300, self.rate
        # The error is the sum of all further corrections.
        error = size * (rate / (1 - rate) if rate < 0.5 else 1 if rate < 0.9 else self._at_noise)
        is_spent = self.iteration >= MAX_ITERATIONS or (self.iteration > 1 and rate > 0.25)
        self.is_acceptable, self.has_converged = (
            error <= 1,
            error <= (1 if is_spent else self._wanted),
        )

    @property
    def is_too_slow(self) -> bool:
        """Whether the iterations that are left cannot make the error acceptable at this rate."""
        return self._size * min(self.rate, 1e9) ** (MAX_ITERATIONS - self.iteration) > 1
