# The suite behind docs/performance.md.
time_limit: 60

instances:
  - group: paper
    generate: {graph: planar, vertices: 455, family: [faces, cycles, walks], size: 9, count: 200, seed: [0, 1]}
  - group: paper
    generate: {graph: rng, vertices: 5000, family: [faces, cycles, walks], size: 11, count: 200}
  - group: ranges
    generate: {graph: planar, vertices: 120, costs: [random, unit], family: ranges, size: 80, count: 30, seed: [0, 1]}
  - group: ranges
    generate: {graph: planar, vertices: 455, family: ranges, size: 200, count: 50, seed: [0, 1]}
  - group: 2,000 patches
    generate: {graph: planar, vertices: 2000, family: faces, count: 2500}
  - group: 2,000 patches
    generate: {graph: planar, vertices: 2000, family: walks, size: 13, count: 1000}
  - group: 20,000 patches
    generate: {graph: planar, vertices: 20000, family: faces, count: 25000}
  - group: 20,000 patches
    generate: {graph: planar, vertices: 20000, family: walks, size: 13, count: 10000}
  - group: hard
    generate: {graph: complete, vertices: 30, costs: unit, family: walks, size: 9, count: 30}
  - group: hard
    generate: {graph: planar, vertices: 455, costs: unit, family: ranges, size: 200, count: 50}
  - group: hard
    generate: {graph: planar, vertices: 2000, family: ranges, size: 400, count: 100}

contenders:
  - {formulation: auto}
  - {formulation: cut, backend: highs, groups: [paper, ranges]}
  - {formulation: cut, backend: scip, groups: [paper, ranges, hard]}
  - {name: no presolve, formulation: cut, backend: highs, presolve: false, groups: [paper, ranges]}
  - {name: no start, formulation: cut, backend: highs, options: {start: false}, groups: [paper, ranges]}
  - name: no partition rows
    formulation: cut
    backend: highs
    options: {partition_rows: false}
    groups: [paper, ranges]
  - name: textbook
    formulation: cut
    backend: highs
    presolve: false
    options: {textbook: true}
    groups: [paper, ranges]
  - {formulation: approx, groups: [paper, ranges]}
  - {formulation: heuristic, groups: [paper, ranges]}
