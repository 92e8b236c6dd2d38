"""Beyond the cheapest plan: a budget, what each crossing is worth, and other plans."""
