"""An open table, and its binding to the C kernel. Not public."""
