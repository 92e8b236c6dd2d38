"""What a researcher meets while writing a plug-in."""

import os
from pathlib import Path

import pytest

import gbpmodels
from gbpmodels import Crossing, Habitat, Instance, Row
from tests.truth import EXAMPLES

REQUIREMENTS = EXAMPLES / "requirements" / "solvers.yaml"
TRIANGLE = Instance(
    [Crossing("a", "b", 1), Crossing("b", "c", 2), Crossing("a", "c", 4)], [Habitat("toad", "ac")]
)
AT_LEAST = """
import pyomo.environ as pyo, gbpmodels

def state(problem):
    model = pyo.AbstractModel()
    model.x = pyo.Var(range(3), within=pyo.Binary)
    model.total_cost = pyo.Objective(rule=lambda m: sum({price} * m.x[e] for e in m.x))
    model.enough = pyo.Constraint(rule=lambda m: m.x[0] + m.x[1] + 3 * m.x[2] >= {least})
    return gbpmodels.Statement(model, {{}})

MINE = gbpmodels.Formulation(state, verify=lambda instance, crossings: {faults})
"""


def plug_in(least=3, price="problem.costs[e]", faults="[]"):
    Path("mine.py").write_text(AT_LEAST.format(least=least, price=price, faults=faults))
    os.utime("mine.py", (0, 0))
    if not Path("mine.yaml").exists():
        Path("mine.yaml").write_text("formulations: {mine: {plugin: 'mine.py:MINE'}}")
    return {"formulation": "mine", "solvers": "mine.yaml"}


def test_an_edit_counts_at_the_next_call():
    assert [gbpmodels.solve(TRIANGLE, **plug_in(least)).cost for least in (3, 4, 5)] == [4, 5, 7]


def test_an_error_names_its_line():
    with pytest.raises(gbpmodels.SolverError, match=r"ZeroDivisionError.*\(mine.py, line 11\)"):
        gbpmodels.solve(TRIANGLE, **plug_in(faults="1 / 0"))


def test_an_objective_that_is_not_the_cost_is_shown(cli):
    result = gbpmodels.solve(TRIANGLE, **plug_in(price="70"))
    assert "objective: <b>70, with a bound of 70" in result._repr_html_()
    assert "requirement of mine" in result._repr_html_()
    gbpmodels.save(TRIANGLE, "i.json")
    flags = ["i.json", "--formulation", "mine", "--solvers", "mine.yaml", "--backend", "highs"]
    assert "Objective  70" in cli("run", *flags).stdout
    assert "its own objective, 70" in cli("compare", *flags).stdout


def test_options_go_to_those_that_take_them():
    def costs(**options):
        found = gbpmodels.compare(
            TRIANGLE, "cut,reach", "highs", options=options, solvers=REQUIREMENTS
        )
        return [result.cost for result in found.results]

    assert (costs(d=1), costs(d=2, start=False)) == ([4, 4], [4, 3])
    with pytest.raises(gbpmodels.InputError, match='unknown option "k"'):
        costs(k=1)


def test_other_options_ask_another_question_in_a_suite(cli):
    gbpmodels.save(TRIANGLE, "i.json")
    both = [f"{{name: d{d}, formulation: reach, options: {{d: {d}}}}}" for d in (1, 2)]
    Path("s.yaml").write_text(
        f"solvers: {REQUIREMENTS}\ninstances: [files: i.json]\ncontenders: [{', '.join(both)}]"
    )
    assert cli("bench", "s.yaml", "--json")["disagreements"] == []


def test_verify_refuses_a_target_that_the_requirement_cannot_check():
    with pytest.raises(gbpmodels.NotApplicableError, match="takes no target"):
        gbpmodels.verify(TRIANGLE, [], target=0.8, formulation="reach", solvers=REQUIREMENTS)


def test_only_methods_for_the_same_question_are_suggested():
    with pytest.raises(gbpmodels.NotApplicableError, match=r"would work: .*heuristic$"):
        gbpmodels.solve(gbpmodels.example(), "packing", solvers=REQUIREMENTS)


def test_a_separator_may_return_one_row_with_any_keys():
    def solve(keys):
        model = gbpmodels.build_model(TRIANGLE)
        return gbpmodels.solve_model(model, separators=lambda x: Row(keys(), lower=1)).cost

    assert solve(lambda: (e for e in [1])) == 6
    with pytest.warns(UserWarning, match="only the keys of a dictionary"):
        assert solve(lambda: {0: 5}) == 5
