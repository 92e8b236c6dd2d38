"""Reading what `build` is given: GIS files, tables with coordinates, and species records."""
