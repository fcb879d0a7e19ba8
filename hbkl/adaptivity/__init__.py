"""Error estimators, marking and stopping."""
