"""Solvers. A backend takes any linear Pyomo model and its separators, and knows no habitat."""
