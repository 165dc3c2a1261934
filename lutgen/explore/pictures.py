"""The diagram of the page, with the calculator's states on it, and the state under a click."""

import base64
import io
import itertools
from functools import lru_cache
from typing import Any

from lutgen._errors import ConfigError
from lutgen.diagrams.drawing import ON_AXES_AND_LINES, Chart, Drawing
from lutgen.diagrams.ranges import within
from lutgen.diagrams.subject import Limits
from lutgen.explore.forms import Click, Picture
from lutgen.explore.results import Calculator
from lutgen.explore.units import SI
from lutlib import Status
from lutlib.numerics.arrays import Floats

_CHARTS_KEPT = 4  # One for each composition. Sampling a chart is what takes the time.
_DRAWINGS_KEPT = 8  # Each open page needs its latest.


class Pictures:
    """Errors are `ValueError`s, worded for the page.

    Attributes:
        p, T: what the diagrams cover, in Pa and K.
    """

    def __init__(self, calculator: Calculator, p: Limits, T: Limits) -> None:
        self._calculator, self.p, self.T = calculator, p, T
        self._chart_at = lru_cache(_CHARTS_KEPT)(self._new_chart)
        self._drawings: dict[int, Drawing] = {}
        self._numbers = itertools.count()

    def draw(self, form: Picture) -> dict[str, Any]:
        """With lists of the variables' values, it is the diagram of the first composition."""
        calculator = self._calculator
        composition = {
            name: float(calculator.values(name, form.inputs[name])[0])
            for name in calculator.source.variables
            if name in form.inputs
        }
        drawing = self._chart_at(**composition).draw(
            form.diagram, form.color or None, self._marks(form, composition), self._units(form)
        )
        picture = io.BytesIO()
        drawing.figure.savefig(picture, format="png")
        number = next(self._numbers)
        self._drawings[number] = drawing
        self._drawings.pop(number - _DRAWINGS_KEPT, None)
        image = "data:image/png;base64," + base64.b64encode(picture.getvalue()).decode()
        return {"image": image, "drawing": number}

    def inputs_under(self, click: Click) -> dict[str, Any]:
        """Return the values of the pair on the diagram's axes, as they would be typed."""
        if click.drawing not in self._drawings:
            raise ConfigError("This diagram is out of date: press Calculate to draw it again.")
        values = self._drawings[click.drawing].inputs_at(click.across, click.up)
        if values is None:
            raise ConfigError("Click inside the axes.")
        return {"inputs": self._calculator.as_typed(values, click)}

    def _new_chart(self, **composition: float) -> Chart:
        return Chart(self._calculator.source.at(**composition), self.p, self.T)

    def _marks(self, form: Picture, composition: dict[str, float]) -> dict[str, Floats] | None:
        """Return the inputs of the calculator's states that this diagram can show."""
        try:
            inputs = self._calculator.inputs(form)
        except ValueError:  # The calculator says what is wrong with them.
            return None
        state = self._calculator.states(inputs, ("p", "T"))
        shown = (state.status < Status.OUT_OF_RANGE) & within(self.p, state.p)
        shown &= within(self.T, state.T)
        for name, value in composition.items():
            shown &= inputs.pop(name) == value
        return {name: values[shown] for name, values in inputs.items()} if shown.any() else None

    def _units(self, form: Picture) -> dict[str, str] | None:
        """The axes follow the results, but stay per kilogram. SI would crowd them with zeros."""
        if form.system == SI:
            return None
        names = (*ON_AXES_AND_LINES, *filter(None, [form.color]))
        on_mass = form.model_copy(update={"basis": "mass"})
        units = {name: self._calculator.unit(name, on_mass) for name in names}
        return {name: unit for name, unit in units.items() if unit != "1"}
