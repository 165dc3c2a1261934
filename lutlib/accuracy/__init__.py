"""The survey that measures a table's error against a reference. Not public."""
