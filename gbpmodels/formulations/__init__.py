"""The formulations, each stated once. They know no solver."""
