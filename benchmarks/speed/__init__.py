"""hbkl's speed, as ratios within one run: `make bench`."""
