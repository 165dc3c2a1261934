"""Choose the nodes, so that the table meets its tolerances. Start at `stages.py`."""
