"""A compact single-commodity flow ILP: one self-contained model, for export and comparison.

In each habitat H, one patch sends a unit to every other, along built crossings:

    minimise    sum of cost[e] x[e]
    subject to  inflow(v) - outflow(v) = 1                 for every patch v of H but the first
                flow(u, v) + flow(v, u) <= (|H| - 1) x[e]  for every crossing e = uv within H
                x(crossings within H) >= |H| - 1
                x binary, flow >= 0

The last row is implied for integers, and tightens the relaxation a great deal.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping

import pyomo.core as pyo
from pyomo.core.expr import LinearExpression
from pyomo.core.expr.relational_expr import RelationalExpression

from gbpmodels.formulations.base import Formulation, Statement
from gbpmodels.formulations.components import (
    add_covering_rows,
    covering_data,
    crossings_data,
    crossings_model,
)
from gbpmodels.problem.integer import Problem, Subgraph
from gbpmodels.support.clock import check_clock, on_the_clock


def arrivals(graphs: Mapping[int, Subgraph]) -> dict[tuple[int, int], list[tuple[int, int]]]:
    """For each (graph, vertex), its crossings, each with the direction that arrives there.

    Direction 1 runs from the crossing's first end to its second, and 0 runs back.
    """
    arriving = defaultdict(list)
    for h, graph in on_the_clock(graphs.items()):
        for u, v, e in graph.edges:
            arriving[h, u].append((e, 0))
            arriving[h, v].append((e, 1))
    return arriving


def net_inflow(flow: pyo.Var, h: int, arriving: Iterable[tuple[int, int]]) -> LinearExpression:
    check_clock()
    return pyo.quicksum(flow[h, e, d] - flow[h, e, 1 - d] for e, d in arriving)


def _balance(model: pyo.ConcreteModel, h: int, v: int) -> RelationalExpression:
    return net_inflow(model.flow, h, model.arriving[h, v]) == 1


def _capacity(model: pyo.ConcreteModel, h: int, e: int) -> RelationalExpression:
    check_clock()
    return model.flow[h, e, 0] + model.flow[h, e, 1] <= model.demand[h] * model.x[e]


MODEL = crossings_model("flow")
add_covering_rows(MODEL)
MODEL.HABITATS = pyo.Set()
MODEL.LINKS = pyo.Set(dimen=2)
MODEL.SINKS = pyo.Set(dimen=2)
MODEL.demand = pyo.Param(MODEL.HABITATS, within=pyo.Any)
MODEL.arriving = pyo.Param(MODEL.SINKS, within=pyo.Any)
MODEL.flow = pyo.Var(MODEL.LINKS, [0, 1], within=pyo.NonNegativeReals, dense=False)
MODEL.balance = pyo.Constraint(MODEL.SINKS, rule=_balance)
MODEL.capacity = pyo.Constraint(MODEL.LINKS, rule=_capacity)


def state(problem: Problem) -> Statement:
    habitats = dict(enumerate(problem.habitats))
    arriving = {(h, v): ways for (h, v), ways in arrivals(habitats).items() if v != 0}
    sizes = ((tuple(h.crossings), h.size - 1) for h in problem.habitats if h.size > 1)
    data = {
        "HABITATS": list(habitats),
        "LINKS": [(h, e) for h, habitat in habitats.items() for e in habitat.crossings],
        "SINKS": list(arriving),
        "demand": {h: habitat.size - 1 for h, habitat in habitats.items()},
        "arriving": arriving,
    }
    return Statement(MODEL, crossings_data(problem) | covering_data(sizes) | data)


FLOW = Formulation(state, plain=True)
