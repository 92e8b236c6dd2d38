"""Combinatorial algorithms on a Problem. They know neither Pyomo nor a solver."""
