from typing import Any

from numpy.typing import NDArray

from lutlib.query.state import State

class Kernel:
    def __init__(
        self,
        integers: tuple[int, ...],
        sizes: tuple[int, ...],
        constants: tuple[float, ...],
        arrays: tuple[NDArray[Any], ...],
        layer_sizes: tuple[int, ...],
        state_type: type[State],
        outputs: tuple[str, ...],
        codes: dict[str, int],
        /,
    ) -> None: ...
    def batch(
        self,
        pair: int,
        options: int,
        properties: NDArray[Any],
        first: NDArray[Any],
        second: NDArray[Any],
        variables: NDArray[Any],
        values: NDArray[Any],
        status: NDArray[Any],
        warm: NDArray[Any],
        start: int,
        stop: int,
        /,
    ) -> None: ...
    def scalar(self, request: dict[str, Any], /) -> State | None: ...

def lanes(options: int, /) -> int: ...
