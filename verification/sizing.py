"""A girder with two thicknesses to size, and the lightest point of a grid that passes in whole runs."""

from collections.abc import Sequence
from copy import deepcopy
from typing import Any

import megafloat

LENGTH, BREADTH, DEPTH = 200.0, 40.0, 10.0
PONTOON: dict[str, Any] = {
    "title": "Pontoon",
    "hull": {"length": LENGTH, "breadth": BREADTH, "draft": 4.0, "panel_size": 6.0},
    "beam": {
        "youngs_modulus": 2.1e11,
        "modes": 16,
        "damping": 0.02,
        "plates": [
            {"start": [-20, 0], "end": [20, 0], "thickness": 0.03},
            {"start": [-20, DEPTH], "end": [20, DEPTH], "thickness": 0.03},
            {"start": [-20, 0], "end": [-20, DEPTH], "thickness": 0.02},
            {"start": [20, 0], "end": [20, DEPTH], "thickness": 0.02},
        ],
    },
    "waves": {
        "frequencies": {"start": 0.25, "stop": 1.4, "step": 0.025},
        "headings": {"start": 90, "stop": 180, "step": 15},
    },
    "storms": {"states": [{"hs": 4.0, "tp": 11.0}]},
    "check": {"allowable_stress": 175e6, "still_water": True, "transverse_bending": False},
    "optimise": {
        "minimise": "steel_mass",
        "variables": [
            {"keys": ["beam.plates[1].thickness", "beam.plates[2].thickness"], "range": [0.006, 0.06]},
            {"keys": ["beam.plates[3].thickness", "beam.plates[4].thickness"], "range": [0.004, 0.06]},
        ],
    },
}


def steel_mass(flanges: float, sides: float) -> float:
    return 7850 * LENGTH * 2 * (BREADTH * flanges + DEPTH * sides)


def passes(tables: dict[str, Any], flanges: float, sides: float) -> bool:
    """By the verdict of a whole run."""
    tables = deepcopy(tables)
    for plate, thickness in zip(tables["beam"]["plates"], (flanges, flanges, sides, sides), strict=True):
        plate["thickness"] = float(thickness)
    return megafloat.run(megafloat.build_case(tables)).attrs["verdict"] == "pass"


def lightest_on_a_grid(tables: dict[str, Any], flanges: Sequence[float], sides: Sequence[float]) -> tuple[float, float]:
    """Both must rise. It walks along the border of the passing points, so more steel must never raise the stress."""
    row, border = 0, []
    for flange in flanges[::-1]:
        while row < len(sides) and not passes(tables, flange, sides[row]):
            row += 1
        if row == len(sides):
            break
        border.append((flange, sides[row]))
    return min(border, key=lambda point: steel_mass(*point))
