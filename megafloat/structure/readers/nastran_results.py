"""The eigenvectors and stresses in Nastran's two result files.

pyNastran reads far more, but needs NumPy 1. Stresses are taken at each element's centre, on both faces of a shell.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from megafloat.errors import InputError

# For each type of element in an .op2: the words of xx, yy and xy on each face of a shell, or all six of a solid.
_CENTRED, _CORNERED, _SOLID = [[2, 3, 4], [10, 11, 12]], [[4, 5, 6], [12, 13, 14]], [[5, 13, 19, 6, 14, 20]]
_WORDS = {33: _CENTRED, 74: _CENTRED, 39: _SOLID, 67: _SOLID, 68: _SOLID} | dict.fromkeys(
    (64, 70, 75, 82, 144), _CORNERED
)
_REAL = re.compile(r"(?<![\w.])-?\d+\.\d*(?:E[-+]\d+)?")


@dataclass
class Results:
    """By the number of the mode."""

    eigenvalues: dict[int, float] = field(default_factory=dict)
    masses: dict[int, float] = field(default_factory=dict)
    shapes: dict[int, dict[int, Sequence[float]]] = field(default_factory=lambda: defaultdict(dict))
    stresses: dict[int, dict[int, Sequence[float]]] = field(default_factory=lambda: defaultdict(dict))
    """Then by twice the element's number, plus one for a shell's second face."""

    def add_stress(self, mode: int, element: int, face: int, values: Sequence[float]) -> None:
        self.stresses[mode][2 * element + face] = values if len(values) == 6 else [*values[:2], 0, values[2], 0, 0]

    def add_mode(self, mode: int, eigenvalue: float) -> None:
        if not np.isclose(self.eigenvalues.setdefault(mode, eigenvalue), eigenvalue, rtol=1e-4, atol=0):
            raise InputError("it holds the modes of several subcases. Write only the free structure's.")


def _tables(data: bytes, order: str) -> Iterator[list[bytes]]:
    """Each table's records. A marker is a count of words to come, or negative between records, or 0 after a table."""
    records, place, expected = [b""], 0, False
    while place < len(data):
        size = int(np.frombuffer(data, f"{order}i4", 1, place)[0])
        if size < 4 or data[place : place + 4] != data[place + 4 + size : place + 8 + size]:
            raise InputError(f"it is damaged or cut short at byte {place:,}. Copy it again, as a binary file.")
        block, place = data[place + 4 : place + 4 + size], place + size + 8
        if expected:
            records[-1], expected = records[-1] + block, False
        elif (marker := int(np.frombuffer(block, f"{order}i4", 1)[0])) > 0:
            expected = True
        elif marker:
            records.append(b"")
        else:
            yield [records[0], *(record[4:] for record in records[3:] if len(record) > 4)]
            records = [b""]
    if records != [b""]:
        raise InputError("it ends in the middle of a table. Let Nastran finish, and copy it again.")


def read_op2(data: bytes) -> Results:
    order = {b"\4\0\0\0": "<", b"\0\0\0\4": ">"}.get(data[:4])
    if not order:
        raise InputError("it is not an .op2 of 32-bit words. Write it in that form, or give the .f06.")
    results = Results()
    for name, *records in _tables(data, order):
        for head, body in zip(records[::2], records[1::2], strict=False):
            if len(head) != 584:
                break
            code, whole, real = (
                np.frombuffer(head, f"{order}i4"),
                np.frombuffer(body, f"{order}i4"),
                np.frombuffer(body, f"{order}f4"),
            )
            modal, mode, width = code[0] // 10 == 2, int(code[4]), int(code[9])
            if name.startswith(b"LAMA"):
                results.masses = dict(zip(whole[::7].tolist(), real[5::7].tolist(), strict=True)) | results.masses
            elif modal and code[1] % 1000 == 7 and width == 8 and re.match(rb"B?(OUG|OPHIG)", name):
                results.add_mode(mode, float(np.frombuffer(head, f"{order}f4")[5]))
                rows = zip(whole[::8].tolist(), whole[1::8], real.reshape(-1, 8)[:, 2:].tolist(), strict=True)
                results.shapes[mode].update({number // 10: values for number, kind, values in rows if kind == 1})
            elif modal and name.startswith(b"OES") and not code[10] & 2:  # that bit marks strains
                for face, words in enumerate(_WORDS.get(code[2], ())):
                    for number, values in zip(
                        whole[::width].tolist(), real.reshape(-1, width)[:, words].tolist(), strict=True
                    ):
                        results.add_stress(mode, number // 10, face, values)
    return results


def read_f06(text: str) -> Results:
    results = Results()
    pages: dict[float, list[str]] = defaultdict(list)  # an element's lines may run over the end of a page
    for page in re.split(r"(?m)^1.*PAGE +\d+ *$", text):
        title = "".join(re.findall(r"(?:[A-Z] ){4}.*", page)).replace(" ", "")
        stated = re.search(r"EIGENVALUE = *(\S+)", page)
        if "REALEIGENVALUES" in title:
            for number, values in re.findall(r"(?m)^ +(\d+) +\d+((?: +-?\d\.\S+){5}) *$", page):
                results.masses.setdefault(int(number), float(values.split()[3]))
        elif stated and (number := re.search(r"REALEIGENVECTORNO\.(\d+)", title)):
            results.add_mode(int(number[1]), float(stated[1]))
            for point, values in re.findall(r"(?m)^. *(\d+) +G((?: +\S+){6}) *$", page):
                results.shapes[int(number[1])][int(point)] = [float(value) for value in values.split()]
        elif stated and re.match(r"STRESSESIN(QUADRI|TRIANG|\w+SOLID)", title):
            pages[float(stated[1])] += (
                line for line in page.split("\n") if re.search(r"\d\.\d.* .*\d\.\d|GRID CS", line)
            )
    # A page names only its eigenvalue. Modes that share one come in order, and so does each element in them.
    for eigenvalue, lines in pages.items():
        modes = sorted(mode for mode, value in results.eigenvalues.items() if value == eigenvalue)
        for element, face, values in _printed_stresses(lines):
            if waiting := [mode for mode in modes if 2 * element + face not in results.stresses[mode]]:
                results.add_stress(waiting[0], element, face, values)
    return results


def _printed_stresses(lines: list[str]) -> Iterator[tuple[int, int, list[float]]]:
    for k, line in enumerate(lines):
        if head := re.match(r"0 *(\d+) ", line):
            rows = [[float(value) for value in _REAL.findall(each)] for each in lines[k : k + 4]]
            if "GRID CS" in line:
                yield int(head[1]), 0, [row[column] for column in (0, 1) for row in rows[1:]]
            elif not re.search(r" X ", line):  # which would be the corner of a solid
                yield from ((int(head[1]), face, rows[face][1:4]) for face in (0, 1))
