"""Species whose constants are given alike to us and to other libraries."""

NAMES = ["CH4", "C3H8", "CO2"]
CONSTANTS = {
    "Tcs": [190.564, 369.89, 304.128],
    "Pcs": [4.5992e6, 4.2512e6, 7.3773e6],
    "omegas": [0.011, 0.152, 0.224],
}
SPECIES = {
    name: dict(zip(("Tc", "pc", "acentric"), values, strict=True))
    for name, *values in zip(NAMES, *CONSTANTS.values(), strict=True)
}
