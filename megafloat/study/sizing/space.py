"""The designs that [optimise] spans: their cases, their steel, and the coordinates in which the search moves."""

import json
import os
from contextlib import suppress
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from megafloat.arrays import Floats
from megafloat.assembly.hulls import build_hulls
from megafloat.assembly.steel import Steel, steel_of
from megafloat.case.loading import FloaterCase, parsed, with_keys
from megafloat.case.schema.optimise import OptimiseTable
from megafloat.case.variables import file_names, steps_of, value_at, with_values
from megafloat.errors import InputError
from megafloat.files.text import beside
from megafloat.files.toml import as_toml, as_value
from megafloat.mesh.hull import Hull
from megafloat.study.sizing.trial import Values

BEST = "best.toml"
HEADER = "# Written by megafloat optimise.\n"
_DIGITS = 4
"""Significant, of a value in a wide range. A narrow one gets more."""


class Space:
    """A point has a coordinate for each range: the value's logarithm, or with a limit that is not positive, the value
    over the range's width. A choice holds one of the listed values of each other variable, and None for each range.
    """

    def __init__(self, case: FloaterCase, table: OptimiseTable, folder: Path | None) -> None:
        """``folder`` is where the designs' texts are to be read from."""
        self.table = table
        self.variables = table.variables
        self.choices: list[Values] = list(product(*(each.values or (None,) for each in self.variables)))
        self.ranged = [number for number, each in enumerate(self.variables) if each.range]
        self._case = case
        self._folder = folder
        self._keys = {key: each for key, each in parsed(case.path, case.text).items() if key != "optimise"}
        self._keys = {"title": case.title} | self._keys
        self.key = json.dumps([self._keys, [each.keys for each in self.variables]], default=str)
        """With the values, it tells one design's text from any other."""
        self._limits = np.reshape([each.range for each in self.variables if each.range], (-1, 2)).T
        self._is_logarithmic = self._limits[0] > 0
        self.lower, self.upper = map(self._coordinates, self._limits)
        self._hulls: tuple[str, list[Hull]] | None = None
        self._steel: dict[str, Steel] = {}

    def _coordinates(self, sizes: Floats) -> Floats:
        logarithms = np.log(np.where(self._is_logarithmic, sizes, 1))
        return np.where(self._is_logarithmic, logarithms, sizes / np.ptp(self._limits, axis=0))

    def sizes(self, point: Floats) -> Floats:
        """The ranges' values."""
        powers = np.exp(np.where(self._is_logarithmic, point, 0))
        return np.where(self._is_logarithmic, powers, point * np.ptp(self._limits, axis=0))

    def point(self, values: Values) -> Floats:
        return self._coordinates(np.array([values[number] for number in self.ranged], float))

    def choice(self, values: Values) -> Values:
        return tuple(None if number in self.ranged else value for number, value in enumerate(values))

    def values(self, choice: Values, point: Floats) -> Values:
        """Rounded, so that the design that is tried is the one that is written."""
        found = list(choice)
        for number, size, (low, high) in zip(self.ranged, self.sizes(point), self._limits.T, strict=True):
            digits = _DIGITS + max(0, int(np.log10(max(abs(size) / (high - low), 1))))
            found[number] = float(np.clip(float(f"{size:.{digits}g}"), low, high))
        return tuple(found)

    def own_values(self) -> Values:
        """The case's, as far as the variables allow; and otherwise the middle of a range, or the first of a list."""
        own = [value_at(self._keys, steps_of(each.keys[0], self._keys)) for each in self.variables]
        middle = self.values(self.choices[0], (self.lower + self.upper) / 2)
        found = []
        for variable, value, otherwise in zip(self.variables, own, middle, strict=True):
            if variable.range and value is not None:
                found.append(float(np.clip(value, *variable.range)))
            else:
                found.append(next((each for each in variable.values if each == value), otherwise))
        return tuple(found)

    def describe(self, values: Values) -> str:
        return ", ".join(
            f"{each.title} = {as_value(value)}" for each, value in zip(self.variables, values, strict=True)
        )

    def case(self, values: Values) -> FloaterCase:
        """Its text is that of best.toml."""
        keys = with_values(self._keys, self.variables, values)
        return replace(with_keys(self._case, keys), text=HEADER + as_toml(self._relocated(keys)))

    def _relocated(self, keys: dict[str, Any]) -> dict[str, Any]:
        keys = with_values(keys, (), ())
        for table, key in file_names(keys):
            if self._folder and table[key] not in self._case.meshes and not os.path.isabs(table[key]):
                file = beside(self._case.path, table[key])
                file = file.parent.resolve() / file.name
                with suppress(ValueError):  # on another drive
                    file = Path(os.path.relpath(file, self._folder.resolve()))
                table[key] = file.as_posix()
        return keys

    def hulls(self, case: FloaterCase) -> list[Hull]:
        """They are meshed again only if something other than the plates has changed."""
        shapes = [
            (body.model_dump(exclude={"beam", "shell"}), body.beam and body.beam.caisson_spans)
            for body in case.tables.all_bodies
        ]
        key = repr(shapes)
        if not self._hulls or self._hulls[0] != key:
            self._hulls = key, build_hulls(case)
        return self._hulls[1]

    def steel(self, values: Values) -> Steel:
        """Raises `InputError` for a design that is bad input."""
        if (key := key_of(values)) not in self._steel:
            case = self.case(values)
            self._steel[key] = steel_of(case, self.hulls(case), self.table.steel_density)
        return self._steel[key]

    def steel_or_infinity(self, values: Values) -> Steel:
        try:
            return self.steel(values)
        except InputError:
            return Steel(np.inf, np.inf)


def key_of(values: Values) -> str:
    return json.dumps(values, default=str)
