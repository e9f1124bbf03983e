"""One CSV table for each set of variables that have the same dimensions."""

import csv
import io
from collections import defaultdict
from typing import Any

import numpy as np
import xarray as xr

from megafloat.design.headings import degrees
from megafloat.design.view import Kind, kind_of
from megafloat.results.dataset import warnings_of
from megafloat.results.variables import VARIABLES

MAX_ROWS = 1_048_575
"""What a spreadsheet opens."""
_CRAFT_TABLES = {
    "heave": "time_series",
    "mean_heave": "statistics",
    "spectrum_heave": "spectra",
    "harmonics_heave": "harmonics",
}


def as_text(cell: Any) -> Any:
    """A spreadsheet would run text that starts like a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip()[:1] in ("=", "+", "-", "@") else cell


def _cells(values: np.ndarray) -> list[Any]:
    if values.dtype.kind == "f":
        return [f"{value:.9g}" if value == value else "" for value in values.tolist()]
    return list(map(as_text, values.tolist()))


def _file(columns: dict[str, list[Any]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([list(columns), *zip(*columns.values(), strict=True)])
    return text.getvalue().encode("utf-8-sig")  # the mark tells spreadsheets the encoding


def _headed(variable: xr.DataArray, part: str = "") -> str:
    unit = variable.attrs.get("units", "1")
    return f"{variable.name}{part}" if unit == "1" else f"{variable.name}{part} ({unit})"


def _table(results: xr.Dataset, names: list[str]) -> bytes:
    first, columns = results[names[0]], {}
    for dim, places in zip(first.dims, np.indices(first.shape), strict=True):
        name, values = (
            ("heading (deg)", degrees(results[dim]))
            if dim == "wave_direction"
            else (_headed(results[dim]), results[dim].values)
        )
        if dim == "x" and "station_body" in results and "station_body" not in names:
            columns["body"] = np.array(_cells(results.station_body.values), object)[places.ravel()].tolist()
        columns[name] = np.array(_cells(values), object)[places.ravel()].tolist()
    beside = [name for name in ("omega", "encounter_frequency") if name in first.coords and name not in first.dims]
    for name in (*beside, *names):
        values = results[name].broadcast_like(first).transpose(*first.dims).values.ravel()
        parts = {"_re": values.real, "_im": values.imag} if np.iscomplexobj(values) else {"": values}
        columns |= {_headed(results[name], part): _cells(each) for part, each in parts.items()}
    return _file(columns)


def csv_files(results: xr.Dataset) -> tuple[dict[str, bytes], list[str]]:
    groups, files, notes = defaultdict(list), {}, []
    stems, left_out = _CRAFT_TABLES, set()
    if kind_of(results) != Kind.CRAFT:
        stems = {name: variable.table for name, variable in VARIABLES.items() if variable.table}
        left_out = {name for name, variable in VARIABLES.items() if not variable.exported}
    for name, variable in results.data_vars.items():
        if name not in left_out:
            groups[variable.dims].append(str(name))
    about = {key: results.attrs[key] for key in ("title", "megafloat_version", "conventions")}
    about |= {f"warning {k}": text for k, text in enumerate(warnings_of(results), 1)}
    about |= {_headed(results[name]): results[name].item() for name in groups.pop((), [])}
    files["about.csv"] = _file({"name": list(about), "value": list(map(as_text, about.values()))})
    for names in groups.values():
        stem = next((stems[name] for name in names if name in stems), names[0])
        if results[names[0]].size > MAX_ROWS:
            notes.append(f"{stem}.csv is left out: it would have over {MAX_ROWS:,} rows. Read results.nc for it.")
        else:
            files[f"{stem}.csv"] = _table(results, names)
    return files, notes
