"""CalculiX's .frd, as text."""

import re
from collections import defaultdict

import numpy as np

from megafloat.errors import InputError
from megafloat.structure.nodal import Stresses
from megafloat.structure.readers.raw import RawModes, corner_count, faces_of, stacked

_SHAPES = ("", *("hexahedron", "wedge", "tetra") * 2, "triangle", "triangle", "quad", "quad", "line", "line")
_NUMBER = re.compile(r"-?\d\.\d+E[-+]\d{2,3}(?![.\d])")


def _table(block: str, width: int) -> dict[int, list[float]]:
    """The fields touch, so the node's number is told by its columns."""
    lines = (line for line in block.split("\n") if line.startswith(" -1"))
    return {int(line[3 : 3 + width]): [float(v) for v in _NUMBER.findall(line, 3 + width)] for line in lines}


def _elements(block: str, width: int) -> dict[str, list[list[int]]]:
    elements = defaultdict(list)
    for head, first in re.findall(r"(?m)^ -1(.*)\n -2(.*)", block):
        shape = _SHAPES[int(head[width : width + 5])]
        elements[shape].append([int(first[k * width : (k + 1) * width]) for k in range(corner_count(shape))])
    return elements


def read_frd(text: str) -> RawModes:
    *blocks, tail = re.split(r"(?m)^ -3.*\n", text)
    if not blocks or "9999" not in tail:
        raise InputError("it does not end as a .frd does, with 9999. Let CalculiX finish, and write it as text.")
    nodes: dict[int, list[float]] = {}
    elements, width, frequencies, masses = {}, 10, [], []
    results: dict[str, list[dict[int, list[float]]]] = {"DISP": [], "STRESS": []}
    for block in blocks:
        if head := re.search(r"(?m)^ +2C.*", block):
            width = 5 if head[0].split()[2:] in ([], ["0"]) else 10
            nodes = _table(block, width)
        elif re.search(r"(?m)^ +3C", block):
            elements = _elements(block, width)
        elif step := re.search(r"(?m)^  100C.{6}(.{12}).*MODAL.*\n -4 +(DISP|STRESS) ", block):
            results[step[2]].append(_table(block, width))
            if step[2] == "DISP":
                mass = re.search(r"1PGM +(\S+)", block)
                frequencies.append(2 * np.pi * float(step[1]))
                masses.append(float(mass[1]) if mass else 1.0)
    if not frequencies:
        raise InputError("it has no mode shapes. Put *NODE FILE with U in a *FREQUENCY step.")
    numbers, shapes = stacked(results["DISP"], "nodes")
    stresses = None
    if len(results["STRESS"]) == len(frequencies):
        places, values = stacked(results["STRESS"], "stress points")
        stresses = Stresses(np.array([nodes[n] for n in places]), values)
    motion = np.pad(shapes[:, :3], ((0, 0), (0, 3), (0, 0)))
    points = np.array([nodes[n] for n in numbers])
    return RawModes(points, faces_of(elements, numbers), motion, np.array(frequencies), np.array(masses), stresses)
