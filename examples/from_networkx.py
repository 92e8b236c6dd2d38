"""Solve a networkx graph."""

import networkx as nx

import gbpmodels

graph = nx.wheel_graph(6)
nx.set_edge_attributes(graph, {(u, v): u + v for u, v in graph.edges}, "cost")
instance = gbpmodels.Instance.from_networkx(graph, {"deer": [0, 1, 2, 3], "toad": [2, 3, 4, 5]})
result = gbpmodels.solve(instance)
print(result.status, result.cost, [(c.source, c.target) for c in result.crossings])
