"""Where a source may be: the domain of a manifold's unknowns, as a product of regions."""
