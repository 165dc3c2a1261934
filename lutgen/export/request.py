"""What an export is asked for, what it answers, and the text that it may carry."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TextIO

import numpy as np

from lutgen._errors import ConfigError
from lutgen.export.envelope import Extent, envelope_sides, envelope_within, isobars
from lutgen.tables.critical import CRITICAL_P, CRITICAL_T
from lutgen.tables.region.box import Interval
from lutlib import Phase, Status, Table
from lutlib.fileformat.tabledata import TableData
from lutlib.lookup.table import data_of
from lutlib.numerics.arrays import Floats, Mask
from lutlib.quantities.properties import PROPERTIES, TRANSPORT
from lutlib.query.messages import describe, reason

Values = dict[str, Floats]


def property_of(measure: str) -> str:
    """What an error is the error of: "T" for both "T" and the inversion "T(p,h)"."""
    return measure.partition("(")[0]


@dataclass(frozen=True)
class Request:
    table: Table
    file_name: str
    tolerance: float
    derivative_tolerance: float
    p: Interval | None = None
    T: Interval | None = None
    name: str | None = None
    variable: str = "T"  # Of the polynomials along an isobar.

    @property
    def data(self) -> TableData:
        return data_of(self.table)

    def bound(self, measure: str) -> float:
        """The largest error allowed in a property, or in an inversion such as "T(p,h)"."""
        name = property_of(measure)
        first_order = PROPERTIES[name].tolerance == "tolerance" or name == "quality"
        return self.tolerance if first_order else self.derivative_tolerance

    def is_near_critical(self, states: Mapping[str, Floats]) -> Mask:
        """Say which states are so near the critical point that no grid meets a tolerance."""
        pc, Tc = self.data.p_critical, self.data.T_critical
        near_p = np.abs(states["p"] - pc) < 2 * CRITICAL_P * pc
        return near_p & (np.abs(states["T"] - Tc) < 2 * CRITICAL_T * Tc)

    def limits(self, name: str) -> Interval:
        """The limits of "p" or "T": those asked for, or else the table's."""
        own = self.table.limits
        if not (limits := {"p": self.p, "T": self.T}[name] or own.get(name)):
            raise ConfigError(f"this table's range is not given in {name}; add --{name} MIN:MAX")
        low, high = own.get(name, limits)
        if limits[0] < low * (1 - 1e-12) or limits[1] > high * (1 + 1e-12):
            raise ConfigError(f"--{name} is out of range: the table holds {self.data.limits_text}")
        return limits

    @cached_property
    def box(self) -> tuple[Interval, Interval]:
        return self.limits("p"), self.limits("T")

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

    def states_on(self, p: Floats, T: Floats, names: tuple[str, ...]) -> Values:
        """Return p, T and these properties on a grid, as [p, T]."""
        outputs = tuple(dict.fromkeys(("p", "T", *names)))
        return dict(vars(self.table.state(p=p[:, None], T=T, outputs=outputs)))

    def with_transport(self, *names: str) -> tuple[str, ...]:
        return (*names, *(name for name in TRANSPORT if name in self.table.outputs))

    def require_transport(self, solver: str) -> None:
        if not set(TRANSPORT) <= set(self.table.outputs):
            raise ConfigError(
                f"{solver} needs viscosity and conductivity; give the species Tc and pc"
            )

    @cached_property
    def envelope(self) -> Extent | None:
        """The part of a mixture's envelope that lies in the box."""
        return envelope_within(self.data, *self.box)

    def require_one_phase(self, solver: str) -> None:
        """Refuse a box that holds flagged states, crosses saturation or meets an envelope."""
        advice = f"{solver} needs one phase throughout: choose a part with --p and --T"
        if self.envelope:
            raise ConfigError(
                f"the range meets the mixture's phase envelope, {self.envelope}; {advice}"
            )
        p, T = np.geomspace(*self.box[0], 301)[:, None], np.linspace(*self.box[1], 301)
        state = self.table.state(p=p, T=T, outputs=("p", "phase"), out_of_range="nan")
        if (bad := np.argwhere(state.status >= Status.OUT_OF_RANGE)).size:
            i, j = bad[0]
            place = f"{describe('p', p[i, 0])}, {describe('T', T[j])}"
            raise ConfigError(f"{place} {reason(Status(state.status[i, j]))}; {advice}")
        below = state.p < self.data.p_critical
        if (state.phase[below] == Phase.LIQUID).any() and (state.phase[below] == Phase.GAS).any():
            raise ConfigError(f"the range crosses saturation; {advice}")

    def require_gas_side(self, solver: str) -> None:
        """Refuse a box in which some isobar ends before it has left a mixture's envelope behind."""
        if not self.envelope:
            return
        p, high = isobars(self.data, self.box[0]), self.box[1][1]
        if (lacking := p[self.coldest_gas(p) >= high]).size:
            raise ConfigError(
                f"{solver} holds only states hotter than the mixture's phase envelope, and from "
                f"{lacking[0]:.7g} to {lacking[-1]:.7g} Pa the range has none up to {high:.6g} K; "
                "raise the highest T, choose other pressures with --p, or take --format csv"
            )

    def coldest_gas(self, p: Floats) -> Floats:
        """The lowest T of the box at which the table holds vapour; above saturation, its end.

        For a mixture it is the hot side of the envelope, which may pass the critical pressure.
        A box that misses the envelope has one phase throughout, and is taken whole.
        """
        table, (low, high), data = self.table, self.box[1], self.data
        floor = table.state(p=p, T=low, outputs=("T",), out_of_range="clamp").T
        clear = 1 + 2 * data.edge_slack + 1e-9
        top = np.minimum(p, data.band_knots[-1]) if data.band.size else p
        if self.envelope:
            hot_sides = np.vstack([envelope_sides(data, "T", each)[1] for each in (p, top)])
            floor = np.fmax(floor, np.fmax.reduce(hot_sides) * clear)
        elif data.has_dome:
            dew = table.state(p=top, quality=1.0, outputs=("T",), out_of_range="nan").T
            # A vapour side that the table does not hold lies beyond the box, on one side.
            liquid = (
                table.state(p=top, T=high, outputs=("phase",), out_of_range="nan").phase
                != Phase.GAS
            )
            floor = np.fmax(floor, np.where(np.isnan(dew) & liquid, high, dew * clear))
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
    #: What the file leaves out of the range, or holds in place of it.
    notes: list[str] = field(default_factory=list)


def write_numbers(file: TextIO, values: Floats, per_line: int = 5, digits: int = 10) -> None:
    """Each number follows a blank, since some readers join the lines before they split them."""
    flat = np.ravel(values).tolist()
    for start in range(0, len(flat), per_line):
        file.write("".join(f" {x:.{digits - 1}e}" for x in flat[start : start + per_line]) + "\n")
