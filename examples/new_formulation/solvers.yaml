# gbpmodels compare --solvers examples/new_formulation/solvers.yaml
formulations:
  depths:
    plugin: depths.py:DEPTHS
