"""Read and validate a case file."""

import os
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from megafloat import examples
from megafloat.case.angles import radian_warnings
from megafloat.case.design_basis import design_basis
from megafloat.case.meshes import with_meshes_named
from megafloat.case.messages import schema_message, syntax_message
from megafloat.case.schema.case import CaseTables
from megafloat.case.schema.craft import CRAFT, CraftTables
from megafloat.case.schema.optimise import OptimiseTable, OptimiseTables
from megafloat.case.schema.seas import DesignTables, SpectrumTable
from megafloat.case.schema.sweep import SweepTables, variants_of
from megafloat.case.schema.values import Table
from megafloat.case.sea_files import with_files_read
from megafloat.case.variables import check_variables
from megafloat.craft.valves import Valves
from megafloat.errors import InputError
from megafloat.files.text import decode, is_guessed, read_bytes
from megafloat.files.toml import as_toml, plain
from megafloat.mesh.readers.raw import RawMesh
from megafloat.structure.shapes import Shape

FORMAT_VERSION = 1
"""Of case files and of results. tests/format_1 holds samples that every later release must open."""
MAX_CASE_BYTES = 2_000_000
Tables = TypeVar("Tables", bound=Table)


@dataclass(frozen=True)
class Case:
    """A validated case. Get one from `load_case` or `build_case`, and treat it as opaque."""

    path: Path
    text: str
    title: str
    notes: tuple[str, ...]


@dataclass(frozen=True)
class FloaterCase(Case):
    tables: CaseTables
    """With the files of its seas read in."""
    functions: Mapping[str, Shape] = field(default_factory=dict)
    meshes: Mapping[str, RawMesh] = field(default_factory=dict)
    """Those that were given in memory, by the names that stand for them in the tables."""
    optimise: OptimiseTable | None = None


@dataclass(frozen=True)
class CraftCase(Case):
    tables: CraftTables
    valves: Valves | None = None


@dataclass(frozen=True)
class SweptCase(Case):
    key: str
    cases: Mapping[str, Case]
    """By the value of that key."""


def load_case(
    path: str | os.PathLike[str], *, modes: Mapping[str, Shape] | None = None, valves: Valves | None = None
) -> Case:
    """Read a TOML case file, or the example of that name. Raises `InputError` if anything in it is wrong.

    ``modes`` gives the shapes of those [[modes]] that have neither a formula nor a file: for each name, a function from
    arrays of x, y and z to the three components of the displacement. ``valves`` steers a split-cushion craft: a function
    of the time, the heave, roll and pitch, their rates, and the chambers' pressures, which returns the valves' signals.
    """
    path = Path(path)
    if not os.path.isfile(path) and str(path) in examples.names():
        path = examples.path(str(path))
    elif not os.path.exists(path):
        raise InputError(f"{path}: no such file or example. The examples are {', '.join(examples.names())}.")
    data = read_bytes(path, MAX_CASE_BYTES)
    notes = (f"{path.name} was read as Windows-1252. If its text looks wrong, save it as UTF-8.",) * is_guessed(data)
    text = decode(data, path)
    return _case(path, text, parsed(path, text), notes, modes or {}, valves)


def build_case(
    tables: Mapping[str, Any],
    *,
    folder: str | os.PathLike[str] = ".",
    modes: Mapping[str, Shape] | None = None,
    valves: Valves | None = None,
) -> Case:
    """The same from a dictionary with a case file's tables and keys. The files that it names are relative to ``folder``.

    In place of a file's name, ``hull.mesh``, ``hull.lid`` and ``hull.thin_walls`` take a mesh of meshio or Capytaine, a
    pair (vertices, faces) with the vertices numbered from 0, or the panels' corners as an array (panels, 3 or 4, 3).
    """
    if not isinstance(tables, Mapping):
        raise TypeError("build_case takes a dictionary; to read a file, call load_case")
    path = Path(folder) / "case"
    named, meshes = with_meshes_named(tables, path)
    keys = plain(named)
    return _holding(_case(path, as_toml(keys), _without_version(path, keys), (), modes or {}, valves), meshes)


def _holding(case: Case, meshes: Mapping[str, RawMesh]) -> Case:
    if isinstance(case, SweptCase):
        return replace(case, cases={label: _holding(each, meshes) for label, each in case.cases.items()})
    return replace(case, meshes=meshes) if isinstance(case, FloaterCase) else case


def check_version(path: Path, found: int) -> None:
    if found > FORMAT_VERSION:
        raise InputError(
            f"{path}: its format is version {found}, and this megafloat reads up to {FORMAT_VERSION}. Upgrade megafloat."
        )


def _without_version(path: Path, keys: dict[str, Any]) -> dict[str, Any]:
    """A case that states none is of version 1, in every release."""
    found = keys.get("format_version", 1)
    if type(found) is not int or found < 1:
        raise InputError(f"{path}: format_version: it should be a whole number, such as 1. Mend it, or leave it out.")
    check_version(path, found)
    return {key: value for key, value in keys.items() if key != "format_version"}


def parsed(path: Path, text: str) -> dict[str, Any]:
    try:
        keys = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: {syntax_message(error, text)}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{path}: not valid TOML: a value is too long or too deeply nested. Simplify it.") from None
    return _without_version(path, keys)


def validated(schema: type[Tables], keys: dict[str, Any], path: Path, text: str, notes: list[str]) -> Tables:
    """Doubts about its angles, and what was passed over in the files of its seas, are added to ``notes``."""
    try:
        tables = schema.model_validate(keys)
    except ValidationError as error:
        raise InputError(f"{path}: {schema_message(error, schema, text)}") from None
    notes += radian_warnings(tables)
    tables = tables.model_copy(
        update={key: with_files_read(t, path, notes) for key, t in tables if isinstance(t, SpectrumTable)}
    )
    if isinstance(tables, DesignTables):
        try:
            design_basis(tables)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
    return tables


def _case(
    path: Path,
    text: str,
    keys: dict[str, Any],
    notes: tuple[str, ...],
    modes: Mapping[str, Shape],
    valves: Valves | None,
) -> Case:
    if "sweep" in keys:
        sweep = validated(SweepTables, {"sweep": keys["sweep"]}, path, text, []).sweep
        key, variants = sweep.key, variants_of(keys, sweep, path)
        title, cases = str(keys.get("title") or path.stem), {}
        for label, each in variants.items():
            each["title"] = f"{title}: {key} = {label}"[:500]
            try:
                cases[label] = _case(path, text, each, notes, modes, valves)
            except InputError as error:
                raise InputError(f"{error} (with {key} = {label})") from None
        return SweptCase(
            path,
            text,
            title,
            notes,
            key,
            {label: replace(case, text=as_toml(variants[label])) for label, case in cases.items()},
        )
    if valves and (keys.get("craft") != "split-cushion" or set(keys.get("valves", ())) - {"gains"}):
        raise InputError(
            f'{path}: a valve function needs craft = "split-cushion", with no key under [valves] but gains.'
        )
    found = list(notes)
    if "craft" in keys:
        if not isinstance(keys["craft"], str) or keys["craft"] not in CRAFT or modes:
            raise InputError(
                f"{path}: craft: write it as a key above the first table, with one of {', '.join(map(repr, CRAFT))}, and give no modes."
            )
        craft = validated(CRAFT[keys["craft"]], keys, path, text, found)
        return CraftCase(path, text, craft.title or path.stem, tuple(found), craft, valves)
    design = {key: table for key, table in keys.items() if key != "optimise"}
    tables = validated(CaseTables, design, path, text, found)
    shapeless = {mode.name for body in tables.all_bodies for mode in body.modes if not (mode.displacement or mode.file)}
    if odd := sorted(shapeless ^ set(modes)):
        raise InputError(
            f"{path}: mode {odd[0]}: give it a [[modes]] table and one shape: a displacement, a file or a function."
        )
    optimise = _optimise_table(path, text, keys) if "optimise" in keys else None
    return FloaterCase(path, text, tables.title or path.stem, tuple(found), tables, dict(modes), optimise=optimise)


def _optimise_table(path: Path, text: str, keys: dict[str, Any]) -> OptimiseTable:
    table = validated(OptimiseTables, {"optimise": keys["optimise"]}, path, text, []).optimise
    try:
        check_variables(table, keys)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return table


def with_keys(case: FloaterCase, keys: dict[str, Any]) -> FloaterCase:
    """Another floater, which has the same folder, functions and meshes. Its messages give no lines."""
    changed = _case(case.path, "", keys, (), case.functions, None)
    assert isinstance(changed, FloaterCase)
    return replace(changed, text=as_toml(keys), meshes=case.meshes)
