# The paper's recipe for real graphs, on two instance files in the folder that ROAD_GRAPHS names.
# Any graph from `gbpmodels build` will do in their place.
time_limit: 30

instances:
  - group: faces
    generate: &grid
      graph: [$ROAD_GRAPHS/germany-faces.json, $ROAD_GRAPHS/europe-faces.json]
      graph_seed: 0
      family: faces
      count: [50, 100, 150, 200]
      seed: [0, 1, 2, 3, 4]
  - group: cycles
    generate: {<<: *grid, family: cycles, size: [5, 7, 9, 11, 13]}
  - group: walks
    generate: {<<: *grid, family: walks, size: [5, 7, 9, 11, 13]}

contenders:
  # The paper has no presolve.
  - {formulation: matching, presolve: false, groups: faces}
  - name: packing
    formulation: packing
    backend: highs
    presolve: false
    groups: [faces, cycles]
  - name: cut-full
    formulation: cut-full
    backend: highs
    presolve: false
    options: {row_limit: 1500000}
    every: 21
  - {formulation: approx}
  # Ours, for comparison.
  - {formulation: auto}
  - {formulation: heuristic}
