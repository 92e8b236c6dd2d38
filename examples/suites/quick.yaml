# A small version of the paper's experiments, for about a minute.
time_limit: 5

instances:
  - group: faces
    generate: {graph: [rng, planar], vertices: 500, family: faces, count: [50, 100], seed: [0, 1, 2, 3, 4, 5, 6, 7]}
  - group: cycles
    generate: {graph: [rng, planar], vertices: 500, family: cycles, size: 7, count: [15, 30], seed: [0, 1, 2, 3, 4, 5, 6, 7]}
  - group: walks
    generate: {graph: [rng, planar], vertices: 500, family: walks, size: 7, count: [50, 100], seed: [0, 1, 2, 3, 4, 5, 6, 7]}
  - group: cover
    generate: {graph: cubic, vertices: 30, construction: [1, 2, 3, 4]}

contenders:
  - {formulation: auto}
  - {formulation: matching, presolve: false, groups: faces}
  - {name: packing, formulation: packing, backend: highs, presolve: false, groups: [faces, cycles, cover]}
  - {name: cut, formulation: cut, backend: scip, presolve: false}
  - {name: cut-full, formulation: cut-full, backend: highs, presolve: false, groups: [cycles, walks]}
  - {formulation: approx}
  - {formulation: heuristic}
