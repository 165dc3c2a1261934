"""What is known of a pure substance's solid: its triple point and its melting line."""

import tomllib
from dataclasses import dataclass
from functools import cache, cached_property
from importlib import resources
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline

from lutgen.fluids.names import cas_number
from lutlib.numerics.arrays import Floats

# A melting line is followed this far, which is past the limit of every model.
_HIGHEST_PRESSURE = 3e9  # Pa
_POINTS_IN_A_PIECE = 400
_OVERLAP = 0.05  # A piece may start this share of T early, to meet the one before it in p.


@dataclass(frozen=True)
class _Piece:
    """The melting line of one kind of solid; solids.toml defines the forms."""

    form: str
    T_start: float
    T0: float
    p0: float
    a: list[float]
    n: list[float]

    def pressure(self, T: Any) -> Any:
        reduced = T / self.T0
        total = sum(
            a * ((reduced - 1) ** n if self.form == "excess" else reduced**n - 1)
            for a, n in zip(self.a, self.n, strict=True)
        )
        return self.p0 + total * (1.0 if self.form == "simon" else self.p0)


@dataclass(frozen=True)
class Solid:
    """`T_triple` is in K. `h_fusion` is in J/mol, and None if it is not known."""

    T_triple: float
    h_fusion: float | None
    melting: tuple[_Piece, ...]

    @cached_property
    def _inverses(self) -> list[tuple[float, CubicSpline]]:
        """For each piece, the pressure from which it holds, and its T against p."""
        first, last = self.melting[0], self.melting[-1]
        T_last = last.T_start
        while last.pressure(T_last) < _HIGHEST_PRESSURE:
            T_last *= 1.05
        ends = [*(piece.T_start for piece in self.melting[1:]), T_last]
        # A line that was fitted at high pressures may lie above T_triple at p = 0, where it would
        # freeze the saturated liquid. It is moved up in p by what it lacks: 4.5 MPa for deuterium.
        lift = max(0.0, -first.pressure(first.T_start))
        inverses, p_start = [], first.pressure(first.T_start) + lift
        for piece, T_end in zip(self.melting, ends, strict=True):
            T_start = piece.T_start * (1.0 if piece is first else 1 - _OVERLAP)
            T = np.geomspace(T_start, T_end, _POINTS_IN_A_PIECE)
            p = piece.pressure(T) + lift
            inverses.append((p_start, CubicSpline(p, T)))
            p_start = p[-1]
        return inverses

    @property
    def p_melting_start(self) -> float:
        """The pressure in Pa at which the melting line leaves the triple temperature."""
        return float(self._inverses[0][0])

    def melting_temperature(self, p: Floats) -> Floats:
        """Return T in K at p in Pa. Where no line is known, this is the triple point's."""
        T = np.full(p.shape, self.T_triple)
        for p_start, inverse in self._inverses if self.melting else ():
            on_piece = p >= p_start
            T[on_piece] = inverse(np.minimum(p[on_piece], inverse.x[-1]))
        return T


@cache
def _records() -> dict[str, dict[str, Any]]:
    text = resources.files(__package__).joinpath("solids.toml").read_text(encoding="utf-8")
    return tomllib.loads(text)


def find_solid(name: str) -> Solid | None:
    """Return a substance's solid, if anything is known of it."""
    record = _records().get(cas_number(name) or name)
    if record is None:
        return None
    pieces = tuple(_Piece(**piece) for piece in record.get("melting", ()))
    return Solid(record["T_triple"], record.get("h_fusion"), pieces)
