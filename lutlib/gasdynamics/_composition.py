"""Keep a state's composition along a process."""

from typing import Any

from lutlib.query.state import State, StateSource


def composition_of(source: StateSource, state: State) -> dict[str, Any]:
    """Return the values that a state has of its source's variables; most sources have none."""
    names = getattr(source, "variables", ())
    if missing := [name for name in names if not hasattr(state, name)]:
        raise ValueError(
            f"the state lacks its composition; put {' and '.join(missing)} among its `outputs`"
        )
    return {name: getattr(state, name) for name in names}
