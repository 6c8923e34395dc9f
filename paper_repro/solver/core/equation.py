"""The user's right-hand side and Jacobian, checked and counted."""

from typing import Any

import numpy as np
from scipy import sparse

from paper_repro.arrays import Array
from paper_repro.solver.core import arguments
from paper_repro.solver.core.capacity import require_memory
from paper_repro.solver.core.differences import FiniteDifferences, uneven
from paper_repro.solver.core.linear import Matrix, modulus, useful_band
from paper_repro.solver.core.rest import still_resting, without
from paper_repro.solver.core.system import System

# A Jacobian is tested by changing y by this fraction.
_PROBE = 1e-4
# It is wrong if it misses the effect by more than this fraction of its terms. Curvature does less.
_FIT = 1e-2
# A miss below this fraction of f is excused, since single precision can cause it.
_NOISE = 1e-6


class Equation:
    """The function g(t, y) of equation (1), for states of one shape and type.

    The state is complex if y0 is, or if the first value of `fun` is. That value is taken at t.
    `dense_copies` is how many matrices of the size of a dense Jacobian the stepper holds at most.

    Attributes
    ----------
    revision : int
        Rises when a component at rest begins to move. Earlier Jacobians lack that component.
    """

    def __init__(self, system: System, t: float, dense_copies: int) -> None:
        fun, jac, args, y0 = system.fun, system.jac, system.args, system.y0
        self._fun, self._jac, self._args = fun, jac, args
        self._fun_of_rows = system.fun_of_rows
        self._shape = y0.shape
        self._dense_copies = dense_copies if len(y0) > 100 else 0
        self.nfev, self.njev, self.nlu, self.revision = 1 + system.earlier_calls, 0, 0, 0
        first = arguments.numeric("the value of fun", fun(t, y0.copy(), *args))
        self.dtype = np.result_type(y0, first)
        self.first_value = self._converted(first, t)
        self._mass = system.mass
        # With a mass matrix, a zero in f does not mean that the same component rests.
        is_resting = (self.first_value == 0) & (system.mass.matrix is None)
        self._resting = is_resting if is_resting.any() else None

        self.constant_jacobian = None
        self._differences = None
        if jac is None:
            pattern = system.jac_sparsity
            if pattern is None:
                self._require_dense_memory("Give a sparse jac, or jac_sparsity")
            else:
                pattern = self._square("jac_sparsity", pattern)
            self._differences = FiniteDifferences(len(y0), pattern, system.mass)
        elif not callable(jac):
            self.constant_jacobian = self._square("jac", jac)
            if not np.isfinite(abs(self.constant_jacobian).max()):
                raise ValueError("jac must be finite; got a matrix with NaN or infinity")

    @property
    def jacobian_calls(self) -> int:
        """How many calls of `fun` one Jacobian takes."""
        return len(self._differences.groups) + 2 if self._differences else 0

    @property
    def jacobian_varies(self) -> bool:
        """Whether the Jacobian is anything but a constant that the user gave."""
        return self.constant_jacobian is None

    def count_factorisations(self, count: int) -> None:
        """Add to `nlu`."""
        self.nlu += count

    def probe(self, t: float, y: Array) -> Array:
        """Return g(t, y) at a state that is not on the way to the solution."""
        self.nfev += 1
        return self._checked(self._fun(t, y.copy(), *self._args), t)

    def _checked(self, value: object, t: float) -> Array:
        try:
            array = np.asarray(value)
        except ValueError:
            return self._converted(value, t)
        if array.dtype is self.dtype and array.shape == self._shape:
            return array
        return self._converted(value, t)

    def rhs(self, t: float, y: Array) -> Array:
        """Return g(t, y). It may be the user's own buffer: use it before the next call."""
        self.nfev += 1
        value: Array = self._fun(t, y.copy(), *self._args)
        if not (type(value) is np.ndarray and value.dtype is self.dtype and value.shape == y.shape):
            value = self._checked(value, t)
        if self._resting is not None:
            self._wake(value != 0)
        return value

    def stages(self, times: list[float], states: Array) -> Array:
        """Return g at each time and row of `states`."""
        values = self.probes(times, states)
        if self._resting is not None:
            self._wake(np.asarray(values.any(axis=0)))
        return values

    def probes(self, times: list[float], states: Array) -> Array:
        """Return the same for states that are not on the way to the solution."""
        fun, args = self._fun, self._args
        self.nfev += len(times)
        if self._fun_of_rows is not None:
            values = self._fun_of_rows(times, states, *args)
            self._require_real("the value of fun", values)
            return values
        values, dtype, shape, ndarray = np.empty_like(states), self.dtype, self._shape, np.ndarray
        states = states.copy()  # fun may write to its argument
        for i, t in enumerate(times):
            value = fun(t, states[i], *args) if args else fun(t, states[i])
            if type(value) is ndarray and value.dtype is dtype and value.shape == shape:
                values[i] = value
            else:
                values[i] = self._checked(value, t)
        return values

    def probes_or_nan(self, times: list[float], states: Array) -> Array:
        """Return the same, and NaN where `fun` refuses a state that no step needs.

        Between two stages, a polynomial may dip out of the domain of a root or a logarithm.
        """
        try:
            return self.probes(times, states)
        except (ArithmeticError, ValueError):
            if len(times) == 1:
                return np.full_like(states, np.nan)
        return np.vstack([self.probes_or_nan([t], states[i : i + 1]) for i, t in enumerate(times)])

    def jacobian(self, t: float, y: Array, c: Array) -> Matrix:
        """Return dg/dy. A step changes y by about c g, which sets the scale where y is 0."""
        jacobian = self.constant_jacobian
        if jacobian is None:
            self.njev += 1
            if self._differences:
                jacobian = self._differences(
                    lambda state: self.probe(t, state), y, c / self._mass.scale
                )
            else:
                jacobian = self._square("the value of jac", self._jac(t, y.copy(), *self._args))
        if self._resting is not None:
            resting = still_resting(jacobian, self._resting)
            self._resting = resting if resting.any() else None
        return jacobian if self._resting is None else without(jacobian, self._resting)

    def is_overstated(self, jacobian: Matrix, t: float, y: Array) -> bool:
        """Return whether `fun` changes far less near y than a row of `jacobian` says."""
        f = self.probe(t, y).copy()
        for step in (2.0**-44, 2.0**-20):  # the longer one shows through noise in fun
            probe = y * (1 + step * uneven(len(y)))
            claimed = -1e-3 * (modulus(jacobian) @ np.abs(probe - y))
            claimed += np.abs(jacobian @ (probe - y))
            if not (claimed > 10 * np.abs(self.probe(t, probe) - f) + 1e-14 * np.abs(f)).any():
                return False
        return True

    def is_wrong(self, jacobian: Matrix, t: float, y: Array, sizes: Array) -> bool:
        """Return whether `jacobian` fails to predict `fun` on both sides of y, as a jump cannot."""
        f, shift = self.probe(t, y).copy(), _PROBE * sizes * uneven(len(y))
        if self._resting is not None:
            shift[self._resting] = 0
        predicted, allowed = jacobian @ shift, _FIT * (abs(jacobian) @ shift) + _NOISE * np.abs(f)
        misses = (self.probe(t, y + side * shift) - f - side * predicted for side in (1, -1))
        return bool(np.all([np.abs(miss) > allowed for miss in misses], axis=0).any())

    def _wake(self, moving: Array) -> None:
        assert self._resting is not None
        if (moving & self._resting).any():
            self.revision += 1
            resting = self._resting & ~moving
            self._resting = resting if resting.any() else None

    def _require_dense_memory(self, remedy: str) -> None:
        size = self._shape[0]
        n_bytes = self._dense_copies * size**2 * self.dtype.itemsize
        require_memory(n_bytes, f"A dense Jacobian for the {size} components of y0", remedy)
        self._dense_copies = 0  # once is enough: later, the stepper holds some of them already

    def _converted(self, value: object, t: float) -> Array:
        array = arguments.numeric("the value of fun", value)
        if array.shape != self._shape and not array.size == self._shape[0] == 1:
            raise ValueError(
                f"fun must return shape {self._shape}, like y0; got {array.shape} at t={t:g}"
            )
        self._require_real("the value of fun", array)
        return array.reshape(self._shape).astype(self.dtype, copy=False)

    def _square(self, name: str, value: Any) -> Matrix:
        """Return a copy of a dense or sparse matrix of the right size."""
        size = self._shape[0]
        is_ready = type(value) is np.ndarray and value.dtype is self.dtype
        if is_ready and value.shape == (size, size) and not self._dense_copies:
            return value.copy()
        matrix = arguments.matrix(name, value, (size, size))
        if name != "jac_sparsity":
            self._require_real(name, matrix)
            if self._dense_copies and not sparse.issparse(matrix) and not useful_band(matrix):
                self._require_dense_memory("Give jac as a sparse matrix")
            if np.iscomplexobj(self._mass.matrix):
                return matrix.astype(complex)
        return matrix

    def _require_real(self, name: str, value: Matrix) -> None:
        if value.dtype.kind == "c" and self.dtype.kind != "c":
            raise TypeError(f"{name} is complex but the state is real; give a complex y0")
