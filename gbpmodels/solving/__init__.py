"""The one way through: check, reduce, split, route, solve, verify."""
