"""The fewest patches that join the parts of a range: a node-weighted Steiner tree.

Here x[v] says that patch v is added. The first part sends a unit of flow to each other part k:

    minimise    sum of x[v]
    subject to  inflow(k, v) - outflow(k, v) = 1 if v is k, else 0   for every v but the first part
                inflow(k, v) <= x[v]                                 for every patch v in no part
                x binary, flow >= 0
"""

from collections.abc import Collection, Mapping, Sequence

import pyomo.core as pyo
from pyomo.core.expr import LinearExpression
from pyomo.core.expr.relational_expr import RelationalExpression

from gbpmodels.formulations.base import Statement


def _inflow(model: pyo.ConcreteModel, k: int, v: int) -> LinearExpression:
    return pyo.quicksum(model.flow[k, u, v] for u in model.neighbours[v])


def _balance(model: pyo.ConcreteModel, k: int, v: int) -> RelationalExpression:
    outflow = pyo.quicksum(model.flow[k, v, w] for w in model.neighbours[v])
    return _inflow(model, k, v) - outflow == int(v == k)


MODEL = pyo.AbstractModel("linking")
MODEL.PATCHES = pyo.Set()
MODEL.SINKS = pyo.Set()
MODEL.ARCS = pyo.Set(dimen=2)
MODEL.neighbours = pyo.Param(MODEL.PATCHES | MODEL.SINKS, within=pyo.Any)
MODEL.x = pyo.Var(MODEL.PATCHES, within=pyo.Binary)
MODEL.flow = pyo.Var(MODEL.SINKS, MODEL.ARCS, bounds=(0, 1))
MODEL.added = pyo.Objective(rule=lambda m: pyo.quicksum(m.x.values()))
MODEL.balance = pyo.Constraint(MODEL.SINKS, MODEL.PATCHES | MODEL.SINKS, rule=_balance)
MODEL.opened = pyo.Constraint(
    MODEL.SINKS, MODEL.PATCHES, rule=lambda m, k, v: _inflow(m, k, v) <= m.x[v]
)


def state(neighbours: Mapping[int, Collection[int]], parts: Sequence[int]) -> Statement:
    """On a connected graph in which each of the `parts` is one vertex."""
    data = {
        "PATCHES": [v for v in neighbours if v not in parts],
        "SINKS": list(parts[1:]),
        "ARCS": [(u, v) for u in neighbours for v in neighbours[u]],
        "neighbours": {v: tuple(around) for v, around in neighbours.items() if v != parts[0]},
    }
    return Statement(MODEL, data, fractional=False)
