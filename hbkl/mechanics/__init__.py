"""The thin-shell model: strains, the section law, loads and supports."""
