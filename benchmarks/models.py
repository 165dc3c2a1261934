"""The models' deviations from CoolProp, as the tables of docs/choosing-a-model.md."""

import numpy as np

import lutgen
from lutgen.config.load import load_config
from lutgen.internal_engine import InternalEngine, load_internal_engine
from lutgen.models.coolprop import ReferenceEquation
from lutgen.models.core import Core
from lutgen.reports.compare import ANALYTIC_MODELS, BASIC, ModelComparison, compare_models
from lutgen.reports.schemes import EXPONENTS, THESIS_MODELS

AIR = {"N2": 0.7803, "O2": 0.2099, "Ar": 0.0098}
SCHEME_COLUMNS = ("cv", "cp", "c", *EXPONENTS)
Limits = tuple[float, float]


def reference(name: str) -> InternalEngine:
    return load_internal_engine({"fluid": {"eos": "coolprop", "composition": {name: 1}}})


def against(
    name: str, models: tuple[str, ...], p: Limits, T: Limits, schemes: tuple[str, ...] = ()
) -> ModelComparison:
    fluid = load_config(
        {"fluid": {"eos": "pr", "composition": AIR if name == "Air" else {name: 1}}}
    ).fluid
    return compare_models(fluid, models, reference(name), p, T, with_schemes=schemes)


def cold_air_with_coolprops_correlations() -> str:
    """What is left of the error when only the density is PR's."""
    p, T = (a.ravel() for a in np.meshgrid(np.linspace(5e4, 5e6, 25), np.linspace(120, 200, 60)))
    air, own = reference("Air"), lutgen.load_engine({"fluid": {"eos": "pr", "composition": AIR}})
    true, found = (engine.state(p=p, T=T, out_of_range="nan") for engine in (air, own))
    core = Core.missing(p.size)
    core.v, core.T = np.where(found.phase == true.phase, found.v, np.nan), T
    correlations = ReferenceEquation({"Air": 1.0})
    worst = [
        np.nanmax(np.abs(correlations.transport(name, core) / getattr(true, name) - 1))
        for name in ("viscosity", "conductivity")
    ]
    return "CoolProp's correlations at PR's density: viscosity {:.0%}, conductivity {:.0%}".format(
        *worst
    )


def main() -> None:
    for name, models, p, T in (
        ("Air", ANALYTIC_MODELS, (5e4, 5e6), (200, 1770)),
        ("Air", ("pr", "lk"), (5e4, 5e5), (120, 200)),
        ("Air", ("pr", "lk"), (5e5, 5e6), (120, 200)),
        ("Methane", ANALYTIC_MODELS, (5e4, 5e6), (220, 620)),
        ("CO2", ANALYTIC_MODELS[1:8], (8e6, 30e6), (310, 800)),
    ):
        print(
            f"\n{name}, {p[0] / 1e6:g}-{p[1] / 1e6:g} MPa, {T[0]}-{T[1]} K\n",
            *against(name, models, p, T).lines(BASIC),
            sep="\n",
        )
    found = against("CO2", THESIS_MODELS, (8e6, 30e6), (310, 800), THESIS_MODELS)
    print(
        "\nCO2, with Nederstigt's schemes\n", *found.lines(SCHEME_COLUMNS), *found.notes, sep="\n"
    )
    print(f"\n{cold_air_with_coolprops_correlations()}")
    fluids = {}
    for name in ("butane", "propane", "ethane", "R12", "R134a", "ammonia"):
        critical = reference(name).critical
        assert critical is not None
        found = against(
            name, ("lk",), (0.02 * critical.p, 2 * critical.p), (0.6 * critical.T, 1.2 * critical.T)
        )
        fluids[name] = found.errors["lk"]
    print(
        "\nLee-Kesler, 0.02-2 pc, 0.6-1.2 Tc\n",
        *ModelComparison(found.p, found.T, fluids, {}).lines(BASIC),
        sep="\n",
    )


if __name__ == "__main__":
    main()
