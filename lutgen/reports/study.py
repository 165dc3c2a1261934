"""Accuracy against speed and size, over a sweep of meshes and methods."""

import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
import xarray as xr
from scipy.interpolate import RectBivariateSpline

from lutgen._errors import ConfigError, ToleranceError
from lutgen.config.load import ConfigSource, load_config
from lutgen.config.schema import Config
from lutgen.fluids.named_configs import find_config
from lutgen.internal_engine import InternalEngine
from lutgen.parallel.workers import Execution
from lutgen.reports.probes import best_time, consistency_residuals, table_residuals
from lutgen.tables.build import check_size, tabulate
from lutgen.tables.mesh_choice import mesh_choices
from lutgen.tables.splines import extend
from lutgen.tables.writer import write_table
from lutlib import Phase, Status, Table
from lutlib.accuracy.comparison import scaled_error
from lutlib.lookup.table import data_of
from lutlib.numerics.arrays import Floats
from lutlib.quantities.properties import FIRST_ORDER, MESH_AXES

BASELINES = {"bilinear (baseline)": 1, "per-property bicubic (baseline)": 3}
_SECOND_ORDER = ("cp", "cv", "c")
_STATES = 50_000
_ENGINE_STATES = 10_000
_TIMING_ROUNDS = 60
_UNTIMED_NOTE = (
    "baselines have no lookup_time or speedup: a time would measure scipy, and not the method"
)
_COLUMNS = {
    "mesh": ("", "mesh kind"),
    "method": ("", "interpolation; baselines fit each property by itself, with scipy"),
    "setting": ("1", "the swept value: nodes on each axis, or the tolerance"),
    "refined": ("1", "1 if the mesh was refined to a tolerance, 0 if it is even"),
    "nodes": ("1", "number of nodes"),
    "error": ("1", "largest error of p, T, rho, e, h and s at the common states"),
    "derivative_error": ("1", "largest error of cp, cv and c at the common states"),
    "consistency_residual": ("1", "largest relative residual of dh = T ds + v dp"),
    "lookup_time": (
        "ns",
        "time for four outputs of one state, from Python, on one thread; NaN for a baseline",
    ),
    "size": ("byte", "size of the data that those look-ups read"),
    "file_size": ("byte", "size of the table's file"),
    "build_time": ("s", "time to build and measure the table; for a baseline, to fit it alone"),
    "speedup": (
        "1",
        "the direct engine's time for the same call, over lookup_time; NaN for a baseline",
    ),
}


class _PerProperty:
    """One spline for each property, through a table's own nodes."""

    def __init__(self, table: Table, degree: int) -> None:
        data = data_of(table)
        self.pair = data.axes
        self._splines = {}
        for name in (n for n in (*FIRST_ORDER, *_SECOND_ORDER) if n not in self.pair):
            # Nodes outside the table get the most generous filling: a smooth continuation.
            filled = data.nodes[name].T.copy()
            extend(data.y, [[filled]], steps=40)
            self._splines[name] = RectBivariateSpline(
                data.x, data.y, filled.T, kx=degree, ky=degree
            )

    def at(self, x: Floats, y: Floats) -> Any:
        return self.state(FIRST_ORDER, **dict(zip(self.pair, (x, y), strict=True)))

    def state(self, outputs: Sequence[str], **inputs: Floats) -> Any:
        x, y = (inputs[name] for name in self.pair)
        return SimpleNamespace(
            **inputs, **{n: self._splines[n].ev(x, y) for n in outputs if n not in inputs}
        )


class _Study:
    def __init__(self, config: Config) -> None:
        if config.mesh is None:
            raise ConfigError(
                "a study needs a [mesh] section for its range, as in "
                '{"fluid": "N2", "mesh": {"p": ["1 bar", "5 bar"], "T": [300, 400]}}'
            )
        self._config, self._engine = config, InternalEngine(config.fluid)
        self.limits = {name: axis.limits for name, axis in config.mesh.axes.items()}
        random = np.random.default_rng(0)
        (first, (low, high)), (second, span) = self.limits.items()
        inputs: dict[str, Any] = {
            first: low * (high / low) ** random.random(_STATES),
            second: random.uniform(*span, _STATES),
        }
        found = self._engine.state(
            **inputs, outputs=(*FIRST_ORDER, *_SECOND_ORDER, "phase"), out_of_range="nan"
        )
        kept = (found.status == Status.OK) & (found.phase != Phase.TWO_PHASE)
        if not kept.any():
            raise ConfigError(f"the range holds no single-phase state: {self._engine.range_text()}")
        self._truth = {name: values[kept] for name, values in vars(found).items()}
        self._untimed: list[tuple[dict[str, Any], Callable[..., Any]]] = []  # Rows and look-ups.
        self._two_phase_share = float(np.mean(found.phase == Phase.TWO_PHASE))
        self._flagging_meshes: set[str] = set()

    def own_kind(self) -> str:
        """Return the mesh kind that a build of the config would try first."""
        mesh = mesh_choices(self._config, self._engine)[0].config.mesh
        assert mesh is not None
        return mesh.inputs

    def notes(self) -> list[str]:
        """Say what the figures of the tables built so far do not show."""
        notes = [
            f"the {kind} tables only flag the mixture's phase envelope, and give no state in it"
            for kind in sorted(self._flagging_meshes)
        ]
        if self._two_phase_share:
            share = f"{100 * self._two_phase_share:.3g} % of the random states have two phases"
            notes.insert(0, f"{share}; errors and look-up times are those of the rest")
        return [*notes, _UNTIMED_NOTE]

    def table(self, kind: str, method: str, size: int | None, tolerance: float | None) -> Table:
        settings: dict[str, Any] = self._config.interpolation.model_dump() | {"method": method}
        if tolerance:
            ratio = settings["derivative_tolerance"] / settings["tolerance"]
            settings |= {"tolerance": tolerance, "derivative_tolerance": tolerance * ratio}
        mesh: dict[str, Any] = {"inputs": kind}
        for name, (low, high) in self.limits.items():
            mesh[name] = {"min": low, "max": high, "points": size}
            if size and name == MESH_AXES[kind][0]:
                mesh[name]["spacing"] = "log"
        config = load_config({"fluid": self._config.fluid, "mesh": mesh, "interpolation": settings})
        check_size(config)
        return Table(tabulate(config, self._engine, Execution()))

    def _question(self, kind: str) -> tuple[dict[str, Any], tuple[str, ...]]:
        """The common states in a mesh's own inputs, and the four outputs that are asked for."""
        inputs = {name: self._truth[name] for name in MESH_AXES[kind]}
        return inputs, tuple(name for name in FIRST_ORDER if name not in inputs)

    def errors(self, look_up: Callable[..., Any], kind: str) -> dict[str, float]:
        """The largest errors of anything that answers the mesh's own inputs."""
        truth, R = self._truth, self._engine.gas_constant
        inputs, four = self._question(kind)
        found = look_up(**inputs, outputs=(*four, *_SECOND_ORDER))
        claimed = getattr(found, "status", np.zeros(1)) != Status.REDUCED_ACCURACY

        def largest(names: tuple[str, ...]) -> float:
            return max(
                float((scaled_error(n, getattr(found, n), truth, R)).max(where=claimed, initial=0))
                for n in names
            )

        return {"error": largest(four), "derivative_error": largest(_SECOND_ORDER)}

    def _engine_time(self, kind: str) -> float:
        """Seconds for one state."""
        inputs, four = self._question(kind)
        some = {name: values[:_ENGINE_STATES] for name, values in inputs.items()}
        direct = partial(self._engine.state, **some, outputs=four, out_of_range="nan")
        return best_time(direct, 2) / min(self._truth["p"].size, _ENGINE_STATES)

    def time_tables(self) -> None:
        """Add the speed to each table's row. They take turns, so a busy spell slows all alike."""
        calls = []
        for row, look_up in self._untimed:
            inputs, four = self._question(row["mesh"])
            calls.append(partial(look_up, **inputs, outputs=four))
        # Of three calls in a row, the first brings the table back into the cache.
        rounds = [[best_time(call, 3) for call in calls] for _ in range(_TIMING_ROUNDS)]
        times = np.min(rounds, axis=0) / self._truth["p"].size
        engine_time = cache(self._engine_time)
        for (row, _), seconds in zip(self._untimed, times, strict=True):
            row.update(lookup_time=seconds * 1e9, speedup=engine_time(row["mesh"]) / seconds)
        self._untimed.clear()

    def rows(
        self, kind: str, method: str, size: int | None, tolerance: float | None, baselines: bool
    ) -> Iterator[dict[str, Any]]:
        start, truth = (
            time.perf_counter(),
            {name: values[:3000] for name, values in self._truth.items()},
        )
        table = self.table(kind, method, size, tolerance)
        seconds, data = time.perf_counter() - start, data_of(table)
        if data.band_status:
            self._flagging_meshes.add(kind)
        with tempfile.TemporaryDirectory() as folder:
            write_table(data, path := Path(folder) / "table.nc")
            file_size = path.stat().st_size
        common = {
            "mesh": kind,
            "setting": size or tolerance,
            "refined": int(size is None),
            "nodes": data.x.size * data.y.size,
        }
        identity = "dh = T ds + v dp"
        look_up = partial(table.state, out_of_range="clamp")
        row = common | self.errors(look_up, kind) | {
            "method": method, "size": data.potential.nbytes, "file_size": file_size,
            "build_time": seconds,
            "consistency_residual": table_residuals(table, truth["p"], truth["T"])[identity],
        }  # fmt: skip
        self._untimed.append((row, look_up))
        yield row
        for label, degree in BASELINES.items() if baselines else ():
            start = time.perf_counter()
            baseline = _PerProperty(table, degree)
            seconds = time.perf_counter() - start
            y_scale = truth["T"] * (1 if kind == "pT" else table.gas_constant)
            residuals = consistency_residuals(
                baseline.at, truth[data.axes[0]], truth[data.axes[1]], y_scale
            )
            yield common | self.errors(baseline.state, kind) | {
                "method": label, "size": 4 * data.nodes["s"].nbytes, "file_size": np.nan,
                "build_time": seconds, "consistency_residual": residuals[identity],
                "lookup_time": np.nan, "speedup": np.nan,
            }  # fmt: skip


def study(
    config: ConfigSource,
    *,
    sizes: Sequence[int] | None = None,
    tolerances: Sequence[float] | None = None,
    meshes: Sequence[str] | None = None,
    methods: Sequence[str] = ("bicubic", "biquintic"),
) -> xr.Dataset:
    """Build many tables of one fluid and range, and measure each at the same random states.

    Args:
        config: the path of a TOML file, a dict of the same shape, or a shipped config's name.
        sizes: nodes on each axis, evenly spaced in ln p and in the second variable. The default
            doubles from 8 to 256, and adds the refined mesh that the config itself asks for.
        tolerances: refine to each of these instead; the derivative tolerance keeps its ratio.
        meshes: mesh kinds; by default "pT" and "ph" for a (p, T) box, and else the config's own.

    Returns:
        One entry along "case" for each table and baseline. The attribute "skipped" lists the
        cases that could not be built, and "notes" what the figures leave out. Baselines are not
        timed, so their "lookup_time" and "speedup" are NaN.
    """
    if sizes and tolerances:
        raise ConfigError("sweep either sizes or tolerances, not both")
    checked = find_config(config)
    runner = _Study(checked)
    own_kind = runner.own_kind()
    meshes = meshes or (("pT", "ph") if list(runner.limits) == ["p", "T"] else (own_kind,))
    sweep: list[tuple[Any, Any]] = [(None, x) for x in tolerances or ()] or [
        (n, None) for n in sizes or (8, 16, 32, 64, 128, 256)
    ]
    if not all(n >= 4 if x is None else x > 0 for n, x in sweep):
        raise ConfigError("sizes start at 4, and tolerances are positive")
    for asked, known in ((meshes, MESH_AXES), (methods, ("bicubic", "biquintic"))):
        if unknown := [name for name in asked if name not in known]:
            raise ConfigError(f"{unknown[0]!r} is none of {', '.join(known)}")
    rows: list[dict[str, Any]] = []
    skipped = []
    for kind in meshes:
        for method in methods:
            own = [(None, checked.interpolation.tolerance)] * (
                not (sizes or tolerances) and kind == own_kind
            )
            for size, tolerance in sweep + own:
                try:
                    rows += runner.rows(
                        kind, method, size, tolerance, baselines=method == methods[0]
                    )
                except (ConfigError, ToleranceError) as error:
                    skipped.append(f"{kind}, {method}, {size or tolerance}: {error}")
    if not rows:
        raise ConfigError(f"no case could be built; {skipped[0]}")
    runner.time_tables()
    variables = {
        name: (
            "case",
            [row[name] for row in rows],
            {"long_name": text} | ({"units": unit} if unit else {}),
        )
        for name, (unit, text) in _COLUMNS.items()
    }
    texts = {"skipped": "\n".join(skipped), "notes": "\n".join(runner.notes())}
    return xr.Dataset(variables, attrs={"title": "Accuracy against speed and size", **texts})
