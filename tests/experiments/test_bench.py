import json
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import pytest

from gbpmodels.experiments.random_habitats import FAMILIES
from gbpmodels.experiments.suite import read_suite
from tests.cluster import local_cluster
from tests.truth import PROGRAM, read_rows

PLUGINS = """
import os, time
from pathlib import Path
import gbpmodels

def slowly(problem, clock):
    # Not on the triangle and the K4 with which each run warms up.
    if len(problem.costs) > 6:
        time.sleep(0.15)
    return problem.costs

CRASH = gbpmodels.Algorithm(lambda problem, clock: os._exit(9), presolve=False)
HANG = gbpmodels.Algorithm(lambda problem, clock: time.sleep(600), presolve=False, exact=True)
LIAR = gbpmodels.Algorithm(lambda problem, clock: problem.costs, presolve=False, exact=True)
SLOW = gbpmodels.Algorithm(slowly, presolve=False)
"""


def suite(contenders, seeds=1, head=""):
    Path("plugins.py").write_text(PLUGINS)
    entries = "".join(
        f"\n  {n}: {{plugin: 'plugins.py:{n.upper()}'}}" for n in ("crash", "hang", "liar", "slow")
    )
    Path("mine.yaml").write_text(f"formulations:{entries}")
    Path("s.yaml").write_text(
        f"{head}\nsolvers: mine.yaml\ncontenders: [{contenders}]\ninstances:\n"
        f"  - generate: {{graph: planar, vertices: 40, count: 20, seed: {list(range(seeds))}}}\n"
    )
    return "s.yaml"


def runs():
    lines = Path("s.jsonl").read_text().split("\n")[1:-1] if Path("s.jsonl").exists() else []
    return list(map(json.loads, lines))


def wait_for(condition):
    for _ in range(3000):
        if condition():
            return
        time.sleep(0.02)
    pytest.fail("waited a minute in vain")


def table(document, word):
    (found,) = [t["rows"] for t in document["tables"] if t["title"].startswith(word)]
    return {row["contender"]: row for row in found}


def test_a_crash_and_a_hang_cost_one_row_each(cli):
    names = (
        "{formulation: crash}, {formulation: hang}, {formulation: packing}, {formulation: approx}"
    )
    solved = table(
        cli("bench", suite(names, head="time_limit: 0.5\ngrace: 0.5"), "--json"), "Solved"
    )
    assert (
        solved["crash"]["failed"] == solved["hang"]["time-out"] == solved["packing"]["refused"] == 1
    )
    assert (solved["approx"]["solved"], solved["packing"]["time"]) == (1, None)
    assert solved["hang"]["time"] == pytest.approx(0.5)
    assert runs()[-1]["versions"]["pyomo"]
    assert runs()[-1]["hardware"]["cores"]


def test_contenders_that_disagree_fail_the_run(cli):
    assert (
        "disagree" in cli("bench", suite("{formulation: cut}, {formulation: liar}"), code=1).stderr
    )


def test_after_a_kill_nothing_is_lost_or_repeated_and_a_change_is_noticed(cli):
    with subprocess.Popen([*PROGRAM, "bench", suite("{formulation: slow}", seeds=6)]) as process:
        wait_for(lambda: len(runs()) >= 2)
        process.kill()
    before = runs()
    assert len(before) < 6
    with Path("s.jsonl").open("a") as file:
        file.write('{"group": "all", "inst')
    cli("bench", "s.yaml", "--jobs", 2)
    assert runs()[: len(before)] == before
    assert sorted(run["generate"]["seed"] for run in runs()) == list(range(6))
    Path("s.yaml").write_text(Path("s.yaml").read_text() + "# a comment is no change\n")
    cli("bench", "s.yaml")
    Path("plugins.py").write_text(PLUGINS.replace("0.15", "0.1"))
    assert "has changed" in cli("bench", "s.yaml", code=2).stderr
    assert len(runs()) == 6


def test_summaries_follow_the_papers_definitions(cli):
    def run(contender, cost, seconds, status, exact=True):
        facts = {"vertices": 4, "edges": 5, "faces": 2, "min_degree": 2, "max_degree": 3}
        return {
            "group": "=g_1|&",
            "instance": "i",
            "graph": "g",
            "contender": contender,
            "status": status,
            "cost": cost,
            "built": 5,
            "exact": exact,
            "plain": True,
            "time_limit": 30,
            "seconds": {"total": seconds},
            "facts": facts | {"habitats": 4, "intersection_rate": 1.5},
        }

    records = [{"version": 1, "fingerprint": ""}, run("fast", 10, 2, "optimal")]
    records += [run("stuck", 11, 31, "feasible"), run("apx", 12, 0.5, "feasible", exact=False)]
    Path("r.jsonl").write_text("".join(json.dumps(record) + "\n" for record in records))
    document = cli(
        "bench", "r.jsonl", "--json", *(f"-or.{kind}" for kind in ("csv", "md", "tex", "svg"))
    )
    assert table(document, "Quality")["apx"]["mean"] == 1.2
    assert table(document, "Additive")["apx"]["mean"] == pytest.approx(0.25)
    assert table(document, "Time ratio:")["apx"]["mean"] == 4
    assert [row["mean"] for row in read_rows("r.csv") if row["contenders"] == "stuck / fast"] == [
        "15.0"
    ]
    assert r"=g\_1\textbar{}\&" in Path("r.tex").read_text()
    assert r"| =g\_1\|\& |" in Path("r.md").read_text()
    assert "performance profile" in Path("r.svg").read_text()


@pytest.mark.parametrize(
    ("contenders", "head", "message"),
    [
        (
            "{formulation: cutt}",
            "",
            'contenders[0]: unknown formulation "cutt"; did you mean "cut"?',
        ),
        ("{formulaton: cut}", "", 'contenders[0]: unknown key "formulaton"; did you mean'),
        ("{}, {}", "", "is there twice"),
        ("{groups: al}", "", 'did you mean "all"?'),
        ("{}", "time_limit: soon", 'time_limit: "soon" should be a valid number'),
    ],
)
def test_a_wrong_suite_is_refused_before_anything_runs(cli, contenders, head, message):
    assert message in cli("bench", suite(contenders, head=head), code=2).stderr
    assert not Path("s.jsonl").exists()


def test_a_grid_is_checked_before_anything_runs(cli):
    Path("s.yaml").write_text(
        "contenders: [{}]\ninstances: [generate: {graph: cubic, vertices: [10, 11]}]"
    )
    assert "instances[0]: a cubic graph" in cli("bench", "s.yaml", code=2).stderr
    assert not Path("s.jsonl").exists()


def test_a_suite_takes_every_family_that_generate_does(cli):
    grid = "contenders: [formulation: approx]\ninstances: [generate: {vertices: 40, family: %s}]"
    Path("s.yaml").write_text(grid % list(FAMILIES))
    assert [case.recipe["family"] for case in read_suite(Path("s.yaml")).cases] == list(FAMILIES)
    Path("s.yaml").write_text(grid % "raged")
    assert 'did you mean "ragged"?' in cli("bench", "s.yaml", code=2).stderr


def test_a_dask_cluster_that_loses_a_worker():
    Path("elsewhere").mkdir()
    with ExitStack() as stack:
        cluster = stack.enter_context(local_cluster(n_workers=0))
        address = cluster.scheduler_address
        command = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--no-nanny"]
        command += ["--host", "127.0.0.1", "--nthreads", "1"]
        command += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        workers = [
            stack.enter_context(
                subprocess.Popen(command, cwd="elsewhere", stderr=subprocess.DEVNULL)
            )
            for _ in "ab"
        ]
        for worker in workers:
            stack.callback(worker.kill)
        wait_for(lambda: len(cluster.scheduler.workers) == 2)
        file = suite("{formulation: slow}, {formulation: heuristic}", seeds=10)
        bench = stack.enter_context(
            subprocess.Popen([*PROGRAM, "bench", file, "--scheduler", address])
        )
        stack.callback(bench.kill)
        wait_for(lambda: len(runs()) >= 3)
        workers[0].kill()
        # The workers must get the plug-in from the scheduler, and not from our disk.
        Path("plugins.py").unlink()
        assert len(runs()) < 20
        assert bench.wait(90) == 0
    assert len({(run["instance"], run["contender"]) for run in runs()}) == len(runs()) == 20
    assert {run["status"] for run in runs()} <= {"feasible", "optimal"}
