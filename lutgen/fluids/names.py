"""Which substance a name means. Every model asks here, and no optional package is needed."""

import re
import tomllib
import unicodedata
from dataclasses import dataclass
from functools import cache
from importlib import resources
from typing import Any

# "HFC-134a", "Freon 12" and "refrigerant 22" are R-numbers with another prefix.
_REFRIGERANT_PREFIX = re.compile(r"^(?:h?cfc|hfc|pfc|hc|hfo|hcfo|freon|refrigerant)r?(?=c?\d\d)")
# "C3-" is propane and all that is lighter: here the hyphen counts.
AND_LIGHTER = re.compile(r"(?i)\s*C\d+\s*-\s*")
# "Methane (C1)" counts if both parts mean the same.
NAMED_TWICE = re.compile(r"([^()]+)\(([^()]+)\)\s*")


@dataclass(frozen=True)
class Substance:
    """A row of names.toml, which explains the fields."""

    cas: str
    name: str
    built_in: str | None
    coolprop: str | None
    spellings: tuple[str, ...]


def folded(name: str) -> str:
    """Drop what does not tell names apart: letter case, separators and subscript digits."""
    return re.sub(r"[\s_\-\u2010-\u2015]", "", unicodedata.normalize("NFKC", name)).casefold()


def standard_form(name: str) -> str:
    """Fold a name, and write any refrigerant's number with the prefix "r"."""
    return _REFRIGERANT_PREFIX.sub("r", folded(name))


def _data(file_name: str) -> dict[str, dict[str, Any]]:
    text = resources.files(__package__).joinpath(file_name).read_text(encoding="utf-8")
    return tomllib.loads(text)


@cache
def built_in_records() -> dict[str, dict[str, Any]]:
    """Return the sections of species.toml."""
    return _data("species.toml")


@cache
def substances() -> tuple[Substance, ...]:
    """Return every substance that is known by name."""
    found = []
    for cas, row in _data("names.toml").items():
        name, built_in, coolprop = row["name"], row.get("built_in"), row.get("coolprop")
        aliases = built_in_records()[built_in]["aliases"] if built_in else []
        spellings = filter(None, (name, built_in, *aliases, coolprop, *row.get("also", []), cas))
        found.append(Substance(cas, name, built_in, coolprop, tuple(spellings)))
    return tuple(found)


@cache
def _by_spelling() -> dict[str, Substance]:
    return {standard_form(spelling): each for each in substances() for spelling in each.spellings}


def find_substance(name: str) -> Substance | None:
    """Return the substance that `name` spells. There is no guessing: a near miss gives None."""
    if AND_LIGHTER.fullmatch(name):
        return None
    if both := NAMED_TWICE.fullmatch(name):
        first, second = map(find_substance, both.groups())
        if first and first is second:
            return first
    return _by_spelling().get(standard_form(name))


def cas_number(name: str) -> str | None:
    """Return the CAS number of a built-in species or a pure fluid of CoolProp, by any spelling.

    Spin isomers have CoolProp's strings, such as "1333-74-0p" for para-hydrogen. Blends, and
    names that names.toml does not list, give None.
    """
    substance = find_substance(name)
    return substance.cas if substance else None
