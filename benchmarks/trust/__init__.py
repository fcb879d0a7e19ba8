"""Whether the error bars hold: `make trust`."""
