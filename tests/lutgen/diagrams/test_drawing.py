"""What is drawn, against CoolProp's own flashes."""

import io

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from matplotlib.colors import to_rgba

from lutgen.diagrams.drawing import DIAGRAMS, Chart

# For each property, CoolProp's name and the size of its unit on these diagrams.
KEYS = {"p": ("P", 1e6), "T": ("T", 1), "h": ("H", 1e3), "s": ("S", 1e3), "rho": ("D", 1)}


def co2_value(name, *inputs):
    """Answer in the diagram's unit, from inputs in SI units."""
    if name == "v":
        return 1 / co2_value("rho", *inputs)
    return PropsSI(KEYS[name][0], *inputs, "CO2") / KEYS[name][1]


def distances(picture, line, x, y):
    """In pixels, from each place to the nearest segment of a line."""
    corners, places = (picture.axes.transData.transform(np.c_[a, b]) for a, b in (line, (x, y)))
    start, step = corners[:-1] - places[:, None], np.diff(corners, axis=0)
    share = np.clip(-(start * step).sum(axis=2) / ((step * step).sum(axis=1) + 1e-30), 0, 1)
    return np.linalg.norm(start + share[..., None] * step, axis=2).min(axis=1)


@pytest.fixture(scope="module")
def pictures(co2, read):
    return {diagram: read(co2.draw(diagram, "gamma_pv").figure) for diagram in DIAGRAMS}


@pytest.mark.parametrize("diagram", DIAGRAMS)
def test_coolprops_saturation_lines_lie_on_the_dome(pictures, diagram):
    picture, (up, across), T = pictures[diagram], diagram, np.linspace(225, 303.5, 30)
    for quality in (0, 1):
        x, y = (co2_value(name, "T", T, "Q", quality) for name in (across, up))
        assert distances(picture, picture.line("dome"), x, y).max() < 1
    critical = [co2_value(name, "T", 304.1283, "D", 467.6) for name in (across, up)]
    assert picture.line("critical point").ravel() == pytest.approx(critical, rel=3e-3)


@pytest.mark.parametrize(
    ("name", "key", "size", "within"),
    [("T", "T", 1, 0.15), ("s", "S", 1e3, 1e-3), ("quality", "Q", 1, 0.02)],
)
def test_an_isoline_has_its_labelled_value(pictures, name, key, size, within):
    lines = pictures["ph"].isolines(name)
    assert len(lines) >= 9
    for level, (h, p) in lines.items():
        assert level == float(f"{level:.2g}")
        h, p = (each[np.abs(p / 7.377 - 1) > 0.03][::30] for each in (h, p))
        found = PropsSI(key, "P", p * 1e6, "H", h * 1e3, "CO2") / size
        assert found == pytest.approx(level, abs=within)


def test_a_label_stands_on_its_own_line(pictures):
    labels = [text for text in pictures["ph"].axes.texts if text.get_text().endswith(" K")]
    assert len(labels) >= 9
    for label in labels:
        h, p = label.get_position()
        T = co2_value("T", "P", p * 1e6, "H", h * 1e3)
        assert T == pytest.approx(float(label.get_text()[:-2]), abs=1)


@pytest.mark.parametrize("diagram", ["Ts", "hs"])  # The most crowded ones.
def test_no_two_labels_share_a_pixel(co2, read, diagram):
    picture = read(co2.draw(diagram, states={"p": [2e6, 2e6], "T": [300, 301]}).figure)
    picture.pixels()
    renderer, inked = picture.figure.canvas.get_renderer(), 0
    for label in picture.axes.texts:
        renderer.clear()
        label.set_path_effects([])
        label.draw(renderer)
        inked = inked + (np.asarray(renderer.buffer_rgba())[..., 3] > 0)
    assert len(picture.axes.texts) > 12
    assert inked.max() == 1


@pytest.mark.parametrize("T", [230, 260, 290])
def test_colours_do_not_bleed_across_the_dome(pictures, T):
    """Just outside, a liquid's exponent is over 10. Just inside, the mix's is below 1."""
    p, h = (co2_value(name, "T", T, "Q", 0) for name in "ph")
    rho, c = (PropsSI(key, "P", p * 1e6, "H", (h - 0.5) * 1e3, "CO2") for key in "DA")
    assert pictures["ph"].shows(h - 0.5, p, rho * c * c / (p * 1e6))
    [(_, highest)] = pictures["ph"].bands(h + 0.5, p)
    assert highest <= 1


def test_cp_is_blank_in_the_dome_and_its_peak_does_not_stretch_the_scale(co2, read):
    picture = read(co2.draw("ph", "cp").figure)
    assert picture.bands(300, 3) == []
    for p, T in [(1, 400), (10, 250), (10, 320), (5, 300)]:
        h, cp = (PropsSI(key, "P", p * 1e6, "T", T, "CO2") / 1e3 for key in "HC")
        [(low, high)] = picture.bands(h, p)
        assert low <= cp <= high < 2.6 * low


def test_the_solid_stays_blank(plotted):
    """CO2 melts at 236.0 K under 100 MPa, and sublimes at 194.7 K under 1 atm."""
    picture = plotted("CO2", "pT", "density", p=(1e4, 2e8), T=(170, 300))
    assert picture.figure.axes[1].get_ylabel() == "density, rho [kg/m³]"
    for p, T in [(100, 236.0), (0.101325, 194.7)]:
        assert picture.bands(T - 0.5, p) == []
        assert len(picture.bands(T + 0.5, p)) == 1


def test_a_short_axis_of_T_is_filled_up_to_the_dome(plotted):
    picture = plotted("CO2", "Ts", "rho", T=(280, 282))
    assert picture.axes.get_ylim() == (280, 282)
    for T in (280.02, 281.98):
        vapor = co2_value("s", "T", T, "Q", 1)
        for s in vapor + np.linspace(-0.1, 0.4, 20):
            assert picture.shows(s, T, co2_value("rho", "T", T, "S", s * 1e3), slack=1)


def test_a_table_hatches_its_critical_region(shipped, read):
    table = shipped("co2-transcritical-pr").table
    picture = read(Chart(table, (6e6, 9e6), (290, 320)).draw("pT").figure)
    assert picture.bands(304.5, 7.45, "reduced accuracy")
    assert not picture.bands(315, 7.45, "reduced accuracy")
    assert "reduced accuracy" in [text.get_text() for text in picture.figure.legends[0].texts]


@pytest.mark.parametrize(("diagram", "units"), [("ph", None), ("Ts", {"T": "degF", "s": "J/kg/K"})])
def test_a_click_on_a_drawn_state_gives_that_state(co2, diagram, units):
    drawing = co2.draw(diagram, None, {"p": 3e6, "T": 350}, units)
    [marker] = (line for line in drawing.figure.axes[0].lines if line.get_gid() == "states")
    drawing.figure.axes[0].texts[0].remove()  # Its number has the same colour.
    drawing.figure.savefig(file := io.BytesIO(), format="rgba", dpi=200)
    pixels = np.frombuffer(file.getvalue(), np.uint8).reshape(-1, 1600, 4)[::-1]
    is_marker = (pixels == np.round(255 * np.array(to_rgba(marker.get_color())))).all(axis=2)
    up, across = (np.argwhere(is_marker).mean(axis=0) + 0.5) / is_marker.shape
    expected = {name: PropsSI(KEYS[name][0], "P", 3e6, "T", 350, "CO2") for name in diagram}
    assert drawing.inputs_at(across, up) == pytest.approx(expected, rel=4e-3)
    assert drawing.inputs_at(0.02, 0.5) is None
