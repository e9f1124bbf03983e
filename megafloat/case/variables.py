"""The keys that a search varies: paths such as "beam.plates[1].thickness", whose lists count from 1."""

import re
from collections.abc import Iterator, Sequence
from copy import deepcopy
from difflib import get_close_matches
from itertools import combinations
from typing import Any, TypeAlias

from pydantic import BaseModel

from megafloat.case.messages import table_in
from megafloat.case.schema.case import CaseTables
from megafloat.case.schema.optimise import OptimiseTable, VariableTable
from megafloat.case.schema.seas import DesignTables
from megafloat.errors import InputError

Steps: TypeAlias = tuple[str | int, ...]
"""Keys of tables, and indices from 0."""

_PART = re.compile(r"(\w+)((?:\[[1-9]\d{0,3}\])*)")
_NOT_THE_DESIGN = {
    *DesignTables.model_fields,
    "title",
    "water",
    "wind",
    "current",
    "damping_lids",
    "waves",
    "solver",
    "output",
}
_OF_THE_MODEL = {"panel_size", "element_size", "modes", "surface_loss", "panel_damping", "acoustic_modes"}
_LIMITS = {"breaking_load", "safety_factor", "hot_spots"}
"""A search over any of these would find the most lenient check or the crudest model, and not the lightest steel."""


def steps_of(key: str, keys: dict[str, Any]) -> Steps:
    """The way to it in a case's ``keys``. A list of one table needs no number. The last key may be left to its default."""
    steps: list[str | int] = []
    here: Any = keys
    schema: type[BaseModel] | None = CaseTables
    parts = key.split(".")
    for depth, part in enumerate(parts, 1):
        if not (named := _PART.fullmatch(part)):
            raise InputError(f'{key!r} is no path. Write it as in "beam.plates[1].thickness", counted from 1.')
        if isinstance(here, list) and len(here) == 1:
            steps.append(0)
            here = here[0]
        if isinstance(here, list):
            raise InputError(f"{key}: say which of the {len(here)} is meant, as in {parts[depth - 2]}[1].")
        name, fields = named[1], list(schema.model_fields) if schema else []
        if not schema or name not in fields:
            close = get_close_matches(name, fields, 1)
            raise InputError(
                f"{key}: there is no key {name}. " + (f"Did you mean {close[0]}?" if close else "Mend it.")
            )
        if name not in here and (named[2] or depth < len(parts)):
            raise InputError(f"{key}: the case has no {name}. Add it, or mend the path.")
        steps.append(name)
        here, schema = here.get(name), table_in(schema.model_fields[name].annotation)
        for number in map(int, re.findall(r"\d+", named[2])):
            if not isinstance(here, list) or number > len(here):
                count = f"has only {len(here)}" if isinstance(here, list) else "is no list"
                raise InputError(f"{key}: {name} {count}. Mend the number, which counts from 1.")
            steps.append(number - 1)
            here = here[number - 1]
    return tuple(steps)


def check_variables(table: OptimiseTable, keys: dict[str, Any]) -> None:
    """``keys`` must be those of a valid case."""
    found = []
    for number, variable in enumerate(table.variables, 1):
        try:
            found += [(key, _checked_steps(key, variable, keys)) for key in variable.keys]
        except InputError as error:
            raise InputError(f"optimise.variables[{number}]: {error}") from None
    for (first, a), (second, b) in combinations(found, 2):
        if a[: len(b)] == b[: len(a)]:
            raise InputError(f"optimise.variables: {first} and {second} set the same thing. Keep one.")


def _checked_steps(key: str, variable: VariableTable, keys: dict[str, Any]) -> Steps:
    steps = steps_of(key, keys)
    is_limit = not _LIMITS.isdisjoint(steps) or str(steps[-1]).startswith("allowable_")
    if steps[0] in _NOT_THE_DESIGN or steps[-1] in _OF_THE_MODEL or is_limit:
        raise InputError(f"{key} is of the seas, the limits or the calculation, and not of the design. Use [sweep].")
    if variable.range and not isinstance(value_at(keys, steps), int | float | None):
        raise InputError(f"{key} is not one number, so it cannot have a range. List its values.")
    return steps


def value_at(keys: dict[str, Any], steps: Steps) -> Any:
    """None if the case leaves it out."""
    parent = _parent(keys, steps)
    return parent.get(steps[-1]) if isinstance(parent, dict) else parent[steps[-1]]


def _parent(keys: dict[str, Any], steps: Steps) -> Any:
    here: Any = keys
    for step in steps[:-1]:
        here = here[step]
    return here


def with_values(keys: dict[str, Any], variables: Sequence[VariableTable], values: Sequence[Any]) -> dict[str, Any]:
    changed = deepcopy(keys)
    for variable, value in zip(variables, values, strict=True):
        for steps in (steps_of(key, keys) for key in variable.keys):
            _parent(changed, steps)[steps[-1]] = deepcopy(value)
    return changed


_FILE_KEYS = {"file", "spectrum_file", "model", "mesh", "lid", "thin_walls", "second_mesh"}


def file_names(keys: dict[str, Any]) -> Iterator[tuple[dict[str, Any], str]]:
    """Each table that names a file, with that key."""
    for key, value in keys.items():
        if key in _FILE_KEYS and isinstance(value, str):
            yield keys, key
        for inner in value if isinstance(value, list) else [value]:
            if isinstance(inner, dict) and key != "solver":  # its lid is no file
                yield from file_names(inner)
