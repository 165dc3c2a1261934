"""The keys of a config, and the checks that need no engine. Values come out in SI units."""

from collections.abc import Callable, Mapping
from functools import partial
from itertools import pairwise
from typing import Annotated, Any, ClassVar, Literal, Self, get_args

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    Tag,
    field_validator,
    model_validator,
)

from lutgen.config.eos_names import short_name
from lutgen.config.units import forgotten_unit, names_a_unit, to_si
from lutgen.config.variable_names import name_fault
from lutlib.fileformat.tabledata import MAX_AXIS_NODES
from lutlib.quantities.variables import MOST_VARIABLES

MAX_SPECIES = 100


def _fold(value: object) -> object:
    return value.strip().lower() if isinstance(value, str) else value


def _mesh_kind(value: object) -> object:
    return "pT" if _fold(value) == "pt" else _fold(value)


def _join_mixture_names(value: object) -> object:
    """TOML reads the bare key of `R410A.mix = 1` as a table, `R410A = { mix = 1 }`."""
    if not isinstance(value, Mapping):
        return value
    joined: dict[str, object] = {}
    for name, amount in value.items():
        if isinstance(amount, Mapping) and list(map(_fold, amount)) == ["mix"]:
            joined |= {f"{name}.{suffix}": each for suffix, each in amount.items()}
        else:
            joined[name] = amount
    return joined


def _in(kind: str) -> BeforeValidator:
    return BeforeValidator(partial(to_si, kind=kind))


AnyCase = BeforeValidator(_fold)
Positive = Field(gt=0)
Number = Annotated[float, _in("fraction")]
Pressure = Annotated[float, _in("p"), Positive]
Temperature = Annotated[float, _in("T"), Positive]
Density = Annotated[float, _in("rho"), Positive]
Energy = Annotated[float, _in("h")]
MolarVolume = Annotated[float, _in("molar_volume")]
Composition = Annotated[
    dict[str, Annotated[Number, Field(ge=0)]],
    Field(min_length=1, max_length=MAX_SPECIES),
    BeforeValidator(_join_mixture_names),
]
Preset = Literal["dry-air", "atmospheric-nitrogen", "natural-gas", "humid-air", "exhaust"]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Series(Section):
    """cp/R as a sum of powers of T / T_reducing, from `lowest_power` up."""

    T_min: Temperature
    T_max: Temperature
    T_reducing: Temperature
    lowest_power: int = Field(ge=-20, le=0)
    coefficients: list[Number] = Field(min_length=1, max_length=40)


class Einstein(Section):
    """cp/R as a constant plus Planck-Einstein terms, each [weight, temperature in K]."""

    T_min: Temperature
    T_max: Temperature
    constant: Number
    terms: list[tuple[Number, Temperature]] = Field(max_length=20)


def _rows(coefficients: int) -> Any:
    """Rows of [T_min, T_max, coefficients...]."""
    row = Annotated[list[Number], Field(min_length=coefficients + 2, max_length=coefficients + 2)]
    return Annotated[list[row], Field(min_length=1, max_length=20)] | None


class Species(Section):
    """One species. The config's keys override those of a built-in species of the same name."""

    source: str | None = None
    formula: str | None = None
    molar_mass: Annotated[float, _in("molar_mass"), Field(ge=1e-3, lt=2)] | None = None
    Tc: Temperature | None = None
    pc: Pressure | None = None
    vc: Annotated[MolarVolume, Positive] | None = None
    acentric: Annotated[Number, Field(gt=-1, lt=2)] | None = None
    T_triple: Temperature | None = None
    dipole_debye: Annotated[Number, Field(ge=0)] | None = None
    association: Annotated[Number, Field(ge=0)] | None = None
    h298: Number | None = None
    s298: Number | None = None
    cp_over_R: Annotated[Number, Field(gt=1)] | None = None
    nasa7: _rows(7) = None  # type: ignore[valid-type]
    nasa9: _rows(9) = None  # type: ignore[valid-type]
    poly5: _rows(5) = None  # type: ignore[valid-type]
    poly13: Annotated[list[Number], Field(min_length=13, max_length=13)] | None = None
    series: Series | None = None
    einstein: Einstein | None = None
    volume_shift: MolarVolume | None = None
    rkb_B: Number | None = None
    rkb_C: Number | None = None
    virial_B: list[Number] | None = Field(default=None, min_length=1, max_length=12)
    virial_C: list[Number] | None = Field(default=None, min_length=1, max_length=12)


class ReferencePoint(Section):
    """The enthalpy and the entropy that the fluid is to have at one p and T."""

    p: Pressure
    T: Temperature
    h: Energy = 0.0
    s: Annotated[float, _in("s")] = 0.0


class ReferenceShift(Section):
    """What is added to every enthalpy and entropy of the model."""

    dh: Energy = 0.0
    ds: Annotated[float, _in("s")] = 0.0


def _kind_of_reference(value: object) -> str:
    if isinstance(value, ReferenceShift) or (
        isinstance(value, Mapping) and {"dh", "ds"} & {*value}
    ):
        return "[shift]"
    return "[point]" if isinstance(value, Mapping | ReferencePoint) else "[convention]"


# The tags tell pydantic whose error to report; in brackets, they stay out of the message.
ReferenceState = Annotated[
    Annotated[Literal["iir", "ashrae", "nbp"], AnyCase, Tag("[convention]")]
    | Annotated[ReferencePoint, Tag("[point]")]
    | Annotated[ReferenceShift, Tag("[shift]")],
    Discriminator(_kind_of_reference),
]


def _heat_of_reaction(value: object) -> object:
    if isinstance(value, bool):
        return value
    if (heating_value := to_si(value, "h")) <= 0:
        raise ValueError('give true, or a positive heating value such as "43 MJ/kg"')
    return heating_value


def _one_species(value: object) -> object:
    """Spell out a species or a blend, so that a fault in a composition is reported as such."""
    is_name = isinstance(value, str) and _fold(value) not in get_args(Preset)
    return {value: 1.0} if is_name else value


class Variable(Section):
    """A stream that is added to the fluid, in an amount that each state gives."""

    add: Annotated[
        Annotated[Literal["dry-air", "atmospheric-nitrogen", "natural-gas"], AnyCase, Tag("[name]")]
        | Annotated[Composition, Tag("[composition]")],
        Discriminator(lambda value: "[name]" if isinstance(value, str) else "[composition]"),
        BeforeValidator(_one_species),
    ]
    burn: bool = False
    heat_of_reaction: Annotated[bool | float, BeforeValidator(_heat_of_reaction)] = False
    measure: Annotated[Literal["ratio", "mass-fraction", "mole-fraction"], AnyCase] = "ratio"
    min: Annotated[Number, Field(ge=0)] = 0.0
    max: Annotated[Number, Field(gt=0, le=1e6)]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.min >= self.max:
            raise ValueError(f"min ({self.min:g}) must be below max ({self.max:g})")
        if self.measure != "ratio" and self.max > 1:
            raise ValueError(f"a {self.measure} cannot pass 1, but max is {self.max:g}")
        if self.heat_of_reaction and not self.burn:
            raise ValueError("heat_of_reaction needs burn = true")
        return self


class Fluid(Section):
    description: str | None = Field(default=None, max_length=2000)
    eos: Annotated[
        Literal[
            "ideal", "vdw", "rk", "srk", "srk-gd", "pr", "lk", "bwr", "rkb", "virial",
            "coolprop", "iapws95", "iapws-if97", "custom",
        ],
        BeforeValidator(short_name),
    ]  # fmt: skip
    composition: Composition | None = None
    basis: Annotated[Literal["mole", "mass"], AnyCase] = "mole"
    preset: Annotated[Preset | None, AnyCase] = None
    relative_humidity: Annotated[Number, Field(ge=0, le=1)] | None = None
    humidity_ratio: Annotated[Number, Field(ge=0)] | None = None
    p: Pressure | None = None
    T: Temperature | None = None
    fuel: str | Composition | None = None
    air: str | Composition | None = None
    air_fuel_equivalence: Annotated[Number, Field(ge=1)] | None = None
    heat_capacity: Annotated[Literal["poly13", "poly5"] | None, AnyCase] = None
    dissociation: Annotated[bool | Literal["above-1200k"], AnyCase] = False
    phase: Annotated[Literal["gas", "liquid"] | None, AnyCase] = None
    reference_state: ReferenceState | None = None
    pseudocritical: Annotated[Literal["volume", "kay"] | None, AnyCase] = None
    kij: dict[str, dict[str, Annotated[Number, Field(gt=-1, lt=1)]]] = {}
    virial_Bij: dict[str, dict[str, Annotated[list[Number], Field(min_length=1)]]] = {}
    species: dict[str, Species] = Field(default={}, max_length=MAX_SPECIES)
    variables: dict[str, Variable] | None = None

    @model_validator(mode="before")
    @classmethod
    def _with_default_eos(cls, given: object) -> object:
        if isinstance(given, Mapping) and "eos" not in given:
            return {**given, "eos": "pr" if given.get("preset") else "coolprop"}
        return given

    @field_validator("variables")
    @classmethod
    def _check_variables(cls, variables: dict[str, Variable] | None) -> dict[str, Variable] | None:
        names = list(variables or ())
        if len(names) > MOST_VARIABLES:
            raise ValueError(f"there may be {MOST_VARIABLES} at most, not {', '.join(names)}")
        for name in names:
            if fault := name_fault(name, [other for other in names if other != name]):
                raise ValueError(f"a variable cannot be called {name!r}: {fault}")
        return variables or None


class Axis(Section):
    """A range to refine, a range with a number of points, or listed values."""

    min: float | None = None
    max: float | None = None
    values: list[float] | None = None
    points: int | None = Field(default=None, ge=2)
    spacing: Annotated[Literal["linear", "log"] | None, AnyCase] = None

    @model_validator(mode="before")
    @classmethod
    def _spell_out(cls, given: object) -> object:
        """[a, b] is short for { min = a, max = b }."""
        if not isinstance(given, list | tuple):
            return given
        if len(given) != 2:
            raise ValueError("a list is a range, [min, max]; nodes go into { values = [...] }")
        return {"min": given[0], "max": given[1]}

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.values is not None:
            if (self.min, self.max, self.points, self.spacing) != (None,) * 4:
                raise ValueError("give either values, or min and max, not both")
            if not 2 <= len(self.values) <= MAX_AXIS_NODES:
                raise ValueError(f"values needs 2 to {MAX_AXIS_NODES:,} entries")
            if any(a >= b for a, b in pairwise(self.values)):
                raise ValueError("values must rise strictly")
        elif self.min is None or self.max is None:
            raise ValueError("give min and max, or values")
        elif self.min >= self.max:
            raise ValueError(f"min ({self.min:g}) must be below max ({self.max:g})")
        elif self.spacing == "log" and self.min <= 0:
            raise ValueError("log spacing needs a positive min")
        return self

    @property
    def limits(self) -> tuple[float, float]:
        if self.values is not None:
            return self.values[0], self.values[-1]
        assert self.min is not None and self.max is not None
        return self.min, self.max

    @property
    def size(self) -> int | None:
        """The number of nodes, or None if refinement chooses it."""
        return self.points if self.values is None else len(self.values)


class _AxisOftenInOtherUnits(Axis):
    """It notices a range that was probably meant in bar or in degrees Celsius."""

    _name: ClassVar[str]
    _unit_warning: str | None = None

    @model_validator(mode="wrap")
    @classmethod
    def _notice_bare_numbers(cls, given: Any, validate: Callable[[Any], Self]) -> Self:
        axis = validate(given)
        if not (isinstance(given, Axis) or names_a_unit(given)):
            axis._unit_warning = forgotten_unit(cls._name, *axis.limits)  # noqa: SLF001
        return axis

    @property
    def unit_warning(self) -> str | None:
        return self._unit_warning


class PressureAxis(_AxisOftenInOtherUnits):
    _name = "p"
    min: Pressure | None = None
    max: Pressure | None = None
    values: list[Pressure] | None = None


class TemperatureAxis(_AxisOftenInOtherUnits):
    _name = "T"
    min: Temperature | None = None
    max: Temperature | None = None
    values: list[Temperature] | None = None


class DensityAxis(Axis):
    min: Density | None = None
    max: Density | None = None
    values: list[Density] | None = None


class EnergyAxis(Axis):
    min: Energy | None = None
    max: Energy | None = None
    values: list[Energy] | None = None


_AXES_BY_KIND = {
    "pT": [("p", "T")],
    "ph": [("p", "h"), ("p", "T")],
    "rhoe": [("rho", "e"), ("rho", "T"), ("p", "T")],
}


class Mesh(Section):
    inputs: Annotated[Literal["pT", "ph", "rhoe"], BeforeValidator(_mesh_kind)] = "pT"
    p: PressureAxis | None = None
    rho: DensityAxis | None = None
    T: TemperatureAxis | None = None
    h: EnergyAxis | None = None
    e: EnergyAxis | None = None
    max_nodes: int | None = Field(default=None, ge=4)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if "inputs" not in self.model_fields_set and (self.h or self.rho or self.e):
            self.inputs = "ph" if self.h else "rhoe"
        allowed = _AXES_BY_KIND[self.inputs]
        if tuple(self.axes) not in allowed:
            choices = ", or ".join(" and ".join(names) for names in allowed)
            given = ", ".join(self.axes) or "none"
            raise ValueError(f'a "{self.inputs}" mesh takes the axes {choices}; found {given}')
        for name, axis in self.axes.items():
            if name not in self.inputs and (axis.values or axis.spacing):
                raise ValueError(
                    f'{name} only bounds a "{self.inputs}" mesh: it takes min, max and points'
                )
        return self

    @property
    def is_kind_open(self) -> bool:
        """Whether `inputs` is only the default, and nothing speaks against another kind."""
        has_nodes_in_T = self.T and (self.T.size or self.T.spacing)
        return "inputs" not in self.model_fields_set and not has_nodes_in_T

    @property
    def axes(self) -> dict[str, Axis]:
        """The two axes that the config gives."""
        given = {name: getattr(self, name) for name in ("p", "rho", "T", "h", "e")}
        return {name: axis for name, axis in given.items() if axis is not None}


class Interpolation(Section):
    method: Annotated[Literal["bicubic", "biquintic"], AnyCase] = "bicubic"
    tolerance: Annotated[Number, Field(gt=0)] = 1e-5
    derivative_tolerance: Annotated[Number, Field(gt=0)] = 1e-3


class Config(Section):
    fluid: Fluid
    mesh: Mesh | None = None
    interpolation: Interpolation = Interpolation()

    @model_validator(mode="before")
    @classmethod
    def _spell_out(cls, given: object) -> object:
        """`fluid = "R454B"` names a species, a blend or a preset, and `eos` may stand beside it.

        `p` and `T` may take the place of a [mesh] section that would hold only them.
        """
        if not isinstance(given, Mapping):
            return given
        rest = dict(given)
        if isinstance(name := rest.get("fluid"), str):
            is_preset = _fold(name) in get_args(Preset)
            fluid = {"preset": name} if is_preset else {"composition": {name: 1.0}}
            rest["fluid"] = fluid | _taken(rest, "eos")
        if "mesh" not in rest and (axes := _taken(rest, "p", "T")):
            rest["mesh"] = axes
        return rest


def _taken(table: dict[str, Any], *keys: str) -> dict[str, Any]:
    """Remove those of these keys that the table has, and return them."""
    return {key: table.pop(key) for key in keys if key in table}
