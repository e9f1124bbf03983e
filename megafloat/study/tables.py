"""Columns of numbers from a text table, as spreadsheets and people write them."""

import csv
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from megafloat.errors import InputError
from megafloat.text import read_text

MAX_TABLE_BYTES = 10_000_000
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eEdD][+-]?\d+)?")
_COMMENT = re.compile(r"\s*#+(\s|[A-Za-z][a-z])")  # but not a spreadsheet's #N/A, #DIV/0! or ####


@dataclass(frozen=True)
class Column:
    names: tuple[str, ...]
    """Case, spaces and underscores do not count. The first is the one to suggest."""
    units: tuple[str, ...]
    optional: bool = False

    def is_headed(self, name: str) -> bool:
        return name in (_name_and_unit(each)[0] for each in self.names)


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return re.sub(r"\s+([(\[])", r"\1", line).split()
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])]
    except csv.Error:
        return [line]


def _name_and_unit(cell: str) -> tuple[str, str]:
    name, _, unit = re.sub(r"[(\[/]", "(", cell.lower()).partition("(")
    return re.sub(r"[\s_#\"']", "", name), unit.strip(")] ")


def read_columns(path: Path, wanted: Mapping[str, Column]) -> list[tuple[int, dict[str, float]]]:
    """The line number and the values of each row. Lines above the header and other columns are passed over."""
    text = unicodedata.normalize("NFKC", read_text(path, MAX_TABLE_BYTES)).replace("\u2212", "-")
    lines = re.sub("[\u200b\ufeff]", "", text).split("\n")
    for number, line in enumerate(lines[:200], 1):
        for delimiter in ";\t,| ":
            header = [_name_and_unit(cell) for cell in _cells(line.lstrip("# "), delimiter)]
            places = {key: [i for i, (name, _) in enumerate(header) if c.is_headed(name)] for key, c in wanted.items()}
            places = {key: found for key, found in places.items() if found or not wanted[key].optional}
            if not all(places.values()) or (delimiter == " " and not _numbers_follow(lines[number:], len(header))):
                continue
            for key, found in places.items():
                if len(found) > 1:
                    raise InputError(f"{path}: line {number}: two columns are headed {key}. Keep one.")
                _check_unit(path, number, key, header[found[0]][1], wanted[key])
            columns = {key: found[0] for key, found in places.items()}
            return _rows(path, list(enumerate(lines, 1))[number:], delimiter, len(header), columns, wanted)
    names = " and ".join(column.names[0] for column in wanted.values() if not column.optional)
    raise InputError(f"{path}: no line is a header with the columns {names}. Add one above the numbers.")


def _numbers_follow(lines: list[str], width: int) -> bool:
    """Tells a header that is set out with spaces from a title that happens to name the columns."""
    rows = [cells for line in lines[:3] if (cells := line.split())]
    return any(len(cells) == width and any(map(_NUMBER.fullmatch, cells)) for cells in rows)


def _check_unit(path: Path, line: int, key: str, unit: str, column: Column) -> None:
    if unit and unit not in column.units:
        raise InputError(f"{path}: line {line}: {key} is given in {unit!r}. Convert it to {column.units[0]}.")


def _rows(
    path: Path,
    lines: list[tuple[int, str]],
    delimiter: str,
    width: int,
    columns: dict[str, int],
    wanted: Mapping[str, Column],
) -> list[tuple[int, dict[str, float]]]:
    rows: list[tuple[int, dict[str, float]]] = []
    for number, line in lines:
        cells = _cells(line, delimiter)
        if not any(cells) or _COMMENT.match(line):
            continue
        if any(cells[width:]):
            raise InputError(
                f"{path}: line {number}: it has more cells than the header. "
                "If the commas are decimal marks, separate the cells with semicolons."
            )
        values = {key: cells[i].lstrip("'") if i < len(cells) else "" for key, i in columns.items()}
        if not rows and all(value.strip("()[] ").lower() in (*wanted[key].units, "-") for key, value in values.items()):
            continue
        for key, value in values.items():
            if not _NUMBER.fullmatch(value):
                raise InputError(f"{path}: line {number}: {key} is {value[:40]!r}. Write a number, or remove the line.")
        rows.append((number, {key: float(re.sub("[dD]", "e", v.replace(",", "."))) for key, v in values.items()}))
    if not rows:
        raise InputError(f"{path}: there are no rows under the header. Add at least one.")
    return rows
