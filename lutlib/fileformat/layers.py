"""What a table with composition variables holds beside `TableData`; see docs/file-format.md."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from lutlib.numerics.arrays import Floats, Integers
from lutlib.quantities.variables import (
    NAME_PATTERN,
    Variables,
    both_shares,
    corner_weights,
)

# The same limits stand in kernel/rgl_layers.h.
MAX_LAYERS = 128  # Of the potential, roots included; and as many of the surfaces.
MAX_DEGREE = 32
NAME_LENGTH = 32
ROOT_DENOMINATOR = 4  # `root_powers` count quarters.

# What each corner's parcel has: kg; J and J Pa/K, which are its R times Tc and times pc; m3 at the
# critical density; and the J and J/K that were added to the model's own H and S.
PARCEL_QUANTITIES = ("mass", "R_Tc", "R_pc", "critical_volume", "H_offset", "S_offset")


class LayerArray(NamedTuple):
    dimensions: tuple[str, ...]
    kind: str
    text: str


_CELL, _BOUNDARY_CELL = ("main_row", "column"), ("p_step", "first_step", "second_step")
# In the order of ``rgl_layers_2``, which lacks the last.
LAYER_ARRAYS = {
    "variable_names": LayerArray(("variable", "letter"), "i1", "ASCII name of each variable"),
    "variable_ranges": LayerArray(
        ("variable", "range_quantity"),
        "f8",
        "lowest value, highest value and skew of each variable",
    ),
    "parcels": LayerArray(
        ("parcel_quantity", "corner"), "f8", f"of each corner: {', '.join(PARCEL_QUANTITIES)} (SI)"
    ),
    "groups": LayerArray(
        ("group", "corner"), "f8", "moles times R of species that come and go together (J K-1)"
    ),
    "layer_degrees": LayerArray(
        ("polynomial_layer", "share"), "i1", "degrees of the Chebyshev weight of each layer"
    ),
    "root_powers": LayerArray(
        ("root_layer", "group"), "i1", "powers, in quarters, in the weights of the last layers"
    ),
    "surface_degrees": LayerArray(
        ("surface_layer", "share"), "i1", "degrees of the Chebyshev weight of each surface layer"
    ),
    "layers": LayerArray(
        (*_CELL, "layer", "x_power", "y_power"),
        "f8",
        "polynomials whose weighted sum is the Gibbs energy of a parcel (J)",
    ),
    "surface_layers": LayerArray(
        (*_CELL, "layered_surface", "surface_layer", "surface_x_power", "surface_y_power"),
        "f4",
        "polynomials whose weighted sums are viscosity, conductivity and the fundamental "
        "derivative (SI)",
    ),
    "boundary_p": LayerArray(("p_knot",), "f8", "knots of boundary in pressure (Pa)"),
    "boundary_first": LayerArray(("first_knot",), "f8", "knots of boundary in the first share"),
    "boundary_second": LayerArray(("second_knot",), "f8", "knots of boundary in the second share"),
    "boundary": LayerArray(
        (*_BOUNDARY_CELL, "side", "vertex"),
        "f4",
        "lowest and highest temperature of one phase at the vertices of each box (K)",
    ),
    "boundary_status": LayerArray(_BOUNDARY_CELL, "i1", "status of the states beyond boundary"),
    "species_amounts": LayerArray(
        ("species", "corner"), "f8", "moles of each species of the config's composition"
    ),
}
KERNEL_ARRAYS = tuple(LAYER_ARRAYS)[:-1]
# The dimensions that ``rgl_layers_2`` has as its size fields, in order.
KERNEL_SIZES = (
    "variable", "group", "polynomial_layer", "root_layer", "surface_layer", *_BOUNDARY_CELL,
)  # fmt: skip


def layer_shapes(
    lengths: dict[str, int], cells: tuple[int, int], terms: int
) -> dict[str, tuple[int, ...]]:
    """Return the shape of each array, from the lengths of `KERNEL_SIZES` and of "species"."""
    known = {"root_layer": 0} | lengths | dict(zip(_CELL, cells, strict=True))
    known |= {"letter": NAME_LENGTH, "range_quantity": 3, "parcel_quantity": len(PARCEL_QUANTITIES)}
    known |= {"corner": 4, "share": 2, "side": 2, "vertex": 8, "layered_surface": 3}
    known |= {"x_power": terms, "y_power": terms, "surface_x_power": 4, "surface_y_power": 4}
    known["layer"] = known["polynomial_layer"] + known["root_layer"]
    known |= {step.replace("step", "knot"): known[step] + 1 for step in _BOUNDARY_CELL}
    return {
        name: tuple(known[dimension] for dimension in array.dimensions)
        for name, array in LAYER_ARRAYS.items()
    }


def encoded_names(names: tuple[str, ...]) -> NDArray[np.int8]:
    text = "".join(name.ljust(NAME_LENGTH, "\0") for name in names)
    return np.frombuffer(text.encode("ascii"), np.int8).reshape(-1, NAME_LENGTH)


def polynomial_weights(degrees: Integers, shares: Floats) -> Floats:
    """Return [layer, state]: products of a Chebyshev polynomial in each share."""
    first, second = (
        chebyshev.chebvander(2 * share - 1, int(of_layers.max()))[:, of_layers].T
        for share, of_layers in zip(both_shares(shares), degrees.T, strict=True)
    )
    return np.asarray(first * second)


@dataclass(frozen=True)
class Boundary:
    """The temperatures between which the fluid has one phase, on boxes in p and both shares.

    Attributes:
        knots: where the boxes meet, along each of those three axes.
        vertices: [box along each axis, lowest or highest, vertex], in K.
        status: of the states beyond them, in each box.
    """

    knots: tuple[Floats, Floats, Floats]
    vertices: NDArray[np.float32]
    status: NDArray[np.int8]

    def boxes(self, p: Floats, shares: Floats) -> tuple[Integers, ...]:
        return tuple(
            np.clip(np.searchsorted(knots, values, "right") - 1, 0, knots.size - 2)
            for knots, values in zip(self.knots, (p, *both_shares(shares)), strict=True)
        )

    def temperatures(self, p: Floats, shares: Floats, boxes: tuple[Integers, ...] = ()) -> Floats:
        """Return [lowest or highest, state]. They are linear in ln p and in each share."""
        boxes = boxes or self.boxes(p, shares)
        axes = (np.log(self.knots[0]), *self.knots[1:])
        T = self.vertices[boxes].astype(float)
        for knots, k, values in zip(axes, boxes, (np.log(p), *both_shares(shares)), strict=True):
            way = ((values - knots[k]) / (knots[k + 1] - knots[k]))[:, None, None]
            start, end = np.split(T, 2, axis=2)
            T = start + way * (end - start)
        return np.asarray(T[:, :, 0].T)


@dataclass(frozen=True, eq=False)
class Layers:
    """Its fields are the `LAYER_ARRAYS`."""

    variable_names: NDArray[np.int8]
    variable_ranges: Floats
    parcels: Floats
    groups: Floats
    layer_degrees: Integers
    root_powers: Integers
    surface_degrees: Integers
    layers: Floats
    surface_layers: NDArray[np.float32]
    boundary_p: Floats
    boundary_first: Floats
    boundary_second: Floats
    boundary: NDArray[np.float32]
    boundary_status: NDArray[np.int8]
    species_amounts: Floats

    @cached_property
    def variables(self) -> Variables:
        """Raises a `ValueError` if a name is not one that a config could have given."""
        names = tuple(row.tobytes().rstrip(b"\0").decode("latin-1") for row in self.variable_names)
        if not all(re.fullmatch(NAME_PATTERN, name) for name in names):
            raise ValueError("a variable's name is not made of letters, digits and _")
        return Variables(names, *self.variable_ranges.T[:, :, None])

    @property
    def one_phase(self) -> Boundary:
        knots = (self.boundary_p, self.boundary_first, self.boundary_second)
        return Boundary(knots, self.boundary, self.boundary_status)

    @property
    def lengths(self) -> dict[str, int]:
        """The length of each dimension."""
        return {
            dimension: length
            for name, array in LAYER_ARRAYS.items()
            for dimension, length in zip(array.dimensions, getattr(self, name).shape, strict=True)
        }

    def parcel(self, shares: Floats) -> dict[str, Floats]:
        """Return the `PARCEL_QUANTITIES` at these shares."""
        return dict(zip(PARCEL_QUANTITIES, self.parcels @ corner_weights(shares), strict=True))

    def weights(self, shares: Floats) -> Floats:
        """Return the weight of each layer of the potential, as [layer, state]."""
        amounts = self.groups @ corner_weights(shares)
        total = amounts.sum(axis=0)
        powers = self.root_powers[:, :, None] / ROOT_DENOMINATOR
        roots = total * ((amounts / total) ** powers).prod(axis=1)
        return np.vstack([polynomial_weights(self.layer_degrees, shares), roots])


def mixing_entropy(groups: Floats, shares: Floats) -> Floats:
    """Return a parcel's entropy of mixing between these groups, in J/K."""
    amounts = groups @ corner_weights(shares)
    fractions = np.where(amounts > 0, amounts / amounts.sum(axis=0), 1.0)
    return np.asarray(-(amounts * np.log(fractions)).sum(axis=0))
