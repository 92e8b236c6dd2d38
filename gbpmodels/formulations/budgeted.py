"""Connectivity under a budget: `cut`, with a binary y[h] that scales the rows of habitat h.

first maximise  sum of weight[h] y[h]
then minimise   sum of cost[e] x[e]
subject to      x(crossings between the parts of P) >= (|P| - 1) y[h]
                    for every partition P of every habitat h
                sum of cost[e] x[e] <= budget
"""

from collections.abc import Collection, Iterator

import pyomo.core as pyo
from pyomo.core.expr.relational_expr import RelationalExpression

from gbpmodels.algorithms.partitions import first_rows, partition_rows
from gbpmodels.engine.rows import Row, Values
from gbpmodels.formulations.base import Coding, Statement
from gbpmodels.formulations.components import crossings_data, crossings_model, sum_of_x
from gbpmodels.problem.budgeted import BudgetProblem
from gbpmodels.support.clock import on_the_clock


def _connected(model: pyo.ConcreteModel, r: int) -> RelationalExpression:
    h, crossings, need = model.row[r]
    return sum_of_x(model, crossings) >= need * model.y[h]


LEAST_COST = crossings_model("budget")
LEAST_COST.HABITATS = pyo.Set()
LEAST_COST.ROWS = pyo.Set()
LEAST_COST.weight = pyo.Param(LEAST_COST.HABITATS, within=pyo.Any)
LEAST_COST.row = pyo.Param(LEAST_COST.ROWS, within=pyo.Any)
LEAST_COST.y = pyo.Var(LEAST_COST.HABITATS, within=pyo.Binary)
LEAST_COST.connected = pyo.Constraint(LEAST_COST.ROWS, rule=_connected)

MOST_WEIGHT = LEAST_COST.clone()
MOST_WEIGHT.del_component("total_cost")
MOST_WEIGHT.lost_weight = pyo.Objective(
    rule=lambda m: pyo.quicksum(m.weight[h] * (1 - y) for h, y in m.y.items())
)


def y_key(habitat: int) -> tuple[str, int]:
    return "y", habitat


def state(question: BudgetProblem, model: pyo.AbstractModel) -> Statement:
    """For either objective. The budget, or the weight to reach, is added as a row."""
    blocks, costs = question.blocks, question.problem.costs
    rows = [
        (h, *row)
        for h, own in on_the_clock(blocks.items())
        for block in own
        for row in first_rows(block)
    ]
    data = crossings_data(question.problem) | {
        "HABITATS": list(blocks),
        "ROWS": range(len(rows)),
        "weight": question.weights,
        "row": dict(enumerate(rows)),
    }

    def scaled_rows(values: Values) -> Iterator[Row]:
        for h, own in on_the_clock(blocks.items()):
            if (scale := values[y_key(h)]) > 1e-4:
                for block in own:
                    for row in partition_rows(block, values, scale):
                        ones = [1] * len(row.keys)
                        yield Row([*row.keys, y_key(h)], 0, coefficients=[*ones, -row.lower])

    def encode(plan: Collection[int]) -> Values:
        connected = set(question.connected_by(plan))
        return {e: e in plan for e in costs} | {y_key(h): h in connected for h in blocks}

    coding = Coding(encode, lambda values: values)
    return Statement(model, data, scaled_rows, coding=coding, watched=["y"])
