from functools import cache

import pytest

import gbpmodels
from tests.truth import BACKENDS, SMALL, exact, read_rows, shared

load = cache(gbpmodels.load)
APPLIES_TO = {"matching": ["tree", "face"], "packing": ["tree", "face", "cycle"]}
METHODS = [("auto", None), ("matching", None)] + [
    (formulation, backend)
    for formulation in ("packing", "cut", "cut-full", "flow")
    for backend in BACKENDS
]


@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize(("formulation", "backend"), METHODS)
@pytest.mark.parametrize("row", read_rows(SMALL / "expected.csv"), ids=lambda row: row["file"])
def test_small_instances(row, formulation, backend, presolve):
    instance = load(SMALL / row["file"])
    if row["optimum"] == "infeasible":
        result = gbpmodels.solve(instance, formulation, backend, presolve=presolve)
        assert (result.status, result.cost, result.crossings) == ("infeasible", None, ())
        return
    if row["habitats"] not in APPLIES_TO.get(formulation, [row["habitats"]]):
        with pytest.raises(gbpmodels.NotApplicableError, match=r"habitat.*would work: .*cut"):
            gbpmodels.solve(instance, formulation, backend, presolve=presolve)
        return
    try:
        result = gbpmodels.solve(instance, formulation, backend, presolve=presolve)
    except gbpmodels.BackendUnavailableError as error:
        assert backend == "gurobi"
        assert "2,000 variables" in str(error)
        assert len(instance.crossings) > 100
        return
    assert result.status == "optimal"
    assert exact(result.cost) == exact(result.bound) == exact(row["optimum"])
    assert result.variant.to_dict() == {"costs": row["costs"], "habitats": row["habitats"]}
    assert formulation in ("auto", result.formulation)


@pytest.mark.parametrize("backend", [None, "scip"])
@pytest.mark.parametrize("group", ["real", "paper", "ranges", "cover"])
def test_reference_instances(group, backend):
    rows = [row for row in read_rows(shared("instances/expected.csv")) if row["group"] == group]
    assert rows
    for row in rows:
        result = gbpmodels.solve(load(shared(f"instances/{row['file']}")), backend=backend)
        assert (result.status, result.cost) == ("optimal", int(row["optimum"])), row["file"]
        assert result.variant.to_dict() == {"costs": row["costs"], "habitats": row["habitats"]}


@pytest.mark.parametrize(("group", "most"), [("paper", 0.015), ("ranges", 0.03)])
def test_the_heuristic_is_close(group, most):
    excesses = []
    for row in read_rows(shared("instances/expected.csv")):
        if row["group"] == group:
            result = gbpmodels.solve(load(shared(f"instances/{row['file']}")), "heuristic")
            assert result.bound <= int(row["optimum"]) <= result.cost
            excesses.append(result.cost / int(row["optimum"]) - 1)
    assert sum(excesses) / len(excesses) < most


def test_the_example_leaves_real_work():
    result = gbpmodels.solve(gbpmodels.example())
    assert result.statistics.undecided > 20
    assert result.statistics.rows_added > 0
    assert gbpmodels.solve(gbpmodels.example(), "approx").cost > result.cost
