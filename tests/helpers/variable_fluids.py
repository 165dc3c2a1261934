"""Fluids with variables, and their compositions worked out without the code under test."""

import numpy as np
from support import engine

AIR = {"N2": 0.79, "O2": 0.21}
# In kg/mol; those of lutgen/fluids/species.toml, which are Orlov's.
MASSES = {
    "N2": 0.0280134, "O2": 0.0319988, "CO2": 0.0440098, "H2O": 0.0180152,
    "CH4": 0.0160428, "H2": 0.0020158,
}  # fmt: skip
AIR_MASS = sum(x * MASSES[name] for name, x in AIR.items())
FAR = {"add": "methane", "burn": True, "max": 0.05}
WATER = {"add": "water", "max": 0.1}


def varying(eos="pr", composition=AIR, variables=None, **fluid):
    return engine(eos, composition, variables=variables or {"far": FAR, "water": WATER}, **fluid)


def wet_exhaust(far, water):
    """The mole fractions after CH4 + 2 O2 -> CO2 + 2 H2O, for a kilogram of air."""
    fuel = far / MASSES["CH4"]
    moles = {name: x / AIR_MASS for name, x in AIR.items()}
    moles |= {"O2": moles["O2"] - 2 * fuel, "CO2": fuel, "H2O": 2 * fuel + water / MASSES["H2O"]}
    return {name: n / sum(moles.values()) for name, n in moles.items()}


def table_config(variables, p, T, composition=AIR, interpolation=None, **fluid):
    return {
        "fluid": {"eos": "pr", "composition": composition, "variables": variables, **fluid},
        "mesh": {"p": {"min": p[0], "max": p[1]}, "T": {"min": T[0], "max": T[1]}},
        "interpolation": interpolation or {},
    }


def random_inputs(table, count, seed=1):
    """Random p, T and variables. A tenth of each lies on either end of its range."""
    random = np.random.default_rng(seed)
    return {
        name: low + (high - low) * np.clip(random.uniform(-0.125, 1.125, count), 0, 1)
        for name, (low, high) in (table.limits | table.variables).items()
    }


def answered(table, count, seed=1):
    """The states at those inputs that the table holds, as a dict of arrays."""
    state = table.state(**random_inputs(table, count, seed), out_of_range="nan")
    return {name: values[state.status == 0] for name, values in vars(state).items()}


def only(states, *names):
    return {name: states[name] for name in names}
