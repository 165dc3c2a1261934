"""The engine's states at every node of a mesh, for each of some compositions."""

from typing import NamedTuple

import numpy as np

from lutgen.internal_engine import Core
from lutgen.internal_variable_engine import InternalVariableEngine
from lutgen.parallel.workers import Workers
from lutgen.tables.mesh import Mesh
from lutgen.tables.meshes.kind import Potential
from lutgen.tables.meshes.pressure_temperature import PressureTemperature
from lutlib.fileformat.layers import Boundary, mixing_entropy
from lutlib.numerics.arrays import Floats
from lutlib.quantities.properties import SURFACES
from lutlib.quantities.status import Status
from lutlib.quantities.variables import corner_weights

_FIELDS = len(Potential._fields)


class Samples(NamedTuple):
    """Arrays [..., composition, x, y]. Beyond the boundary a state is metastable, or NaN.

    Attributes:
        shares: [variable, composition].
        ideal: the `Potential` of a parcel as an ideal gas, less its entropy of mixing.
        residual: what the real gas adds to that, apart from dissociation.
        surfaces: the `SURFACES`.
        doubt: 1 where transport is only a rough estimate.
        gas_likeness: p^2 v compressibility / (R T), which is 1 in an ideal gas.
        beyond: by what share of T a state lies beyond the boundary.
    """

    shares: Floats
    ideal: Floats
    residual: Floats
    surfaces: Floats
    doubt: Floats
    gas_likeness: Floats
    beyond: Floats


def take_samples(mesh: Mesh, shares: Floats, boundary: Boundary, workers: Workers) -> Samples:
    shape = (shares.shape[1], len(mesh.x), len(mesh.y))
    number, i, j = np.indices(shape).reshape(3, -1)
    p, T, of_states = mesh.x[i], mesh.y[j], shares[:, number]
    low, high = boundary.temperatures(p, of_states)
    beyond = np.maximum(np.maximum(low - T, T - high) / T, 0)
    rows = workers.map("nodes", evaluate, np.vstack([p, T, T > high, beyond == 0, of_states]))
    ideal, residual, surfaces, (doubt, gas_likeness) = np.split(
        rows.reshape(-1, *shape), np.cumsum([_FIELDS, _FIELDS, len(SURFACES)])
    )
    return Samples(shares, ideal, residual, surfaces, doubt, gas_likeness, beyond.reshape(shape))


@np.errstate(all="ignore")
def evaluate(engine: InternalVariableEngine, points: Floats) -> Floats:
    """A worker's job. `points` are p, T, whether a liquid continues, whether held, and shares."""
    (p, T, liquid, held), shares = points[:4], points[4:]
    core = engine.expand(p, T, shares, liquid > 0, held > 0)
    core.p, core.T = p, T
    mass = engine.parcels[0] @ corner_weights(shares)
    real, ideal = (_gibbs(each) * mass for each in engine.frozen(core, shares))
    residual, mixing = real - ideal, mixing_entropy(engine.groups.amounts, shares)
    ideal[:2] += (T * mixing, mixing)  # They are F and F_y.
    surfaces, doubt = np.full((len(SURFACES), p.size), np.nan), np.zeros(p.size)
    states, names = core[core.exists], tuple(name for name in SURFACES if name in engine.outputs)
    found = engine.properties(states, shares[:, core.exists], (*names, "Z"))
    for name in names:
        surfaces[SURFACES.index(name), core.exists] = found[name]
    doubt[core.exists] = states.status == Status.REDUCED_ACCURACY
    gas_likeness = p * core.get("compressibility")
    gas_likeness[core.exists] *= found["Z"]
    return np.vstack([ideal, residual, surfaces, doubt, gas_likeness])


def _gibbs(core: Core) -> Floats:
    return np.array(PressureTemperature.potential(core))
