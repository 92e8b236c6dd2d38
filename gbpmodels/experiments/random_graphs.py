"""Random plane graphs on uniform points in a square."""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import Delaunay, KDTree

Points = NDArray[np.float64]
Pairs = NDArray[np.int64]

# The paper's graph of North Rhine-Westphalia has 1,035 edges on 455 vertices.
ROAD_EDGES_PER_VERTEX = 2.275
_NEAREST_TRIED_FIRST = 8


def uniform_points(count: int, rng: np.random.Generator) -> Points:
    return rng.uniform(0, 1000 * count**0.5, (count, 2)).round(3)


def relative_neighbourhood_graph(points: Points) -> Pairs:
    """Two points are joined unless a third is nearer to both than they are to each other."""
    pairs = _delaunay(points)
    return pairs[_unblocked(points, pairs)]


def road_like_graph(points: Points, rng: np.random.Generator) -> Pairs:
    """The relative neighbourhood graph, with more Delaunay edges, mostly short ones."""
    pairs = _delaunay(points)
    rank = _lengths(points, pairs) * rng.uniform(0.5, 1.5, len(pairs))
    rank[_unblocked(points, pairs)] = 0
    kept = np.argsort(rank, kind="stable")[: round(ROAD_EDGES_PER_VERTEX * len(points))]
    return pairs[np.sort(kept)]


def _delaunay(points: Points) -> Pairs:
    triangles = Delaunay(points).simplices.astype(np.int64)
    sides = np.sort(triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), axis=1)
    return np.stack(np.divmod(np.unique(sides @ [len(points), 1]), len(points)), axis=1)


def _lengths(points: Points, pairs: Pairs) -> Points:
    lengths: Points = np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1)
    return lengths


def _unblocked(points: Points, pairs: Pairs) -> NDArray[np.bool_]:
    tree, limits = KDTree(points), _lengths(points, pairs) * (1 - 1e-12)
    p, q = pairs.T
    distances, nearest = tree.query(points, min(_NEAREST_TRIED_FIRST, len(points)))
    to_q = np.linalg.norm(points[nearest[p]] - points[q, None], axis=2)
    free: NDArray[np.bool_] = ~(np.maximum(distances[p], to_q) < limits[:, None]).any(axis=1)
    for k in np.flatnonzero(free & (distances[p, -1] < limits)):
        near_p = points[tree.query_ball_point(points[p[k]], limits[k])]
        free[k] = np.linalg.norm(near_p - points[q[k]], axis=1).min() >= limits[k]
    return free
