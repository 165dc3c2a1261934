"""Thermodynamic diagrams of an engine or a table.

`plot.py` opens the source and chooses the range. `sampling.py` lays a grid of states over it, which
`regions.py` cuts along the dome. `drawing.py` makes the figure, and the other files its parts.
"""
