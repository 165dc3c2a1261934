"""The one door from the builder, the reports and the exports to the models and their equilibrium.

They need more than ``state()``: limits, the two-phase region, and states that are not in
equilibrium. On `Engine` these names would be public, and so a promise; here they may change.
"""

from collections.abc import Mapping

import cloudpickle

from lutgen._errors import ConfigError
from lutgen.config.load import ConfigSource
from lutgen.config.schema import Fluid
from lutgen.engine import Engine
from lutgen.equilibrium.flash import BranchSearch
from lutgen.equilibrium.limits import METASTABLE_SHARE
from lutgen.equilibrium.mixtures.region import Inside, SplittingRegion
from lutgen.equilibrium.twophase import TwoPhaseRegion
from lutgen.equilibrium.walk import walk
from lutgen.fluids.named_configs import find_config
from lutgen.models.core import CORE_ROWS, Core
from lutgen.models.helmholtz import ResidualFunction
from lutgen.models.model import CriticalPoint
from lutlib.numerics.arrays import Floats, Mask

# With the engine come the types and constants that its answers are made of.
__all__ = [
    "CORE_ROWS",
    "METASTABLE_SHARE",
    "BranchSearch",
    "Core",
    "Inside",
    "InternalEngine",
    "ResidualFunction",
    "SplittingRegion",
    "TwoPhaseRegion",
    "load_internal_engine",
]


class InternalEngine(Engine):
    """An engine that also answers in `Core` states, which hold what fixes all properties.

    Attributes:
        fluid: the config's [fluid] section, with nothing left to look up.
        traits: what the model says of itself, such as `cost_per_state`.
        limits: the model's range, and where the solid, the dew point or the spinodal cuts it.
        saturation_curve: where both branches have the same Gibbs energy; None without a liquid.
        two_phase_region: the dome or the envelope; None if there is none.
        has_envelope: whether that is a mixture's envelope.
        borrowing_note: the one of `notes` that says that the envelope is another equation's.
        unsound_from: from this pressure to the critical one, the model may be singular beside
            saturation. Infinite for most models.
        T_enhancement: below it, the conductivity has a critical part.
    """

    def __init__(self, fluid: Fluid, residual: ResidualFunction | None = None) -> None:
        if fluid.variables:
            names = " and ".join(fluid.variables)
            raise ConfigError(f"this needs a fluid of one composition, but it varies with {names}")
        super().__init__(fluid, residual)
        self._open_up()

    @classmethod
    def of(cls, engine: Engine) -> "InternalEngine":
        """Return one that shares the model of a user's engine, which has no variables."""
        internal = cls.__new__(cls)
        vars(internal).update(vars(engine))
        internal._open_up()  # noqa: SLF001
        return internal

    def _open_up(self) -> None:
        model, solver = self._model, self._solver
        self.fluid, self.traits, self.limits = self._fluid, model.traits, solver.limits
        self.saturation_curve = solver.homogeneous.curve
        self.two_phase_region, self.has_envelope = solver.two_phase_region, solver.has_envelope
        self.borrowing_note = solver.borrowing_note
        self.unsound_from, self.T_enhancement = model.unsound_from, model.T_enhancement

    def range_text(self) -> str:
        """Say what the model holds, for an error message."""
        return self._range_text()

    def for_long_arrays(self) -> "InternalEngine":
        """Return a copy that may be several times as fast on them, and differs by rounding."""
        copy: InternalEngine = cloudpickle.loads(cloudpickle.dumps(self))
        copy._model.speed_up_arrays()
        copy.traits = copy._model.traits
        return copy

    # States in equilibrium.

    def solve(self, pair: tuple[str, str], first: Floats, second: Floats) -> Core:
        """Return the states and statuses that ``state()`` would give."""
        return self._solver.solve(pair, first, second)

    def solve_homogeneous(self, pair: tuple[str, str], first: Floats, second: Floats) -> Core:
        """The same, but a mixture never splits, and a state beyond a limit stops on that limit."""
        return self._solver.homogeneous.solve(pair, first, second)

    def split_inside(self, p: Floats, h: Floats, p_near: Floats, h_near: Floats) -> Inside:
        """Split states inside a `SplittingRegion`, even beyond the limits, from a few nearby ones.

        A state with a third phase has a status, but keeps the values of two. One that proves to
        have a single phase has no quality or contrast, and a failed one has no values at all.
        """
        return self._solver.split_inside(p, h, p_near, h_near)

    def phase_point(self) -> CriticalPoint | None:
        """Return the critical point by which phases are named: a mixture's true one, if known."""
        return self._solver.phase_point()

    def is_liquid(self, p: Floats, T: Floats) -> Mask:
        """Say where `solve_homogeneous` takes the liquid branch."""
        return self._solver.homogeneous.is_liquid(p, T)

    # States on one branch of the model, stable or not.

    def expand(self, p: Floats, T: Floats, liquid: Mask) -> Core:
        """Return the states at p and T, from the series of the model's potential there."""
        return self._model.at(p, T, liquid)

    def search_isobars(self, p: Floats, h: Floats, search: BranchSearch) -> Core:
        """Return the states at p and h, or those at the end of the search that come nearest."""
        return self._solver.homogeneous.on_branch(p, "h", h, search)

    def approach_on_isobars(self, p: Floats, h: Floats, search: BranchSearch, reach: float) -> Core:
        """The same, but a search ends as soon as it is within `reach` times R T of its h."""
        return self._solver.homogeneous.near_on_branch(p, h, search, reach)

    def walk(self, start: Core, targets: Mapping[str, Floats]) -> Core:
        """Go by Newton steps from nearby states to where two properties have given values."""
        return walk(self._model, start, targets)

    # What follows from states.

    def properties(self, core: Core, names: tuple[str, ...]) -> dict[str, Floats]:
        """States of `core` where one of these properties is not sound become REDUCED_ACCURACY."""
        return self._properties(core, names)

    def conductivity_enhancement(self, core: Core) -> Floats:
        """Return the critical part of the conductivity in W/(m K), or 0 if it is not told apart."""
        return self._model.conductivity_enhancement(core)

    def is_smooth(self, core: Core) -> Mask:
        """Say which states lie on the smooth part of the potential, which a table can rest on."""
        return self._model.is_smooth(core)

    def jump_warning(self, core: Core) -> str | None:
        """Say so if the potential may jump somewhere between these states."""
        return self._model.jump_warning(core)

    def transport_warning(self, core: Core) -> str | None:
        """Say so if, at some of these states, transport is an estimate known to be poor."""
        return self._transport.warning(core) if self._transport else None


def load_internal_engine(config: ConfigSource) -> InternalEngine:
    return InternalEngine(find_config(config).fluid)
