"""What a query returns."""

from dataclasses import dataclass, field
from typing import Any, Protocol

from lutlib.numerics.arrays import Floats
from lutlib.quantities.properties import ENGINE_ONLY_PROPERTIES, PROPERTIES


class State:
    """Properties as attributes, in SI units per kilogram, with `status` beside them.

    Each is a float, an array or a DataArray, like the inputs. ``vars(state)`` lists them.
    To have ``state(out=...)`` fill arrays of your own, pass them here: ``State(T=T, rho=rho)``.
    """

    __slots__ = ("__dict__", "__weakref__", "_reserve")  # A slot does not show in vars().
    _reserve: "Reserve"

    def __init__(self, **values: Any) -> None:
        self.__dict__.update(values)

    def __getattr__(self, name: str) -> Any:
        if name in PROPERTIES or name in ENGINE_ONLY_PROPERTIES:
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
