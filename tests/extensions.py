"""Extended models in euros, each with the objective that it gives a plan, or None if it bars it."""

from fractions import Fraction

import pyomo.environ as pyo

import gbpmodels


def extended(instance, kind, north, cap=0):
    m = gbpmodels.build_model(instance)
    spent = sum(m.cost[e] * m.x[e] for e in north)
    rest = sum(m.cost[e] * x for e, x in m.x.items() if e not in north)
    m.rows = pyo.ConstraintList()
    if kind == "hard budget":
        m.rows.add(spent + 0 * m.x[0] <= cap)
        return m
    m.total_cost.deactivate()
    m.z = pyo.Var(within=pyo.Reals if kind == "min-max" else pyo.NonNegativeReals)
    if kind == "min-max":
        m.rows.add(m.z >= spent)
        m.rows.add(m.z >= rest)
        m.goal = pyo.Objective(expr=m.z)
    elif kind == "soft budget":
        m.rows.add(m.z >= spent - cap)
        m.goal = pyo.Objective(expr=m.total_cost.expr + 0.5 * m.z)
    else:
        m.spent = pyo.Var()
        m.rows.add(m.spent == spent)
        m.rows.add(m.z >= m.spent - cap)
        m.goal = pyo.Objective(expr=-m.total_cost.expr - 2 * m.z, sense=pyo.maximize)
    return m


def loss(kind, spent, rest, cap):
    """The objective as one to minimise."""
    over = max(spent - cap, 0)
    return {
        "hard budget": None if over else spent + rest,
        "min-max": max(spent, rest),
        "soft budget": spent + rest + Fraction(over) / 2,
        "linked, maximised": spent + rest + 2 * over,
    }[kind]


KINDS = ["hard budget", "min-max", "soft budget", "linked, maximised"]
