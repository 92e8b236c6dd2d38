"""Within its habitat, an animal gets from any patch to any other over at most two crossings."""

from collections import defaultdict
from itertools import combinations

import networkx as nx
import pyomo.environ as pyo

import gbpmodels

model = pyo.AbstractModel()
model.CROSSINGS = pyo.Set()
model.cost = pyo.Param(model.CROSSINGS)
model.x = pyo.Var(model.CROSSINGS, within=pyo.Binary)
model.total_cost = pyo.Objective(rule=lambda m: pyo.sum_product(m.cost, m.x))

# A route is two crossings in a row, or one taken twice. Each pair of patches needs an open one.
model.ROUTES = pyo.Set(dimen=2)
model.PAIRS = pyo.Set(dimen=3)
model.routes_of = pyo.Param(model.PAIRS, within=pyo.Any)
model.open = pyo.Var(model.ROUTES, bounds=(0, 1))
model.first = pyo.Constraint(model.ROUTES, rule=lambda m, e, f: m.open[e, f] <= m.x[e])
model.second = pyo.Constraint(model.ROUTES, rule=lambda m, e, f: m.open[e, f] <= m.x[f])


@model.Constraint(model.PAIRS)
def near(m, *pair):
    routes = m.routes_of[pair]
    return sum(m.open[route] for route in routes) >= 1 if routes else pyo.Constraint.Infeasible


def state(problem):
    routes_of = {}
    for h, habitat in enumerate(problem.habitats):
        sites = defaultdict(list)
        for u, v, e in habitat.edges:
            sites[u, v].append(e)
            sites[v, u].append(e)
        for u, v in combinations(range(habitat.size), 2):
            via = [(e, f) for w in range(habitat.size) for e in sites[u, w] for f in sites[w, v]]
            routes_of[h, u, v] = [(e, e) for e in sites[u, v]] + via
    data = {"CROSSINGS": list(problem.costs), "cost": problem.costs, "routes_of": routes_of}
    routes = sorted({route for own in routes_of.values() for route in own})
    return gbpmodels.Statement(model, data | {"PAIRS": list(routes_of), "ROUTES": routes})


def verify(instance, crossings):
    for habitat in instance.habitats:
        graph = nx.Graph([(c.source, c.target) for c in crossings if c.is_for(habitat)])
        graph.add_nodes_from(habitat.patches)
        steps = dict(nx.all_pairs_shortest_path_length(graph.subgraph(habitat.patches), 2))
        for u, v in combinations(habitat.patches, 2):
            if v not in steps[u]:
                yield f"{habitat.name} needs more than two crossings from {u} to {v}"


DIAMETER_TWO = gbpmodels.Formulation(state, verify=verify)
