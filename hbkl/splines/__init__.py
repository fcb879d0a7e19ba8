"""B-splines, the hierarchical mesh and its basis."""
