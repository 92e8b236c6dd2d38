"""Maximum-weight matching that can be stopped. Run as a program, it serves one request."""

import json
import subprocess
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait

import rustworkx as rx

from gbpmodels.support.clock import Clock

WeightedEdges = Sequence[tuple[int, int, int]]

# rustworkx computes in 128-bit integers, and its dual values reach a few times the weights.
_WIDEST_WEIGHT = 2**120
# rustworkx cannot be interrupted, so a graph that may take over a second gets its own process.
_MOST_EDGES_IN_PROCESS = 5000


def maximum_matching(edges: WeightedEdges, clock: Clock) -> list[tuple[int, int]]:
    if len(edges) <= _MOST_EDGES_IN_PROCESS:
        return _match(edges)
    with (
        ThreadPoolExecutor(1) as reader,
        subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        ) as child,
    ):
        reply = reader.submit(child.communicate, json.dumps(edges))
        while not wait([reply], timeout=0.05).done:
            if clock.expired:
                child.kill()
    output, errors = reply.result()
    if child.returncode:
        clock.check()
        raise RuntimeError(errors.strip().rpartition("\n")[2] or "its process was killed")
    return [(u, v) for u, v in json.loads(output)]


def _match(edges: WeightedEdges) -> list[tuple[int, int]]:
    if any(weight >= _WIDEST_WEIGHT for _, _, weight in edges):
        import networkx as nx

        return list(nx.max_weight_matching(nx.Graph([(u, v, {"weight": w}) for u, v, w in edges])))
    graph: rx.PyGraph[None, int] = rx.PyGraph()
    graph.extend_from_weighted_edge_list([(u, v, weight) for u, v, weight in edges])
    return list(rx.max_weight_matching(graph, weight_fn=int))


if __name__ == "__main__":
    json.dump(_match(json.load(sys.stdin)), sys.stdout)
