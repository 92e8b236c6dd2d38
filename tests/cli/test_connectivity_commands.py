"""Connectivity through the commands: files, `verify`, `export`, `compare` and `bench`."""

import subprocess
import sys
from pathlib import Path

import highspy
import pytest

import gbpmodels
from gbpmodels.experiments.agreement import BudgetClaim, budget_disagreements
from tests.dispersal_truth import random_landscape, subsets, weight
from tests.truth import read_rows

ASKED = ("--objective", "connectivity", "--budget")


@pytest.fixture
def zones(cli):
    cli("generate", "--graph", "zones", "--vertices", 12, "--count", 2, "-o", "z.json")
    return "z.json"


def test_a_plans_files_say_what_each_loss_would_cost_and_verify_agrees(cli, zones):
    found = cli("budget", zones, *ASKED, 6, "-o", "p.json", "-o", "p.csv", "-o", "p.html", "--json")
    instance, plan = gbpmodels.load(zones), set(found["indices"])
    losses = [weight(instance, plan) - weight(instance, plan - {e}) for e in plan]
    losses.sort(reverse=True)
    assert [float(row["connectivity_lost"]) for row in read_rows("p.csv")] == pytest.approx(losses)
    assert cli("verify", zones, "p.json", "--json")["species"] == found["species"]
    assert cli("verify", zones, "p.csv", "--budget", 6, "--json")["species"] == found["species"]
    assert (
        "more than the budget of 1" in cli("verify", zones, "p.json", "--budget", 1, code=1).stdout
    )
    assert "pass --objective connectivity" in cli("verify", zones, "p.csv", code=1).stdout


def test_verify_says_when_a_plan_was_made_on_other_assumptions(cli, zones):
    cli("budget", zones, *ASKED, 6, "--dispersal", 20_000, "-o", "p.json")
    assert "repeat any --dispersal" in cli("verify", zones, "p.json").stderr
    assert not cli("verify", zones, "p.json", "--dispersal", 20_000).stderr


def test_collisions_need_only_a_table_of_crossings(cli):
    Path("c.csv").write_text("source,target,cost,collisions\na,b,2,7\nb,c,1,3\na,c,1,5\n")
    found = cli(
        "budget", "c.csv", "--objective", "collisions", "--budget", 2, "-o", "p.json", "--json"
    )
    assert (found["weight"], found["indices"]) == (8, [1, 2])
    cli("verify", "c.csv", "p.json", "--objective", "collisions")


def test_a_stored_budget_keeps_more_digits_than_a_float_holds(cli):
    sites = [
        gbpmodels.Crossing(0, end, cost, attributes={"collisions": 5})
        for end, cost in ((1, 1), (2, 1e-20))
    ]
    gbpmodels.save(gbpmodels.Instance(sites, [gbpmodels.Habitat("deer", [0, 1])]), "i.json")
    question = "--objective", "collisions", "--budget", "1.00000000000000000001"
    assert cli("budget", "i.json", *question, "-o", "p.json", "--json")["weight"] == 10
    cli("verify", "i.json", "p.json")


def test_a_nested_curve_says_what_nesting_costs(cli):
    woods = [gbpmodels.Crossing("A", "B", 2), gbpmodels.Crossing("B", "C", 3)]
    deer = gbpmodels.Habitat("deer", "ABC", amounts=(1, 1, 8))
    gbpmodels.save(gbpmodels.Instance(woods, [deer]), "i.json")
    shown = cli("budget", "i.json", *ASKED, "2,3,5", "--dispersal", 9, "--nested", "-o", "c.csv")
    rows = read_rows("c.csv")
    assert [row["builds"] for row in rows] == ["A-B", "", "B-C"]
    assert [float(row["nesting_loss"]) for row in rows] == pytest.approx([0, 0.14, 0])
    assert "0.140000" in shown.stdout


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_an_exported_model_has_the_best_weight_for_its_optimum(suffix):
    for seed in range(10):
        instance = random_landscape(seed)
        costs = dict(subsets(instance))
        amount = sorted(costs.values())[len(costs) // 3]
        gbpmodels.export(instance, f"m.{suffix}", objective="connectivity", budget=amount)
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("mip_rel_gap", 0)
        assert highs.readModel(f"m.{suffix}") != highspy.HighsStatus.kError
        highs.run()
        most = max(weight(instance, plan) for plan, cost in costs.items() if cost <= amount)
        assert highs.getObjectiveValue() == pytest.approx(most, rel=1e-5)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ((*ASKED, 3, "--formulation", "pc-benders"), "adds rows while it solves"),
        ((*ASKED, 3, "--formulation", "pc-greedy"), "has no model to write"),
        (ASKED[:2], "needs a budget"),
        (("--formulation", "pc-flow"), "it is for `budget --objective connectivity`"),
    ],
)
def test_what_cannot_be_exported(cli, zones, flags, message):
    assert message in cli("export", zones, *flags, "-o", "m.lp", code=2).stderr


def test_compare_races_the_three_methods(cli, zones):
    found = cli("compare", zones, *ASKED, 6, "--backend", "highs", "--json")
    statuses = {row["formulation"]: row["status"] for row in found["rows"]}
    assert statuses == {"pc-benders": "optimal", "pc-flow": "optimal", "pc-greedy": "feasible"}
    assert len({round(row["weight"], 9) for row in found["rows"]}) == 1
    assert "weight" in cli("compare", zones, *ASKED, 6, "--formulation", "pc-greedy").stdout
    table = gbpmodels.compare(gbpmodels.example(), backends="highs", budget=30).table()
    assert [(row["weight"], row["weight_bound"]) for row in table] == [(7, 7)]


def test_a_plan_above_anothers_bound_is_a_disagreement():
    claims = [BudgetClaim("one", 0.5, 0.6), BudgetClaim("other", 0.7, 0.8)]
    assert budget_disagreements(claims) == [
        "one claims a bound of 0.6, but other has a plan of weight 0.7"
    ]


def test_bench_races_them(cli):
    Path("suite.yaml").write_text(
        "objective: connectivity\nbudget: 5\n"
        "instances:\n"
        "  - generate: {graph: zones, vertices: 12, count: 1, dispersal: [3000, 9000]}\n"
        "  - {generate: {graph: zones, vertices: 12, count: 1, dispersal: 3000}, budget: 8}\n"
        "contenders: [{formulation: pc-benders}, {formulation: pc-greedy}]\n"
    )
    tables = {
        t["title"].split(":")[0]: t["rows"] for t in cli("bench", "suite.yaml", "--json")["tables"]
    }
    exact, greedy = tables["Under a budget"]
    assert (exact["runs"], exact["min"]) == (3, pytest.approx(1)) and exact["largest gap"] < 1e-6
    assert greedy["largest gap"] > 0.01 and "Quality ratio" not in tables


def test_a_small_run_does_not_load_numba(zones):
    program = (
        "import sys, gbpmodels; gbpmodels.budget(gbpmodels.load('z.json'), 4, "
        "objective='connectivity'); sys.exit('numba' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)


def test_a_plan_says_when_there_are_no_distances_to_count(cli, zones):
    assert "`build --dispersal METRES`" in cli("budget", *ASKED, 20, code=2).stderr
    assert "distance does not count" in cli("budget", *ASKED, 2, "--dispersal", 900).stdout
    assert "distance does not count" not in cli("budget", zones, *ASKED, 6).stdout
