"""One adapter for each solver. None knows a habitat."""
