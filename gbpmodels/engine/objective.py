"""The objective twice over: exactly, and as small integers that a solver can be trusted with."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from gbpmodels.support.exact import Number, to_fraction, to_integers

# All three solvers have called a wrong plan optimal with larger coefficients.
LARGEST_COEFFICIENT = 10**9
LARGEST_SUM = 10**12


class Objective:
    """Minimise `constant + unit * (costs @ x)`; a *native* value is `costs @ x`.

    Where the coefficients span too wide a range they are rounded down, so that a solver's bound
    stays true but may fall short of a proof.
    """

    def __init__(
        self,
        coefficients: Sequence[Number],
        constant: Number,
        integer: Sequence[bool],
        lower: Sequence[float],
    ) -> None:
        self.coefficients, self.constant = coefficients, to_fraction(constant)
        self._multiples, self._exact_unit = to_integers(coefficients)
        self.integral = all(whole for whole, c in zip(integer, coefficients, strict=True) if c)
        sizes = list(map(abs, self._multiples))
        coarseness = max(
            -(-max(sizes, default=1) // LARGEST_COEFFICIENT), -(-sum(sizes) // LARGEST_SUM), 1
        )
        self.unit = self._exact_unit * coarseness
        if coarseness > 1 and not (self.integral and min(lower) >= 0):
            self.integral = False
            self.costs = np.array([multiple / coarseness for multiple in self._multiples])
        else:
            self.costs = np.array([multiple // coarseness for multiple in self._multiples], float)

    def value(self, point: Sequence[float]) -> Fraction:
        exactly = round if self.integral else to_fraction
        terms = zip(self._multiples, point, strict=True)
        return self.constant + self._exact_unit * sum(c * exactly(x) for c, x in terms if c and x)

    def bound(self, native: float) -> Fraction:
        """What a solver's bound proves, allowing for its tolerances."""
        if not self.integral:
            return self.constant + self.unit * Fraction(native)
        slack = min(1e-4 + 1e-9 * abs(native), 0.4)
        return self.constant + self.unit * math.ceil(native - slack)

    def cutoff(self, value: Fraction) -> float:
        """Every solution better than `value` has a native value below this."""
        native = (value - self.constant) / self.unit
        return math.ceil(native) - 0.5 if self.integral else float(native)

    def solver_cutoff(self, value: Fraction) -> float:
        """A looser cutoff, to hand to a solver.

        SCIP divides the costs by their common factor, and may then discard a solution that lies
        a mere 3e-5 below the cutoff. Beside large costs, half a unit is less than that.
        """
        return self.cutoff(value) + int(np.abs(self.costs).max(initial=0)) // 1000

    def meets(self, bound: Fraction, value: Fraction) -> bool:
        slack = 0 if self.integral else 1e-9 * float(abs(value)) + 1e-9 * float(self.unit)
        return value - bound <= slack
