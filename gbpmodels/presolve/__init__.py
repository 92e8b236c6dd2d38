"""Reductions that keep one optimum of the plain problem, and the split into pieces."""
