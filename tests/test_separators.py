import random
from itertools import combinations, product

import pytest

from gbpmodels import Crossing, Habitat, Instance
from gbpmodels.algorithms.partitions import PartitionSeparator
from gbpmodels.formulations import packing
from gbpmodels.problem import plain_problem, whole_problem
from tests.support import all_plans, is_connected, random_instance


@pytest.mark.parametrize("cuts_only", [False, True])
@pytest.mark.parametrize("seed", range(15))
def test_partition_rows_are_exact_on_integers_and_always_valid(seed, cuts_only):
    instance = random_instance(seed, crossings=9)
    separator = PartitionSeparator(whole_problem(instance).habitats, cuts_only)
    rows, solutions = [], []
    for chosen, _, there in all_plans(instance):
        x = {
            e: int(e in chosen or c.status == "existing") for e, c in enumerate(instance.crossings)
        }
        found = [row for row in separator(x) if row.violation(x) > 0]
        valid = all(is_connected(habitat.patches, there) for habitat in instance.habitats)
        assert valid == (not found)
        rows += found
        solutions += [x] * valid
    rng = random.Random(seed)
    for _ in range(50):
        rows += separator({e: rng.choice([0, 0.25, 0.5, 0.5, 1]) for e in range(9)})
    distinct = {(frozenset(row.keys), row.lower): row for row in rows}.values()
    assert all(row.violation(x) <= 0 for row in distinct for x in solutions)


def test_one_half_around_a_cycle_meets_every_cut_but_not_the_partition_row():
    instance = Instance([Crossing(v, (v + 1) % 5) for v in range(5)], [Habitat("h", range(5))])
    halves = dict.fromkeys(range(5), 0.5)
    rows = PartitionSeparator(plain_problem(instance).habitats)(halves)
    assert max(row.violation(halves) for row in rows) == 1.5


def test_odd_set_rows_hold_for_every_matching():
    found = 0
    for seed in range(30):
        rng = random.Random(seed)
        triangles = rng.sample(list(combinations(range(5), 3)), rng.randint(3, 7))
        sites = [Crossing(u, v) for u, v in combinations(range(5), 2)]
        habitats = [Habitat(str(nodes), nodes) for nodes in triangles]
        statement = packing.state(plain_problem(Instance(sites, habitats)))
        keys, at_cycles = statement.data["HYPEREDGES"], statement.data["incident"].values()
        rows = list(statement.tightener({e: rng.choice([0, 0.5]) for e in keys}))
        found += len(rows)
        for bits in product([0, 1], repeat=len(keys)):
            x = dict(zip(keys, bits, strict=True))
            if all(sum(x[e] for e in incident) <= 1 for incident in at_cycles):
                assert all(row.violation(x) <= 0 for row in rows)
    assert found > 10
