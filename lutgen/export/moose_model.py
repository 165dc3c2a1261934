"""How MOOSE's tabulated fluid interpolates a (p, T) file, and how it inverts it.

This is a model of ``TabulatedBicubicFluidProperties``, by which an export is measured. It was
written from a reading of MOOSE's source, and has not been compared with a run. It assumes
``out_of_bounds_behavior = set_to_closest_bound``. All quantities are in SI units.
"""

from typing import NamedTuple

import numpy as np

from lutgen.export.inversions import newton_step
from lutgen.export.request import Values
from lutlib.numerics.arrays import Floats, Integers, Mask

_STEPS, _RESIDUAL = 100, 1e-8  # MOOSE's defaults. The residual is a share of the given value.


class Stencil(NamedTuple):
    """The four nodes around each point of an axis, and their weights, as [node, point]."""

    nodes: Integers
    value: Floats
    slope: Floats


def stencil(axis: Floats, cell: Integers, t: Floats | float) -> Stencil:
    """At the share `t` of each cell. The slope at a node is the plain difference across it."""
    nodes = np.clip(cell + np.arange(-1, 3)[:, None], 0, axis.size - 1)
    before, left, right, after = axis[nodes]
    width = right - left
    reach_left, reach_right = width / (right - before), width / (after - left)

    def weights(
        rise: Floats | float, lean_left: Floats | float, lean_right: Floats | float
    ) -> Floats:
        a, b = lean_left * reach_left, lean_right * reach_right
        return np.array([-a, -rise - b, rise + a, b])

    value = weights(t * t * (3 - 2 * t), t * (1 - t) ** 2, t * t * (t - 1))
    value[1] += 1
    slope = weights(6 * t * (1 - t), (1 - t) * (1 - 3 * t), t * (3 * t - 2))
    return Stencil(nodes, value, slope / width)


class Bicubic:
    """Some properties on a grid, each as [x, y]. A point beyond the grid is moved onto it."""

    def __init__(self, x: Floats, y: Floats, values: Values) -> None:
        self.axes, self.values = (x, y), values
        self.low, self.high = np.array([[x[0], y[0]], [x[-1], y[-1]]])[..., None]

    def at(self, points: Floats, names: tuple[str, ...]) -> Floats:
        """Return [property, (value, slope in x, slope in y), point] for points as [axis, point]."""
        stencils = []
        for axis, place in zip(self.axes, np.clip(points, self.low, self.high), strict=True):
            cell = np.searchsorted(axis[1:-1], place)
            stencils.append(
                stencil(axis, cell, (place - axis[cell]) / (axis[cell + 1] - axis[cell]))
            )
        x, y = stencils
        around = x.nodes[:, None] * self.axes[1].size + y.nodes
        f = np.array([self.values[name].take(around) for name in names])
        rows, row_slopes = (np.einsum("kijn,jn->kin", f, w) for w in (y.value, y.slope))
        pairs = ((rows, x.value), (rows, x.slope), (row_slopes, x.value))
        return np.stack([np.einsum("kin,in->kn", *pair) for pair in pairs], axis=1)


@np.errstate(all="ignore")
def newton(file: Bicubic, given: Values, start: Floats) -> tuple[Floats, Mask]:
    """Return where MOOSE's iteration from `start` ends, as [(p, T), state], and if it converges.

    `given` has two of p, v and the file's properties. The steps are whole, and may leave the file.
    """
    names = tuple("rho" if name == "v" else name for name in given if name != "p")
    targets = np.array([values for name, values in given.items() if name != "p"])
    at, converged = start.copy(), np.zeros(start.shape[1], dtype=bool)
    at[0], going = given.get("p", at[0]), np.arange(start.shape[1])
    for _ in range(_STEPS):
        here = at[:, going]
        f = file.at(here, names)
        if "v" in given:
            k = names.index("rho")
            f[k] = np.vstack([1 / f[k, 0], -f[k, 1:] / f[k, 0] ** 2])
        miss = targets[:, going] - f[:, 0]
        if "p" in given:
            step = np.array([0 * miss[0], miss[0] / f[0, 2]])
        else:
            step = newton_step(f[0, 1:], f[1, 1:], miss[0], miss[1])
        at[:, going] = here + step
        converged[going] = (np.abs(miss) < _RESIDUAL * np.abs(targets[:, going])).all(axis=0)
        # One that runs straight out of the file would only repeat its step to the end.
        inside = np.clip(here, file.low, file.high)
        still = np.abs(np.clip(here + step, file.low, file.high) - inside) < _RESIDUAL * inside
        outwards = (here - inside) * step
        escapes = still.all(axis=0) & (outwards >= 0).all(axis=0) & (outwards > 0).any(axis=0)
        if not (going := going[~converged[going] & ~escapes & np.isfinite(step).all(axis=0)]).size:
            break
    return at, converged


def table_in_v_and_e(file: Bicubic, guess: Floats, count: int) -> Bicubic:
    """Return the table of p and T that ``construct_pT_from_ve`` makes, with `count` nodes a side.

    Its rectangle is larger than the file's range, and the nodes beyond that stay on its edge.
    """
    rho, energies = file.values["rho"], file.values["e"]
    v = np.geomspace(1 / rho.max(), 1 / rho.min(), count)
    e = np.linspace(energies.min(), energies.max(), count)
    nodes, at = np.empty((2, count, count)), np.repeat(guess, count, axis=1)
    for j in range(count):  # Each node starts from the last of its isochore.
        at = newton(file, {"v": v, "e": np.full(count, e[j])}, at)[0]
        nodes[..., j] = at = np.fmin(np.fmax(at, file.low), file.high)
    return Bicubic(v, e, {"p": nodes[0], "T": nodes[1]})
