import re
from pathlib import Path

import pytest

import gbpmodels
from tests.truth import SMALL, dense_instance, read_rows

EVERY_KIND = [f"-op.{kind}" for kind in ("json", "csv", "xlsx", "gpkg", "html", "png")]


def test_one_budget(cli):
    plan = cli("budget", "--budget", 40, "--json", *EVERY_KIND)
    assert sum(crossing["cost"] for crossing in plan["crossings"]) == plan["cost"] <= 40
    assert (
        plan["connected"] == cli("verify", example_file(), "p.csv", "--json", code=1)["connected"]
    )
    assert f"{plan['unconnected'][0]} (not connected)" in Path("p.html").read_text()


def example_file():
    return gbpmodels.save(gbpmodels.example(), "example.json")[0]


def test_a_curve_says_what_each_step_adds(cli):
    steps = cli(
        "budget", "--budget", "0:100:25", "--budget", "10,15", "--json", "-oc.csv", "-oc.svg"
    )["steps"]
    assert [step["budget"] for step in steps] == [0, 10, 15, 25, 50, 75, 100]
    connected = set()
    for step in steps:
        connected = (connected | set(step["adds"])) - set(step["drops"])
        assert connected == set(step["connected"])
    assert (len(connected), read_rows("c.csv")[-1]["cost"]) == (8, "94")
    assert "adds" in Path("c.svg").read_text()


@pytest.mark.parametrize("text", ["1,000", "5:1:1", "0:9", "-1", "0:1:0"])
def test_a_budget_that_is_unclear_is_refused(cli, text):
    assert "--budget" in cli("budget", f"--budget={text}", code=2).stderr


def test_importance_on_the_terminal_and_in_files(cli):
    shown = cli("importance", SMALL / "detour.json", *EVERY_KIND).stdout
    assert re.search(r"1 +a-c +9 +no plan +41.67% +toad cannot be connected", shown)
    assert [(row["rank"], row["extra_cost"], row["needed_by"]) for row in read_rows("p.csv")] == [
        ("1", "", "toad"),
        ("2", "0", ""),
    ]
    assert "nothing can replace it" in Path("p.html").read_text()


def test_fewer_alternatives_than_asked_for(cli):
    shown = cli("alternatives", SMALL / "detour.json", "--within", "50%", *EVERY_KIND).stdout
    assert "There is no further plan that costs at most 15" in shown
    assert [row["times_chosen"] for row in read_rows("p.csv")] == ["2", "1", "1"]


def test_what_if_by_name(cli):
    plan = cli(
        "run", "--require", "Elm-Alder", "--forbid", "Fen-Larch", "--species", "lynx", "--json"
    )
    ends = [{c["source"], c["target"]} for c in plan["crossings"]]
    assert {"Elm", "Alder"} in ends
    assert {"Fen", "Larch"} not in ends
    assert len(ends) == 8
    errors = cli("run", "--require", "Elm-Aldr", "--exclude", "linx", code=2).stderr
    assert 'did you mean "Elm-Alder"' in errors
    assert 'did you mean "lynx"' in errors
    assert (
        "#0 (cost 5) and #1 (cost 2)"
        in cli("run", SMALL / "sites.json", "--require", "a-b", code=2).stderr
    )


@pytest.mark.parametrize("seconds", [0, 0.3])
def test_at_the_time_limit_each_says_what_is_not_proved(seconds):
    instance = dense_instance()
    plan = gbpmodels.budget(instance, 45, time_limit=seconds)
    assert (plan.status, plan.stop_reason) == ("feasible", "time_limit")
    assert plan.cost <= 45
    assert 0 < plan.weight < plan.weight_bound
    ranked = gbpmodels.importance(instance, time_limit=seconds)
    assert ranked.stop_reason == "time_limit"
    assert all(
        not entry.proved and entry.extra_bound < entry.extra_cost for entry in ranked.ranking
    )
    others = gbpmodels.alternatives(instance, time_limit=seconds)
    assert (others.stop_reason, others.exhausted, others.plans[0].proved) == (
        "time_limit",
        False,
        False,
    )
