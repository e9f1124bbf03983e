"""Read and validate a case file."""

import os
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from pydantic import ValidationError

from megafloat import examples
from megafloat.errors import InputError
from megafloat.structure.shapes import Shape
from megafloat.study.messages import schema_message, syntax_message
from megafloat.study.schema.case import CaseTables, StateTable, StormsTable
from megafloat.study.schema.values import MAX_STORMS
from megafloat.study.tables import Column, read_columns
from megafloat.text import beside, decode, is_guessed, read_bytes

MAX_CASE_BYTES = 2_000_000
_STORM_COLUMNS = {
    "hs": Column(("hs", "hm0", "significantwaveheight"), ("m", "metres", "meters")),
    "tz": Column(("tz", "t02", "tm02", "zerocrossingperiod"), ("s", "sec", "seconds")),
}


@dataclass(frozen=True)
class Case:
    """A validated case. Get one from `load_case`, and treat it as opaque."""

    path: Path
    text: str
    tables: CaseTables
    """With the storms of a storm file read in."""
    functions: Mapping[str, Shape] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    @property
    def title(self) -> str:
        return self.tables.title or self.path.stem


def load_case(path: str | os.PathLike[str], *, modes: Mapping[str, Shape] | None = None) -> Case:
    """Read a TOML case file, or the example of that name. Raises `InputError` if anything in it is wrong.

    ``modes`` gives the shapes of those [[modes]] that have neither a formula nor a file: for each name, a function from
    arrays of x, y and z to the three components of the displacement.
    """
    path = Path(path)
    if not os.path.isfile(path) and str(path) in examples.names():
        path = examples.path(str(path))
    elif not os.path.exists(path):
        raise InputError(f"{path}: no such file or example. The examples are {', '.join(examples.names())}.")
    data = read_bytes(path, MAX_CASE_BYTES)
    text = decode(data, path)
    try:
        tables = CaseTables.model_validate(tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: {syntax_message(error, text)}") from None
    except ValidationError as error:
        raise InputError(f"{path}: {schema_message(error, CaseTables, text)}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{path}: not valid TOML: a value is too long or too deeply nested. Simplify it.") from None
    if tables.storms and tables.storms.file:
        states = read_storms(beside(path, tables.storms.file))
        tables = tables.model_copy(update={"storms": StormsTable(states=states, waves=tables.storms.waves)})
    shapeless = {mode.name for body in tables.all_bodies for mode in body.modes if not (mode.displacement or mode.file)}
    if odd := sorted(shapeless ^ set(modes or ())):
        raise InputError(
            f"{path}: mode {odd[0]}: give it a [[modes]] table and one shape: a displacement, a file or a function."
        )
    notes = (f"{path.name} was read as Windows-1252. If its text looks wrong, save it as UTF-8.",) * is_guessed(data)
    return Case(path, text, tables, dict(modes or {}), notes)


def read_storms(path: Path) -> tuple[StateTable, ...]:
    rows = read_columns(path, _STORM_COLUMNS)
    if len(rows) > MAX_STORMS:
        raise InputError(f"{path}: it has {len(rows):,} storms. Give at most {MAX_STORMS:,}.")
    states = []
    for line, values in rows:
        try:
            states.append(StateTable(**values))
        except ValidationError as error:
            raise InputError(f"{path}: line {line}: {schema_message(error, StateTable, '')}") from None
    return tuple(states)
