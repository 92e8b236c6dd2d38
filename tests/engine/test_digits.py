import random
from itertools import product

import numpy as np
import pytest

from gbpmodels.engine.digits import at_most, split
from gbpmodels.engine.program import Program


def random_sum(rng):
    unit = rng.choice([1, 1000, 77777])
    terms = {k: rng.randint(-2, 3) * unit + rng.randint(-20, 20) or 1 for k in range(4)}
    upper = np.array([1.0, 1, 1, rng.choice([1, 2])])
    points = list(product(*(range(int(u) + 1) for u in upper)))
    sums = {x: sum(c * x[k] for k, c in terms.items()) for x in points}
    return terms, Program(np.zeros(4), np.zeros(4), upper, np.ones(4, bool), []), sums


def with_least_carries(program, x):
    """The point with each carry as low as its row allows, or None if it breaks a row even so."""
    point = [*x, *program.lower[4:].astype(int).tolist()]
    for row in program.rows:
        if row.keys and row.keys[-1] >= 4 and row.coefficients[-1] == -1:
            point[row.keys[-1]] += max(row.violation(point), 0)
    return point if program.admits(np.array(point, float)) else None


@pytest.mark.parametrize("seed", range(3))
def test_a_row_in_digits_admits_just_the_points_of_the_row(seed):
    rng = random.Random(seed)
    for _ in range(60):
        terms, program, sums = random_sum(rng)
        most = rng.choice(list(sums.values())) - rng.choice([0, 1])
        stated = at_most(terms, most, program, 16)
        assert all(abs(a) <= 17 for row in stated.rows for a in row.coefficients or ())
        for x, total in sums.items():
            assert (with_least_carries(stated, x) is not None) == (total <= most)


def test_a_split_sum_keeps_its_value_within_the_window():
    rng = random.Random(0)
    for _ in range(150):
        terms, program, sums = random_sum(rng)
        least = rng.choice(list(sums.values()))
        most = least + rng.choice([0, 5, 3000])
        stated, rest, shift = split(terms, least, most, program, 16)
        for x in (x for x, total in sums.items() if least <= total <= most):
            point = with_least_carries(stated, x)
            assert shift + sum(c * point[k] for k, c in rest.items()) == sums[x]
