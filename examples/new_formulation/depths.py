"""A new formulation: a rooted tree in each habitat, kept free of cycles by depths.

Every patch but the root picks a parent over a built crossing, and lies deeper than its parent.
"""

import pyomo.environ as pyo

import gbpmodels

model = pyo.AbstractModel()
model.CROSSINGS = pyo.Set()
model.PATCHES = pyo.Set(dimen=2)  # (habitat, patch)
model.ARCS = pyo.Set(dimen=4)  # (habitat, parent, child, crossing)
model.cost = pyo.Param(model.CROSSINGS)
model.size = pyo.Param(pyo.Any)

model.x = pyo.Var(model.CROSSINGS, within=pyo.Binary)
model.parent = pyo.Var(model.ARCS, within=pyo.Binary)
model.depth = pyo.Var(model.PATCHES, bounds=lambda m, h, v: (0, m.size[h] - 1))
model.total_cost = pyo.Objective(rule=lambda m: pyo.sum_product(m.cost, m.x))


@model.Constraint(model.PATCHES)
def one_parent(m, h, v):
    return sum(m.parent[arc] for arc in m.ARCS if (arc[0], arc[2]) == (h, v)) == int(v != 0)


@model.Constraint(model.ARCS)
def built(m, h, u, v, e):
    return m.parent[h, u, v, e] + m.parent[h, v, u, e] <= m.x[e]


@model.Constraint(model.ARCS)
def deeper(m, h, u, v, e):
    return m.depth[h, v] >= m.depth[h, u] + 1 - m.size[h] * (1 - m.parent[h, u, v, e])


def state(problem: gbpmodels.Problem) -> gbpmodels.Statement:
    habitats = list(enumerate(problem.habitats))
    arcs = [(h, u, v, e) for h, habitat in habitats for u, v, e in habitat.edges]
    data = {
        "CROSSINGS": list(problem.costs),
        "PATCHES": [(h, v) for h, habitat in habitats for v in range(habitat.size)],
        "ARCS": arcs + [(h, v, u, e) for h, u, v, e in arcs],
        "cost": problem.costs,
        "size": {h: habitat.size for h, habitat in habitats},
    }
    return gbpmodels.Statement(model, data)


# It asks for connectivity and nothing more, so presolve and the heuristic may help it.
DEPTHS = gbpmodels.Formulation(state, plain=True)
