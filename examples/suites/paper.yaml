# The artificial grid of Herkenrath, Fluschnik, Grothe and Kellerhals (arXiv 2201.12273, section 5):
# 1,100 instances. cut-full takes every 21st.
time_limit: 30

instances:
  - group: faces
    generate: &grid
      graph: rng
      vertices: [500, 1625, 2750, 3875, 5000]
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
