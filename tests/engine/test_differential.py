"""Costs that strain a solver, on all five backends. No claim may contradict a known plan.

The truth comes from brute force on small instances, from an equivalent instance with small costs
where prices are round with cents, and otherwise from the other backends' plans, valued exactly.
Half of the solves are for targets, for each habitat or each species, and for connectivity.
GBPMODELS_DIFFERENTIAL_SOLVES makes the run longer; `pytest -s` shows the tally.
"""

import os
import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import pytest

import gbpmodels
from tests.dispersal_truth import random_landscape, subsets, weight
from tests.extensions import KINDS, extended, loss
from tests.species_truth import in_parts, plans_of
from tests.truth import (
    ALL_BACKENDS,
    BACKENDS,
    exact,
    on,
    random_corridors,
    random_instance,
    random_shares,
    valid_plans,
)

SOLVES = int(os.environ.get("GBPMODELS_DIFFERENTIAL_SOLVES", 120))
PARTS = 2
PRICES = {
    "near ties": lambda rng, unit: (rng.randint(1, 3) * unit + rng.randrange(10)) / 100,
    "cents": lambda rng, unit: rng.randint(10**8, 25 * 10**8) / 100,
    "classes": lambda rng, unit: random.Random(unit + rng.randrange(3)).randint(10**8, 10**9) / 100,
    "floats": lambda rng, unit: rng.uniform(100, 5000),
}


def case(seed):
    rng = random.Random(seed)
    small, prices = rng.random() < 0.4, rng.choice([*PRICES, "near ties"])
    kind = rng.choice([*KINDS, *["plain"] * 5])
    if small:
        base = random_instance(seed, crossings=9)
    else:
        size = rng.choice([12, 20, 30, 50] if kind == "plain" else [9, 12, 16])
        base = gbpmodels.generate("planar", vertices=size, count=size // 2, size=6, seed=seed)
    unit = rng.choice([3 * 10**8, 10**7, 123456789, 10**11])
    sites = [replace(c, cost=PRICES[prices](rng, unit)) for c in base.crossings]
    return rng, gbpmodels.Instance(sites, base.habitats), small, prices, unit, kind


def with_small_costs(instance, unit):
    """The same order of plans: the cents of a whole plan never add up to 5,000."""
    cents = [divmod(round(exact(c.cost) * 100), unit) for c in instance.crossings]
    sites = [
        replace(c, cost=5000 * k + r) for c, (k, r) in zip(instance.crossings, cents, strict=True)
    ]
    return gbpmodels.Instance(sites, instance.habitats)


def check(seed, tally):
    rng, instance, small, prices, unit, kind = case(seed)
    costs = [exact(c.cost) * (c.status == "candidate") for c in instance.crossings]
    north = {0, *(e for e in range(len(costs)) if rng.random() < 0.5)}
    rough = gbpmodels.solve(instance, "heuristic").indices
    cap = round(float(sum(costs[e] for e in north.intersection(rough))) * rng.choice([0.9, 1]), 2)

    def value(plan):
        spent, rest = (
            sum(costs[e] for e in plan if (e in north) == side) for side in (True, False)
        )
        return spent + rest if kind == "plain" else loss(kind, spent, rest, exact(cap))

    plans = list(valid_plans(instance)) if small else []
    if prices == "near ties" and kind == "plain":
        plans.append(gbpmodels.solve(with_small_costs(instance, unit), backend="highs").indices)
    results = {}
    for backend in ALL_BACKENDS if seed % 3 == 0 else BACKENDS:
        if kind == "plain":
            results[backend] = gbpmodels.solve(instance, "cut", presolve=seed % 2, **on(backend))
        else:
            model = extended(instance, kind, north, cap)
            results[backend] = gbpmodels.solve_model(model, time_limit=5, **on(backend))
    plans += [result.indices for result in results.values() if result.cost is not None]
    best = min((v for v in map(value, plans) if v is not None), default=None)
    sign = -1 if "maximised" in kind else 1
    # A continuous variable holds a raw float to 15 digits.
    noise = Fraction(1, 10**9) if prices == "floats" and kind != "plain" else 0
    for backend, result in results.items():
        where = seed, backend, kind, prices
        tally[kind, prices, result.status] += 1
        tally[backend] += 1
        assert result.status != "infeasible" or best is None, where
        if result.cost is not None:
            stated = result.cost if result.objective is None else sign * exact(result.objective)
            assert abs(Fraction(str(stated)) - value(result.indices)) <= noise, where
        if result.bound is not None and best is not None:
            assert sign * exact(result.bound) <= best + noise, where


@pytest.mark.parametrize("seed", [104, 404, 1423, 1690, 6870, 8094])
def test_cases_that_have_failed(seed):
    check(seed, Counter())


@pytest.mark.parametrize("part", range(PARTS))
def test_no_backend_claims_more_than_is_true(part):
    tally, seed = Counter(), part
    while sum(tally[backend] for backend in ALL_BACKENDS) < SOLVES / PARTS / 2:
        check(seed, tally)
        seed += PARTS
    print(*sorted(map(str, tally.items())), sep="\n")
    plain = {key: n for key, n in tally.items() if key[0] == "plain"}
    assert sum(n for key, n in plain.items() if key[2] == "optimal") > 0.95 * sum(plain.values())


def with_straining_costs(instance, rng):
    price, unit = PRICES[rng.choice(list(PRICES))], rng.choice([3 * 10**8, 10**7, 10**11])
    return replace(
        instance, crossings=[replace(c, cost=price(rng, unit)) for c in instance.crossings]
    )


def check_targets(seed, tally):
    rng = random.Random(seed)
    family = rng.choice([random_shares, lambda seed: random_corridors(seed, 7, 9), in_parts])
    instance, per = (
        with_straining_costs(family(seed), rng),
        "species" if family is in_parts else "habitat",
    )
    best = min((plans_of if family is in_parts else valid_plans)(instance).values(), default=None)
    for backend in ALL_BACKENDS if seed % 3 == 0 else BACKENDS:
        name = rng.choice(["share-tree", "share-tree", "share-cut", "share-flow"])
        options = {"first_order.least_pairs": 1} if rng.random() < 0.1 else {}
        how = {"presolve": rng.random() < 0.5, "options": options, "per": per, **on(backend)}
        result = gbpmodels.solve(instance, name, **how)
        tally[f"targets per {per}", result.status] += 1
        assert (result.status == "infeasible") == (best is None), (seed, backend)
        assert best is None or exact(result.bound) <= best <= exact(result.cost), (seed, backend)


def check_connectivity(seed, tally):
    rng = random.Random(seed)
    instance = with_straining_costs(random_landscape(seed, patches=5, crossings=6), rng)
    costs = {
        plan: sum(exact(instance.crossings[e].cost) for e in plan) for plan, _ in subsets(instance)
    }
    amount = rng.choice(sorted(costs.values()))
    weights = {plan: weight(instance, plan) for plan in costs}
    best = max(weights[plan] for plan in costs if costs[plan] <= amount)
    # The manual's resolution: a hundred-millionth of what all sites gain, on either side.
    noise = 2e-8 * (max(weights.values()) - weights[frozenset()]) + 1e-12
    for backend in ALL_BACKENDS if seed % 3 == 0 else BACKENDS:
        how = {"formulation": rng.choice(["pc-benders", "pc-flow"]), "gap": 0, **on(backend)}
        found = gbpmodels.budget(instance, amount, objective="connectivity", **how)
        tally["connectivity", found.status] += 1
        assert found.weight == pytest.approx(weights[frozenset(found.indices)], rel=1e-11), seed
        assert exact(found.cost) <= amount, (seed, backend)
        assert found.weight_bound >= best - noise, (seed, backend)


@pytest.mark.parametrize("seed", [446, 1871])
def test_cases_of_connectivity_that_have_failed(seed):
    check_connectivity(seed, Counter())


@pytest.mark.parametrize("part", range(PARTS))
def test_nor_for_targets_or_connectivity(part):
    tally, seed = Counter(), part
    while tally.total() < SOLVES / PARTS / 2:
        (check_connectivity if seed // PARTS % 4 == 3 else check_targets)(seed, tally)
        seed += PARTS
    print(*sorted(map(str, tally.items())), sep="\n")
    assert sum(n for (_, status), n in tally.items() if status == "feasible") < 0.1 * tally.total()
