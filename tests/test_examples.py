import runpy
from collections import Counter
from itertools import combinations

import pytest

import gbpmodels
from gbpmodels import Crossing, Habitat, Instance
from gbpmodels.experiments.suite import read_suite
from tests.truth import BACKENDS, EXAMPLES, exact, is_connected, optimum, random_instance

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
    solve = runpy.run_path(str(EXAMPLES / "survive_any_loss.py"))["solve_robustly"]

    def survives(instance, there):
        return all(
            is_connected(habitat.patches, there[:k] + there[k + 1 :])
            for habitat in instance.habitats
            for k in range(len(there))
        )

    agrees_with_brute_force(lambda instance: solve(instance, backend), survives)


@each_backend
def test_diameter_two(backend):
    solve = runpy.run_path(str(EXAMPLES / "diameter_two.py"))["solve_with_diameter_two"]

    def all_near(instance, there):
        links = [{c.source, c.target} for c in there]
        return all(
            {u, v} in links or any({u, w} in links and {w, v} in links for w in habitat.patches)
            for habitat in instance.habitats
            for u, v in combinations(habitat.patches, 2)
        )

    agrees_with_brute_force(lambda instance: solve(instance, backend), all_near)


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
