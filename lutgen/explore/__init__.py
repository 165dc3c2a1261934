"""The calculator and the diagrams, in a browser."""
