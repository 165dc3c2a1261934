"""From an engine to a table: region, sheets, nodes, fit, refinement and the file.

docs/method.md defines the terms, and docs/contributing.md follows one build through these files.
"""
