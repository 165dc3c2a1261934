"""Species from the `chemicals` extra.

Its own search is not used for names: that reads "C1" as carbon, and any formula, even "C2H5OH",
as one isomer of its choice. Here a name must identify one substance, or it is refused.
"""

import re
import unicodedata
from types import ModuleType
from typing import Any

import numpy as np
from scipy.constants import gas_constant

from lutgen._errors import ConfigError, import_extra
from lutgen.fluids.advice import typo_hint, why_no_substance
from lutgen.fluids.heat_capacity_fits import einstein_fit
from lutgen.fluids.names import NAMED_TWICE, find_substance, folded

_FORMULA = re.compile(r"(?:[A-Z][a-z]?\d*|\(|\)\d*)+")
_IDENTIFIER = re.compile(r"(?i)(?:inchi|inchikey|pubchem|smiles)=.+|\d+-\d\d-\d")
_ISOMERS_SHOWN = 4
_VIBRATIONS = np.geomspace(100.0, 6000.0, 16)  # K. They span those of molecules.


def look_up(name: str, needs_heat_capacity: bool) -> tuple[str, dict[str, Any]]:
    """Return the CAS number of `name`, and its constants under the keys of [fluid.species]."""
    substance = find_substance(name)
    if substance is None and (why := why_no_substance(name)):
        raise ConfigError(why)
    if substance:
        unknown = f"the species {name!r} is not built in."
    else:
        unknown = f"unknown species {name!r}{typo_hint(name) or '.'}"
    chemicals = import_extra(
        "chemicals", "chemicals", f"{unknown} Define it under [fluid.species]; looking it up"
    )
    entry = _by_cas(chemicals, substance.cas) if substance else _search(chemicals, name)
    if entry is None and substance:
        raise _no_data(name, substance.name, "constants")
    if entry is None:
        raise ConfigError(f"{unknown} It is neither built in, nor defined, nor in `chemicals`")
    cas, common_name = entry.CASs, substance.name if substance else entry.common_name
    heat_capacity = _heat_capacity(chemicals, cas)
    if needs_heat_capacity and not heat_capacity:
        if hint := "" if substance else typo_hint(name):
            raise ConfigError(f"unknown species {name!r}{hint}")
        raise _no_data(name, common_name, "heat capacity")
    return cas, heat_capacity | {
        "source": f"chemicals {chemicals.__version__}: {common_name}, CAS {cas}",
        "formula": entry.formula,
        "molar_mass": entry.MW / 1000,
        "Tc": chemicals.Tc(cas),
        "pc": chemicals.Pc(cas),
        "vc": chemicals.Vc(cas),
        "acentric": chemicals.omega(cas),
        "T_triple": chemicals.Tt(cas),
        "dipole_debye": chemicals.dipole_moment(cas),
    }


def formation_enthalpy(name: str) -> float | None:
    """Return that of the ideal gas at 298.15 K in J/mol, if the bank has one."""
    chemicals = import_extra("chemicals", "chemicals", f"the heat of reaction of {name}")
    substance = find_substance(name)
    entry = _by_cas(chemicals, substance.cas) if substance else _search(chemicals, name)
    return entry and chemicals.Hfg(entry.CASs)


def _no_data(name: str, meaning: str, lacking: str) -> ConfigError:
    return ConfigError(
        f"`chemicals` has no {lacking} for {name!r} ({meaning}): "
        f'give your own under [fluid.species."{name}"]'
    )


def _by_cas(chemicals: ModuleType, cas: str) -> Any:
    """Not a relative's entry: the bank files some isomers' numbers under the mixed isomers."""
    if not _IDENTIFIER.fullmatch(cas):
        return None
    return chemicals.identifiers.get_pubchem_db().search_CAS(cas) or None


def _search(chemicals: ModuleType, name: str) -> Any:
    """Return the entry for an identifier, a formula or a synonym, or None."""
    name = " ".join(unicodedata.normalize("NFKC", name).split())
    if not folded(name):
        return None
    if _IDENTIFIER.fullmatch(name):
        try:
            return chemicals.search_chemical(name) or None
        except (ValueError, IndexError, KeyError):
            return None
    bank = chemicals.identifiers.get_pubchem_db()
    if entry := _by_formula(chemicals, name):
        return entry
    spaced = name.lower().replace("_", " ")
    spellings = (spaced, spaced.replace("-", " "), spaced.replace(" ", ""))
    for whole_bank in (False, True):  # The common substances are at hand; the rest take a second.
        for spelling in (*spellings, re.sub("[ -]", "", spaced)):
            if entry := bank.search_name(spelling, autoload=whole_bank):
                is_formula = folded(name) == folded(entry.formula)  # In lower case, as "c3h6".
                return _by_formula(chemicals, entry.formula) if is_formula else entry
    if both := NAMED_TWICE.fullmatch(name):
        first, second = (_search(chemicals, part) for part in both.groups())
        return first if first is second else None
    return bank.search_smiles(name) or None


def _by_formula(chemicals: ModuleType, name: str) -> Any:
    """Return the one substance that has this formula, or None if `name` is no known formula."""
    if not _FORMULA.fullmatch(name):
        return None
    try:
        formula = chemicals.serialize_formula(name)
    except (ValueError, IndexError, KeyError):
        return None
    bank = chemicals.identifiers.get_pubchem_db()
    isomers = [entry for entry in bank if entry.formula == formula]
    # The order of the atoms may show the structure, as in HCN or CH3CHO.
    synonym = name != formula and bank.search_name(name.lower())
    if synonym and synonym.formula == formula:
        return synonym
    if "CC" in name and (written_as_smiles := bank.search_smiles(name)):
        return written_as_smiles
    # Isotopic variants share the first block of the InChI key, and mostly have no heat capacity.
    if len({entry.InChI_key.partition("-")[0] for entry in isomers}) == 1:
        isomers = [each for each in isomers if _has_heat_capacity(chemicals, each.CASs)] or isomers
    if len(isomers) > 1:
        isomers.sort(key=lambda each: (not find_substance(each.CASs), len(_common_name(each))))
        names = [_common_name(each) for each in isomers]
        raise ConfigError(
            f"the formula {name!r} fits several substances, such as "
            f"{', '.join(map(repr, names[:_ISOMERS_SHOWN]))}: give a name or a CAS number"
        )
    return isomers[0] if isomers else None


def _common_name(entry: Any) -> str:
    substance = find_substance(entry.CASs)
    return substance.name if substance else str(entry.common_name)


def _has_heat_capacity(chemicals: ModuleType, cas: str) -> bool:
    data = chemicals.heat_capacity
    return cas in data.Cp_data_Poling.index or cas in data.TRC_gas_data.index


def _heat_capacity(chemicals: ModuleType, cas: str) -> dict[str, Any]:
    """Take Poling's polynomial, or else fit Einstein terms to the TRC correlation."""
    data = chemicals.heat_capacity
    if cas in data.Cp_data_Poling.index:
        row = data.Cp_data_Poling.loc[cas]
        numbers = [row.Tmin, row.Tmax, *(row[f"a{i}"] * 1000.0**i for i in range(5))]
        if numbers[2:] == [2.5, 0, 0, 0, 0]:  # A noble gas has no range.
            return {"cp_over_R": 2.5}
        if np.isfinite(numbers).all():
            return {"poly5": [numbers]}
    if cas not in data.TRC_gas_data.index:
        return {}
    row = data.TRC_gas_data.loc[cas]
    T = np.geomspace(max(row.Tmin, 50.0), min(row.Tmax, 1500.0), 80)
    cp = np.array([data.TRCCp(t, *(row[f"a{i}"] for i in range(8))) for t in T]) / gas_constant
    return einstein_fit(T, cp, _VIBRATIONS).record
