"""Read and validate a case file."""

import os
import tomllib
from dataclasses import dataclass
from pathlib import Path

from pydantic import ValidationError

from megafloat import examples
from megafloat.errors import InputError
from megafloat.study.messages import schema_message, syntax_message
from megafloat.study.schema import MAX_STORMS, CaseTables, StateTable, StormsTable
from megafloat.study.tables import Column, read_columns
from megafloat.text import read_text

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

    @property
    def title(self) -> str:
        return self.tables.title or self.path.stem


def load_case(path: str | os.PathLike[str]) -> Case:
    """Read a TOML case file, or the example of that name. Raises `InputError` if anything in it is wrong."""
    path = Path(path)
    if not os.path.isfile(path) and str(path) in examples.names():
        path = examples.path(str(path))
    elif not os.path.exists(path):
        raise InputError(f"{path}: no such file or example. The examples are {', '.join(examples.names())}.")
    text = read_text(path, MAX_CASE_BYTES)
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
    return Case(path, text, tables)


def beside(case_path: Path, name: str) -> Path:
    """A file that a case names, which may have been written on Windows."""
    return case_path.parent / name.replace("\\", "/").replace("\0", "")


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
