"""The table of a floater's result variables.

Each one's size, storm statistic, CSV file and plot follow from its entry, and none can be stored without one.
"""

from collections.abc import Mapping
from typing import Any

import xarray as xr

from megafloat.design.checks import CRITERIA, LONG_TERM
from megafloat.design.view import AT_POINTS
from megafloat.results.drag_variables import DRAG, per_drive
from megafloat.results.mooring_variables import IN_STORMS, MOORINGS
from megafloat.results.second_order_variables import SECOND_ORDER
from megafloat.results.static_variables import AT_REST, FLOATER
from megafloat.results.variable import XYZ, Variable, on_second_mesh
from megafloat.results.wave_variables import RESPONSES
from megafloat.sea.spectra import PERIODS

_WET_MODES = (
    Variable("uncoupled_frequency", ("radiating_dof",), "rad/s"),
    Variable("wet_frequency", ("wet_mode",), "rad/s"),
    Variable("wet_mode_shape", ("wet_mode", "radiating_dof"), None),
    Variable("wet_mode_leading_dof", ("wet_mode",), None),
)

_DIRECTIONS = {"sector_from": "deg", "sector_to": "deg", "swell_hs": "m", "swell_tp": "s", "swell_heading": "deg"}

_IN_SEAS = (
    Variable("hs", ("storm",), "m", table="storms"),
    *(Variable(period, ("storm",), "s") for period in PERIODS),
    *(Variable(name, ("storm",), None) for name in ("spectrum", "energy_in_range", "covered", "negligible")),
    *(variable.in_storms() for variable in (*RESPONSES, *SECOND_ORDER) if variable.statistic),
    *(Variable(f"max_{fibre}_stress", ("storm", "wave_direction", "x"), "Pa") for fibre in ("deck", "bottom")),
    *(Variable(f"contour_{name}", ("contour_point",), None) for name in ("hs", "tz")),
    *(
        Variable(prefix + name, (dim,), unit)
        for prefix, dim in (("", "storm"), ("scatter_", "scatter_state"))
        for name, unit in _DIRECTIONS.items()
    ),
    Variable("scatter_hs", ("scatter_state",), "m"),
    Variable("scatter_tz", ("scatter_state",), "s"),
    *(Variable(f"scatter_{name}", ("scatter_state",), None) for name in ("covered", "weight")),
    # These also lie along the places of their check's response.
    *(Variable(f"max_{each.name}", ("storm", "wave_direction"), each.unit) for each in CRITERIA if each.keeps_maxima),
    *(Variable(LONG_TERM + each.name, (), each.unit) for each in CRITERIA if not each.is_of_moorings),
    *IN_STORMS,
    Variable("fatigue_damage", (), "1"),
    Variable("max_stress" + AT_POINTS, ("storm", "wave_direction", "stress_point"), "Pa"),
    Variable(LONG_TERM + "stress" + AT_POINTS, ("stress_point",), "Pa"),
    Variable("fatigue_damage" + AT_POINTS, ("stress_point",), "1"),
    Variable("joint_fatigue_damage", ("joint", "hot_spot"), "1"),
    *(
        Variable(f"check_{key}", ("check",), None, table="checks")
        for key in ("unit", "value", "limit", "place", "storm", "heading")
    ),
    *(Variable(f"check_{key}", ("check",), None) for key in ("bound", "is_complete", "is_linear")),
    Variable("reason", ("reason_number",), None, table="reasons"),
    Variable("check_position", ("check", XYZ), None),
    Variable("check_uncertainty", ("check", "uncertainty_source"), None),
)

VARIABLES = {
    variable.name: variable
    for variable in (
        *RESPONSES,
        *SECOND_ORDER,
        *per_drive(RESPONSES),
        *DRAG,
        *FLOATER,
        *AT_REST,
        *MOORINGS,
        *_WET_MODES,
        *_IN_SEAS,
    )
}
STATISTICS = frozenset(variable.name for variable in _IN_SEAS)
"""The names of those that come from the seas."""
VARIABLES |= {variable.name: variable for variable in on_second_mesh(VARIABLES.values())}


def dataset_of(values: Mapping[str, Any], **coords: Any) -> xr.Dataset:
    """A name that is not in the table is a KeyError."""
    return xr.Dataset({name: VARIABLES[name].labelled(each) for name, each in values.items()}, coords)
