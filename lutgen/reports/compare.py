"""Equations of state side by side."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lutgen._errors import ConfigError
from lutgen.config.schema import Fluid
from lutgen.fluids.composition import settings_for
from lutgen.internal_engine import InternalEngine
from lutgen.reports import schemes
from lutgen.reports.schemes import EXPONENTS
from lutlib import State
from lutlib.accuracy.comparison import error_scale
from lutlib.numerics.arrays import Floats, Mask
from lutlib.quantities.engineering import quantity_text
from lutlib.quantities.properties import TRANSPORT
from lutlib.quantities.status import Phase, Status
from lutlib.query.source import Source

ANALYTIC_MODELS = ("ideal", "vdw", "rk", "srk", "srk-gd", "pr", "rkb", "lk", "bwr", "virial")
BASIC = ("rho", "h", "s", "cp", "c", "viscosity", "conductivity")
COMPARED = (*BASIC, "cv", *EXPONENTS)
_PLOTTED = ("rho", "cp", "c", *EXPONENTS)
_GRID_SHAPE = (25, 60)  # Pressures by temperatures.
_JOINER = " + "  # Between a model and a scheme, in a label.
_THIN_GAS_P, _THIN_GAS_T = 700.0, 400.0  # Pa and K; IF97 holds nothing below 611 Pa.


def zero_offsets(engine: InternalEngine, reference: InternalEngine) -> dict[str, float]:
    """What to add to the engine's h and s, so that both agree for a thin gas."""
    lows, highs = zip(engine.limits.T, reference.limits.T, strict=True)
    p, T = np.array([_THIN_GAS_P]), np.clip([_THIN_GAS_T], max(lows), min(highs))
    own, other = (each.expand(p, T, np.array([False])) for each in (engine, reference))
    return {name: float((other.get(name) - own.get(name))[0]) for name in ("h", "s")}


def shared_names(
    source: Source, reference: InternalEngine, among: tuple[str, ...] = BASIC
) -> tuple[str, ...]:
    names = tuple(name for name in among if name in source.outputs and name in reference.outputs)
    if reference.traits.is_reference:  # Chung's estimate is no reference for itself.
        own = reference.traits.own_transport
        names = tuple(name for name in names if name not in TRANSPORT or name in own)
    return names


def deviations(
    source: Source,
    reference: InternalEngine,
    p: Floats,
    T: Floats,
    offsets: Mapping[str, float],
) -> dict[str, Floats]:
    """Signed, scaled deviations; NaN where either has no single phase, or their phases differ."""
    names = shared_names(source, reference)
    found, expected = (_ask(each, p, T, names) for each in (source, reference))
    values = {name: getattr(found, name) + offsets.get(name, 0.0) for name in names}
    return _scaled(values, expected, _comparable(found, expected, reference), reference)


def _ask(source: Source, p: Floats, T: Floats, names: Iterable[str]) -> State:
    outputs = tuple(dict.fromkeys((*names, "p", "T", "phase")))
    return source.state(p=p, T=T, outputs=outputs, out_of_range="nan")


def _comparable(found: State, expected: State, reference: InternalEngine) -> Mask:
    usable = (found.status <= Status.REDUCED_ACCURACY) & (expected.status == Status.OK)
    usable &= (found.phase != Phase.TWO_PHASE) & (expected.phase != Phase.TWO_PHASE)
    # Between two models' saturation curves, one has liquid and the other vapour.
    if critical := reference.phase_point():
        subcritical = (expected.T < critical.T) & (expected.p < critical.p)
        usable &= ~(
            subcritical & ((found.phase == Phase.LIQUID) != (expected.phase == Phase.LIQUID))
        )
    return np.asarray(usable)


def _scaled(
    values: Mapping[str, Floats], expected: State, usable: Mask, reference: InternalEngine
) -> dict[str, Floats]:
    result = {}
    for name, found in values.items():
        difference = found - getattr(expected, name)
        scaled = np.where(
            usable, difference / error_scale(name, vars(expected), reference.gas_constant), np.nan
        )
        if np.isfinite(scaled).any():
            result[name] = scaled
    return result


@dataclass(frozen=True)
class ModelComparison:
    """`errors[label][property]` lies on the grid [p, T]. `skipped` says why a model is absent.

    A label is a model's name, or that of a scheme on top of it, such as "pr + constant cv".
    `notes` explain the schemes.
    """

    p: Floats
    T: Floats
    errors: dict[str, dict[str, Floats]]
    skipped: dict[str, str]
    notes: tuple[str, ...] = ()

    def lines(self, among: Sequence[str] = COMPARED) -> list[str]:
        """A Markdown table of the mean and the largest deviation, in per cent."""
        names = [name for name in among if any(name in errors for errors in self.errors.values())]
        rows = [["eos", "states", *names]]
        for eos, errors in self.errors.items():
            sizes = {name: 100 * np.abs(values) for name, values in errors.items()}
            cells = [
                f"{np.nanmean(sizes[n]):.2f} / {np.nanmax(sizes[n]):.1f}" if n in sizes else ""
                for n in names
            ]
            rows.append([eos, f"{np.isfinite(errors['rho']).mean():.0%}", *cells])
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        rows.insert(1, ["-" * width for width in widths])
        return ["| " + " | ".join(map(str.ljust, row, widths)) + " |" for row in rows]

    def figure(self, title: str) -> Any:
        from matplotlib.figure import Figure

        figure = Figure(figsize=(12, 2.3 * len(_PLOTTED)), layout="constrained")
        isobars = np.linspace(0, self.p.size - 1, 3).astype(int)
        rows = figure.subplots(len(_PLOTTED), isobars.size, sharex=True)
        for row, name in zip(rows, _PLOTTED, strict=True):
            for axes, i in zip(row, isobars, strict=True):
                for label, style in self._styles().items():
                    if name in self.errors[label]:
                        axes.plot(self.T, 100 * self.errors[label][name][i], label=label, **style)
                axes.set_title(f"{name} at {quantity_text('p', self.p[i], 3)}")
                axes.grid(alpha=0.3)
            row[0].set_ylabel("deviation, %")
        for axes in rows[-1]:
            axes.set_xlabel("T, K")
        figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside right upper")
        figure.suptitle(title, parse_math=False)
        return figure

    def _styles(self) -> dict[str, dict[str, str]]:
        """A scheme has its model's colour."""
        parts = {label: label.partition(_JOINER) for label in self.errors}
        models = list(dict.fromkeys(eos for eos, _, _ in parts.values()))
        dashes = {"": "solid", schemes.CONSTANT_CV: "dashed", schemes.HYBRID: "dotted"}
        return {
            label: {"color": f"C{models.index(eos)}", "linestyle": dashes[scheme]}
            for label, (eos, _, scheme) in parts.items()
        }


def compare_models(
    fluid: Fluid,
    models: Sequence[str],
    reference: InternalEngine,
    p_limits: tuple[float, float],
    T_limits: tuple[float, float],
    *,
    with_schemes: Collection[str] = (),
) -> ModelComparison:
    """Compare on an even grid. The models in `with_schemes` get two more rows."""
    p, T = map(np.linspace, *zip(p_limits, T_limits, strict=True), _GRID_SHAPE)
    states = [axis.ravel() for axis in np.meshgrid(p, T, indexing="ij")]
    expected = _ask(reference, states[0], states[1], shared_names(reference, reference, COMPARED))
    errors, skipped, constant = {}, {}, None
    for eos in models:
        try:
            engine = InternalEngine(settings_for(fluid, eos))
        except ConfigError as error:
            skipped[eos] = str(error)
            continue
        names, offsets = shared_names(engine, reference, COMPARED), zero_offsets(engine, reference)
        found = _ask(engine, states[0], states[1], (*names, *schemes.NEEDED))
        usable = _comparable(found, expected, reference)
        if not usable.any():
            skipped[eos] = "it shares no state of this range with the reference"
            continue
        rows = {eos: {name: getattr(found, name) + offsets.get(name, 0.0) for name in names}}
        if eos in with_schemes:
            constant = constant or schemes.constant_cv(engine, float(T.mean()))
            for scheme, cv in {
                schemes.CONSTANT_CV: constant.cv,
                schemes.HYBRID: expected.cv,
            }.items():
                rows[eos + _JOINER + scheme] = schemes.with_cv(found, cv)
        for label, values in rows.items():
            scaled = _scaled(values, expected, usable, reference)
            errors[label] = {name: each.reshape(_GRID_SHAPE) for name, each in scaled.items()}
    return ModelComparison(p, T, errors, skipped, schemes.notes(constant) if constant else ())
