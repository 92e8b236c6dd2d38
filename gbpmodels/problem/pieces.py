"""Split a problem into pieces that share no crossing."""

from collections.abc import Sequence
from dataclasses import replace

from gbpmodels.problem.graphs import components
from gbpmodels.problem.integer import Problem, Subgraph


def split(problem: Problem) -> list[Problem]:
    """The independent pieces, smallest first."""
    links = [
        (holders[0], other, e) for e, holders in problem.holders.items() for other in holders[1:]
    ]
    count, piece_of = components(len(problem.habitats), links)
    if count == 1:
        return [problem]
    groups: list[list[Subgraph]] = [[] for _ in range(count)]
    for habitat, piece in zip(problem.habitats, piece_of, strict=True):
        groups[piece].append(habitat)
    return sorted(map(problem.restricted_to, groups), key=lambda piece: len(piece.costs))


def joined(pieces: Sequence[Problem]) -> Problem:
    if len(pieces) == 1:
        return pieces[0]
    habitats = [habitat for piece in pieces for habitat in piece.habitats]
    costs = {e: cost for piece in pieces for e, cost in piece.costs.items()}
    return replace(pieces[0], habitats=habitats, costs=costs)
