"""Rewrite a unit, as people type it, in names that pint cannot misread.

pint knows angles, constants and every prefix on every unit. To it "deg K" is 0.017 K, "R" is the
gas constant and "nm3" is a cubic nanometre. So each word must be one of the units listed here.
"""

import re
import unicodedata
from functools import cache
from typing import Any

# pint's names of the units, and the prefixes that are in use with each.
_COMMON_PREFIXES = "micro milli centi deci deca hecto kilo mega giga"
_PREFIXES = {
    **dict.fromkeys(("pascal", "joule", "newton", "watt", "watt_hour", "gram"), _COMMON_PREFIXES),
    **dict.fromkeys(("kelvin", "mole", "torr", "force_gram"), "micro milli kilo"),
    **dict.fromkeys(("meter", "liter", "meter_Hg", "poise"), "micro milli centi deci kilo"),
    **dict.fromkeys(("calorie", "international_calorie"), "kilo mega giga"),
    "bar": "micro milli centi deci hecto kilo mega",
    **dict.fromkeys(("standard_atmosphere", "pound_force_per_square_inch"), "micro milli kilo"),
    **dict.fromkeys(
        (
            "degree_Celsius", "degree_Fahrenheit", "degree_Rankine", "degree_Reaumur",
            "delta_degree_Celsius", "delta_degree_Fahrenheit",
            "technical_atmosphere", "kip_per_square_inch", "inch_Hg", "foot_Hg", "barye",
            "dyne", "force_kilogram", "force_metric_ton", "force_pound", "force_ounce", "kip",
            "poundal", "pound", "ounce", "grain", "slug", "slinch", "metric_ton", "pound_mole",
            "inch", "foot", "yard", "mile", "cubic_centimeter", "cubic_inch", "cubic_foot",
            "cubic_yard", "gallon", "imperial_gallon", "oil_barrel", "erg", "foot_pound",
            "british_thermal_unit", "international_british_thermal_unit",
            "thermochemical_british_thermal_unit", "second", "minute", "hour", "knot",
            "mile_per_hour", "foot_per_second", "kilometer_per_hour", "kilometer_per_second",
            "meter_per_second", "reyn", "percent", "permille", "ppm",
        ),
        "",
    ),
}  # fmt: skip

_SCALES = {
    **dict.fromkeys(("k", "kelvin", "kelvins"), "kelvin"),
    **dict.fromkeys(("c", "celsius", "centigrade"), "degree_Celsius"),
    **dict.fromkeys(("f", "fahrenheit"), "degree_Fahrenheit"),
    **dict.fromkeys(("r", "ra", "rankine"), "degree_Rankine"),
}
# "°C", "deg C", "degrees_F", "Grad C", and "oC" for want of the sign.
_DEGREES = re.compile(
    rf"(?i)(?:°|(?<![a-z_])(?:deg(?:rees?|s)?\.?|grad|o))[\s_-]*({'|'.join(_SCALES)})(?![a-z])"
)
# Words that pint lacks or takes for something else, in lower case. "mpa" is not here: only its
# case tells mega from milli.
_WORDS = {
    **_SCALES,
    **{word.lower(): word for word in ("Pa", "hPa", "kPa", "GPa", "J", "kJ", "Wh", "kWh", "mmHg")},
    **{word: word for word in ("m", "cm", "ft", "kg", "lb", "lbf", "kgf", "mol", "kmol", "kcal")},
    **{word: word for word in ("bar", "kbar", "atm", "psi", "torr", "joule")},
    **dict.fromkeys(("btu", "british_thermal_unit"), "Btu_it"),  # 1 Btu/lb is then 2326 J/kg.
    **dict.fromkeys(("lbmol", "lbmole"), "pound_mole"),
    **dict.fromkeys(("kgmol", "kgmole"), "kmol"),
    "bbl": "oil_barrel", "lbm": "lb", "gmol": "mol", "psf": "(lbf/ft^2)",
}  # fmt: skip
_EXACT_WORDS = {
    "MPA": "MPa",
    "Mpa": "MPa",
    "Mj": "MJ",
    "mb": "mbar",
    "mBar": "mbar",
    "%": "percent",
}
# Products that are written as one word: "kgK", "Jkg-1", "kgm-3". But "lbf" is a force.
_FUSED = re.compile(
    r"\b((?i:kg|g|lbm?|k?mol))([kKCR]|(?<=[a-z])F|m(?=\^-3))(?![A-Za-z])|\b(k?J)(kg)"
)
_SIGNS = str.maketrans(
    {
        "\N{MASCULINE ORDINAL INDICATOR}": "°", "\N{RING ABOVE}": "°", "\N{MINUS SIGN}": "-",
        "\N{SUPERSCRIPT MINUS}": "-", "\N{MIDDLE DOT}": "*", "\N{DOT OPERATOR}": "*",
        "\N{MULTIPLICATION SIGN}": "*", "\N{PER MILLE SIGN}": "permille", "{": "", "}": "",
    }
)  # fmt: skip
_WORD = re.compile(r"[A-Za-z_μ%]+")
# Words, products, quotients and one-digit powers: nothing for pint to compute at length.
_EXPRESSION = re.compile(r"(?:1\s*/)?(?:[A-Za-z_μ%/*()\s]|\^-?\d(?![\d^]))+")
_LONGEST_UNIT = 60


def pint_expression(unit: str) -> str:
    """Return `unit` in pint's full names, or raise a ValueError."""
    if len(unit) > _LONGEST_UNIT:
        raise ValueError(f"unknown unit {unit[:_LONGEST_UNIT]!r}...")
    text = unicodedata.normalize("NFKC", unit.translate(_SIGNS))
    text = _DEGREES.sub(lambda found: f" {_SCALES[found[1].lower()]}", text).replace("**", "^")
    text = re.sub(r"\b(?:(cubic|cu)|square|sq)\.?\s+(\w+)", _power_in_words, text)
    text = re.sub(r"\s+squared\b", "^2", re.sub(r"\s+cubed\b", "^3", text))
    text = re.sub(r"(?i)\b(lb|kg)-(mol)", r"\1\2", re.sub(r"\s+per\s+", "/", text))
    text = re.sub(r"(?<=[A-Za-z)])(?:\s*\^\s*)?(?:\((-?\d)\)|(-?\d))", r"^\1\2", text)
    text = re.sub(r"(?<=[A-Za-z\d])[-.](?=\s*[A-Za-z])", "*", text)  # "kg-K", "kg.K"
    text = re.sub(r"(?<=\d)(?=[A-Za-z])", "*", text)
    text = _FUSED.sub(r"\1\3 \2\4", text)
    if re.search(r"(?i)°|\b(?:deg|degrees?)\b", text):
        raise ValueError(f"{unit!r} names no temperature scale; write K, degC, degF or degR")
    if not _EXPRESSION.fullmatch(text.strip()):
        raise ValueError(f"unknown unit {unit!r}")
    return _WORD.sub(lambda found: _full_name(found[0], unit), text).strip()


def _power_in_words(found: re.Match[str]) -> str:
    return f"{found[2]}^{3 if found[1] else 2}"


def _full_name(word: str, unit: str) -> str:
    word = _EXACT_WORDS.get(word) or _WORDS.get(word.lower(), word)
    if word.startswith("("):
        return word
    # A symbol's case counts; that of a word such as "Pascal" does not.
    for spelling in (word, word.lower()) if len(word) >= len("pascal") else (word,):
        for prefix, name, _ in registry().parse_unit_name(spelling)[:1]:
            if name in _PREFIXES and prefix in ("", *_PREFIXES[name].split()):
                return str(prefix + name)
    raise ValueError(f"unknown unit {unit!r}")


@cache
def registry() -> Any:
    """Load pint on first use: it takes half a second."""
    import pint

    units: Any = pint.UnitRegistry()
    units.define("pound_mole = 453.59237 * mole")
    return units
