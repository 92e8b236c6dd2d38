version: 1
solvers: solvers.yaml
time_limit: 20
grace: 20
gap: 0
threads: 1
seed: 3
instances:
  - {group: stored, files: instance.json}
  - group: drawn
    generate: {graph: planar, vertices: 30, costs: random, graph_seed: 1, family: walks, size: 5, count: 10, seed: [0, 1]}
contenders:
  - {name: cuts, formulation: cut, backend: highs, presolve: false, options: {start: false}}
  - {formulation: approx, groups: drawn, every: 2}
