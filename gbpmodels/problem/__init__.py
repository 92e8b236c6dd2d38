"""The instance as an integer problem: its graphs, its variant, presolve, and the result."""
