"""Read the files that describe seas into the tables that name them, so that a result holds all that it needs."""

import re
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from megafloat.case.messages import schema_message
from megafloat.case.schema.seas import ScatterTable, SpectrumTable, StateTable, StormsTable, WeightedStateTable
from megafloat.case.schema.values import MAX_STORMS
from megafloat.errors import InputError
from megafloat.files.cells import check_prose
from megafloat.files.columns import Column, Row, read_table
from megafloat.files.matrix import Matrix, read_matrix
from megafloat.files.text import beside
from megafloat.files.units import FREQUENCIES, LENGTHS
from megafloat.sea.spectra import PERIODS

Spectral = TypeVar("Spectral", bound=SpectrumTable)
State = TypeVar("State", bound=StateTable)

_NAMES = {
    "tz": ("tz", "t02", "tm02", "zerocrossingperiod"),
    "tp": ("tp", "peakperiod"),
    "t1": ("t1", "t01", "tm01"),
    "te": ("te", "tm-10", "energyperiod"),
}
_GAMMA = ("gamma", "γ", "ɣ", "jonswapgamma", "peakenhancement", "peakenhancementfactor", "peakshapeparameter")
_STATE = {
    "hs": Column(("hs", "hm0", "significantwaveheight"), ("m",)),
    **{key: Column(names, ("s",), optional=True) for key, names in _NAMES.items()},
    "gamma": Column(_GAMMA, ("-", "gamma", "γ"), optional=True),
    **{
        key: Column((key,), ("deg", "°", "degrees"), optional=True)
        for key in ("sector_from", "sector_to", "swell_heading")
    },
    "swell_hs": Column(("swell_hs",), ("m",), optional=True),
    "swell_tp": Column(("swell_tp",), ("s",), optional=True),
}
_WEATHER = {
    **{key: Column((key,), ("m/s",), optional=True) for key in ("wind_speed", "current_speed")},
    **{key: Column((key,), ("deg", "°", "degrees"), optional=True) for key in ("wind_heading", "current_heading")},
}
_WEIGHT = Column(("weight", "weights", "probability", "occurrence", "occurrences", "count"), ("-", "%", "h", "hours"))
_SPECTRUM = {
    "omega": Column(("omega", "ω"), ("rad/s",), optional=True),
    "frequency": Column(("frequency", "freq", "f"), ("rad/s",), optional=True),
    "density": Column(("density", "s", "spectrum", "spectraldensity"), ()),
}
_MISSING_MARKS = (99.0, 99.9, 99.99, 999.0, 999.9)
"""What buoys' records hold in place of a measurement."""
_ANY_VALUE = ("weight", "sector_from", "sector_to", "swell_heading", "wind_heading", "current_heading")
_OTHER_HEIGHT = re.compile(r"(?i)h[\s_]*(max|rms|mean|av|1/10)")
_DENSITY_UNIT = re.compile(r"(?P<length>[a-z]+)2(?P<per>/hz|hz-1|(?:s|sec)(?:/rad|rad-1)?|/rad/s)")
"""Without spaces, brackets and signs of powers and products."""


def with_files_read(table: Spectral, case_path: Path, notes: list[str]) -> Spectral:
    """What was passed over in a file is added to ``notes``, here and in the readers below."""
    keys = table.model_dump(exclude_unset=True)
    if name := keys.pop("spectrum_file", None):
        keys["spectrum_table"] = read_spectrum(source := beside(case_path, name), notes)
    if name := keys.pop("file", None):
        source = beside(case_path, name)
        is_scatter = isinstance(table, ScatterTable)
        states = read_scatter(source, keys.get("period"), notes) if is_scatter else read_storms(source, notes)
        keys["states"] = [state.model_dump(exclude_none=True) for state in states]
    if isinstance(table, ScatterTable) and keys.pop("sectors", None):
        source, keys["states"] = case_path, []
        for sector in table.sectors:
            own = read_scatter(beside(case_path, sector.file), table.period, notes)
            scale = sector.weight / sum(state.weight for state in own) if sector.weight else 1
            changes = ({"headings": sector.headings, "weight": state.weight * scale} for state in own)
            keys["states"] += [
                state.model_dump(exclude_none=True) | each for state, each in zip(own, changes, strict=True)
            ]
    try:
        return type(table).model_validate(keys)
    except ValidationError as error:
        raise InputError(f"{source}: {schema_message(error, StormsTable, '')}") from None


def _tell(notes: list[str] | None, path: Path, found: list[str]) -> None:
    if notes is not None:
        notes += [f"{path.name}: {note}" for note in found]


def _nested(cells: dict[str, float]) -> dict[str, Any]:
    """A row's cells as the keys of a state. A swell of no height is none."""
    keys: dict[str, Any] = {key: value for key, value in cells.items() if not key.startswith(("sector_", "swell_"))}
    swell = {key.removeprefix("swell_"): value for key, value in cells.items() if key.startswith("swell_")}
    if "sector_from" in cells:
        keys["headings"] = cells["sector_from"], cells["sector_to"]
    return keys | {"swell": swell} if swell and swell.get("hs") != 0 else keys


def _states(path: Path, rows: list[Row], kind: type[State], period: str | None = None) -> list[State]:
    if len(rows) > MAX_STORMS:
        raise InputError(f"{path}: it has {len(rows):,} sea states. Give at most {MAX_STORMS:,}.")
    states = []
    for line, values in rows:
        kept = {key: value for key, value in values.items() if key not in PERIODS or period in (None, key)}
        if marked := [key for key, value in kept.items() if key not in _ANY_VALUE and value in _MISSING_MARKS]:
            raise InputError(
                f"{path}: line {line}: {marked[0]} is {kept[marked[0]]:g}, which marks a missing value. Remove the line."
            )
        if ("sector_from" in kept) != ("sector_to" in kept):
            raise InputError(f"{path}: line {line}: a sector needs both sector_from and sector_to. Add the other.")
        try:
            states.append(kind(**_nested(kept)))
        except ValidationError as error:
            raise InputError(f"{path}: line {line}: {schema_message(error, kind, '')}") from None
    return states


def read_storms(path: Path, notes: list[str] | None = None) -> list[StateTable]:
    table = read_table(path, _STATE | _WEATHER)
    _tell(notes, path, table.notes)
    return _states(path, table.rows, StateTable)


def read_scatter(path: Path, period: str | None, notes: list[str] | None = None) -> list[WeightedStateTable]:
    """A matrix with Hs down its side and the period along its top, or a list with weights."""
    if matrix := read_matrix(path, _WEIGHT):
        period = _period_of(path, matrix, period)
        rows = [
            (line, {"hs": hs, period: each, "weight": weight})
            for line, hs, weights in zip(matrix.lines, matrix.heights.tolist(), matrix.weights.tolist(), strict=True)
            for each, weight in zip(matrix.periods.tolist(), weights, strict=True)
        ]
        _tell(notes, path, matrix.notes)
    else:
        table = read_table(path, _STATE | {"weight": _WEIGHT})
        rows, given = table.rows, [key for key in PERIODS if key in table.units]
        if not period and len(given) > 1:
            raise InputError(
                f'{path}: it has both {given[0]} and {given[1]}. Choose one, as in scatter.period = "{given[0]}".'
            )
        if period and given and period not in given:
            raise InputError(f'{path}: it has {given[0]}, and no {period}. Set scatter.period = "{given[0]}".')
        _tell(notes, path, table.notes)
    if not any(values["weight"] for _, values in rows):
        raise InputError(f"{path}: no sea state in it has any weight. Check the table.")
    return _states(path, [row for row in rows if row[1]["weight"]], WeightedStateTable, period)


def _periods_named(text: str) -> set[str]:
    words = set(re.findall(r"[a-z0-9-]+", text.lower()))
    return {key for key, names in _NAMES.items() if words & set(names)}


def _period_of(path: Path, matrix: Matrix, chosen: str | None) -> str:
    corner = matrix.corner
    if re.match(r"(?i)\s*t.*[/\\]\s*h", corner):
        raise InputError(f"{path}: its corner reads {corner!r}. Put Hs down the side and the period along the top.")
    if _OTHER_HEIGHT.search(corner):
        raise InputError(f"{path}: its corner reads {corner!r}. Give the significant height, Hs, down the side.")
    if len(kinds := {*_periods_named(corner), *filter(None, [chosen])}) != 1:
        raise InputError(
            f'{path}: its corner, {corner!r}, must name one period, as "Hs/Tz" does, and scatter.period must not contradict it.'
        )
    titled = _periods_named(" ".join(line for _, line in matrix.titles))
    if titled and not _periods_named(corner) and chosen not in titled:
        raise InputError(
            f'{path}: its title names {min(titled)}, but scatter.period is {chosen}. Put the true one in the corner, as "Hs/Tz".'
        )
    return kinds.pop()


def read_spectrum(path: Path, notes: list[str] | None = None) -> list[list[float]]:
    """In rad/s and m² s/rad. The density is per unit of the file's own frequency."""
    table = read_table(path, _SPECTRUM)
    axes = [key for key in ("omega", "frequency") if key in table.units]
    if len(axes) != 1 or (axes == ["frequency"] and not table.units["frequency"]):
        raise InputError(f'{path}: head one column "omega (rad/s)" or "frequency (Hz)", so that its unit is clear.')
    turn = FREQUENCIES[table.units[axes[0]] or "rad/s"]
    per_hertz, unit = turn != 1, table.units["density"]
    example = "m2/Hz" if per_hertz else "m2 s/rad"
    _tell(notes, path, table.notes)
    if unit in ("", "-"):
        _tell(notes, path, check_prose(path, table.prose, "the density", LENGTHS, f"density ({example})"))
        unit = "m2/hz" if re.search(r"(?i)\(f\)", table.headings["density"]) else "m2s"
    parts = _DENSITY_UNIT.fullmatch(re.sub(r"[\s()\[\]{}^*.·⋅×]", "", unit))
    if not parts or parts["length"] not in LENGTHS:
        raise InputError(f"{path}: the density is given in {unit[:40]!r}. Convert it to {example}.")
    if ("rad" if per_hertz else "hz") in parts["per"]:
        raise InputError(
            f"{path}: {table.headings['density'][:60]!r} is not per unit of its frequency. Convert it to {example}."
        )
    size = LENGTHS[parts["length"]] ** 2 / turn
    return sorted([row[axes[0]], row["density"] * size] for _, row in table.rows)
