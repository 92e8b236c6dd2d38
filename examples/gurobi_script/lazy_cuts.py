"""What one would write without gbpmodels: lazy cuts on Gurobi, called directly.

It starts from one row per habitat, and at each integer point adds a cut around every connected
part. It has no presolve, start plan or modelling layer, and is here to be raced by `bench`.
"""

import gurobipy as gp
import rustworkx as rx

from gbpmodels import Algorithm, BackendUnavailableError


def cuts(habitat, built):
    graph = rx.PyGraph()
    graph.add_nodes_from(range(habitat.size))
    graph.extend_from_edge_list([(u, v) for u, v, e in habitat.edges if e in built])
    parts = rx.connected_components(graph)
    for part in parts if len(parts) > 1 else ():
        yield [e for u, v, e in habitat.edges if (u in part) != (v in part)]


def run(problem, clock):
    settings = {"OutputFlag": 0, "Threads": 1, "MIPGap": 0, "LazyConstraints": 1}
    with gp.Env(params=settings) as env, gp.Model(env=env) as model:
        x = model.addVars(problem.costs, obj=problem.costs, vtype="B")
        for habitat in problem.habitats:
            model.addConstr(gp.quicksum(x[e] for e in habitat.crossings) >= habitat.size - 1)

        def separate(model, where):
            if where == gp.GRB.Callback.MIPSOL:
                built = {e for e, value in model.cbGetSolution(x).items() if value > 0.5}
                for habitat in problem.habitats:
                    for cut in cuts(habitat, built):
                        model.cbLazy(gp.quicksum(x[e] for e in cut) >= 1)
            elif clock.expired:
                model.terminate()

        try:
            model.optimize(separate)
        except gp.GurobiError as error:
            raise BackendUnavailableError(str(error)) from error
        # Out of time, gbpmodels falls back on a plan of its own and claims no proof.
        clock.check()
        return [e for e, variable in x.items() if variable.X > 0.5]


LAZY_CUTS = Algorithm(run, exact=True, presolve=False)
