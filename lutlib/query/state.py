"""What a query returns."""

from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any, Protocol

from lutlib.numerics.arrays import Floats
from lutlib.quantities.properties import ENGINE_ONLY_PROPERTIES, LONG_NAMES, PROPERTIES


class State:
    """Properties as attributes, in SI units per kilogram, with `status` beside them.

    Each is a float, an array or a DataArray, like the inputs. ``vars(state)`` lists them, by
    their short names. A long name, such as `temperature`, is another name of the same attribute.
    To have ``state(out=...)`` fill arrays of your own, pass them here: ``State(T=T, rho=rho)``.
    """

    __slots__ = ("__dict__", "__weakref__", "_reserve")  # A slot does not show in vars().
    _reserve: "Reserve"

    def __init__(self, **values: Any) -> None:
        if not values.keys().isdisjoint(LONG_NAMES):
            values = _by_short_names(values)
        self.__dict__.update(values)

    def __getattr__(self, name: str) -> Any:
        if name in LONG_NAMES or name in PROPERTIES or name in ENGINE_ONLY_PROPERTIES:
            raise AttributeError(
                f"{name} is not in this state: it is not among `outputs`, "
                "or its source does not give it"
            )
        raise AttributeError(f"a state has no property {name!r}")

    def __getstate__(self) -> dict[str, Any]:
        """Leave the reserve out of copies and pickles: it describes this object's memory."""
        return vars(self)

    def __repr__(self) -> str:
        shape = getattr(vars(self).get("status"), "shape", ())
        if shape:
            return f"<State of shape {shape}: {' '.join(vars(self))}>"
        return f"State({', '.join(f'{name}={value}' for name, value in vars(self).items())})"


def _by_short_names(values: dict[str, Any]) -> dict[str, Any]:
    for long, short in LONG_NAMES.items():
        if long in values and short in values:
            raise ValueError(f"{long} and {short} are one property; give only one of them")
    return {LONG_NAMES.get(name, name): value for name, value in values.items()}


def _alias_of(short: str) -> property:
    return property(
        attrgetter(short),
        lambda state, value: setattr(state, short, value),
        lambda state: delattr(state, short),
        f"The same as `{short}`.",
    )


for _long, _short in LONG_NAMES.items():
    setattr(State, _long, _alias_of(_short))


@dataclass
class Reserve:
    """What a State keeps out of sight, for the calls that take it as `out`.

    Attributes:
        phase_row: the doubles that its phase was made from, which lie among its other arrays.
        arrays: those of the properties that a later call did not ask for.
        destination: its arrays, as the last call checked them.
    """

    phase_row: Floats | None = None
    arrays: dict[str, Any] = field(default_factory=dict)
    destination: Any = None


def reserve_of(state: State) -> Reserve:
    """Return a State's reserve, which is made on first use."""
    try:
        return state._reserve  # noqa: SLF001
    except AttributeError:
        reserve = state._reserve = Reserve()  # noqa: SLF001
        return reserve


@dataclass(frozen=True)
class Saturation:
    """Both sides of the saturation curve; `p` in Pa and `T` in K are the liquid's."""

    p: Any
    T: Any
    liquid: State
    vapor: State


class StateSource(Protocol):
    """An engine, a table, or anything else that answers ``state(p=..., T=...)``."""

    def state(self, *args: Any, **inputs: Any) -> Any: ...
