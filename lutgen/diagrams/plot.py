"""`lutgen.plot`: from any source to a figure."""

from collections.abc import Mapping, Sequence

from matplotlib.figure import Figure

from lutgen.config.load import ConfigSource
from lutgen.diagrams.drawing import Chart, diagram_named
from lutgen.diagrams.ranges import default_range, read_limits, widened
from lutgen.diagrams.states import GivenStates, joined, resolve_cycle, resolve_states
from lutgen.diagrams.subject import Limits, subject_of
from lutgen.engine import Engine
from lutgen.loading import OpenedSource, open_source
from lutlib import Table


def plot(
    source: Table | Engine | ConfigSource,
    diagram: str = "ph",
    color: str | None = None,
    *,
    states: GivenStates | None = None,
    cycle: GivenStates | None = None,
    p: Sequence[float | str] | None = None,
    T: Sequence[float | str] | None = None,
    units: Mapping[str, str] | None = None,
    **variables: float,
) -> Figure:
    """Draw a thermodynamic diagram, and return it as a matplotlib Figure.

    Args:
        source: a table or its path, an engine, a config, or a shipped config's or a fluid's name.
        diagram: "ph", "Ts", "hs", "pv" or "pT".
        color: any of the source's `outputs`, to show in colour.
        states: to mark and number: a State, an input pair such as ``{"p": 1e5, "T": 300}``, or a
            sequence of these. Each may hold arrays.
        cycle: the same, but the states are joined in order, and the last to the first.
        p, T: (min, max), in Pa and K or as texts such as "5 bar". By default those of the table or
            of the config's mesh, and else a range round the dome.
        units: in place of the engineering units, as in ``{"p": "bar", "T": "degC"}``.
        variables: a value for each composition variable of the source.

    Raises:
        ValueError: an argument cannot be used, or a state cannot be drawn.
    """
    diagram = diagram_named(diagram)
    limits = read_limits("p", p), read_limits("T", T)
    return figure_of(
        open_source(source),
        diagram,
        color,
        limits,
        variables,
        states=states,
        cycle=cycle,
        units=units,
    )


def figure_of(
    opened: OpenedSource,
    diagram: str,
    color: str | None,
    limits: tuple[Limits | None, Limits | None],
    variables: Mapping[str, float],
    *,
    states: GivenStates | None,
    cycle: GivenStates | None,
    units: Mapping[str, str] | None,
) -> Figure:
    """Limits of p and T that are not given grow to hold the states."""
    source = opened.source.at(**variables)
    subject = subject_of(source)
    corners = resolve_cycle(subject, cycle)
    others = resolve_states(subject, states, corners["p"].size + 1)
    marked, (p, T) = joined([corners, others]), limits
    if p is None or T is None:
        default = default_range(source, opened.config)
        p = p or widened("p", default[0], marked["p"])
        T = T or widened("T", default[1], marked["T"])
    values = (f"{name} = {value:g}" for name, value in variables.items())
    chart = Chart(source, p, T, ", ".join([opened.fluid_name or subject.fluid, *values]))
    return chart.draw(diagram, color, others, units, cycle=corners).figure
