"""The models: each is one potential for one phase. `lutgen.equilibrium` solves them."""
