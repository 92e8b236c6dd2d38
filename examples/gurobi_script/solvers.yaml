formulations:
  gurobi-script:
    plugin: lazy_cuts.py:LAZY_CUTS
