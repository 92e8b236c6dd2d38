"""From roads and species records to an instance. Needs the extra `geo`."""
