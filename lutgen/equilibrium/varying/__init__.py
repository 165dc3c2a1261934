"""States of one phase, each with a composition of its own."""
