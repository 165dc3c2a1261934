"""Columns as CSV, in which no text can act as a spreadsheet's formula."""

import re
from collections.abc import Iterator
from typing import Any

from lutgen.calculator.columns import Columns

_JOINERS = "\u200c\u200d"  # They are not printed, but some scripts need them within a word.
# A spreadsheet takes a cell for a formula if it starts with one of these, even after blanks or
# quotes; some take their full-width forms too. In many countries, a cell also starts after ";".
_FORMULA_START = re.compile(rf"""(?:^|(?<=;))(?=[\s"{_JOINERS}]*[-+=@\uff0d\uff0b\uff1d\uff20])""")
_NUMBER = re.compile(r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?")


def inert(text: str) -> str:
    """Put an apostrophe before what could be a formula, and blanks for what cannot be printed."""
    text = "".join(c if c.isprintable() or c in _JOINERS else " " for c in text)
    return text if _NUMBER.fullmatch(text) else _FORMULA_START.sub("'", text)


def csv_lines(columns: Columns) -> Iterator[str]:
    """Numbers keep every digit."""
    yield ",".join(map(_cell, columns)) + "\n"
    for row in zip(*columns.values(), strict=True):
        yield ",".join(map(_cell, row)) + "\n"


def _cell(value: Any) -> str:
    if not isinstance(value, str):
        return repr(value.item())
    text = inert(value)
    return '"' + text.replace('"', '""') + '"' if re.search('[,;"]', text) else text
