"""What the tests that compile the kernel share."""

from pathlib import Path

import numpy as np
import pytest
from damage import VARIABLES_FIXTURE
from support import ROOT, box_states, run
from variable_fluids import only, random_inputs

import lutlib
from lutlib.accuracy.comparison import COMPARED, scaled_error
from lutlib.accuracy.envelope import envelope_parts
from lutlib.quantities.properties import INPUT_PAIRS, PROPERTIES

PROGRAMS = ROOT / "tests" / "lutlib" / "kernel"
KERNEL = Path(lutlib.__file__).parent / "kernel"
STRICT = ("-Wall", "-Wextra", "-pedantic", "-Werror")


def ask(program, path, states):
    """Return a caller's answers from every pair, as {pair: [scalar calls' columns, batches']}."""
    lines = [
        f"{code} {a} {b}"
        for code, pair in enumerate(INPUT_PAIRS)
        for a, b in zip(*(states[key] for key in pair), strict=True)
    ]
    head, *rows = run(program, path, input="\n".join(lines) + "\n").splitlines()
    assert head == "0 ok"
    found = np.array([row.split() for row in rows], dtype=float).reshape(
        len(INPUT_PAIRS), -1, 2, 1 + len(PROPERTIES)
    )
    return {
        pair: [dict(zip(("status", *PROPERTIES), call, strict=True)) for call in both]
        for pair, both in zip(INPUT_PAIRS, found.transpose(0, 2, 3, 1), strict=True)
    }


def assert_same_answers(program, path, table, states):
    """Return the caller's answers, as `ask` does."""
    answers = ask(program, path, states)
    for pair, both in answers.items():
        expected = vars(table.state(**{key: states[key] for key in pair}, out_of_range="nan"))
        for found in both:
            assert (found["status"] == expected["status"]).all(), pair
            for name in COMPARED:
                errors = scaled_error(name, found[name], expected, table.gas_constant)
                assert not (errors > 1e-7).any(), (pair, name)
                assert (np.isnan(found[name]) == np.isnan(expected[name])).all(), (pair, name)
    return answers


def assert_all_ways_agree(program, path, rounds=1):
    """Run ways.c, and return how many of the answers that it compared had two phases."""
    *differences, counts = run(program, path, rounds).splitlines()
    assert not differences, "\n".join(differences[:10])
    one_phase, two_phases, clamped, refused = map(int, counts.split())
    assert min(one_phase, clamped, refused) > 1000
    return two_phases


def assert_never_traps(program, path, spoiled_copies=0):
    """Run traps.c."""
    compared, answered = map(int, run(program, path, spoiled_copies).split())
    assert compared > answered > 2000


def assert_agrees_with_python(program, path):
    table = lutlib.open_table(path)
    p, T = box_states(table, 25)
    states = vars(table.state(p=np.append(p, 1e12), T=np.append(T, 300), out_of_range="clamp"))
    states["p"][-1], states["quality"] = 1e12, np.linspace(0, 1, p.size + 1)
    assert_same_answers(program, path, table, states)
    if table._data.holds_envelope:
        assert_gets_the_inside(program, path, table)
        assert_gets_saturation(program, path, table)


def assert_takes_variables(program):
    """Run varying.c or its twin, on states that are held, wet, out of range, and no numbers."""
    table = lutlib.open_table(VARIABLES_FIXTURE)
    states = vars(table.state(**random_inputs(table, 12), out_of_range="clamp"))
    states["far"][:4] = 0.03, 0.5, np.nan, 1e300
    states["p"][0], states["T"][0], states["steam"][0] = 2e5, 335, 0.05
    states["h"][4], states["rho"][5] = -1e300, 0
    expected, lines = [], []
    for code, pair in enumerate(INPUT_PAIRS):
        inputs = only(states, *pair, *table.variables)
        lines += [f"{code} {' '.join(map(str, row))}" for row in zip(*inputs.values(), strict=True)]
        state = table.state(**inputs, out_of_range="nan")
        state.phase = np.where(state.phase < 0, np.nan, state.phase)
        expected.append(list(only(vars(state), "status", *table.outputs).values()))
    names, refusals, *rows = run(program, VARIABLES_FIXTURE, input="\n".join(lines)).splitlines()
    assert [word.rstrip("0.") for word in names.split()] == [
        "far",
        "",
        "0.03",
        "steam",
        "0.01",
        "0.05",
    ]
    assert refusals.split() == ["31"] * 4
    found, expected = np.array([row.split() for row in rows], dtype=float), np.hstack(expected).T
    assert set(expected[:, 0]) == {0, 3, 4, 7}
    columns = ("status", *table.outputs)
    by_name = dict(zip(columns, expected.T, strict=True))
    # In a gas these two are small differences of large terms. From (T, s) and the pairs after it,
    # they are compared on their documented scale.
    small = ("joule", "dTdrho_e")
    is_later = np.arange(len(expected)) >= INPUT_PAIRS.index(("T", "s")) * len(states["p"])
    relative = ~np.outer(is_later, np.isin(columns, small))
    for of_one_call in (found[::2], found[1::2]):
        assert (np.isnan(of_one_call) == np.isnan(expected)).all()
        np.testing.assert_allclose(of_one_call[relative], expected[relative], rtol=1e-6)
        for name in small:
            values = of_one_call[:, columns.index(name)]
            assert not (scaled_error(name, values, by_name, table.gas_constant) > 1e-8).any()


def assert_gets_the_inside(program, path, table):
    """Every pair has two phases in the band and in the lobe, and in their seams."""
    shares = np.array([1e-4, 0.2, 0.55, 0.9, 1 - 1e-4])
    T_low = table.limits["T"][0] + 0.1
    for part in envelope_parts(table._data):
        p = np.linspace(*part.curves.knots[[0, -1]], 7)[1:-1].repeat(shares.size)
        cold, hot = part.sides("h", p)
        cold = np.maximum(cold, table.state(p=p, T=T_low, outputs="h").h)  # A lobe reaches beyond.
        states = vars(table.state(p=p, h=cold + np.resize(shares, p.size) * (hot - cold)))
        for pair, both in assert_same_answers(program, path, table, states).items():
            for found in both:
                assert (found["phase"] == lutlib.Phase.TWO_PHASE).all(), pair


def assert_gets_saturation(program, path, table):
    """Qualities of 0 and 1 give the bubble and the dew point, and the other pairs find them."""
    data = table._data
    p = np.linspace(data.band_knots[0], min(data.band_knots[-1], data.p_critical), 7)[1:-1]
    for phase in ("liquid", "vapor"):
        side = getattr(table.saturation(p=p), phase)
        # An isotherm may have two dew points, or none within the table.
        by_T = getattr(table.saturation(T=side.T, out_of_range="nan"), phase)
        for pair, both in ask(program, path, vars(side)).items():
            expected = vars(by_T if pair == ("T", "quality") else side)
            for found in both:
                assert (found["status"] == lutlib.Status.OK).all(), pair
                for name in ("p", "T", "rho"):
                    assert found[name] == pytest.approx(expected[name], rel=1e-7), (pair, name)
