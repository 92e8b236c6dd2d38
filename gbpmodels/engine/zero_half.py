"""Zero-half cuts: halve a sum of rows in which every coefficient is even, and round up.

Solvers find these cuts too, but lose them between runs and never show them to the separators.
Found here, they often close the gap with no integer search at all. The arithmetic is exact.
"""

from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from gbpmodels.engine.program import Program, Vector, terms
from gbpmodels.engine.rows import Row
from gbpmodels.support.clock import on_the_clock

MOST_ROWS_IN_A_SUM = 40

Inequality = tuple[dict[int, int], int]


def zero_half_cuts(program: Program, tight: Iterable[Row], point: Vector) -> list[Row]:
    """Cuts that a vertex violates by one half, from the rows that it meets with equality.

    Such a sum is even on the fractional columns, and has an odd right side once the columns at 1
    are moved there. Elimination modulo 2 finds the sums.
    """
    binary = program.integer & (program.lower >= 0) & (program.upper <= 1)
    others = set(np.flatnonzero(~binary).tolist())
    values = point.tolist()
    ones = set(np.flatnonzero(point > 1 - 1e-6).tolist())
    fractional = np.flatnonzero(binary & (np.abs(point - point.round()) > 1e-6)).tolist()
    bit = {column: 2 << k for k, column in enumerate(fractional)}
    touching = sorted(
        (r for r in tight if not bit.keys().isdisjoint(r.keys) and others.isdisjoint(r.keys)),
        key=lambda r: len(r.keys),
    )
    inequalities = list(_as_integers(on_the_clock(touching, 100), values))
    # By leading bit: a parity pattern, whose bit 0 is the right side, and the rows that sum to it.
    basis: dict[int, tuple[int, frozenset[int]]] = {}
    cuts = []
    for k, (coefficients, side) in enumerate(on_the_clock(inequalities, 20)):
        odd = [column for column, a in coefficients.items() if a & 1]
        parity = sum([bit[c] for c in odd if c in bit]) | (side - len(ones.intersection(odd))) & 1
        members = frozenset([k])
        while parity > 1 and (pivot := basis.get(parity.bit_length())):
            parity, members = parity ^ pivot[0], members ^ pivot[1]
        if parity > 1:
            basis[parity.bit_length()] = parity, members
        elif parity and len(members) <= MOST_ROWS_IN_A_SUM:
            cuts.append(_halved((inequalities[m] for m in sorted(members)), ones))
    cuts = [cut for cut in cuts if cut.violation(values) > 0.1]
    return _one_per_place(cuts, bit.keys())


def _as_integers(rows: Iterable[Row], values: list[float]) -> Iterator[Inequality]:
    """The tight side of each row with integer data, as `coefficients >= side`."""
    for row in rows:
        sign = -1 if row._replace(upper=np.inf).violation(values) < -1e-6 else 1
        side = row.lower if sign > 0 else -row.upper
        if side % 1 == 0 and all(a % 1 == 0 and abs(a) < 100 for a in row.coefficients or ()):
            yield {column: sign * int(a) for column, a in terms(row)}, int(side)


def _halved(inequalities: Iterable[Inequality], ones: set[int]) -> Row:
    summed: Counter[int] = Counter()
    side = 0
    for coefficients, own_side in inequalities:
        summed.update(coefficients)
        side += own_side
    # Adding x <= 1 or x >= 0, whichever is tight, makes an odd coefficient even.
    side -= sum(a & 1 for column, a in summed.items() if column in ones)
    halves = {column: (a + (column not in ones)) // 2 for column, a in summed.items()}
    keys = [column for column, a in halves.items() if a]
    return Row(keys, (side + 1) // 2, coefficients=[halves[column] for column in keys])


def _one_per_place(cuts: list[Row], fractional: Iterable[int]) -> list[Row]:
    """The shortest cuts, as long as each reaches a fractional column that none before it did."""
    unreached, chosen = set(fractional), []
    for cut in sorted(cuts, key=lambda cut: len(cut.keys)):
        if not unreached.isdisjoint(cut.keys):
            unreached.difference_update(cut.keys)
            chosen.append(cut)
    return chosen
