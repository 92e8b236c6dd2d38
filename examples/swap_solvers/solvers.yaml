# gbpmodels run --solvers examples/swap_solvers/solvers.yaml
routes:
  weighted:
    general:
      backends: [scip, highs]
    cycle:
      backends: [cbc, highs]

backends:
  scip:
    options:
      limits/memory: 4096
  # Any solver that Pyomo drives. These two are Debian's coinor-cbc and glpk-utils.
  cbc:
    pyomo: cbc
  glpk:
    pyomo: glpk
