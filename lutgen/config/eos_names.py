"""The equations of state by name: the short one that a table records, and those people use."""

import re

# The names are compared in lower case, without blanks, hyphens and underscores.
_LONG_NAMES = {
    "ideal": ("ideal gas", "semi-ideal", "semi-ideal gas"),
    "vdw": ("van der Waals",),
    "rk": ("Redlich-Kwong",),
    "srk": ("Soave-Redlich-Kwong", "Redlich-Kwong-Soave", "Soave", "RKS"),
    "srk-gd": ("Graboski-Daubert",),
    "pr": ("Peng-Robinson",),
    "lk": ("Lee-Kesler",),
    "bwr": ("Benedict-Webb-Rubin",),
    "rkb": ("Barsuk", "Redlich-Kwong-Barsuk"),
    "virial": (),
    "coolprop": ("HEOS",),
    "iapws95": (),
    "iapws-if97": ("IF97",),
    "custom": (),
}
# Taking "coolprop" for these without a word would put another equation under their name. The facts
# are from the sources that CoolProp 8.1 gives for its fluids and pairs.
_NOT_QUITE_COOLPROP = {
    "spanwagner": "for CO2 its equation is that of Span and Wagner (1996), and for any other fluid "
    "it is that fluid's own reference equation",
    "gerg": "it has the mixing rules of GERG-2008 and most of its pair parameters, but each "
    "species' own reference equation and some newer pairs, so its values are close to "
    "GERG-2008's and not equal",
    "refprop": "it has the same reference equation as REFPROP for many fluids, but is another "
    "program, and its mixtures and transport may differ",
}


def _bare(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


_SHORT_NAMES = {_bare(name): own for own, long in _LONG_NAMES.items() for name in (own, *long)}
SPELLINGS = tuple(name for own, long in _LONG_NAMES.items() for name in (own, *long))


def short_name(name: object) -> object:
    """Return "pr" for "Peng-Robinson", and anything unknown as it came.

    Raises:
        ValueError: it names an equation that only comes close to one of these.
    """
    if not isinstance(name, str):
        return name
    for start, relation in _NOT_QUITE_COOLPROP.items():
        if _bare(name).replace("and", "").startswith(start):
            raise ValueError(f'{name!r} is no model here. Write eos = "coolprop": {relation}')
    return _SHORT_NAMES.get(_bare(name), name)
