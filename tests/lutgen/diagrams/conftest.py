import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

import lutgen
from lutgen.diagrams.drawing import Chart


def _rings(path):
    starts = np.flatnonzero(path.codes == path.MOVETO) if len(path.vertices) else []
    return np.split(path.vertices, starts)[1:]


class Picture:
    """Reads a diagram from its artists and its pixels. Values are in the units that it shows."""

    def __init__(self, figure):
        self.figure, self.axes = figure, figure.axes[0]

    def line(self, gid):
        """The x and y of its points; none if it is not drawn."""
        lines = [line.get_xydata() for line in self.axes.lines if line.get_gid() == gid]
        points = np.vstack([np.empty((0, 2)), *lines])
        return points[np.isfinite(points).all(axis=1)].T

    def isolines(self, name):
        gids = [line.get_gid() for line in self.axes.lines if line.get_gid().startswith(f"{name}=")]
        return {float(gid.partition("=")[2]): self.line(gid) for gid in gids}

    def fills(self, gid):
        return [each for each in self.axes.collections if each.get_gid() == gid]

    def bands(self, x, y, gid="color"):
        """The limits of each band of colour that covers a place."""
        return [
            (low, high)
            for fill in self.fills(gid)
            for path, low, high in zip(fill.get_paths(), fill.levels, fill.levels[1:], strict=False)
            if sum(type(path)(ring).contains_point((x, y)) for ring in _rings(path)) % 2
        ]

    def shows(self, x, y, value, slack=0.0):
        """Whether a place has one colour, and that stands for this value."""
        bands = self.bands(x, y)
        return len(bands) == 1 and bands[0][0] - slack <= value <= bands[0][1] + slack

    def pixels(self):
        canvas = FigureCanvasAgg(self.figure)
        canvas.draw()
        return np.array(canvas.buffer_rgba())


@pytest.fixture(scope="session")
def read():
    return Picture


@pytest.fixture(scope="session")
def plotted():
    return lambda *arguments, **options: Picture(lutgen.plot(*arguments, **options))


@pytest.fixture(scope="session")
def co2():
    """Span and Wagner's CO2 in its default range, sampled once."""
    return Chart(lutgen.load_engine("CO2"), None, None)
