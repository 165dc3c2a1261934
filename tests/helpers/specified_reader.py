"""A reader of tables that is written from docs/file-format.md alone."""

import zlib
from typing import NamedTuple

import netCDF4
import numpy as np
from numpy.polynomial import Chebyshev
from numpy.polynomial import polynomial as P

COLD, HOT = 0, 1


def place(knots, value):
    """Return the interval, the share of the way across it, and its width."""
    k = min(np.searchsorted(knots, value, "right"), len(knots) - 1) - 1
    return k, (value - knots[k]) / (knots[k + 1] - knots[k]), knots[k + 1] - knots[k]


def with_slopes(coefficients, t, u):
    derivatives = (P.polyder(coefficients, axis=axis) for axis in (0, 1))
    return [P.polyval2d(t, u, each) for each in (coefficients, *derivatives)]


class Part(NamedTuple):
    """The band or the lobe at one p. `sides` is [side, quantity], and `dh_dt` is [side]."""

    name: str
    p: float
    strip: int
    t: float
    dt_dp: float
    sides: np.ndarray
    dh_dt: np.ndarray

    @property
    def h(self):
        return self.sides[:, 1]

    @property
    def width(self):
        return self.h[HOT] - self.h[COLD]


class SpecifiedReader:
    def __init__(self, path):
        with netCDF4.Dataset(path) as file:
            file.set_auto_mask(False)
            texts = file.__dict__
            self.v = {name: file[name][...] for name in texts["checksum_variables"].split()}
        crc = 0
        for name in ("inputs", "method", "config", "notes", "error_report", "checksum_variables"):
            crc = zlib.crc32(texts[name].encode("ascii") + b"\0", crc)
        for values in self.v.values():
            crc = zlib.crc32(
                np.where(np.isnan(values), np.nan, values).astype("<f8").tobytes(), crc
            )
        assert texts["checksum"] == f"crc32:{crc:08x}"
        self.kind = texts["inputs"]

    def state(self, x, y):
        """Return some properties of a state that has one phase, or lies in a held envelope."""
        assert self.is_held(x, y)
        parts = list(self.parts(x)) if "seam" in self.v else []
        for part in parts:
            if part.h[COLD] < y < part.h[HOT]:
                return self.inside(part, y)
        state = self.on_sheet(x, y, self.is_liquid(x, y))
        for part in parts:
            side = HOT if y >= part.h[HOT] else COLD
            weight = 1 - abs(y - part.h[side]) / self.v["seam"]
            if weight > 0 and self.is_held(x, part.h[side]):
                state["T"] += weight * (part.sides[side, 0] - self.sheet_beside(part, side)["T"])
        return state

    def curve(self, name, x):
        k, share, _ = place(self.v[f"{name}_knots"], x)
        return self.v[name][k] @ (2 * share - 1) ** np.arange(8)

    def is_held(self, x, y):
        low, high = self.curve("range", x)
        return low <= y <= high

    def is_liquid(self, x, y):
        if "band" not in self.v or x < self.v["band_knots"][0]:
            return False
        top = self.v["band_knots"][-1]
        y_L = self.curve("band", min(x, top))[0, int(self.kind == "ph")]
        return (x <= top and y <= y_L) or y_L > self.curve("range", x)[1]

    def on_sheet(self, x, y, liquid):
        v, kind = self.v, self.kind
        xs, ys = (v[name] for name in {"pT": "pT", "ph": "ph", "rhoe": ("rho", "e")}[kind])
        (i, t, dx), (j, u, dy) = place(xs, x), place(ys, y)
        i += (len(xs) - 1) * (liquid and len(xs) - 1 + i < len(v["potential"]))
        log = v["gas_constant"] * (i < v["log_rows"])
        F, Fx, Fy = np.divide(with_slopes(v["potential"][i, j], t, u), [1, dx, dy])
        if kind == "pT":
            state = {"T": y, "v": Fx + log * y / x, "s": -Fy - log * np.log(x)}
        else:
            slope = -(Fx - log / x) / Fy
            state = {"T": 1 / Fy, "s": F - log * np.log(x)}
            state |= {"v": slope} if kind == "ph" else {"p": x * x * slope}
        mu, k, _, b = (P.polyval2d(t, u, surface.astype(float)) for surface in v["surfaces"][i, j])
        if v["surface_mask"] >> 3 & 1:
            k += (max(b, 0) * max(v["T_enhancement"] - state["T"], 0)) ** (0.63 / 1.239)
        return state | {"viscosity": mu, "conductivity": k}

    def parts(self, p):
        for name, first_strip in (("band", 0), ("lobe", len(self.v["band"]))):
            knots = self.v.get(f"{name}_knots")
            if knots is not None and knots[0] <= p <= knots[-1]:
                k, share, dp = place(knots, p)
                t = 2 * share - 1
                dh_dt = P.polyval(t, P.polyder(self.v[name][k, :, 1].T))
                yield Part(name, p, first_strip + k, t, 2 / dp, self.curve(name, p), dh_dt)

    def sheet_beside(self, part, side):
        h = part.h[side]
        liquid = side == COLD if part.name == "band" else self.is_liquid(part.p, h)
        return self.on_sheet(part.p, h, liquid)

    def on_side(self, part, side):
        """Return T, v and s."""
        T, h, v, s = part.sides[side]
        if self.is_held(part.p, h):
            sheet = self.sheet_beside(part, side)
            v, s = sheet["v"], sheet["s"]
        return np.array([T, v, s])

    def on_patch(self, part, share):
        """Return T, v, s and the quality."""
        knots = self.v["patch_knots"]
        k, _, extent = place(knots, part.strip + min(share, 1 - 1e-12))
        u = 2 * (part.strip - knots[k] + share) / extent - 1
        assert self.v["patch_status"][k] < 3
        entropy, *of_quality = self.v["patches"][k]
        s, s_t, s_u = with_slopes(entropy, part.t, u)
        s_h = s_u * 2 / (extent * part.width)
        s_p = (s_t - s_h * (part.dh_dt @ [1 - share, share])) * part.dt_dp
        tilt, square = (P.polyval2d(part.t, u, each) for each in of_quality)
        return np.array([1 / s_h, -s_p / s_h, s, np.clip(0.5 + tilt / np.sqrt(square), 0, 1)])

    def inside(self, part, h):
        share = (h - part.h[COLD]) / part.width
        if "patches" in self.v:
            values, side = self.on_patch(part, share), round(share)
            weight = 1 - abs(h - part.h[side]) / min(self.v["seam"], part.width / 2)
            if weight > 0 and self.is_held(part.p, part.h[side]):
                there = self.on_patch(part, side)
                values += weight * ([*self.on_side(part, side), round(there[-1])] - there)
        else:
            cold, hot = self.on_side(part, COLD), self.on_side(part, HOT)
            values = [*(cold + share * (hot - cold)), share]
        return dict(zip(("T", "v", "s", "quality"), values, strict=True))


class SpecifiedLayersReader(SpecifiedReader):
    def state_at(self, p, T, values):
        """Return some properties, or only the status if there is no answer."""
        v = self.v
        low, high, skew = v["variable_ranges"].T
        r = (values - low) / (high - low)
        A, B = [*(r * skew / (1 - r + r * skew)), 0][:2]
        corners = np.outer([1 - A, A], [1 - B, B]).ravel()
        m, groups = v["parcels"][0] @ corners, v["groups"] @ corners
        R, x = groups.sum(), groups / groups.sum()
        if status := self.boundary_status(p, T, A, B):
            return {"status": status}

        def weights(name):
            basis = Chebyshev.basis
            return [basis(d)(2 * A - 1) * basis(e)(2 * B - 1) for d, e in v[name]]

        roots = [R * np.prod(x ** (powers / 4)) for powers in v.get("root_powers", [])]
        (i, t, dp), (j, u, dT) = place(v["p"], p), place(v["T"], T)
        cell = np.tensordot([*weights("layer_degrees"), *roots], v["layers"][i, j], 1)
        _, F_p, F_T = np.divide(with_slopes(cell, t, u), [1, dp, dT])
        log, mixing = R * bool(v["log_rows"]), groups[x > 0] @ np.log(x[x > 0])
        viscosity = np.tensordot(weights("surface_degrees"), v["surface_layers"][i, j, 0], 1)
        return {
            "status": 0,
            "gas_constant": R / m,
            "v": (F_p + log * T / p) / m,
            "s": -(F_T + mixing + log * np.log(p)) / m,
            "viscosity": P.polyval2d(t, u, viscosity),
        }

    def boundary_status(self, p, T, A, B):
        v = self.v
        knots = (np.log(v["boundary_p"]), v["boundary_first"], v["boundary_second"])
        box, ways, _ = zip(*map(place, knots, (np.log(p), A, B)), strict=True)
        vertices = v["boundary"][box].reshape(2, 2, 2, 2)
        low, high = np.einsum("sijk,i,j,k", vertices, *([1 - way, way] for way in ways))
        return 0 if low <= T <= high else v["boundary_status"][box]
