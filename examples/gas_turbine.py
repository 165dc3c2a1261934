"""A gas turbine on one table, from the humid air at its inlet to the exhaust at its exit.

Run: python examples/gas_turbine.py [TABLE.nc]. Without a table, it first builds
configs/gas-turbine.toml. It sets the table beside the direct engine, and beside an ideal gas.
"""

import sys
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

from scipy.optimize import brentq

import lutgen
import lutlib
from lutlib import State, gasdynamics

CONFIG = Path(__file__).parents[1] / "configs" / "gas-turbine.toml"

AMBIENT_P, AMBIENT_T = 101325.0, 288.15  # Pa and K
HUMIDITY = 0.0063  # kg of water for each kg of dry air: 60 % at that state.
PRESSURE_RATIO, BURNER_LOSS = 30.0, 0.04
TURBINE_INLET_T = 1650.0  # K
COMPRESSOR_EFFICIENCY, TURBINE_EFFICIENCY = 0.90, 0.88  # Both are polytropic.


class Cycle(NamedTuple):
    """The states between the parts. `heating_value` is the fuel's, in J/kg."""

    inlet: State
    compressed: State
    burnt: State
    exhaust: State
    heating_value: float

    @property
    def work(self) -> float:
        """Delivered, in J for each kg of dry air."""
        parts = (self.compressed, self.exhaust)
        return float(-sum(mass(state) * state.work for state in parts))

    @property
    def efficiency(self) -> float:
        return float(self.work / (self.burnt.far * self.heating_value))


def mass(state: State) -> float:
    """Of the flow, in kg for each kg of dry air."""
    return float(1 + state.far + state.water)


def burn(source: Any, air: State, far: float) -> State:
    """The fuel has no enthalpy of its own, so the flow keeps that of the air."""
    h = air.h * mass(air) / (mass(air) + far)
    flame: State = source.state(p=air.p * (1 - BURNER_LOSS), h=h, far=far, water=air.water)
    return flame


def solve(source: Any, heating_value: float) -> Cycle:
    """Go once through the machine; `source` is a table or an engine."""
    inlet = source.state(p=AMBIENT_P, T=AMBIENT_T, far=0.0, water=HUMIDITY)
    compressed = gasdynamics.compress(
        source, inlet, PRESSURE_RATIO * AMBIENT_P, COMPRESSOR_EFFICIENCY, polytropic=True
    )
    richest = source.variables["far"][1] / 2  # A richer flame would be hotter than the table.
    far = brentq(lambda far: burn(source, compressed, far).T - TURBINE_INLET_T, 0.0, richest)
    burnt = burn(source, compressed, far)
    exhaust = gasdynamics.expand(source, burnt, AMBIENT_P, TURBINE_EFFICIENCY, polytropic=True)
    return Cycle(inlet, compressed, burnt, exhaust, heating_value)


def compare(table: lutlib.Table) -> dict[str, Cycle]:
    fluid = table.config["fluid"]
    sources = {
        "table": table,
        "engine": lutgen.load_engine({"fluid": fluid}),
        "ideal gas": lutgen.load_engine({"fluid": fluid | {"eos": "ideal"}}),
    }
    heating_value = fluid["variables"]["far"]["heat_of_reaction"]
    return {name: solve(source, heating_value) for name, source in sources.items()}


def main(path: str | None = None) -> None:
    with tempfile.TemporaryDirectory() as folder:
        table = lutlib.open_table(path) if path else lutgen.build(CONFIG, Path(folder) / "table.nc")
    headings = ("compressed, K", "fuel, g/kg", "exhaust, K", "work, kJ/kg", "efficiency, %")
    print(f"{'':<10}" + "".join(f"{heading:>15}" for heading in headings))
    for name, cycle in compare(table).items():
        figures = (
            cycle.compressed.T,
            1000 * cycle.burnt.far,
            cycle.exhaust.T,
            cycle.work / 1000,
            100 * cycle.efficiency,
        )
        print(f"{name:<10}" + "".join(f"{figure:>15.3f}" for figure in figures))


if __name__ == "__main__":
    main(*sys.argv[1:])
