"""The models: each is one potential for one phase, and knows nothing of phase equilibrium."""
