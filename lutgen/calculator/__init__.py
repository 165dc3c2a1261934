"""The calculator behind `lutgen props` and `lutgen explore`."""
