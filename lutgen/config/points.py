"""Lists of states as spreadsheets and people write them."""

import csv
import re
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lutgen._errors import ConfigError
from lutgen.config.textfile import read_text
from lutgen.config.units import Conversion, conversion, to_si
from lutlib.numerics.arrays import Floats
from lutlib.quantities.properties import INPUT_PAIRS

_MAX_BYTES = 2**30
_NAMES = {
    "p": "p", "pressure": "p", "t": "T", "temperature": "T", "temp": "T",
    "h": "h", "enthalpy": "h", "s": "s", "entropy": "s", "rho": "rho", "density": "rho",
    "e": "e", "internal energy": "e", "internal_energy": "e", "quality": "quality",
    "v": "v", "specific volume": "v",
}  # fmt: skip
# A name, then perhaps a unit: "p [bar]", "T (degC)", "p/bar", "p_bar", "p in bar".
_HEADING = re.compile(
    rf"({'|'.join(sorted(_NAMES, key=len, reverse=True))})"
    r"(?:\s*[\[({](.*)[\])}]|(?:\s*[/,_]\s*|\s+(?:in\s+)?)(.+))?",
    re.IGNORECASE,
)
_PLAIN = re.compile(r"[-+]?(\d[\d_]*\.?[\d_]*|\.\d+)([eE][-+]?\d+)?")
_COMMENT = re.compile(r"```|#(?![A-Z/0]+[!?]?$)")  # But not a spreadsheet's #N/A or #DIV/0!.
_GROUPED = r"[-+]?[1-9]\d{0,2}(?:%s\d{3})+"
_TOTAL = re.compile(r"(?i)(grand )?total|sum|gesamt")
_ROUNDED = 1e-3  # A sum is saved as it is shown, with perhaps four digits.
# A whole cell in quotes, which may hold line breaks. A ditto mark in two rows running is none.
_QUOTED_CELL = re.compile(
    r"""(?:^|(?<=[\t;,|])) *"(?!\n[^"\n]*[\t;,|] *"$)(?:[^"]++|"")*+"(?= *(?:[\t;,|]|$))""",
    re.MULTILINE,
)

# In a file that has more than one pair, the first of these counts.
_PAIRS = (
    *INPUT_PAIRS,
    *(("v" if a == "rho" else a, "v" if b == "rho" else b) for a, b in INPUT_PAIRS),
)

Rows = list[tuple[int, list[str]]]
Places = dict[str, tuple[int, str]]  # For each property, the number of its column and its unit.


class PointList(NamedTuple):
    """The content of a file.

    Attributes:
        values: the columns that name an input property or a variable, in SI units.
        pair: those two of them that fix the states.
        bare: those of the pair whose heading has no unit.
        others: the heading and the texts of every column but the pair and the variables.
    """

    values: dict[str, Floats]
    pair: tuple[str, str]
    bare: list[str]
    others: list[tuple[str, NDArray[np.object_]]]


def read_points(path: Path, decimal: str | None = None) -> dict[str, Floats]:
    """Return the columns that name an input property, in SI units and in the file's order."""
    return read_point_list(path, decimal, conversion).values


def read_point_list(
    path: Path, decimal: str | None, convert: Conversion, variables: Sequence[str] = ()
) -> PointList:
    """Read the input properties, these composition variables, and the other columns as text."""
    lines = _lines(read_text(path, _MAX_BYTES))
    try:
        start, delimiter, columns = _find_header(lines, convert)
        headings = _cells(lines[start], delimiter)
        of_variables, width = _variable_columns(headings, variables), len(headings)
        taken = [k for k, _ in of_variables.values()]
        columns = {name: place for name, place in columns.items() if place[0] not in taken}
        rows = _rows(lines, start, delimiter, width)
        if rows and (units := _units_row(rows[0][1], columns, convert)):
            below = {name: rows[0][1][k].strip("[]()") for name, (k, _) in of_variables.items()}
            of_variables = {
                name: (k, own or below[name]) for name, (k, own) in of_variables.items()
            }
            headings = [f"{a} {b}".strip() for a, b in zip(headings, _as_units(rows), strict=False)]
            columns, rows = units, rows[1:]
        columns |= of_variables
        if not rows:
            raise ValueError(f"no states follow the header on line {start + 1}")
        mark = decimal or _decimal_mark(rows, [k for k, _ in columns.values()], delimiter)
        values = {}
        for name, (k, unit) in columns.items():
            try:
                convert(unit, name)
            except ValueError as error:
                raise ValueError(f"line {start + 1}: {error}") from None
            values[name] = _column([(n, cells[k]) for n, cells in rows], name, unit, mark, convert)
        if _ends_in_total(rows, columns, values, convert):
            values, rows = {name: column[:-1] for name, column in values.items()}, rows[:-1]
        if (pair := _pair_among(values)) is None:
            raise ValueError(f"line {start + 1}: beside the variables, it names no input pair")
        others = _other_columns(headings, rows, columns, used=(*pair, *of_variables))
        return PointList(values, pair, [name for name in pair if not columns[name][1]], others)
    except (ValueError, csv.Error) as error:
        raise ConfigError(f"{path}: {error}") from None


def _pair_among(names: Collection[str]) -> tuple[str, str] | None:
    return next((pair for pair in _PAIRS if set(pair) <= set(names)), None)


def _as_units(rows: Rows) -> list[str]:
    """Return the first row's cells in square brackets."""
    return [cell and f"[{cell.strip('[]()')}]" for cell in rows[0][1]]


def _other_columns(
    headings: list[str], rows: Rows, columns: Places, used: Sequence[str]
) -> list[tuple[str, NDArray[np.object_]]]:
    """An input property that is not used is renamed, so that the output can be read again."""
    names = {k: name for name, (k, _) in columns.items()}
    others = []
    for k, heading in enumerate(headings):
        cells = np.array([row[k] for _, row in rows], dtype=object)
        if names.get(k) not in used and (heading or any(cells)):
            label = f"given {heading}" if k in names else heading or f"column {k + 1}"
            others.append((label, cells))
    return others


def _lines(text: str) -> list[str]:
    """Split into rows. Empty lines follow a row that spans several, so that line numbers hold."""
    if '"' not in text:
        return text.split("\n")
    lines = []
    # `read_text` leaves no carriage return, so one can mark the breaks within a cell.
    for line in _QUOTED_CELL.sub(lambda cell: cell[0].replace("\n", "\r"), text).split("\n"):
        # Two blanks, because one could pass for digit grouping.
        lines += [line.replace("\r", "  "), *[""] * line.count("\r")]
    return lines


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":  # A bracketed unit stays with the name before it.
        return re.split(r"\s+(?![\s\[(])", re.sub(r"^#\s+", "#", line.strip()))
    return [
        cell.strip()
        for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    ]


def _headings(cells: list[str], convert: Conversion) -> list[tuple[str, int, str]]:
    matches = (
        (k, _HEADING.fullmatch(" ".join(cell.lstrip("#").split()))) for k, cell in enumerate(cells)
    )
    found = [(_NAMES[m[1].lower()], k, m[2] or m[3] or "", bool(m[3])) for k, m in matches if m]
    if _pair_among([item[0] for item in found if item[0] != "v"]):  # It may well be a velocity.
        found = [item for item in found if item[0] != "v"]
    # "h_departure" or "p out" is another column, unless the rest is a unit or nothing else is p.
    certain = [item for item in found if not item[3] or _is_unit(item[2], item[0], convert)]
    names = {item[0] for item in certain}
    if not _pair_among(names):
        certain += [item for item in found if item[0] not in names]
    return [item[:3] for item in sorted(certain, key=lambda item: item[1])]


def _variable_columns(cells: list[str], variables: Sequence[str]) -> Places:
    """Return the place and the unit of each variable that has a column, in any letter case."""
    columns = {}
    for name in variables:
        pattern = rf"#?\s*{name}(?:\s*[\[({{](.*)[\])}}]|(?:\s*/\s*|\s+in\s+)(.+))?"
        same_case, any_case = (
            [
                (k, m[1] or m[2] or "")
                for k, cell in enumerate(cells)
                if (m := re.fullmatch(pattern, cell, flags))
            ]
            for flags in (0, re.IGNORECASE)
        )
        if len(found := same_case or any_case) > 1:
            raise ValueError(f"two columns name {name}")
        if found:
            columns[name] = found[0]
    return columns


def _is_unit(unit: str, name: str, convert: Conversion) -> bool:
    try:
        convert(unit, name)
    except ValueError:
        return False
    return True


def _find_header(lines: list[str], convert: Conversion) -> tuple[int, str, Places]:
    """The header is the last line, above the first numbers, that names an input pair."""
    header = None
    for number, line in enumerate(lines[:200]):
        if header and re.match(r"[\s\"',;|]*[-+.]?\d", line):
            break
        for delimiter in "\t;,| ":
            found = _headings(_cells(line, delimiter), convert)
            if _pair_among([name for name, _, _ in found]):
                header = number, delimiter, found
                break
    if header is None:
        raise ValueError('no header names an input pair; one such as "p [bar], T [degC]" is needed')
    number, delimiter, found = header
    columns = {name: (k, unit) for name, k, unit in found}
    if len(columns) < len(found):
        raise ValueError(f"line {number + 1}: two columns name the same property")
    return number, delimiter, columns


def _rows(lines: list[str], start: int, delimiter: str, width: int) -> Rows:
    rows, header = [], _cells(lines[start], delimiter)
    for number, line in enumerate(lines[start + 1 :], start + 2):
        cells = _cells(line, delimiter)
        if not any(cells) or _COMMENT.match(cells[0]) or cells == header:
            continue
        if any(cells[width:]):
            raise ValueError(
                f"line {number} has {len(cells)} cells under {width} headings; "
                "with decimal commas, part the cells by semicolons"
            )
        rows.append((number, cells + [""] * (width - len(cells))))
    return rows


def _units_row(cells: list[str], columns: Places, convert: Conversion) -> Places | None:
    """Read a row of units below the names, if this is one."""
    below = {name: cells[k].strip("[]()") for name, (k, _) in columns.items()}
    if not all(
        unit == "-" or (unit and _is_unit(unit, name, convert)) for name, unit in below.items()
    ):
        # Words under bare names are meant as units; the column then says what is wrong with them.
        bare = not any(own for _, own in columns.values())
        if bare and all(unit[:1].isalpha() for unit in below.values()):
            return {name: (k, below[name]) for name, (k, _) in columns.items()}
        return None
    for name, (_, own) in columns.items():
        if own and below[name] != "-" and convert(own, name) != convert(below[name], name):
            raise ValueError(f"the header gives {name} both in {own} and in {below[name]}")
    return {name: (k, own or below[name]) for name, (k, own) in columns.items()}


def _ends_in_total(
    rows: Rows, columns: Places, values: dict[str, Floats], convert: Conversion
) -> bool:
    """Whether the last row is a spreadsheet's sum. The word alone may mean a stagnation state."""
    if len(rows) < 3 or not any(_TOTAL.match(cell) for cell in rows[-1][1]):
        return False
    as_typed = [values[name] - convert(unit, name)[1] for name, (_, unit) in columns.items()]
    return all(np.isclose(each[-1], each[:-1].sum(), rtol=_ROUNDED, atol=0) for each in as_typed)


def _decimal_mark(rows: Rows, used: list[int], delimiter: str) -> str:
    """Take the mark from the numbers that can be read in one way only."""
    proof: dict[str, tuple[int, str]] = {}
    doubt: dict[str, tuple[int, str]] = {}
    for number, cells in rows:
        for cell in (cells[k] for k in used):
            marks = re.findall("[.,]", cell)
            if len(set(marks)) == 2:
                proof.setdefault(marks[-1], (number, cell))
            elif len(marks) > 1:
                proof.setdefault(".,"[marks[0] == "."], (number, cell))
            elif marks:
                grouped = re.match(_GROUPED % "[.,]" + r"(?![\deE])", cell)
                (doubt if grouped else proof).setdefault(marks[0], (number, cell))
    if len(proof) == 2:
        (a, first), (b, second) = sorted(proof.values())
        raise ValueError(
            f"line {a} has {first!r} and line {b} has {second!r}: the decimal marks differ"
        )
    if proof:
        return next(iter(proof))
    # A semicolon is the sign of a locale in which 1.234 is more than a thousand.
    if unclear := doubt.get(",") or (delimiter == ";" and doubt.get(".")):
        raise ValueError(
            f"line {unclear[0]}: {unclear[1]!r} is ambiguous between decimals and thousands; "
            "give --decimal . or --decimal ,"
        )
    return "."


def _column(
    cells: list[tuple[int, str]], name: str, unit: str, mark: str, convert: Conversion
) -> Floats:
    scale, offset = convert(unit, name)
    grouping = re.compile(
        _GROUPED % f"[{',' if mark == '.' else '.'} '\u2019\u202f\u2009]" + r"(?!\d)"
    )
    values = np.empty(len(cells))
    for i, (number, text) in enumerate(cells):
        cell = text.replace("\N{MINUS SIGN}", "-")
        if whole := grouping.match(cell):
            cell = re.sub(r"[^-\d]", "", whole[0]) + cell[whole.end() :]
        try:
            if mark == "," and "." in cell:
                raise ValueError(f"{cell!r} has a point, but the decimal mark is a comma")
            cell = cell.replace(mark, ".")
            if not cell:
                raise ValueError("the cell is empty")
            values[i] = (
                float(cell) * scale + offset
                if _PLAIN.fullmatch(cell)
                else to_si(cell, name, convert)
            )
        except ValueError as error:
            raise ValueError(f"line {number}, {name}: {error}") from None
    return values
