"""Checkpoints, shapes, buffers and bad input, for both derivative objects."""

import copy
import sys
import tracemalloc

import numpy as np
import pytest

from paper_repro import FBDFDerivative, FullHistory, L1Derivative, Poles

N = 12


class Loop:
    """One of the three schemes on N equal steps."""

    def __init__(self, order):
        self.order, self.h = order, () if order else (1 / N,)

    def new(self, y0):
        if self.order:
            return FBDFDerivative(0.4, y0, 1 / N, N, self.order)
        return L1Derivative(0.4, y0, 1 / N, 1)

    def run(self, derivative, count, rate=1):
        for _ in range(count):
            weight, offset = derivative.terms(*self.h)
            derivative.advance(y := offset / (weight + rate), *self.h)
        return y


@pytest.fixture(params=[1, 2, 0], ids=["order 1", "order 2", "L1"])
def loop(request):
    return Loop(request.param)


@pytest.mark.parametrize("stop", [0, 1, 2, 7])
@pytest.mark.parametrize("y0", [1, np.arange(35.0).reshape(5, 7).T, [1j, 2, 3]])
def test_a_restart_ends_on_the_same_bits(loop, y0, stop, tmp_path):
    first = loop.new(y0)
    for _ in range(stop):
        loop.run(first, 1)
    kept = first.state()
    assert all(array.dtype.kind in "ifc" for array in kept.values())  # as HDF5 needs them
    end = loop.run(first, N - stop)
    np.savez(tmp_path / "run.npz", y=end, t=0.5, **kept)
    with np.load(tmp_path / "run.npz") as file:
        for state in file, kept, kept:
            second = type(first).from_state(state)
            assert loop.run(second, N - stop).tobytes() == end.tobytes()
            with pytest.raises(ValueError, match="upper bound"):
                loop.run(second, 1)


@pytest.mark.parametrize("shape", [(), (0,), (1,), (2, 3, 4), (150_001,)])
@pytest.mark.parametrize("unit", [1e-30, 1e30j, np.float32(2), 3])
def test_any_shape_and_unit(loop, shape, unit):
    y0 = unit * np.random.default_rng(0).integers(1, 9, shape, np.int16)
    weight, offset = (derivative := loop.new(y0)).terms(*loop.h)
    assert (type(weight), type(offset), offset.shape) == (float, np.ndarray, shape)
    expected = loop.run(loop.new(1), 4) * np.asarray(y0, complex)
    np.testing.assert_allclose(loop.run(derivative, 4), expected, rtol=1e-13)


def test_a_real_start_may_turn_complex(loop):
    assert loop.run(loop.new(1), N, 1j) == pytest.approx(loop.run(loop.new(1 + 0j), N, 1j), 1e-14)


def test_a_caller_may_reuse_one_buffer_and_write_to_the_offset(loop):
    derivative = loop.new(y := np.ones(3))
    for _ in range(N):
        y[:] = derivative.terms(*loop.h)[1][:] = np.nan
        weight, offset = derivative.terms(*loop.h)
        derivative.advance(np.divide(offset, weight + 1, out=y), *loop.h)
    assert y.tolist() == loop.run(loop.new(np.ones(3)), N).tolist()


@pytest.mark.parametrize(
    ("y", "words"),
    [
        *((y, "shape of y0") for y in (1j, np.ones(3), np.ones((2, 1)))),
        *((y, "NaN or infinity") for y in ([1j, np.nan], [np.inf, 1])),
        (np.ma.masked_equal([1, -999], -999), "masked"),
        *((y, "must be a number") for y in (None, ["1", "2"])),
    ],
)
def test_a_bad_value_changes_nothing(loop, y, words):
    loop.run(derivative := loop.new([1, 2]), 3)
    before = derivative.state()
    with pytest.raises((ValueError, TypeError), match=words):
        derivative.advance(y, *loop.h)
    for key, array in derivative.state().items():
        np.testing.assert_array_equal(array, before[key], strict=True)


@pytest.mark.parametrize(
    ("h", "words"),
    [(0.099, "min_step"), (-1, "min_step"), (0.801, "past span"), (np.nan, "finite")],
)
def test_a_tried_or_bad_step_leaves_no_trace(h, words):
    (derivative := L1Derivative(0.5, 1, 0.1, 1)).advance(2, 0.2)
    before = derivative.state()
    derivative.terms(0.8)
    for call in derivative.terms, lambda h: derivative.advance(1j, h):
        with pytest.raises(ValueError, match=words):
            call(h)
    np.testing.assert_equal(derivative.state(), before)


def test_a_copy_has_its_own_past(loop):
    loop.run(derivative := loop.new(1), 3)
    assert loop.run(copy.copy(derivative), 5) == loop.run(derivative, 5)


def test_an_interrupt_at_any_line_of_advance_leaves_a_whole_past_or_an_error(loop):
    def interrupted(line):
        derivative, lines = loop.new([1, 2]), iter(range(line, -1, -1))

        def trace(frame, event, _):
            if frame.f_code.co_name == "advance" and not next(lines, 1):
                raise KeyboardInterrupt
            return trace

        sys.settrace(trace)
        try:
            derivative.advance([3, 4], *loop.h)
        except KeyboardInterrupt:
            pass
        finally:
            sys.settrace(None)
        try:
            return str(derivative.state())
        except RuntimeError as error:
            return str(error)

    before, *others, after = dict.fromkeys(map(interrupted, range(40)))
    assert before == str(loop.new([1, 2]).state()) != after
    assert ["interrupted" in text for text in others] == [True]


def test_a_step_past_the_plan_changes_nothing():
    (derivative := FBDFDerivative(0.5, 1, 0.1, 1)).advance(2)
    before = derivative.state()
    with pytest.raises(ValueError, match=r"n_steps = 1 .* upper bound"):
        derivative.advance(3)
    np.testing.assert_equal(derivative.state(), before)


@pytest.mark.parametrize("start", [0, 1.7e9])
def test_steps_may_be_differences_of_rounded_times(start):
    derivative = L1Derivative(0.5, 0, 0.01, 30.1)
    for h in np.diff(start + np.linspace(0, 30.1, 3011)):
        derivative.advance(0, h)
    with pytest.raises(ValueError, match="past span"):
        derivative.terms(0.01)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: FBDFDerivative(1.5, 1, 0.1, 9), "0 < alpha <= 1"),
        (lambda: FBDFDerivative(0.5, np.nan, 0.1, 9), "y0 holds NaN"),
        (lambda: FBDFDerivative(0.5, 1, 0, 9), "step must be positive"),
        (lambda: FBDFDerivative(0.5, 1, 0.1, 0), "n_steps must be"),
        (lambda: FBDFDerivative(0.5, 1, 0.1, 9, 3), "order must be an integer from 1 to 2"),
        (lambda: FBDFDerivative(0.5, 1, 0.1, 9, 1, FullHistory()), "must have poles"),
        (lambda: FBDFDerivative(0.5, 1, 0.1, 9, 1, Poles([1, 1], [1 + 1j, 1 - 1j])), "complex"),
        (lambda: L1Derivative(0.5, 1, 2, 1), "min_step must be"),
        (lambda: L1Derivative(0.5, 1, 0.1, np.inf), "span must be finite"),
        (lambda: L1Derivative(0.5, 1, 0.1, 1, 0), "tol must be"),
        (lambda: L1Derivative.from_state("run.npz"), "numpy.load"),
        (lambda: L1Derivative.from_state({}), "lacks.*format_version"),
        (lambda: L1Derivative.from_state(Loop(1).new(1).state()), "no checkpoint of L1"),
    ],
)
def test_bad_arguments(make, words):
    with pytest.raises((ValueError, TypeError), match=words):
        make()


@pytest.mark.parametrize(
    ("change", "words"),
    [({"format_version": 2}, "upgrade"), ({"eta": [1.0]}, "damaged"), ({"alpha": np.nan}, "NaN")],
)
def test_a_bad_checkpoint_is_refused(loop, change, words):
    derivative = loop.new([1, 2])
    with pytest.raises(ValueError, match=words):
        type(derivative).from_state(derivative.state() | change)


def test_the_past_takes_a_vector_for_each_pole_and_one_more(loop):
    y0 = np.ones(10**5)
    tracemalloc.start()
    loop.run(derivative := loop.new(y0), 3)
    held = tracemalloc.get_traced_memory()[0] / y0.nbytes
    tracemalloc.stop()
    assert round(held) == derivative.n_poles + 1


def test_poles_that_underflow_are_no_error_for_a_caller_who_traps_those():
    steps = np.diff(np.linspace(0, 1, 301) ** 3)
    derivative = L1Derivative(0.5, 1, steps[0], 1)
    with np.errstate(all="raise"):
        for h in steps:
            weight, offset = derivative.terms(h)
            derivative.advance(y := offset / (weight + 1), h)
    assert y == pytest.approx(0.4276, abs=1e-4)
