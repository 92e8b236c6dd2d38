"""Linear rows that no solver owns: what passes from a separator to a backend."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

Values = Mapping[Any, float]


class Row(NamedTuple):
    """A linear row: `lower <= sum(coefficient * x[key]) <= upper`.

    Args:
        keys: The indices of its variables in `model.x`.
        lower, upper: Its sides.
        coefficients: One for each key; None means 1 each.
    """

    keys: Sequence[Any]
    lower: float = -math.inf
    upper: float = math.inf
    coefficients: Sequence[float] | None = None

    def violation(self, values: Values | Sequence[float]) -> float:
        terms = map(values.__getitem__, self.keys)
        if self.coefficients is None:
            activity = sum(terms)
        else:
            activity = sum(a * x for a, x in zip(self.coefficients, terms, strict=True))
        return max(self.lower - activity, activity - self.upper)


Separator = Callable[[Values], Iterable[Row]]
"""Takes the values of `model.x` and gives valid rows. Those not violated are ignored.

Values may be fractional. On an integer point that is no solution it must give a violated row.
"""
