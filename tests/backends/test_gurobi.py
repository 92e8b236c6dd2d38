import pytest

import gbpmodels
from tests.truth import dense_instance


def test_gurobi_explains_its_licence_and_is_not_chosen_unasked():
    import gurobipy

    with gurobipy.Env(params={"OutputFlag": 0}) as env, gurobipy.Model(env=env) as model:
        model.addVars(2001)
        try:
            model.optimize()
            pytest.skip("Gurobi has a full licence here")
        except gurobipy.GurobiError:
            pass
    assert gbpmodels.solve(gbpmodels.example()).backend == "highs"
    with pytest.raises(gbpmodels.BackendUnavailableError, match="allows 2,000 variables"):
        gbpmodels.solve(dense_instance(), "flow", "gurobi")
