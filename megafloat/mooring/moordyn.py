"""Read the lines of a MoorDyn input file, of version 1 or 2.

Each run of lines from a fixed point to the vessel, through free points, becomes one line with its clumps and buoys.
Whatever else would change the statics is refused.
"""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

import numpy as np

from megafloat.errors import InputError
from megafloat.files.text import read_text

LARGEST_FILE = 2_000_000
_SECTIONS = {
    "types": r"LINE (TYPES?|DICTIONARY)",
    "points": r"POINTS?|(POINT|CONNECTION|NODE) (PROPERTIES|LIST)|CONNECTIONS",
    "lines": r"LINES|LINE (PROPERTIES|LIST)",
    "bodies": r"BODIES|BODY (PROPERTIES|LIST)",
    "options": r"(SOLVER )?OPTIONS",
    "rods": r"RODS|ROD (PROPERTIES|LIST)",
    "line failures": r"FAILURES?",
    "external loads": r"EXTERNAL LOADS",
}
_NOT_MODELLED = ("rods", "line failures", "external loads")
_ATTACHMENTS = {
    "anchor": r"fix(ed)?|anchor",
    "free": r"free|con(nect)?|point",
    "fairlead": r"ves(sel)?|coupled|cpld?|fairlead|b(ody)?1",
}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([ed][+-]?\d+)?", re.IGNORECASE | re.ASCII)
_WHOLE = re.compile(r"\d{1,9}", re.ASCII)


@dataclass(frozen=True)
class Stretch:
    """One of the file's lines, and what hangs at its upper end."""

    kind: str
    length: float
    diameter: float
    mass: float
    axial_stiffness: float
    drag_coefficient: float
    top_mass: float = 0.0
    top_volume: float = 0.0


@dataclass(frozen=True)
class Run:
    name: str
    fairlead: tuple[float, ...]
    anchor: tuple[float, ...]
    stretches: tuple[Stretch, ...]
    """From the anchor up."""
    depth: float | None
    """The water's, if the file states it."""


@dataclass(frozen=True)
class _Row:
    path: Path
    number: int
    words: list[str]
    header: list[str]

    def refuse(self, why: str) -> NoReturn:
        raise InputError(f"{self.path}, line {self.number}: {why}.")

    def word(self, column: int, name: str) -> str:
        if column >= len(self.words):
            self.refuse(f"{name} is missing. Give every column, parted by spaces")
        return self.words[column]

    def value(self, column: int, name: str, least: float = -1e20) -> float:
        word = self.word(column, name)
        if not _NUMBER.fullmatch(word):
            self.refuse(f"{name} is {word[:30]!r}. Give one number, with a decimal point and no commas")
        value = float(word.lower().replace("d", "e"))
        if not least <= value <= 1e20:
            self.refuse(f"{name} is {value:g}, which is out of range. Check it")
        return value

    def whole(self, column: int, name: str) -> int:
        if not _WHOLE.fullmatch(word := self.word(column, name)):
            self.refuse(f"{name} is {word[:30]!r}. Give a point's number; lines on rods are not modelled")
        return int(word)

    def column(self, pattern: str) -> int | None:
        return next((k for k, name in enumerate(self.header) if re.fullmatch(pattern, name, re.IGNORECASE)), None)


def _sections(path: Path) -> dict[str, list[_Row]]:
    found: dict[str, list[_Row]] = {}
    section, header = "", list[str]()
    for number, text in enumerate(read_text(path, LARGEST_FILE).split("\n"), 1):
        if re.match(r"\s*-{3}", text):
            title = " ".join(text.replace("-", " ").upper().split())
            section = next((name for name, pattern in _SECTIONS.items() if re.match(rf"({pattern})\b", title)), "")
            if section in found:
                _Row(path, number, [], []).refuse(f"this is the second table of {section}. Keep one")
            if section:
                found[section] = []
            header = []
            continue
        words = [word for each in re.split(r"[#!]", text)[0].split() if (word := each.rstrip(",").strip("\"'"))]
        is_count = len(words) > 1 and re.fullmatch(r"N(Types|Connects|Points|Lines)", words[1], re.IGNORECASE)
        if not (section and words) or is_count or words[0][0] in "([":
            continue
        if section != "options" and not header and not any(_NUMBER.fullmatch(word) for word in words):
            header = words
        elif words != ["END"]:
            found[section].append(_Row(path, number, words, header))
    for name in _NOT_MODELLED:
        for row in found.get(name, ()):
            row.refuse(f"{name} are not modelled. Remove them, or give the lines in the case")
    for name in ("types", "points", "lines"):
        if not found.get(name):
            raise InputError(
                f"{path}: it has no table of {name.replace('types', 'line types')}. Is it a MoorDyn input file?"
            )
    return found


def _depth(options: list[_Row]) -> float | None:
    depth = None
    for row in options:
        key = row.words[1].lower() if len(row.words) > 1 else ""
        if key == "seafloorfile":
            row.refuse("an uneven sea bed is not modelled. Remove it")
        if key in ("wtrdpth", "wtrdepth", "waterdepth", "depth") and row.words[0].lower() != "default":
            depth = abs(row.value(0, "the depth")) or None
    return depth


def _body_origin(bodies: list[_Row]) -> np.ndarray:
    for row in bodies[1:]:
        row.refuse("a second body is not read. Give each body's lines a file of their own")
    for row in bodies:
        if any(row.value(k, "the body's rotation") for k in (5, 6, 7)):
            row.refuse("the body is turned. Give its points in the case's axes, and no rotation")
        return np.array([row.value(k, "the body's position") for k in (2, 3, 4)])
    return np.zeros(3)


@dataclass(frozen=True, eq=False)
class _Point:
    row: _Row
    role: str
    position: tuple[float, ...]
    mass: float
    volume: float


def _point(row: _Row, origin: np.ndarray, depth: float | None) -> _Point:
    attachment = row.word(1, "the type").lower()
    role = next((name for name, pattern in _ATTACHMENTS.items() if re.fullmatch(pattern, attachment)), None)
    if role is None:
        row.refuse(f"a point of type {row.words[1][:30]!r} is not read. Use Fixed, Free or Vessel, for one body")
    if row.word(4, "Z").lower() in ("depth", "seabed", "ground"):
        if depth is None:
            row.refuse("Z is the depth, which the file does not give. Write the number")
        z = -depth
    else:
        z = row.value(4, "Z")
    position = np.array([row.value(2, "X"), row.value(3, "Y"), z]) + (origin if attachment[0] == "b" else 0)
    if np.abs(position).max() > 1e6:
        row.refuse("the point is more than 1,000 km away. Check it")
    has_forces = row.column("FX") is not None or (not row.header and len(row.words) == 12)
    if role == "free" and has_forces and any(row.value(k, "a force") for k in (7, 8, 9)):
        row.refuse("a force on a free point is not modelled. Give it as a mass or a volume")
    return _Point(row, role, tuple(position.tolist()), row.value(5, "the mass", 0), row.value(6, "the volume", 0))


def _stretch(row: _Row, length: float, top: _Point) -> Stretch:
    if "|" in row.word(3, "EA") or not any(each.isdigit() for each in row.words[3][:2]):
        row.refuse("EA is a table or has a dynamic part, and only one stiffness is modelled. Give the storm's")
    is_second = row.column("EI") is not None if row.header else len(row.words) >= 10
    if is_second and row.value(row.column("EI") or 5, "EI"):
        row.refuse("bending stiffness is not modelled. Make EI 0")
    return Stretch(
        row.words[0],
        length,
        row.value(1, "the diameter", 1e-6),
        row.value(2, "the mass", 1e-9),
        row.value(3, "EA", 1e-3),
        row.value(row.column("Cdn?") or (6 if is_second else 7), "the drag coefficient", 0),
        *((top.mass, top.volume) if top.role == "free" else ()),
    )


def _ends_and_length(row: _Row) -> tuple[int, int, float]:
    """Version 1 has the length before the ends, and version 2 after them."""
    column = row.column(r"(Unstr)?Len\w*")
    if column not in (2, 4):
        row.refuse("the table's header does not name UnstrLen. Keep MoorDyn's two lines above the table")
    first = 4 if column == 2 else 2
    return row.whole(first, "an end"), row.whole(first + 1, "an end"), row.value(column, "the length", 1e-4)


def _by_name(rows: list[_Row]) -> dict[str, _Row]:
    found: dict[str, _Row] = {}
    for row in rows:
        name = str(int(row.words[0])) if _WHOLE.fullmatch(row.words[0]) else row.words[0].lower()
        if name in found:
            row.refuse(f"{row.words[0][:30]} is given twice. Keep one")
        found[name] = row
    return found


def read_moordyn(path: Path) -> list[Run]:
    sections = _sections(path)
    depth, origin = _depth(sections.get("options", [])), _body_origin(sections.get("bodies", []))
    types = _by_name(sections["types"])
    points = {name: _point(row, origin, depth) for name, row in _by_name(sections["points"]).items()}
    joined: dict[_Point, list[tuple[_Row, _Point, float]]] = {point: [] for point in points.values()}
    for row in _by_name(sections["lines"]).values():
        *ends, length = _ends_and_length(row)
        if row.words[1].lower() not in types:
            row.refuse(f"there is no line type {row.words[1][:30]!r}. Add it")
        if missing := [end for end in ends if str(end) not in points]:
            row.refuse(f"there is no point {missing[0]}. Add it")
        first, second = (points[str(end)] for end in ends)
        joined[first].append((row, second, length))
        joined[second].append((row, first, length))
    for point, rows in joined.items():
        if not rows:
            point.row.refuse(
                "no line ends at this point, so the file may be cut short. Add the line, or remove the point"
            )
        if point.role == "free" and len(rows) != 2:
            point.row.refuse(
                f"{len(rows)} lines end at this free point. Bridles and loose ends are not modelled; join two"
            )

    runs, unused = [], {row.number: row for row in sections["lines"]}
    for anchor in (point for point in joined if point.role == "anchor"):
        for row, top, length in joined[anchor]:
            stretches = []
            while True:
                stretches.append(_stretch(types[row.words[1].lower()], length, top))
                unused.pop(row.number, None)
                if top.role != "free":
                    break
                row, top, length = next(each for each in joined[top] if each[0] is not row)
            if top.role != "fairlead":
                row.refuse("this line runs between two fixed points. Make its fairlead a Vessel point")
            runs.append((row.number, Run(row.words[0], top.position, anchor.position, tuple(stretches), depth)))
    for row in unused.values():
        row.refuse("this line leads to no anchor, and shared lines are not modelled. Remove it")
    return [run for _, run in sorted(runs, key=lambda each: each[0])]
