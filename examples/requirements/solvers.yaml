# gbpmodels run --solvers examples/requirements/solvers.yaml --formulation reach --option d=2
formulations:
  survive-any-loss:
    plugin: survive_any_loss.py:SURVIVE_ANY_LOSS
  diameter-two:
    plugin: diameter_two.py:DIAMETER_TWO
  reach:
    plugin: reach.py:REACH
