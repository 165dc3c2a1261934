"""The models of a fluid whose composition differs from state to state."""

import sys
from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from lutgen.config.schema import Fluid
from lutgen.fluids.species import GAS_CONSTANT
from lutgen.models.chung import Chung
from lutgen.models.core import StateJets
from lutgen.models.cubic import CubicResidual
from lutgen.models.cubic_mixture import CubicMixture
from lutgen.models.dissociation import Dissociating
from lutgen.models.factory import ModelParts, make_model, no_residual
from lutgen.models.helmholtz import ResidualModel
from lutgen.models.ideal import IdealGas
from lutgen.models.model import Model, SemiIdealModel
from lutgen.models.transport import Transport
from lutlib.numerics.arrays import Floats, Integers, Mask

_KEPT_MODELS = 64  # One of CoolProp's may take several MB.


class Member(ABC):
    """The model of some states. It evaluates all of them at once, in their order."""

    model: Model

    @property
    @abstractmethod
    def transport(self) -> Transport | None: ...

    @abstractmethod
    def has_two_branches(self, T: Floats) -> Mask:
        """Say which isotherms lie below the critical one of their composition."""


class ModelLimits(NamedTuple):
    """In K and Pa."""

    T_min: float
    T_max: float
    p_max: float


class Family(ABC):
    """One equation of state for any composition of some species.

    Attributes:
        typical: the model at one composition that has every species.
        compositions_at_once: how many different ones a caller should ask for together.
    """

    compositions_at_once: int

    def __init__(self, fluid: Fluid, typical: ModelParts, corners: Floats) -> None:
        self._fluid, self.typical, self._corners = fluid, typical, corners

    @cached_property
    def limits(self) -> ModelLimits:
        """Those that hold at every corner, and so between them."""
        models = [member.model for _, member in self.members(self._corners)]
        return ModelLimits(
            max(model.T_min for model in models),
            min(model.T_max for model in models),
            min(model.p_max for model in models),
        )

    @abstractmethod
    def members(self, x: Floats) -> Iterator[tuple[Integers, Member]]:
        """Divide states of mole fractions [state, species], none of them zero, among models."""


def make_family(fluid: Fluid, corners: Floats, notes: list[str]) -> Family:
    """`fluid` is resolved, and has every species. Fitted constants are written into it.

    All compositions that will be asked for lie between the mole fractions of the `corners`.
    """
    typical = make_model(fluid, None, notes)
    on_arrays = fluid.eos == "ideal" or isinstance(typical.mixture, CubicMixture)
    return (_OnArrays if on_arrays else _OneByOne)(fluid, typical, corners)


class _OrdinaryMember(Member):
    def __init__(self, parts: ModelParts) -> None:
        self.model, self._transport = parts.model, parts.transport

    @property
    def transport(self) -> Transport | None:
        return self._transport

    def has_two_branches(self, T: Floats) -> Mask:
        return T < (self.model.critical.T if self.model.critical else 0.0)


class _OneByOne(Family):
    """Makes the ordinary model of each composition, which takes milliseconds."""

    compositions_at_once = _KEPT_MODELS

    def __init__(self, fluid: Fluid, typical: ModelParts, corners: Floats) -> None:
        super().__init__(fluid, typical, corners)
        self._kept: dict[bytes, Member] = {}

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_kept": {}}

    def members(self, x: Floats) -> Iterator[tuple[Integers, Member]]:
        distinct, which = np.unique(x, axis=0, return_inverse=True)
        for number, fractions in enumerate(distinct):
            yield np.flatnonzero(which.ravel() == number), self._member(fractions)

    def _member(self, fractions: Floats) -> Member:
        if (member := self._kept.get(fractions.tobytes())) is None:
            composition = dict(zip(self._fluid.composition or {}, fractions.tolist(), strict=True))
            fluid = self._fluid.model_copy(update={"composition": composition})
            member = _OrdinaryMember(make_model(fluid, None, []))
            newest = list(self._kept.items())[1 - _KEPT_MODELS :]
            self._kept = dict([*newest, (fractions.tobytes(), member)])
        return member


class _ModelOnArrays(ResidualModel):
    """A cubic or the ideal gas, whose constants are arrays with an entry for each state."""

    def __init__(self, ideal: IdealGas, cubic: CubicResidual | None) -> None:
        SemiIdealModel.__init__(self, ideal)
        self._cubic, self._residual, self._rho_max = cubic, cubic or no_residual, np.inf

    def jets(self, p: Floats, T: Floats, liquid: Mask, order: int) -> StateJets:
        volume = self._cubic.volume(p, T, liquid) if self._cubic else GAS_CONSTANT * T / p
        return self._expand(self.molar_mass / volume, T, order)


class _MemberOnArrays(Member):
    def __init__(self, fluid: Fluid, typical: ModelParts, ideal: IdealGas, x: Floats) -> None:
        self._fluid, self._constants, self._x = fluid, typical.constants, x
        mixture = typical.mixture
        self._cubic = mixture.at_composition(x) if isinstance(mixture, CubicMixture) else None
        self.model = self._frozen = _ModelOnArrays(ideal.with_fractions(x.T), self._cubic)
        if fluid.dissociation:
            fractions = dict(zip(fluid.species, x.T, strict=True))
            self.model = Dissociating(self._frozen, fractions, fluid.dissociation is not True)

    @property
    def transport(self) -> Transport | None:
        if self._constants is None:
            return None
        species = list(self._fluid.species.values())
        return Transport(self._frozen, Chung(self._frozen, self._x, self._constants, species))

    def has_two_branches(self, T: Floats) -> Mask:
        return self._cubic.is_subcritical(T) if self._cubic else np.zeros(T.size, dtype=bool)


class _OnArrays(Family):
    """The cubics and the ideal gas take a composition for each state at little cost."""

    compositions_at_once = sys.maxsize

    @cached_property
    def _ideal(self) -> IdealGas:
        fluid = self._fluid
        return IdealGas(fluid.species, np.ones(len(fluid.species)), fluid.heat_capacity)

    def members(self, x: Floats) -> Iterator[tuple[Integers, Member]]:
        yield np.arange(len(x)), _MemberOnArrays(self._fluid, self.typical, self._ideal, x)
