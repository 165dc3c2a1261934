"""The builder's way through a reference equation gives CoolProp's own numbers, or is not taken."""

import numpy as np
import pytest
from CoolProp.CoolProp import FluidsList, PropsSI

from lutgen.internal_engine import load_internal_engine
from lutgen.models import coolprop_arrays, water_transport
from lutgen.models.coolprop_backend import Backend, published_record

# Between them, these have every kind of residual and of ideal term.
OF_EVERY_KIND = (
    "Water", "CarbonDioxide", "Ammonia", "R125", "Methanol", "R13", "Air", "n-Heptane",
    "n-Undecane", "HFE143m", "Methane", "R404A",
)  # fmt: skip
KEYS = {
    "p": "P", "h": "H", "s": "S", "cp": "C", "cv": "O", "c": "A",
    "fundamental_derivative": "fundamental_derivative_of_gas_dynamics",
}  # fmt: skip


def builders_engine(fluid, **settings):
    source = {"fluid": {"eos": "coolprop", "composition": {fluid: 1}, **settings}}
    return load_internal_engine(source).for_long_arrays()


def states_of(fluid, count=100):
    """Return p and T of liquid, of vapour and of supercritical fluid."""
    random = np.random.default_rng(0)
    Tc, pc, T_max, p_max = (PropsSI(key, fluid) for key in ("Tcrit", "pcrit", "Tmax", "pmax"))
    coldest = max(0.7 * Tc, 1.1 * PropsSI("Tmin", fluid))
    cold = random.uniform(coldest, min(0.98 * Tc, T_max), count)
    hot = np.minimum(Tc * (1 + 10 ** random.uniform(-2.5, -0.3, count)), T_max)
    bubble, dew = (PropsSI("P", "T", cold, "Q", quality, fluid) for quality in (0, 1))
    shares = random.uniform(0.01, 0.99, (3, count))
    p = [bubble + pc * shares[0], dew * shares[1], 2 * pc * shares[2]]
    return np.minimum(np.concatenate(p), p_max), np.concatenate([cold, cold, hot])


def assert_coolprops_numbers(engine, fluid, keys=KEYS):
    p, T = states_of(fluid)
    state = engine.state(p=p, T=T, outputs=("rho", *keys))
    assert state.rho == pytest.approx(PropsSI("D", "P", p, "T", T, fluid), rel=1e-7)
    floors = {"h": 1e-10 * engine.gas_constant * T.min(), "s": 1e-10 * engine.gas_constant}
    for name, key in keys.items():  # At our density, CoolProp's own search adds no error.
        expected = PropsSI(key, "D", state.rho, "T", T, fluid)
        assert getattr(state, name) == pytest.approx(expected, 1e-9, floors.get(name, 0)), name


@pytest.fixture
def calls(monkeypatch):
    """The numbers of states that are sent to CoolProp."""
    sizes, read = [], Backend.read

    def counting(self, pair, first, *rest, **options):
        sizes.append(first.size if pair == "DmassT" else 0)
        return read(self, pair, first, *rest, **options)

    monkeypatch.setattr(Backend, "read", counting)
    return sizes


def test_the_chosen_fluids_have_every_kind_of_term():
    def kinds(fluids):
        equations = [published_record(fluid)["EOS"][0] for fluid in fluids]
        return {term["type"] for each in equations for term in each["alphar"] + each["alpha0"]}

    assert kinds(OF_EVERY_KIND) == kinds(FluidsList())


@pytest.mark.parametrize("fluid", OF_EVERY_KIND)
def test_arrays_give_coolprops_numbers_without_asking_it(fluid, calls):
    engine = builders_engine(fluid)
    calls.clear()
    assert_coolprops_numbers(engine, fluid)
    assert max(calls, default=0) < states_of(fluid)[0].size  # Only short remainders go there.


@pytest.mark.slow
def test_every_fluid_is_evaluated_on_arrays(calls):
    for fluid in FluidsList():
        engine = builders_engine(fluid)
        T = np.linspace(0.7, 0.9, 300) * engine.critical.T
        calls.clear()
        gas = engine.expand(np.ones(T.size), T, np.zeros(T.size, dtype=bool))
        assert max(calls, default=0) < T.size, fluid
        assert gas.get("cp") == pytest.approx(PropsSI("C", "D|gas", 1 / gas.v, "T", T, fluid), 1e-9)


@pytest.mark.parametrize("fluid", ["Water", "CarbonDioxide"])
def test_transport_is_coolprops(fluid):
    keys = {"viscosity": "V", "conductivity": "L"}
    assert_coolprops_numbers(builders_engine(fluid), fluid, keys)


def test_waters_transport_has_the_check_values_of_iapws(calls):
    """From the releases of 2008 and 2011; the last three lie beside the critical point."""
    T, rho, viscosity, conductivity = np.repeat(
        [
            (298.15, 998, 889.735100, 607.712868),
            (647.35, 222, 31.337589, 367.787459),
            (647.35, 322, 42.961579, 1443.75556),
            (647.35, 422, 49.436256, 448.883487),
        ],
        100,
        axis=0,
    ).T
    engine = builders_engine("Water")
    core = engine.solve(("rho", "T"), rho, T)
    calls.clear()
    found = engine.properties(core, ("viscosity", "conductivity"))
    assert not calls
    assert found["viscosity"] == pytest.approx(1e-6 * viscosity, rel=1e-7)
    assert found["conductivity"] == pytest.approx(1e-3 * conductivity, rel=1e-7)


def test_the_reference_state_is_kept():
    liquid = builders_engine("R134a", reference_state="ASHRAE").state(
        T=np.full(300, 233.15), quality=0.0, outputs=("h", "s")
    )
    assert np.abs([liquid.h, liquid.s]).max() < 1e-6


def wrong_coefficient(equation):
    equation["alphar"][0]["n"][3] *= 1 + 1e-6


def wrong_ideal_gas(equation):
    equation["alpha0"][1]["a"] *= 1 + 1e-6


def unknown_term(equation):
    equation["alphar"][1]["type"] = "ResidualHelmholtzOfTomorrow"


def renamed_coefficient(equation):
    equation["alphar"][1]["width"] = equation["alphar"][1].pop("eta")


@pytest.mark.parametrize(
    "spoil", [wrong_coefficient, wrong_ideal_gas, unknown_term, renamed_coefficient]
)
def test_an_equation_that_is_misread_is_left_to_coolprop(spoil, monkeypatch):
    record = published_record("Water")
    spoil(record["EOS"][0])
    monkeypatch.setattr(coolprop_arrays, "published_record", lambda _: record)
    assert_coolprops_numbers(builders_engine("Water"), "Water")


def test_a_correlation_that_differs_is_left_to_coolprop(monkeypatch):
    monkeypatch.setattr(water_transport, "_CONDUCTIVITY_AMPLITUDE", 177.86)
    assert_coolprops_numbers(builders_engine("Water"), "Water", {"conductivity": "L"})
