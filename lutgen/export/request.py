"""What an export is asked for, what it answers, and the text that it may carry."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import TextIO

import numpy as np

from lutgen._errors import ConfigError
from lutlib import Phase, Status, Table
from lutlib.fileformat.tabledata import TableData
from lutlib.lookup.table import data_of
from lutlib.numerics.arrays import Floats
from lutlib.quantities.properties import PROPERTIES, TRANSPORT
from lutlib.query.messages import describe, reason

Limits = tuple[float, float]


@dataclass(frozen=True)
class Request:
    table: Table
    file_name: str
    tolerance: float
    derivative_tolerance: float
    p: Limits | None = None
    T: Limits | None = None
    name: str | None = None

    @property
    def data(self) -> TableData:
        return data_of(self.table)

    def bound(self, name: str) -> float:
        first_order = PROPERTIES[name].tolerance == "tolerance"
        return self.tolerance if first_order else self.derivative_tolerance

    @cached_property
    def box(self) -> tuple[Limits, Limits]:
        """The limits of p and of T: those asked for, or else the table's."""
        own, found = self.table.limits, []
        for name, asked in (("p", self.p), ("T", self.T)):
            if not (limits := asked or own.get(name)):
                raise ConfigError(
                    f"this table's range is not given in {name}; add --{name} MIN:MAX"
                )
            low, high = own.get(name, limits)
            if limits[0] < low * (1 - 1e-12) or limits[1] > high * (1 + 1e-12):
                held = self.data.limits_text
                raise ConfigError(f"--{name} is out of range: the table holds {held}")
            found.append(limits)
        return found[0], found[1]

    @property
    def title(self) -> str:
        """The fluid, in characters that have no meaning in any format written here."""
        fluid = self.table.config["fluid"]
        text = fluid.get("description") or f"{' '.join(fluid['composition'])} {fluid.get('eos')}"
        return (
            " ".join(re.sub(r"[^A-Za-z0-9.+()-]", " ", str(text)).split())[:200].lstrip(".+-() ")
            or "fluid"
        )

    def identifier(self, length: int) -> str:
        """A name of letters, digits and underscores: the one asked for, or the first species."""
        if self.name and not re.fullmatch(rf"[A-Za-z]\w{{0,{length - 1}}}", self.name, re.ASCII):
            raise ConfigError(
                f"--name takes a letter, then up to {length - 1} letters, digits or _"
            )
        species = list(self.table.config["fluid"]["composition"])
        own = (
            re.sub(r"^[^A-Za-z]+|[^A-Za-z0-9]", "", species[0]) if len(species) == 1 else "mixture"
        )
        return self.name or own[:length] or "fluid"

    def with_transport(self, *names: str) -> tuple[str, ...]:
        return (*names, *(name for name in TRANSPORT if name in self.table.outputs))

    def require_transport(self, solver: str) -> None:
        if not set(TRANSPORT) <= set(self.table.outputs):
            raise ConfigError(
                f"{solver} needs viscosity and conductivity; give the species Tc and pc"
            )

    def require_one_phase(self, solver: str) -> None:
        """Refuse a box that holds flagged states or crosses saturation."""
        p, T = np.geomspace(*self.box[0], 301)[:, None], np.linspace(*self.box[1], 301)
        state = self.table.state(p=p, T=T, outputs=("p", "phase"), out_of_range="nan")
        advice = f"{solver} needs one phase throughout: choose a part with --p and --T"
        if (bad := np.argwhere(state.status >= Status.OUT_OF_RANGE)).size:
            i, j = bad[0]
            place = f"{describe('p', p[i, 0])}, {describe('T', T[j])}"
            raise ConfigError(f"{place} {reason(Status(state.status[i, j]))}; {advice}")
        below = state.p < self.data.p_critical
        if (state.phase[below] == Phase.LIQUID).any() and (state.phase[below] == Phase.GAS).any():
            raise ConfigError(f"the range crosses saturation; {advice}")

    def coldest_gas(self, p: Floats) -> Floats:
        """The lowest T of the box at which the table holds vapour; above saturation, its end."""
        table, (low, high), data = self.table, self.box[1], self.data
        floor = table.state(p=p, T=low, outputs=("T",), out_of_range="clamp").T
        if data.band.size:
            top = np.minimum(p, data.band_knots[-1])
            dew = table.state(p=top, quality=1.0, outputs=("T",), out_of_range="nan").T
            # A vapour side that the table does not hold lies beyond the box, on one side.
            liquid = (
                table.state(p=top, T=high, outputs=("phase",), out_of_range="nan").phase
                != Phase.GAS
            )
            floor = np.fmax(
                floor,
                np.where(np.isnan(dew) & liquid, high, dew * (1 + 2 * data.edge_slack + 1e-9)),
            )
        return np.asarray(np.clip(np.nan_to_num(floor, nan=low), low, high))


@dataclass
class Exported:
    """The errors are against the table, under the solver's own interpolation."""

    size: str
    scheme: str
    errors: dict[str, float]
    settings: list[str]
    #: In cells that no grid can resolve: cut by saturation, or next to the critical point.
    irregular_errors: dict[str, float] = field(default_factory=dict)


def write_numbers(file: TextIO, values: Floats, per_line: int = 5, digits: int = 10) -> None:
    flat = np.ravel(values).tolist()
    for start in range(0, len(flat), per_line):
        file.write(" ".join(f"{x:.{digits - 1}e}" for x in flat[start : start + per_line]) + "\n")
