"""For each key of a config, a line that works. Error messages show them."""

from collections.abc import Sequence

_AXES = {
    "p": ('"1 bar"', '"60 bar"'),
    "T": ("300", "400"),
    "rho": ("1", "50"),
    "h": ('"200 kJ/kg"', '"600 kJ/kg"'),
    "e": ('"200 kJ/kg"', '"600 kJ/kg"'),
}
_FLUID = {
    "composition": "{ methane = 0.9, CO2 = 0.1 }",
    "eos": '"pr"',
    "description": '"Our test gas"',
    "basis": '"mass"',
    "preset": '"dry-air"',
    "relative_humidity": '"60 %"',
    "humidity_ratio": '"10 g/kg"',
    "p": '"1 atm"',
    "T": '"20 degC"',
    "fuel": '"natural-gas"',
    "air": '"dry-air"',
    "air_fuel_equivalence": "2.5",
    "heat_capacity": '"poly5"',
    "dissociation": "true",
    "phase": '"gas"',
    "reference_state": '"IIR"',
    "pseudocritical": '"kay"',
    "kij": "{ methane = { CO2 = 0.1 } }",
    "virial_Bij": "{ methane = { CO2 = [-6e-5] } }",
    "species": "{ CO2 = { acentric = 0.225 } }",
    "variables": '{ water = { add = "H2O", max = 0.05 } }',
}
_SERIES = {
    "T_min": "200",
    "T_max": "1000",
    "T_reducing": "100",
    "lowest_power": "0",
    "coefficients": "[3.5, 0.01]",
}
_EINSTEIN = {"T_min": "200", "T_max": "1000", "constant": "3.5", "terms": "[[1.0, 3340]]"}
_VARIABLE = {
    "add": '"H2O"',
    "burn": "true",
    "heat_of_reaction": '"43 MJ/kg"',
    "measure": '"mass-fraction"',
    "min": "0",
    "max": "0.05",
}


def _inline(values: dict[str, str]) -> str:
    return "{ " + ", ".join(f"{key} = {value}" for key, value in values.items()) + " }"


_SPECIES = {
    "source": '"Our own fit"',
    "formula": '"C2H6O"',
    "molar_mass": '"28 g/mol"',
    "Tc": "126.2",
    "pc": '"34 bar"',
    "vc": '"90 cm3/mol"',
    "acentric": "0.037",
    "T_triple": "63.15",
    "dipole_debye": "1.5",
    "association": "0.076",
    "h298": "8670",
    "s298": "191.6",
    "cp_over_R": "3.5",
    "nasa7": "[[200, 1000, 3.5, 0, 0, 0, 0, 0, 0]]",
    "nasa9": "[[200, 1000, 0, 0, 3.5, 0, 0, 0, 0, 0, 0]]",
    "poly5": "[[200, 1000, 3.5, 0, 0, 0, 0]]",
    "poly13": "[3.5, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]",
    "series": _inline(_SERIES),
    "einstein": _inline(_EINSTEIN),
    "volume_shift": '"-4 cm3/mol"',
    "rkb_B": "6.8",
    "rkb_C": "0.5",
    "virial_B": "[4e-5, -0.013]",
    "virial_C": "[1.4e-9]",
}
_MESH = {"inputs": '"ph"', "max_nodes": "500_000"}
_MESH |= {name: f"[{low}, {high}]" for name, (low, high) in _AXES.items()}

_TOP = {
    "fluid": '"CO2"',
    "mesh": _inline({name: _MESH[name] for name in ("p", "T")}),
    "interpolation": "{ tolerance = 1e-5 }",
}
_INTERPOLATION = {"method": '"bicubic"', "tolerance": "1e-5", "derivative_tolerance": "1e-3"}
_REFERENCE = {"p": '"1 bar"', "T": "298.15", "h": "0", "s": "0", "dh": '"200 kJ/kg"', "ds": "1000"}
_NODES = {"points": "64", "spacing": '"linear"'}

#: The keys and values of each table of a config, by its path. * stands for a name of the user's.
EXAMPLES = {
    "": _TOP,
    "fluid": _FLUID,
    "fluid.reference_state": _REFERENCE,
    "fluid.variables.*": _VARIABLE,
    "fluid.species.*": _SPECIES,
    "fluid.species.*.series": _SERIES,
    "fluid.species.*.einstein": _EINSTEIN,
    "mesh": _MESH,
    **{
        f"mesh.{name}": {"min": low, "max": high, "values": _MESH[name], **_NODES}
        for name, (low, high) in _AXES.items()
    },
    "interpolation": _INTERPOLATION,
}


def values_in(path: Sequence[str]) -> dict[str, str]:
    """Return the keys of the table at this path with their examples; none if it takes any name."""
    pattern = list(path)
    if len(pattern) > 2 and pattern[1] in ("variables", "species"):
        pattern[2] = "*"
    return EXAMPLES.get(".".join(pattern), {})


def working_line(path: Sequence[str]) -> str:
    """Return a line for the deepest key of this path that has one."""
    for depth in reversed(range(len(path))):
        if value := values_in(path[:depth]).get(path[depth]):
            return f"{path[depth]} = {value}"
    return f"fluid = {_TOP['fluid']}"
