"""Turn the values at the nodes into the polynomials of the cells."""
