"""Row generation for any linear Pyomo model. It knows no habitat and no solver."""
