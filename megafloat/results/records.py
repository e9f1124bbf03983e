"""The results of one frequency: what a record holds, and how records of different headings join."""

from collections.abc import Sequence
from dataclasses import fields
from typing import Any, TypeAlias

import numpy as np

from megafloat.hydro.hydrodynamics import Hydrodynamics
from megafloat.response.limits import LimitResponse
from megafloat.response.model import FloaterModel
from megafloat.response.motions import WaveResponse
from megafloat.response.qtf import radiation_of
from megafloat.response.quadratic import Waves
from megafloat.response.second_order import has_pairs, quadratic_forces, summed, waves_of
from megafloat.results.variables import VARIABLES

Record: TypeAlias = dict[str, np.ndarray]
"""By the variables' names, and with its "headings" in degrees."""

FAR_FIELD, CONTROL_PAIRS, RADIATION = "_far_field", "_control_pairs", "_radiation"
"""What a record keeps for the second-order forces, besides the variables."""
WAVE_FIELDS = {each.name: f"_wave_{each.name}" for each in fields(Waves)}
"""Likewise: the keys of the fields of `Waves`, which have the headings first here."""

_BY_HEADING = {"headings", FAR_FIELD, *WAVE_FIELDS.values()}
_BY_HEADING |= {name for name, variable in VARIABLES.items() if "wave_direction" in variable.dims}


def joined(old: Record, new: Record) -> Record:
    """With the headings of both. The coefficients stay those of the first."""
    new = at_headings(new, [heading for heading in new["headings"].tolist() if heading not in old["headings"]])
    both = {name: np.concatenate([old[name], new[name]]) for name in _BY_HEADING & old.keys()}
    return old | both | {"solver_residual": np.maximum(old["solver_residual"], new["solver_residual"])}


def at_headings(record: Record, headings: Sequence[float]) -> Record:
    known = record["headings"].tolist()
    if known == list(headings):
        return record
    rows = [known.index(heading) for heading in headings]
    chosen = {name: record[name][rows] for name in _BY_HEADING & record.keys()}
    if CONTROL_PAIRS in record:
        chosen[CONTROL_PAIRS] = record[CONTROL_PAIRS][:, rows][:, :, rows]
    return record | chosen


def record_of(model: FloaterModel, solved: Hydrodynamics) -> Record:
    """The second stage."""
    in_waves = 0 < solved.omega < np.inf
    response: Any = WaveResponse(model, solved) if in_waves else LimitResponse(model.floater, solved)
    record = {"headings": np.array(solved.headings)}
    for name, variable in VARIABLES.items():
        formula = variable.in_waves if in_waves else variable.at_limits
        if formula and variable.when(model):
            record[name] = np.asarray(formula(response), variable.dtype)
    return record | _for_the_second_order(response) if in_waves else record


def needs_all_headings(model: FloaterModel) -> bool:
    """Whether its records cannot be `joined`. The fields that a pair of headings needs are too large to keep."""
    return bool(model.requests.second_order) and has_pairs(model)


def _for_the_second_order(response: WaveResponse) -> Record:
    model, kept = response.model, {}
    if needs_all_headings(model) and len(response.hydrodynamics.headings) > 1:
        kept[CONTROL_PAIRS] = quadratic_forces(model, waves_of(response.afloat), pairs=True).astype(np.complex64)
    if has_pairs(model) and not model.requests.second_order:
        kept[FAR_FIELD] = summed(response.afloat, response.hydrodynamics.far_field).T.astype(np.complex64)
    if model.has_qtf:
        waves = waves_of(response.afloat)
        kept |= {key: getattr(waves, name).T for name, key in WAVE_FIELDS.items()}
        kept[RADIATION] = radiation_of(response)
    return kept
