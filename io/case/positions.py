"""The places of an array's bodies, from a CSV file as a spreadsheet or a script saves it."""

import csv
import math
import re
from pathlib import Path
from typing import NamedTuple

from hullwave.io.case.values import nearest
from hullwave.io.text import read_text
from hullwave.solver.notices import InputError, blame

# Each column's name, and the units that its header may give.
_COLUMNS = {
    "x": {"m"},
    "y": {"m"},
    "z": {"m"},
    "yaw": {"deg", "degree", "degrees", "°"},
    "name": set(),
}
_REMARKS = {"comment", "comments", "description", "note", "notes", "remark", "remarks"}
_HEADER = re.compile(r"(.*?)\s*(?:[(\[]\s*(.*?)\s*[)\]])?")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE | re.ASCII)
# Could be a decimal comma, or could group thousands.
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


class Place(NamedTuple):
    """Offsets in m and degrees from the body's own position and yaw."""

    x: float
    y: float
    z: float = 0.0
    yaw: float = 0.0
    name: str = ""


def read_positions(path: Path, most: int) -> list[Place]:
    """Lines above the header, which names at least x and y, are titles."""
    lines = read_text(path, guess_encoding=False).split("\n")
    start, separator = _find_header(path, lines)
    with blame(f"{path}, line {start + 1}"):
        columns = _columns(_header(lines[start], separator))
    numbered = (
        (number, _cells(line, separator))
        for number, line in enumerate(lines[start + 1 :], start + 2)
    )
    rows = {number: cells for number, cells in numbered if _is_row(cells, columns)}
    if not 0 < len(rows) <= most:
        raise InputError(
            f"{path}: has {len(rows):,} rows of positions; it must have from 1 to {most:,}"
        )
    figures = [
        cell
        for cells in rows.values()
        for name, cell in zip(columns, cells, strict=False)
        if name not in ("name", "")
    ]
    comma = separator != "," and _has_decimal_commas(figures)
    places = []
    for number, cells in rows.items():
        with blame(f"{path}, line {number}"):
            places.append(_place(columns, cells, comma))
    return places


def _cells(line: str, separator: str) -> list[str]:
    try:
        return [
            cell.strip()
            for cell in next(
                csv.reader([line.strip(" ")], delimiter=separator, skipinitialspace=True), []
            )
        ]
    except csv.Error:
        return [line]


def _header(line: str, separator: str) -> list[str]:
    """numpy writes it as a comment. A # that is a cell of its own heads the rows' numbers."""
    return [
        cell.lstrip("# ")
        for cell in _cells(line.lstrip("# ") if separator == " " else line, separator)
    ]


def _title(cell: str) -> tuple[str, str | None]:
    """A header's name and unit."""
    found = _HEADER.fullmatch(cell.lower())
    return (found[1], found[2]) if found else (cell, None)


def _find_header(path: Path, lines: list[str]) -> tuple[int, str]:
    for number, line in enumerate(lines[:50]):
        for separator in ",;\t| ":
            names = [_title(cell)[0] for cell in _header(line, separator)]
            is_prose = separator == " " and not set(names) <= {*_COLUMNS, ""}
            if {"x", "y"} <= set(names) and not is_prose:
                return number, separator
    raise InputError(f"{path}: no line names the columns x and y; add a header such as x,y,yaw")


def _columns(cells: list[str]) -> list[str]:
    names: list[str] = []
    for name, unit in map(_title, cells):
        name = "" if name in _REMARKS else name
        if name and name not in _COLUMNS:
            raise InputError(f"{name!r} is not a column; {nearest(name, list(_COLUMNS))}")
        if name and name in names:
            raise InputError(f"there are two columns {name}; remove one")
        if name and unit and unit not in _COLUMNS[name]:
            raise InputError(f"{name} is in {unit}; give lengths in m and yaw in degrees")
        names.append(name)
    return names


def _is_row(cells: list[str], columns: list[str]) -> bool:
    """A line that starts with # is a comment, unless that could be its name."""
    named = columns[0] == "name" and len(cells) >= len(columns)
    return any(cells) and (named or not cells[0].startswith("#"))


def _has_decimal_commas(cells: list[str]) -> bool:
    plainly = any("," in cell and not _AMBIGUOUS.fullmatch(cell) for cell in cells)
    return plainly and not any("." in cell for cell in cells)


def _place(columns: list[str], cells: list[str], comma: bool) -> Place:
    if any(cells[len(columns) :]):
        raise InputError("has more cells than the header; write decimals with a point")
    row = dict(zip(columns, cells + [""] * len(columns), strict=False))
    row.pop("", None)  # an empty column, remarks or a table's index
    name = row.pop("name", "")
    if name.lower() in ("total", "sum") or name.startswith("#"):
        raise InputError(f"{name!r} may be no body; remove the row, or give it another name")
    return Place(name=name, **{key: _number(key, cell, comma) for key, cell in row.items()})


def _number(column: str, cell: str, comma: bool) -> float:
    text = (cell.replace(",", ".") if comma else cell).replace("−", "-")
    if not _NUMBER.fullmatch(text) or not math.isfinite(float(text)):
        remedy = "write it with a decimal point, and without grouping or units"
        raise InputError(f"{column} is {cell[:40]!r}, which is not plainly a number; {remedy}")
    return float(text)
