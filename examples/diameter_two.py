"""Extra components: within its habitat, an animal gets anywhere over at most two crossings."""

from collections import defaultdict
from itertools import combinations, product

import networkx as nx
import pyomo.environ as pyo

import gbpmodels


def solve_with_diameter_two(instance: gbpmodels.Instance, backend: str) -> gbpmodels.Result:
    sites = defaultdict(list)
    for e, crossing in enumerate(instance.crossings):
        sites[frozenset([crossing.source, crossing.target])].append(e)

    model = gbpmodels.build_model(instance)
    model.route = pyo.VarList(bounds=(0, 1))
    model.near = pyo.ConstraintList()
    for habitat in instance.habitats:
        for u, v in combinations(habitat.patches, 2):
            routes = [(e,) for e in sites[frozenset([u, v])]]
            for w in habitat.patches:
                routes += product(sites[frozenset([u, w])], sites[frozenset([w, v])])
            used = [model.route.add() for _ in routes]
            for route, is_used in zip(routes, used, strict=True):
                for e in route:
                    model.near.add(is_used <= model.x[e])
            model.near.add(sum(used) >= 1 if used else pyo.Constraint.Infeasible)
    return gbpmodels.solve_model(model, backend)


if __name__ == "__main__":
    wheel = nx.wheel_graph(7)
    nx.set_edge_attributes(wheel, {(u, v): 1 if u else 3 for u, v in wheel.edges}, "cost")
    landscape = gbpmodels.Instance.from_networkx(wheel, {"common toad": range(7)})
    print("connected:", gbpmodels.solve(landscape).cost)
    print("diameter two:", solve_with_diameter_two(landscape, "highs").cost)
