"""Generated instances, and benchmarks over them."""
