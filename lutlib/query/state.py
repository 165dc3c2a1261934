"""What a query returns."""

from dataclasses import dataclass
from typing import Any, Protocol

from lutlib.quantities.properties import ENGINE_ONLY_PROPERTIES, PROPERTIES


class State:
    """Properties as attributes, in SI units per kilogram, with `status` beside them.

    Each is a float, an array or a DataArray, like the inputs. ``vars(state)`` lists them.
    """

    def __init__(self, **values: Any) -> None:
        self.__dict__.update(values)

    def __getattr__(self, name: str) -> Any:
        if name in PROPERTIES or name in ENGINE_ONLY_PROPERTIES:
            raise AttributeError(
                f"{name} is not in this state: it is not among `outputs`, "
                "or its source does not give it"
            )
        raise AttributeError(f"a state has no property {name!r}")

    def __repr__(self) -> str:
        shape = getattr(vars(self).get("status"), "shape", ())
        if shape:
            return f"<State of shape {shape}: {' '.join(vars(self))}>"
        return f"State({', '.join(f'{name}={value}' for name, value in vars(self).items())})"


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
