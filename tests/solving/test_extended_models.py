import pyomo.environ as pyo
import pytest

import gbpmodels
from gbpmodels import Crossing, Habitat, Instance, Row
from tests.truth import BACKENDS, exact, optimum, random_instance

each_backend = pytest.mark.parametrize("backend", BACKENDS)


@each_backend
@pytest.mark.parametrize("formulation", ["cut", "flow"])
def test_an_untouched_model_gives_the_optimum(backend, formulation):
    for seed in range(10):
        instance = random_instance(seed)
        model = gbpmodels.build_model(instance, formulation)
        result = gbpmodels.solve_model(model.clone() if seed % 2 else model, backend)
        assert (result.status, result.objective) == ("optimal", None)
        assert exact(result.cost) == optimum(instance)


@each_backend
def test_a_fixed_variable_is_paid_for_exactly(backend):
    sites = [Crossing(0, 1, 0.1), Crossing(1, 2, 0.2), Crossing(0, 2, 0.05)]
    model = gbpmodels.build_model(Instance(sites, [Habitat("h", [0, 1, 2])]))
    model.x[0].fix(1)
    model.x[1].fix(1)
    result = gbpmodels.solve_model(model, backend)
    assert (result.status, result.cost, result.objective) == ("optimal", 0.3, None)
    assert [x.value for x in model.x.values()] == [1, 1, 0]


@each_backend
def test_another_objective_is_reported_beside_the_cost(backend):
    sites = [Crossing(0, 1, 1), Crossing(1, 2, 2), Crossing(0, 2, 4)]
    model = gbpmodels.build_model(Instance(sites, [Habitat("h", [0, 1, 2])]))
    model.total_cost.deactivate()
    model.slack = pyo.Var(bounds=(0, 0.5))
    model.use = pyo.Objective(expr=model.slack - 5 * model.x[0] - model.x[1], sense=pyo.maximize)
    result = gbpmodels.solve_model(model, backend)
    assert (result.status, result.cost, result.objective, result.bound) == (
        "optimal",
        6,
        -0.5,
        -0.5,
    )


@each_backend
def test_a_separator_that_raises_is_an_error_and_never_a_plan(backend):
    def fails_on_integer_points(x):
        if all(value in (0, 1) for value in x.values()):
            raise ZeroDivisionError("boom")
        return []

    for formulation in ("cut", "flow"):
        model = gbpmodels.build_model(gbpmodels.example(), formulation)
        with pytest.raises(gbpmodels.SolverError, match="ZeroDivisionError: boom"):
            gbpmodels.solve_model(model, backend, separators=[fails_on_integer_points])


@each_backend
def test_a_row_without_variables_can_be_infeasible(backend):
    model = gbpmodels.build_model(gbpmodels.example())
    result = gbpmodels.solve_model(model, backend, separators=[lambda x: [Row([], lower=1)]])
    assert result.status == "infeasible"


@each_backend
def test_a_separator_alone_decides_between_symmetric_variables(backend):
    """With no row to tell the sites apart, a solver's presolve would keep just one."""
    for wanted in range(4):

        def others_are_out(x, wanted=wanted):
            if all(value in (0, 1) for value in x.values()):
                yield from (Row([e, e], upper=0) for e in x if e != wanted)

        model = gbpmodels.build_model(
            Instance([Crossing(0, 1)] * 4, [Habitat("h", [0, 1])]), "flow"
        )
        assert gbpmodels.solve_model(model, backend, separators=[others_are_out]).indices == (
            wanted,
        )


def test_what_cannot_be_solved_is_refused():
    model = gbpmodels.build_model(gbpmodels.example())
    model.product = pyo.Constraint(expr=model.x[0] * model.x[1] <= 0)
    with pytest.raises(gbpmodels.InputError, match="product is not linear"):
        gbpmodels.solve_model(model)
    model.product.deactivate()
    model.lots = pyo.Var(domain=pyo.RangeSet(0, 40, 20))
    model.in_lots = pyo.Constraint(expr=model.lots == sum(model.x.values()))
    with pytest.raises(gbpmodels.InputError, match="lots has gaps"):
        gbpmodels.solve_model(model)
    with pytest.raises(gbpmodels.NotApplicableError, match="use cut or flow"):
        gbpmodels.build_model(gbpmodels.example(), "packing")
