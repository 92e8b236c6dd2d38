import runpy
from collections import Counter
from functools import partial
from itertools import combinations
from pathlib import Path

import pytest

import gbpmodels
from gbpmodels import Crossing, Habitat, Instance
from gbpmodels.experiments.suite import read_suite
from tests.truth import BACKENDS, EXAMPLES, exact, is_connected, optimum, random_instance

REQUIREMENTS = EXAMPLES / "requirements" / "solvers.yaml"
each_backend = pytest.mark.parametrize("backend", BACKENDS)


def agrees_with_brute_force(solve, requirement):
    outcomes = set()
    for seed in range(14):
        whole = random_instance(seed, patches=5)
        instance = Instance(whole.crossings, whole.habitats[:2])
        best = optimum(instance, lambda there, i=instance: requirement(i, there))
        result = solve(instance)
        assert result.status == ("infeasible" if best is None else "optimal")
        assert best is None or exact(result.cost) == best
        outcomes.add(best is not None and best > optimum(instance))
    assert outcomes == {True, False}


@pytest.mark.parametrize("script", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.name)
def test_each_script_runs(script, capsys):
    runpy.run_path(str(script), run_name="__main__")
    assert capsys.readouterr().out


def test_from_networkx():
    names = runpy.run_path(str(EXAMPLES / "from_networkx.py"))
    assert names["result"].cost == optimum(names["instance"])


@each_backend
def test_crossings_per_road(backend):
    solve = runpy.run_path(str(EXAMPLES / "crossings_per_road.py"))["solve_with_limit"]

    def within_limit(instance, there):
        roads = Counter(c.attributes["road"] for c in there if c.status == "candidate")
        return max(roads.values(), default=0) <= 1

    agrees_with_brute_force(lambda instance: solve(instance, 1, backend), within_limit)
    # Presolve would force both cheap crossings, and then find no plan.
    sites = [(0, 1, 1, "A"), (1, 2, 1, "A"), (0, 2, 9, "B")]
    crossings = [Crossing(u, v, cost, attributes={"road": road}) for u, v, cost, road in sites]
    assert solve(Instance(crossings, [Habitat("h", [0, 1, 2])]), 1, backend).cost == 10


@each_backend
def test_survive_any_loss(backend):
    solve = partial(gbpmodels.solve, formulation="survive-any-loss", solvers=REQUIREMENTS)

    def survives(instance, there):
        return all(
            is_connected(habitat.patches, there[:k] + there[k + 1 :])
            for habitat in instance.habitats
            for k in range(len(there))
        )

    agrees_with_brute_force(lambda instance: solve(instance, backend=backend), survives)


@each_backend
def test_diameter_two(backend):
    solve = partial(gbpmodels.solve, formulation="diameter-two", solvers=REQUIREMENTS)

    def all_near(instance, there):
        links = [{c.source, c.target} for c in there]
        return all(
            {u, v} in links or any({u, w} in links and {w, v} in links for w in habitat.patches)
            for habitat in instance.habitats
            for u, v in combinations(habitat.patches, 2)
        )

    agrees_with_brute_force(lambda instance: solve(instance, backend=backend), all_near)


def within_reach(habitat, there, d):
    """Walk the built crossings, counting the foreign patches in a row."""
    seen = {(habitat.patches[0], 0)}
    for patch, foreign in (walk := list(seen)):
        for c in there:
            if patch in (c.source, c.target):
                other = c.target if patch == c.source else c.source
                step = other, 0 if other in habitat.patches else foreign + 1
                if step[1] < d and step not in seen:
                    seen.add(step)
                    walk.append(step)
    return all((patch, 0) in seen for patch in habitat.patches)


@pytest.mark.parametrize(
    ("backend", "d"), [*((b, 2) for b in BACKENDS), ("highs", 1), ("highs", 3)]
)
def test_reach(backend, d):
    outcomes = set()
    for seed in range(12):
        instance = random_instance(seed, patches=7, crossings=8, feasible=False)
        existing = [c for c in instance.crossings if c.status == "existing"]
        candidates = [c for c in instance.crossings if c.status == "candidate"]
        plans = (p for k in range(len(candidates) + 1) for p in combinations(candidates, k))
        costs = [
            sum(exact(c.cost) for c in plan)
            for plan in plans
            if all(within_reach(h, [*plan, *existing], d) for h in instance.habitats)
        ]
        result = gbpmodels.solve(instance, "reach", backend, options={"d": d}, solvers=REQUIREMENTS)
        assert result.status == ("optimal" if costs else "infeasible")
        assert not costs or exact(result.cost) == min(costs)
        outcomes.add(result.cost == gbpmodels.solve(instance).cost)
    assert (False in outcomes) == (d > 1)


def test_run_and_verify_apply_a_formulations_own_check(cli):
    gbpmodels.save(gbpmodels.example(), "x.json")
    ours = ("--solvers", REQUIREMENTS)
    cli("run", "x.json", "-o", "plain.json")
    cli("run", "x.json", *ours, "--formulation", "reach", "-o", "reach.json")
    assert "what reach asks for" in cli("verify", "x.json", "reach.json", *ours).stdout
    assert "give its --solvers" in cli("verify", "x.json", "reach.json", code=1).stderr
    cli("verify", "x.json", "reach.json", *ours, "--option", "d=1", code=1)
    stricter = ("--formulation", "survive-any-loss")
    assert "falls apart" in cli("verify", "x.json", "plain.json", *ours, *stricter, code=1).stdout

    careless = (
        (REQUIREMENTS.parent / "survive_any_loss.py").read_text().replace("lower=2", "lower=1")
    )
    Path("careless.py").write_text(careless)
    Path("s.yaml").write_text("formulations: {mine: {plugin: 'careless.py:SURVIVE_ANY_LOSS'}}")
    assert (
        "fails the check"
        in cli("run", "--solvers", "s.yaml", "--formulation", "mine", code=1).stderr
    )


def test_the_new_formulation_appears_in_compare_on_every_backend(cli):
    rows = cli("compare", "--json", "--solvers", EXAMPLES / "new_formulation/solvers.yaml")["rows"]
    best = gbpmodels.solve(gbpmodels.example()).cost
    ours = {
        row["backend"]: (row["status"], row["cost"])
        for row in rows
        if row["formulation"] == "depths"
    }
    assert ours == dict.fromkeys(BACKENDS, ("optimal", best))


def test_swapping_the_solvers(cli):
    result = cli("run", "--json", "--solvers", EXAMPLES / "swap_solvers/solvers.yaml")
    assert (result["backend"], result["cost"]) == (
        "scip",
        gbpmodels.solve(gbpmodels.example()).cost,
    )


@pytest.mark.parametrize(
    ("name", "instances"), [("quick", 100), ("paper", 1100), ("performance", 22), ("race", 14)]
)
def test_the_suites_are_valid(name, instances):
    assert len(read_suite(EXAMPLES / "suites" / f"{name}.yaml").cases) == instances


def test_a_requirement_that_asks_for_less_needs_no_plain_plan():
    instance = Instance([Crossing("a", "b"), Crossing("b", "c")], [Habitat("toad", "ac")])
    assert not gbpmodels.inspect(instance).feasible
    assert gbpmodels.inspect(instance, "reach", solvers=REQUIREMENTS).feasible
    model = gbpmodels.build_model(instance, "reach", solvers=REQUIREMENTS)
    assert gbpmodels.solve_model(model).cost == 2
