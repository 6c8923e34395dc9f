"""Sampled inputs u, and the exact response of D^alpha y = u - rate y to them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from paper_repro.arrays import Array
from paper_repro.problems.small import mittag_leffler


def power_response(power: int, alpha: float, rate: float, t: Array) -> Array:
    """Return the response from rest to the input t^power / power!, which begins at t = 0."""
    response, is_late = np.zeros(np.shape(t)), t > 0
    lag = t[is_late]
    if not lag.size:
        return response
    z, beta = -rate * lag**alpha, alpha + power + 1
    # pymittagleffler loses digits near z = 0 for some integer parameters.
    series = np.polynomial.polynomial.polyval(z, special.rgamma(beta + alpha * np.arange(17)))
    function = np.where(np.abs(z) < 0.1, series, mittag_leffler(z, alpha, float(beta)))
    response[is_late] = lag ** (alpha + power) * function
    return response


class Samples(NamedTuple):
    """Values at ascending times from 0, each `held` until the next time or else joined by lines."""

    times: Array
    values: Array
    held: bool

    def function(self) -> Callable[[float], float]:
        """Return u as a function of t."""
        times, values = self.times, self.values
        if self.held:
            return lambda t: values[times.searchsorted(t, side="right") - 1]
        return lambda t: np.interp(t, times, values)

    def response(self, alpha: float, rate: float, t: Array) -> Array:
        """Return y from rest, as a sum of the responses to steps or to ramps."""
        lags = t[:, None] - self.times
        if self.held:
            return np.asarray(
                power_response(0, alpha, rate, lags) @ np.diff(self.values, prepend=0)
            )
        bends = np.diff(np.diff(self.values) / np.diff(self.times), prepend=0)
        ramps = power_response(1, alpha, rate, lags[:, :-1]) @ bends
        return np.asarray(self.values[0] * power_response(0, alpha, rate, t) + ramps)


def noisy_recording(count: int, jitter: float = 0) -> Samples:
    """Return a seeded square wave with noise, sampled ten times in each unit of time.

    Each time but the first is late by up to the share `jitter` of an interval.
    """
    late = np.append(0, np.random.default_rng(1).uniform(0, jitter, count - 1))
    times = (np.arange(count) + late) / 10
    noise = np.random.default_rng(0).normal(0, 0.05, count)
    return Samples(times, (times % 40 < 20) + noise, held=False)
