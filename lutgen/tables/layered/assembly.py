"""From samples to a table that can be looked up: fit the layers at the nodes, then the cells."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from lutgen.internal_variable_engine import InternalVariableEngine
from lutgen.tables import splines
from lutgen.tables.fitting.potential import Degrees, cell_polynomials, fill_missing_nodes
from lutgen.tables.fitting.surfaces import bicubics
from lutgen.tables.layered.basis import FADINGS, Fading, degrees_up_to, fit_layers
from lutgen.tables.layered.samples import Samples
from lutgen.tables.mesh import Mesh
from lutgen.tables.meshes.kind import Potential
from lutgen.tables.region.isobars import LEAST_GAS_LIKENESS
from lutlib import Table
from lutlib.fileformat.fixed_composition import at_shares
from lutlib.fileformat.layers import Boundary, Layers, encoded_names
from lutlib.fileformat.tabledata import BAND_QUANTITIES, CURVE_TERMS, DEGREES, TableData
from lutlib.numerics.arrays import Floats, Integers
from lutlib.quantities.properties import SURFACES, TRANSPORT
from lutlib.quantities.variables import corner_weights

_METHODS = {degree: method for method, degree in DEGREES.items()}
_TRIAL_EDGE_SLACK = 1e-4  # Until the errors are measured.
_DOUBTED_WEIGHT = 1e-3


class Orders(NamedTuple):
    """The highest degree in each variable, of the potential's layers and of the surfaces'."""

    potential: tuple[int, ...]
    surfaces: tuple[int, ...]
    fading: Fading = FADINGS[0]

    @classmethod
    def all_at(cls, degree: int, variables: int) -> "Orders":
        return cls((degree,) * variables, (degree,) * variables)


@dataclass(frozen=True)
class Assembly:
    """What stays the same from trial to trial. `config` is as the table records it."""

    engine: InternalVariableEngine
    boundary: Boundary
    config: dict[str, Any]

    @np.errstate(all="ignore")
    def table(self, mesh: Mesh, samples: Samples, orders: Orders, degrees: Degrees) -> Table:
        """Return a table that has no error report yet."""
        engine, groups, variables = self.engine, self.engine.groups, self.engine.coordinates
        of_potential, of_surfaces = degrees_up_to(orders.potential), degrees_up_to(orders.surfaces)
        weights = orders.fading.weights(samples.beyond)
        # The logarithm suits any range that holds a gas; in a liquid it only costs some rows.
        is_gas = bool((samples.gas_likeness[samples.beyond == 0] > LEAST_GAS_LIKENESS).any())
        ideal = self._less_logarithm(mesh, samples) if is_gas else samples.ideal
        fitted = fit_layers(of_potential, samples.shares, ideal, np.ones(weights.shape))
        fitted += fit_layers(of_potential, samples.shares, samples.residual, weights)
        at_nodes = np.concatenate([fitted, *self._roots(mesh)], axis=1)
        layers = Layers(
            variable_names=encoded_names(variables.names),
            variable_ranges=np.hstack(variables[1:]),
            parcels=engine.parcels,
            groups=groups.amounts,
            layer_degrees=of_potential,
            root_powers=groups.root_powers,
            surface_degrees=of_surfaces,
            layers=_cells(mesh, at_nodes, degrees),
            surface_layers=_surface_cells(mesh, samples, of_surfaces, weights).astype("f4"),
            boundary_p=self.boundary.knots[0],
            boundary_first=self.boundary.knots[1],
            boundary_second=self.boundary.knots[2],
            boundary=self.boundary.vertices,
            boundary_status=self.boundary.status,
            species_amounts=engine.species_amounts,
        )
        data = self._frame(mesh, layers, _METHODS[max(degrees)], is_gas)
        return Table(at_shares(data, engine.corners[:, :1]))

    def _less_logarithm(self, mesh: Mesh, samples: Samples) -> Floats:
        """Return the samples' ideal gas without its R T ln p."""
        p, T = np.meshgrid(*mesh, indexing="ij")
        R = self.engine.groups.amounts.sum(axis=0) @ corner_weights(samples.shares)
        logarithm = Potential(T * np.log(p), np.log(p), 0 * T, T / p, 1 / p, -T / p**2)
        return np.asarray(samples.ideal - R[:, None, None] * np.array(logarithm)[:, None])

    def _roots(self, mesh: Mesh) -> list[Floats]:
        """Return the `Potential` of each root's layer, as [field, 1, x, y]."""
        p, T = np.meshgrid(*mesh, indexing="ij")
        orders = ((0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (2, 0))  # Those of its fields.
        return [
            np.reshape([root.partial(*order) for order in orders], (len(orders), 1, *p.shape))
            for root in self.engine.root_layers(p.ravel(), T.ravel())
        ]

    def _frame(self, mesh: Mesh, layers: Layers, method: str, is_gas: bool) -> TableData:
        """Return the table, less all that `at_shares` fills in."""
        unknown: dict[str, Any] = dict.fromkeys(
            ("potential", "surfaces", "range_knots", "range", "cut_status", "gas_constant")
        )
        unknown |= dict.fromkeys(("molar_mass", "T_critical", "p_critical", "rho_critical"))
        return TableData(
            inputs="pT",
            method=method,
            x=mesh.x,
            y=mesh.y,
            cell_flags=np.zeros(mesh.cell_shape, "i1"),
            band_knots=np.empty(0),
            band=np.empty((0, 2, len(BAND_QUANTITIES), CURVE_TERMS)),
            log_rows=mesh.cell_shape[0] * is_gas,
            surface_mask=sum(1 << k for k, n in enumerate(SURFACES) if n in self.engine.outputs),
            band_status=0,
            T_min=float(mesh.y[0]),
            T_max=float(mesh.y[-1]),
            p_min=float(mesh.x[0]),
            p_max=float(mesh.x[-1]),
            edge_slack=_TRIAL_EDGE_SLACK,
            T_enhancement=0.0,
            config=self.config,
            layers=layers,
            **unknown,
        )


def _cells(mesh: Mesh, at_nodes: Floats, degrees: Degrees) -> Floats:
    """Turn [field, layer, x, y] into [row, column, layer, x power, y power]."""
    terms = max(degrees) + 1
    cells = np.zeros((*mesh.cell_shape, at_nodes.shape[1], terms, terms))
    for layer in range(at_nodes.shape[1]):
        nodes = Potential(*(field.T.copy() for field in at_nodes[:, layer]))
        fill_missing_nodes(mesh, nodes, np.inf)
        cells[:, :, layer, : degrees.x + 1, : degrees.y + 1] = cell_polynomials(
            mesh, nodes, degrees
        )
    return cells


def _surface_cells(mesh: Mesh, samples: Samples, degrees: Integers, faded: Floats) -> Floats:
    """Return [row, column, surface, layer, x power, y power]. An absent surface is zero."""
    cells = np.zeros((*mesh.cell_shape, len(SURFACES), len(degrees), 4, 4))
    for k, (name, values) in enumerate(zip(SURFACES, samples.surfaces, strict=True)):
        weights = faded
        if name in TRANSPORT:  # Its error is relative, and a rough estimate must not bend the rest.
            weights = weights / values * np.where(samples.doubt == 1, _DOUBTED_WEIGHT, 1.0)
        if np.isnan(values).all():
            continue
        for layer, at_nodes in enumerate(
            fit_layers(degrees, samples.shares, values[None], weights)[0]
        ):
            f = at_nodes.T.copy()
            splines.extend(mesh.y, [[f]])
            cells[:, :, k, layer] = bicubics(mesh, f, np.full(f.shape, np.inf))
    return cells
