"""Two cheap schemes for flow solvers, from chapter 11 of Nederstigt's thesis.

Both take p(rho, T) from an equation of state, and cv from elsewhere: a constant, or a table of the
true one. cp, the speed of sound and the isentropic exponents follow from identities. In general
no potential has both that p and that cv, so the schemes have no h or s, and no table holds them.
"""

from typing import NamedTuple

import numpy as np

from lutgen.internal_engine import InternalEngine
from lutlib import State
from lutlib.numerics.arrays import Floats
from lutlib.quantities.engineering import quantity_text

CONSTANT_CV, HYBRID = "constant cv", "true cv (hybrid)"
THESIS_MODELS = ("vdw", "srk", "pr")  # Those for which it writes the schemes out.
EXPONENTS = ("gamma_pv", "gamma_Tv", "gamma_pT")
NEEDED = ("p", "T", "rho", "drhodp_T", "drhodT_p")  # All follow from p(rho, T) alone.

_THIN_GAS_P = 700.0  # Pa. cv is the ideal gas's there, and IF97 holds nothing below 611 Pa.


class ConstantCv(NamedTuple):
    """The ideal gas's cv at T. `freedoms` is the thesis's f, in cv = f R / 2."""

    T: float
    cv: float
    freedoms: float


def constant_cv(engine: InternalEngine, T: float) -> ConstantCv:
    """The thesis counts f from the atoms: 3 for one, and 5 for two.

    The ideal gas's cv gives those too, and also serves for larger molecules and for mixtures.
    """
    if engine.fluid.dissociation:
        engine = InternalEngine(engine.fluid.model_copy(update={"dissociation": False}))
    T = float(np.clip(T, *engine.limits.T))
    core = engine.expand(np.array([_THIN_GAS_P]), np.array([T]), np.array([False]))
    cv = core.get("cv")
    if "cv_departure" in engine.outputs:
        cv = cv - engine.properties(core, ("cv_departure",))["cv_departure"]
    return ConstantCv(T, float(cv[0]), float(2 * cv[0] / engine.gas_constant))


@np.errstate(all="ignore")
def with_cv(state: State, cv: float | Floats) -> dict[str, Floats]:
    """Return what follows from the `NEEDED` properties of an equation's states, and another cv.

    These are the relations of the thesis's table 11.1, whose cp has misprinted subscripts.
    """
    p, T, rho = state.p, state.T, state.rho
    dpdrho_T, dpdT_rho = 1 / state.drhodp_T, -state.drhodT_p / state.drhodp_T
    thermal = T * (dpdT_rho / rho) ** 2
    c_squared = dpdrho_T + thermal / cv
    cp = cv + thermal / dpdrho_T
    return {
        "rho": rho,
        "cp": cp,
        "c": np.sqrt(c_squared),
        "cv": cv + 0 * rho,
        "gamma_pv": rho * c_squared / p,
        "gamma_Tv": 1 + dpdT_rho / (rho * cv),
        "gamma_pT": 1 / (1 + p * state.drhodT_p / (rho**2 * cp)),
    }


def notes(constant: ConstantCv) -> tuple[str, ...]:
    return (
        "Nederstigt's schemes keep a model's p(rho, T), and replace its cv. They have no h or s.",
        f"  {CONSTANT_CV}: that of the ideal gas at {quantity_text('T', constant.T, 4)}, "
        f"{quantity_text('cv', constant.cv, 4)} or f R/2 with f = {constant.freedoms:.3g}",
        f"  {HYBRID}: the reference's at the same p and T, as an exact table of it would give",
    )
