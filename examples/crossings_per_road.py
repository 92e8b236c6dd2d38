"""A side constraint: build at most so many crossings on any one road.

Presolve would drop a crossing that is dearer than its alternatives, and the limit may need just
that one. `build_model` keeps them all.
"""

from collections import defaultdict

import pyomo.environ as pyo

import gbpmodels


def solve_with_limit(instance: gbpmodels.Instance, limit: int, backend: str) -> gbpmodels.Result:
    on_road = defaultdict(list)
    for e, crossing in enumerate(instance.crossings):
        if crossing.status == "candidate":
            on_road[crossing.attributes["road"]].append(e)

    model = gbpmodels.build_model(instance)
    model.per_road = pyo.Constraint(
        list(on_road), rule=lambda m, road: sum(m.x[e] for e in on_road[road]) <= limit
    )
    return gbpmodels.solve_model(model, backend)


if __name__ == "__main__":
    for limit in (5, 4, 3, 2):
        result = solve_with_limit(gbpmodels.example(), limit, "highs")
        print(f"at most {limit} per road: {result.status}, cost {result.cost}")
