"""Each habitat stays connected if any one crossing is lost. So each of its cuts needs two."""

import networkx as nx
import pyomo.environ as pyo

import gbpmodels

model = pyo.AbstractModel()
model.CROSSINGS = pyo.Set()
model.cost = pyo.Param(model.CROSSINGS)
model.x = pyo.Var(model.CROSSINGS, within=pyo.Binary)
model.total_cost = pyo.Objective(rule=lambda m: pyo.sum_product(m.cost, m.x))


def state(problem):
    def thin_cuts(x):
        for habitat in (h for h in problem.habitats if h.size > 1):
            graph = nx.Graph((u, v, {"weight": 0}) for u, v, _ in habitat.edges)
            for u, v, e in habitat.edges:
                graph[u][v]["weight"] += max(x[e], 0)
            _, (side, _) = nx.stoer_wagner(graph)
            across = [e for u, v, e in habitat.edges if (u in side) != (v in side)]
            yield gbpmodels.Row(across, lower=2)

    data = {"CROSSINGS": list(problem.costs), "cost": problem.costs}
    return gbpmodels.Statement(model, data, thin_cuts)


def verify(instance, crossings):
    for habitat in instance.habitats:
        graph = nx.MultiGraph([(c.source, c.target) for c in crossings if c.is_for(habitat)])
        for u, v in nx.bridges(graph.subgraph(habitat.patches).copy()):
            yield f"{habitat.name} falls apart without the crossing between {u} and {v}"


SURVIVE_ANY_LOSS = gbpmodels.Formulation(state, verify=verify)
