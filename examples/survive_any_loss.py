"""A separator of one's own: each habitat stays connected if any one crossing is lost.

So every cut of a habitat needs two crossings. A minimum cut finds a row that the solver's
current values violate, whether they are fractional or not.
"""

from collections.abc import Iterator, Mapping

import networkx as nx

import gbpmodels


def solve_robustly(instance: gbpmodels.Instance, backend: str) -> gbpmodels.Result:
    def thin_cuts(x: Mapping[int, float]) -> Iterator[gbpmodels.Row]:
        for habitat in instance.habitats:
            graph = nx.empty_graph(habitat.patches)
            ends = {e: (c.source, c.target) for e, c in enumerate(instance.crossings)}
            within = {e: (u, v) for e, (u, v) in ends.items() if u in graph and v in graph}
            for e, (u, v) in within.items():
                so_far = graph.get_edge_data(u, v, {"weight": 0})["weight"]
                graph.add_edge(u, v, weight=so_far + max(x[e], 0))
            if within:
                _, (side, _) = nx.stoer_wagner(graph)
                across = [e for e, (u, v) in within.items() if (u in side) != (v in side)]
                yield gbpmodels.Row(across, lower=2)

    return gbpmodels.solve_model(gbpmodels.build_model(instance), backend, separators=[thin_cuts])


if __name__ == "__main__":
    wheel = nx.wheel_graph(7)
    nx.set_edge_attributes(wheel, {(u, v): u + v for u, v in wheel.edges}, "cost")
    landscape = gbpmodels.Instance.from_networkx(wheel, {"lynx": range(7), "otter": [0, 4, 5, 6]})
    print("connected:", gbpmodels.solve(landscape).cost)
    print("survives any loss:", solve_robustly(landscape, "scip").cost)
