"""solvers.yaml: which formulation and backend each variant takes, and where they come from."""
