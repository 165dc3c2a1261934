"""Find room on the paper for labels, so that none covers another. All lengths are in points."""

from collections.abc import Sequence

import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.patheffects import withStroke
from matplotlib.textpath import text_to_path
from scipy.spatial import KDTree

from lutgen.diagrams.plane import Plane
from lutlib.numerics.arrays import Floats

LINE_LABEL_SIZE, NUMBER_SIZE = 8.0, 10.0

_SPACING = 2.0  # Between the dots that stand for a line or a text.
_CLEARANCE = 1.5  # Round each text.
_MOST_BEND = 2.0  # How far a line may stray from the straight label on it.
_PLACES_TRIED = 60  # Along one line.
# What makes a place worse, against lying a whole line's length from the preferred one.
_COST_OF_CROSSING, _COST_OF_BEND = 0.03, 0.1  # For each dot of another line; for each point.
_NUMBER_DISTANCES = (11.0, 18.0, 26.0)  # From its state.
_DIRECTIONS = np.exp(1j * np.radians(45 + 30 * np.arange(12)))


def dots_along(line: Floats) -> list[Floats]:
    """Part a line at its NaNs, and return evenly spaced dots along each piece."""
    pieces = []
    for piece in np.split(line, np.flatnonzero(np.isnan(line).any(axis=1))):
        piece = piece[np.isfinite(piece).all(axis=1)]
        if len(piece):
            passed = np.append(0, np.cumsum(np.hypot(*np.diff(piece, axis=0).T)))
            at = np.arange(0, passed[-1] + _SPACING / 2, _SPACING)
            pieces.append(np.column_stack([np.interp(at, passed, each) for each in piece.T]))
    return pieces


def _subdivided(line: Floats) -> Floats:
    """Add points along a line's long segments, so that a gap can begin anywhere."""
    lengths = np.nan_to_num(np.hypot(*np.diff(line, axis=0).T))
    firsts = np.append(0, np.cumsum(1 + lengths // _SPACING))
    return np.column_stack([np.interp(np.arange(firsts[-1] + 1), firsts, each) for each in line.T])


class Labeller:
    """Writes labels on a plane, and remembers where they are."""

    def __init__(
        self, plane: Plane, thin_lines: Sequence[Floats], bold_lines: Sequence[Floats]
    ) -> None:
        """Labels keep off `bold_lines`, and if they can off `thin_lines`. Both are axes' values."""
        self._plane = plane
        self._thin, self._bold = KDTree(self._dots(thin_lines)), KDTree(self._dots(bold_lines))
        self._texts = np.empty((0, 2))  # Dots that outline what is already written.

    def reserve(self, places: Floats, radius: float) -> None:
        """Keep labels off the markers at these axes' values."""
        ring = radius * np.column_stack([_DIRECTIONS.real, _DIRECTIONS.imag])
        dots = self._plane.in_points(places)[:, None] + ring
        self._texts = np.vstack([self._texts, dots.reshape(-1, 2)])

    def label_line(self, line: Floats, text: str, color: str, preferred: float) -> Floats | None:
        """Write along a line, near the share `preferred` of its length.

        Return the line with a gap for the label, or None if there is no room for one.
        """
        half = int(np.ceil((_width(text, LINE_LABEL_SIZE) + _CLEARANCE) / 2 / _SPACING))
        pieces = dots_along(self._plane.in_points(line))
        stretches = [
            piece[k - half : k + half + 1]
            for piece in pieces
            for k in range(half, len(piece) - half)
        ]
        if not stretches:
            return None
        spans = np.array(stretches[:: 1 + len(stretches) // _PLACES_TRIED])  # [place, dot, (x, y)]
        chord = spans[:, -1] - spans[:, 0]
        angle = np.arctan2(chord[:, 1], chord[:, 0])
        along = np.column_stack([np.cos(angle), np.sin(angle)])
        offsets = _SPACING * np.arange(-half, half + 1)[:, None] * along[:, None]
        spines = spans.mean(axis=1, keepdims=True) + offsets  # The middle line of each label.
        bend = np.linalg.norm(spines - spans, axis=2).max(axis=1)
        reach = LINE_LABEL_SIZE / 2 + _CLEARANCE
        is_free = self._is_free(spines, reach) & (bend < _MOST_BEND)
        is_free &= self._bold.query(spines)[0].min(axis=1) > reach
        if not is_free.any():
            return None
        near = self._thin.query_ball_point(spines[:, ::3], reach, return_length=True).sum(axis=1)
        rank = np.argsort(np.argsort(spines[:, half].sum(axis=1))) / len(spines)
        cost = np.abs(rank - preferred) + _COST_OF_CROSSING * near + _COST_OF_BEND * bend
        best = int(np.where(is_free, cost, np.inf).argmin())
        upright = (np.degrees(angle[best]) + 85) % 180 - 85
        self._write(spines[best], text, LINE_LABEL_SIZE, color=color, rotation=upright)
        points = _subdivided(self._plane.in_points(line))
        is_covered = KDTree(spans[best]).query(np.nan_to_num(points))[0] < _SPACING
        return self._plane.from_points(np.where(is_covered[:, None], np.nan, points))

    def number_state(self, place: Floats, text: str, color: str) -> None:
        """Write beside a marker, on the side that has the most room."""
        shifts = np.outer(_NUMBER_DISTANCES, _DIRECTIONS).ravel()
        half = max(_width(text, NUMBER_SIZE) - NUMBER_SIZE / 2, 0) / 2
        spine = np.linspace([-half, 0], [half, 0], 5)
        centres = self._plane.in_points(place[None]) + np.column_stack([shifts.real, shifts.imag])
        spines = centres[:, None] + spine
        room = np.minimum(self._bold.query(spines)[0].min(axis=1), NUMBER_SIZE)
        cost = np.abs(shifts) - 1.5 * room + 100 * ~self._is_free(spines, NUMBER_SIZE / 2 + 1)
        self._write(spines[cost.argmin()], text, NUMBER_SIZE, color=color, weight="bold")

    def _is_free(self, spines: Floats, reach: float) -> np.ndarray:
        """Say which labels lie within the frame, and clear of all that is written."""
        low, high = self._plane.frame
        is_framed = ((spines > low + reach) & (spines < high - reach)).all(axis=(1, 2))
        return is_framed & (KDTree(self._texts).query(spines)[0].min(axis=1) > reach)

    def _write(self, spine: Floats, text: str, size: float, **style: object) -> None:
        x, y = self._plane.from_points(spine.mean(axis=0, keepdims=True))[0]
        halo = withStroke(linewidth=2.0, foreground=(1, 1, 1, 0.7))
        self._plane.axes.text(
            x, y, text, size=size, ha="center", va="center_baseline", rotation_mode="anchor",
            parse_math=False, path_effects=[halo], zorder=6, **style,  # type: ignore[arg-type]
        )  # fmt: skip
        ring = size / 2 * np.column_stack([_DIRECTIONS.real, _DIRECTIONS.imag])
        self._texts = np.vstack([self._texts, (spine[:, None] + ring).reshape(-1, 2)])

    def _dots(self, lines: Sequence[Floats]) -> Floats:
        pieces = (piece for line in lines for piece in dots_along(self._plane.in_points(line)))
        return np.vstack([np.empty((0, 2)), *pieces])


def _width(text: str, size: float) -> float:
    font = FontProperties(size=size)
    return text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]
