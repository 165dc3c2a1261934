"""The RGP file of CFX and Fluent, read back and interpolated as they do."""

import re

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from exported import TOLERANCE, assert_as_stated
from scipy.interpolate import RegularGridInterpolator
from support import box_states


def read_rgp(text):
    header, data = text.removeprefix("$$$$HEADER\n").split("$$$$DATA\n")
    material, tables = data.split("$$SUPER_TABLE\n9\n")
    key, _, mark, count, *lines = material.splitlines()
    assert (
        material == header and mark == "$$PARAM" and len(lines) == 2 * int(count) and len(key) <= 11
    )
    parameters, superheat = dict(zip(lines[::2], lines[1::2], strict=True)), []
    tables, _, saturation = tables.partition("$$SAT_TABLE\n")
    for n, block in enumerate(re.split(r"\$TABLE_\d\n", tables)[1:], 1):
        sizes, *rest = block.splitlines()
        nT, nP = map(int, sizes.split())
        assert sizes == parameters[f"TABLE_{n}"]
        rest, arrays = iter(rest), []
        for size in (nT, nP, nT * nP, nP, nP):  # Each begins on a new line.
            numbers = []
            while len(numbers) < size:
                numbers += next(rest).split()
            arrays.append(np.array(numbers, dtype=float).reshape(size))
        assert next(rest, None) is None
        superheat.append((*arrays[:2], arrays[2].reshape(nP, nT), *arrays[3:]))
    assert len(superheat) == 9 and ("SAT_TABLE" in parameters) == bool(saturation)
    return parameters, superheat, np.array(saturation.split()[3:], dtype=float).reshape(22, -1)


@pytest.mark.parametrize("name", ["air", "sco2"])
def test_rgp(export, name):
    table, text, stated = export(name, "rgp")
    parameters, superheat, _ = read_rgp(text)
    state = table.state(**dict(zip("pT", box_states(table, 50000), strict=True)))
    found = [
        RegularGridInterpolator((p, T), values)((state.p, state.T))
        for T, p, values, *_ in superheat
    ]
    assert_as_stated(found[2] / state.v - 1, stated["v"])
    assert_as_stated((found[0] - state.h) / (table.gas_constant * state.T), stated["h"])
    others = (
        state.c,
        state.v,
        state.cv,
        state.cp,
        -(state.rho**2) / state.drhodp_T,
        state.s,
        state.viscosity,
        state.conductivity,
    )
    assert np.abs(np.array(found[1:]) / others - 1).max() < 10 * TOLERANCE
    assert float(parameters["GAS_CONSTANT"]) == pytest.approx(table.gas_constant)


@pytest.mark.slow
def test_rgp_across_saturation(export):
    _, text, _ = export("co2-transcritical", "rgp")
    _, superheat, saturation = read_rgp(text)
    _, p, v, edge_T, edge_v = superheat[2]
    below = (p > 1e6) & (p < 7e6)
    assert edge_T[below] == pytest.approx(PropsSI("T", "P", p[below], "Q", 1, "CO2"), rel=1e-4)
    assert edge_T[p > 7.4e6] == pytest.approx(304.128, rel=1e-4)
    assert v[below, 0] == pytest.approx(edge_v[below])  # Colder nodes hold the saturated vapour.
    for first, quality in ((4, 0), (13, 1)):
        for offset, key in ((0, "H"), (1, "C"), (2, "D"), (4, "S"), (6, "A"), (8, "L")):
            assert saturation[first + offset] == pytest.approx(
                PropsSI(key, "P", saturation[0], "Q", quality, "CO2"), rel=1e-5
            )


@pytest.mark.slow
def test_rgp_of_a_metastable_table_holds_supercooled_vapour_and_saturation(export):
    _, text, _ = export("wet-steam", "rgp")
    _, superheat, saturation = read_rgp(text)
    T, p, v, *_ = superheat[2]
    assert RegularGridInterpolator((p, T), v)((1e5, 360)) == pytest.approx(
        1 / PropsSI("D", "P|gas", 1e5, "T", 360, "Water"), rel=TOLERANCE
    )
    assert saturation[1] == pytest.approx(PropsSI("T", "P", saturation[0], "Q", 0, "Water"))


def test_rgp_of_a_liquid_holds_it_at_every_temperature(export):
    table, text, stated = export("orc-mm", "rgp", "--p", "5:10bar", "--T", "310:380")
    T, p, v, edge_T, _ = read_rgp(text)[1][2]
    at = np.random.default_rng(1).uniform((5e5, 310), (1e6, 380), (2000, 2))
    expected = table.state(p=at[:, 0], T=at[:, 1], outputs="v").v
    assert_as_stated(RegularGridInterpolator((p, T), v)(at) / expected - 1, stated["v"])
    assert (edge_T == 310).all()


def test_rgp_numbers_stay_apart_when_a_reader_joins_the_lines(export):
    _, text, _ = export("air", "rgp", "--p", "1:2bar", "--T", "300:400")
    for block in re.split(r"\$TABLE_\d", text)[1:]:
        assert block.replace("\n", "").split() == block.split()


@pytest.mark.parametrize(
    ("part", "jump"),
    [(("--p", "6:9MPa", "--T", "270:310"), 7.3773e6), (("--T", "250:290"), 5.3286e6)],
)
def test_rgp_does_not_blend_vapour_with_liquid(export, part, jump):
    """The liquid starts at the critical pressure, or where the hottest state boils."""
    table, text, _ = export("co2-transcritical-pr", "rgp", *part)
    T, p, v, edge_T, _ = read_rgp(text)[1][2]
    volume = RegularGridInterpolator((p, T), v)
    above = jump * np.array([1.00001, 1.001, 1.0035, 1.02])
    assert volume((above, 280)) == pytest.approx(table.state(p=above, T=280).v, rel=TOLERANCE)
    vapour = table.state(p=jump * np.array([0.99999, 0.99]), quality=1.0)
    assert vapour.v[0] < volume((jump * 0.999, 280)) < vapour.v[1]
    assert np.interp(vapour.p, p, edge_T) == pytest.approx(vapour.T, rel=1e-4)
    assert (np.diff(p.astype(np.float32)) > 0).all()
