"""Which states a table holds: the config's range, checked against the model and cut by curves."""
