"""Thermodynamic diagrams of an engine or a table."""
