"""The catalogue of properties and input pairs that engines and tables share."""

from typing import Literal, NamedTuple


class Property(NamedTuple):
    """SI unit in UDUNITS spelling, description, and the config key that bounds the error."""

    unit: str
    long_name: str
    tolerance: Literal["tolerance", "derivative_tolerance"] | None = None


# In the order of ``rgl_property``: a property's position is its code in the kernel.
PROPERTIES = {
    "p": Property("Pa", "pressure", "tolerance"),
    "T": Property("K", "temperature", "tolerance"),
    "rho": Property("kg m-3", "density", "tolerance"),
    "v": Property("m3 kg-1", "specific volume", "tolerance"),
    "Z": Property("1", "compressibility factor", "tolerance"),
    "e": Property("J kg-1", "specific internal energy", "tolerance"),
    "h": Property("J kg-1", "specific enthalpy", "tolerance"),
    "s": Property("J kg-1 K-1", "specific entropy", "tolerance"),
    "g": Property("J kg-1", "specific Gibbs energy", "tolerance"),
    "quality": Property("1", "vapour mass fraction"),
    "phase": Property("1", "phase code"),
    "cp": Property("J kg-1 K-1", "isobaric heat capacity", "derivative_tolerance"),
    "cv": Property("J kg-1 K-1", "isochoric heat capacity", "derivative_tolerance"),
    "gamma": Property("1", "ratio of heat capacities", "derivative_tolerance"),
    "c": Property("m s-1", "speed of sound", "derivative_tolerance"),
    "gamma_pv": Property("1", "isentropic exponent in p and v", "derivative_tolerance"),
    "gamma_Tv": Property("1", "isentropic exponent in T and v", "derivative_tolerance"),
    "gamma_pT": Property("1", "isentropic exponent in p and T", "derivative_tolerance"),
    "expansivity": Property("K-1", "isobaric expansivity"),
    "compressibility": Property("Pa-1", "isothermal compressibility"),
    "joule_thomson": Property("K Pa-1", "Joule-Thomson coefficient, dT/dp at constant h"),
    "joule": Property("K kg m-3", "Joule coefficient, dT/dv at constant e"),
    "dpdrho_e": Property("Pa m3 kg-1", "dp/drho at constant e"),
    "dpde_rho": Property("Pa kg J-1", "dp/de at constant rho"),
    "dTdrho_e": Property("K m3 kg-1", "dT/drho at constant e"),
    "dTde_rho": Property("K kg J-1", "dT/de at constant rho"),
    "drhodp_h": Property("kg m-3 Pa-1", "drho/dp at constant h"),
    "drhodh_p": Property("kg2 m-3 J-1", "drho/dh at constant p"),
    "drhodp_T": Property("kg m-3 Pa-1", "drho/dp at constant T"),
    "drhodT_p": Property("kg m-3 K-1", "drho/dT at constant p"),
    "viscosity": Property("Pa s", "dynamic viscosity", "derivative_tolerance"),
    "conductivity": Property("W m-1 K-1", "thermal conductivity", "derivative_tolerance"),
    "fundamental_derivative": Property("1", "fundamental derivative of gas dynamics"),
    "prandtl": Property("1", "Prandtl number"),
    "kinematic_viscosity": Property("m2 s-1", "kinematic viscosity"),
    "thermal_diffusivity": Property("m2 s-1", "thermal diffusivity"),
    "void_fraction": Property("1", "vapour volume fraction"),
}

ENGINE_ONLY_PROPERTIES = {
    "h_departure": Property("J kg-1", "h less that of the ideal gas at p and T"),
    "s_departure": Property("J kg-1 K-1", "s less that of the ideal gas at p and T"),
    "cp_departure": Property("J kg-1 K-1", "cp less that of the ideal gas at T"),
    "cv_departure": Property("J kg-1 K-1", "cv less that of the ideal gas at T"),
    "fugacity_coefficient": Property("1", "fugacity over pressure"),
}

# Each serves wherever its short name does: as an input, among the outputs, and on a State.
LONG_NAMES: dict[str, str] = {
    "pressure": "p",
    "temperature": "T",
    "density": "rho",
    "enthalpy": "h",
    "entropy": "s",
    "internal_energy": "e",
    "speed_of_sound": "c",
}

# Those that the first release lacks. A file keeps their errors apart, so that it still opens there.
LATER_OUTPUTS = ("prandtl", "kinematic_viscosity", "thermal_diffusivity", "void_fraction")

FIRST_ORDER = ("p", "T", "rho", "e", "h", "s")  # What the input pairs are made of.

# Properties that are no low derivative of the potential: each has a surface of its own.
SURFACES = ("viscosity", "conductivity", "fundamental_derivative")
TRANSPORT = SURFACES[:2]
# For each property that contains a transport property, which ones it does.
TRANSPORT_IN: dict[str, tuple[str, ...]] = {
    "viscosity": ("viscosity",),
    "conductivity": ("conductivity",),
    "prandtl": TRANSPORT,
    "kinematic_viscosity": ("viscosity",),
    "thermal_diffusivity": ("conductivity",),
}

# 0 in a liquid and 1 in a gas. A supercritical fluid has neither.
VAPOR_SHARES = ("quality", "void_fraction")

# In the order of ``rgl_pair``.
INPUT_PAIRS = (
    ("p", "T"),
    ("p", "h"),
    ("rho", "e"),
    ("p", "s"),
    ("p", "rho"),
    ("rho", "T"),
    ("h", "s"),
    ("p", "quality"),
    ("T", "quality"),
    ("T", "s"),
    ("p", "e"),
    ("rho", "h"),
    ("rho", "s"),
)

# A mesh kind's two axes; its position is its code, and that of its native input pair.
MESH_AXES = {"pT": ("p", "T"), "ph": ("p", "h"), "rhoe": ("rho", "e")}
