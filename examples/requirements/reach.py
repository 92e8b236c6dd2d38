"""A species may pass through up to d - 1 foreign patches between two of its own.

So two of its patches are linked if at most d crossings lead from one to the other, and those links
must connect the habitat. With d = 1 this is the paper's problem.
"""

import networkx as nx
import pyomo.environ as pyo

import gbpmodels

model = pyo.AbstractModel()
model.CROSSINGS = pyo.Set()
model.cost = pyo.Param(model.CROSSINGS)
model.x = pyo.Var(model.CROSSINGS, within=pyo.Binary)
model.total_cost = pyo.Objective(rule=lambda m: pyo.sum_product(m.cost, m.x))


def graph_of(habitat, crossings):
    graph = nx.Graph([(c.source, c.target) for c in crossings if c.is_for(habitat)])
    graph.add_nodes_from(habitat.patches)
    return graph


def groups(habitat, graph, d):
    """The habitat's patches, grouped by which of them the species can get between."""
    near = {v: nx.single_source_shortest_path_length(graph, v, d) for v in habitat.patches}
    links = nx.Graph((v, w) for v in near for w in near[v] if w in near)
    return list(nx.connected_components(links))


def state(problem, *, d=2):
    instance = problem.instance
    sites = {e: c for e, c in enumerate(instance.crossings) if c.status != "forbidden"}

    def ways_out(x):
        """A way out of a group has a first crossing that is not built yet. One of those must be."""
        built = {e for e in sites if x[e] > 0.5}
        for habitat in instance.habitats:
            now, at_best = (graph_of(habitat, map(sites.get, these)) for these in (built, sites))
            for group in groups(habitat, now, d):
                if others := set(habitat.patches) - group:
                    out = nx.multi_source_dijkstra_path_length(now, group, d)
                    on = nx.multi_source_dijkstra_path_length(at_best, others, d)
                    first = [
                        e
                        for e, c in sites.items()
                        for a, b in ((c.source, c.target), (c.target, c.source))
                        if e not in built and c.is_for(habitat) and out.get(a, d) + on.get(b, d) < d
                    ]
                    yield gbpmodels.Row(list(dict.fromkeys(first)), lower=1)

    data = {"CROSSINGS": list(problem.costs), "cost": problem.costs}
    return gbpmodels.Statement(model, data, ways_out)


def verify(instance, crossings, *, d=2):
    for habitat in instance.habitats:
        if (count := len(groups(habitat, graph_of(habitat, crossings), d))) > 1:
            yield f"{habitat.name} falls into {count} groups, more than {d} crossings apart"


# A plan need not connect a habitat within its own patches, so `verify` replaces that check.
REACH = gbpmodels.Formulation(state, verify=verify, connects=False)
