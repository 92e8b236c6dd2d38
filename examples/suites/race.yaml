# gbpmodels against what one would write without it. The script needs gurobipy, whose free licence
# covers these instances.
time_limit: 30
solvers: ../gurobi_script/solvers.yaml

instances:
  - group: paper
    generate: {graph: planar, vertices: 455, family: [faces, cycles, walks], size: 9, count: 200, seed: [0, 1]}
  - group: paper
    generate: {graph: rng, vertices: 5000, family: [faces, cycles, walks], size: 11, count: 100}
  - group: ranges
    generate: {graph: planar, vertices: 120, costs: [random, unit], family: ranges, size: 80, count: 30, seed: [0, 1]}
  - group: ranges
    generate: {graph: planar, vertices: 455, family: ranges, size: 200, count: 50}

contenders:
  - {formulation: auto}
  - {formulation: gurobi-script}
  - {name: textbook, formulation: cut, backend: highs, presolve: false, options: {textbook: true}}
