"""The table of checks. A check's key in [check], its statistics, error estimate, title and exports follow from its entry."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from megafloat.design.basis import DesignBasis
from megafloat.design.joint_loads import COMPONENTS, joint_limits, joint_resultant
from megafloat.design.pieces import of_each_part
from megafloat.design.responses import Response, modal, stored
from megafloat.design.station_site import exposures
from megafloat.design.stresses import check_stress_options, stress
from megafloat.design.view import View
from megafloat.errors import InputError


@dataclass(frozen=True)
class LimitKey:
    """The key of [check] that gives the limit."""

    name: str
    to_si: float = 1.0
    largest: float = 1e20


@dataclass(frozen=True)
class Criterion:
    name: str
    title: str
    unit: str
    """In SI."""
    formula: Callable[[View, DesignBasis], Response | None]
    """None where the floater has no such response. It sets the limit itself where that comes from the floater."""
    key: LimitKey | None = None
    keeps_maxima: bool = False
    """Whether ``max_<name>`` is stored. It is not needed where the response is a stored variable."""
    followed_closely: bool = False
    """An automatic sweep then settles the maximum of each storm, and not only the largest."""
    needs_limit: bool = False
    """Without one it is left out."""
    is_guard: bool = False
    """It guards the theory. So it is listed only if it comes near its limit, and can never give a PASS by itself."""
    is_clearance: bool = False
    """Its limit is a gap that the water closes. Far beyond it the theory has lost its meaning."""
    is_water_height: bool = False
    """Of the water against the structure, which sloshes."""
    is_of_moorings: bool = False
    """It is no linear response, and `design/station_checks.py` gives it."""


def is_checked(view: View, basis: DesignBasis) -> bool:
    return (
        basis.asks_for_checks
        or view.has_mooring_limits
        or any(joint_limits(view, kind) is not None for kind in COMPONENTS)
    )


def _vertical_bending_moment(view: View, _: DesignBasis) -> Response | None:
    name = "vertical_bending_moment"

    def of_part(part: View) -> Response:
        change = part.data.section_load_truncation.sel(section_load=name).values if part.has_truncation else None
        return stored(part, name, change)

    return of_each_part(view, lambda part: of_part(part) if part.has_section_loads else None)


def _cushion_clearance(gauges: str, view: View, basis: DesignBasis) -> Response | None:
    """The water's height against the structure, whose limit is the depth of a skirt or the air gap."""
    if not view.has_gauges(gauges):
        return None
    change = view.data[f"{gauges}_truncation"].values if view.has_truncation else None
    response = stored(view, f"{gauges}_relative_elevation", change)
    if basis.checks_cushions and is_checked(view, basis):
        return replace(response, limit=view.data[f"{gauges}_clearance"].values)
    return response


def _at_the_side(sign: int, view: View, _: DesignBasis) -> Response | None:
    """The sea's rise (1) or fall (−1) against the hull, from the waterline of the given draft."""
    if not view.has_gauges("side"):
        return None
    change = view.data.side_truncation.values if view.has_truncation else None
    return replace(stored(view, "side_relative_elevation", change), steady=-sign * view.data.side_rise.values)


def _grounding(view: View, basis: DesignBasis) -> Response | None:
    """The keel's fall, whose limit is the water under it at rest."""
    if not (view.has_gauges("keel") and is_checked(view, basis)):
        return None
    response = modal(view, "keel_point", view.data.keel_mode_shape.values[:, None])
    return replace(response, limit=view.data.keel_clearance.values)


def _joint_load(kind: str, view: View, _: DesignBasis) -> Response | None:
    return joint_resultant(view, kind)


def _deck_slope(view: View, _: DesignBasis) -> Response:
    """|∇w|."""
    return modal(view, "deck_point", view.data.deck_mode_shape.values[:, 1:])


def _deck_acceleration(view: View, _: DesignBasis) -> Response:
    """ω² w."""
    return modal(view, "deck_point", view.data.deck_mode_shape.values[:, :1], power_of_omega=2)


def _of_moorings(name: str, title: str, unit: str, key: LimitKey | None = None) -> Criterion:
    return Criterion(name, title, unit, lambda *_: None, key, is_of_moorings=True)


CRITERIA = (
    Criterion("stress", "Stress", "Pa", stress, LimitKey("allowable_stress"), keeps_maxima=True, followed_closely=True),
    Criterion(
        "vertical_bending_moment", "Vertical bending moment", "N m", _vertical_bending_moment, followed_closely=True
    ),
    Criterion(
        "air_escape",
        "Fall of the water at a skirt",
        "m",
        partial(_cushion_clearance, "skirt"),
        is_clearance=True,
        is_water_height=True,
    ),
    Criterion(
        "wet_deck",
        "Rise of the water under the wet deck",
        "m",
        partial(_cushion_clearance, "wet_deck"),
        is_clearance=True,
        is_water_height=True,
    ),
    Criterion(
        "deck_slope", "Deck slope", "rad", _deck_slope, LimitKey("deck_slope", np.pi / 180, 90), keeps_maxima=True
    ),
    Criterion(
        "deck_acceleration",
        "Deck acceleration",
        "m/s2",
        _deck_acceleration,
        LimitKey("deck_acceleration"),
        keeps_maxima=True,
    ),
    Criterion("joint_force", "Force in a joint", "N", partial(_joint_load, "force"), keeps_maxima=True),
    Criterion("joint_moment", "Moment in a joint", "N m", partial(_joint_load, "moment"), keeps_maxima=True),
    Criterion(
        "green_water",
        "Rise of the sea at the side",
        "m",
        partial(_at_the_side, 1),
        LimitKey("freeboard"),
        is_water_height=True,
        needs_limit=True,
    ),
    Criterion(
        "keel_emergence",
        "Fall of the sea at the side",
        "m",
        partial(_at_the_side, -1),
        LimitKey("keel_emergence"),
        is_water_height=True,
        needs_limit=True,
    ),
    Criterion("grounding", "Fall of the keel towards the sea bed", "m", _grounding, is_guard=True, is_clearance=True),
    _of_moorings("offset", "Offset", "m", LimitKey("offset")),
    _of_moorings("line_tension", "Line tension", "N"),
    _of_moorings("fender_load", "Fender load", "N"),
    _of_moorings("fender_deflection", "Fender deflection", "m"),
)
CRITERION = {criterion.name: criterion for criterion in CRITERIA}
LONG_TERM = "long_term_"
"""Before a criterion's name, for its check over a scatter diagram."""
FATIGUE = "fatigue"
JOINT_FATIGUE = "joint_fatigue"
FATIGUES = {FATIGUE: "Fatigue damage", JOINT_FATIGUE: "Fatigue damage in a joint"}
"""With their titles."""


def criterion_of(check: str) -> Criterion:
    """Fatigue goes with the stress, and a joint's with its force."""
    return CRITERION[{FATIGUE: "stress", JOINT_FATIGUE: "joint_force"}.get(check, check.removeprefix(LONG_TERM))]


def title_of(check: str) -> str:
    if check in FATIGUES:
        return FATIGUES[check]
    title = CRITERION[check.removeprefix(LONG_TERM)].title
    return f"Long-term {title.lower()}" if check.startswith(LONG_TERM) else title


def unit_of(check: str) -> str:
    return "1" if check in FATIGUES else CRITERION[check.removeprefix(LONG_TERM)].unit


def check_options(view: View, basis: DesignBasis) -> None:
    """Refuse a limit that nothing would be held against. It needs only the static results."""
    check_stress_options(view, basis)
    for key, given in (
        ("check.offset", "offset" in basis.limits),
        ("[wind]", basis.wind),
        ("[current]", basis.current),
    ):
        if given and not view.is_moored:
            raise InputError(f"{key}: it is for a floater on [[lines]] or [[dolphins]]. Add those, or remove it.")
    exposures(view, basis.wind, "wind")
    exposures(view, basis.current, "current")
    for criterion in CRITERIA:
        if criterion.needs_limit and criterion.key and criterion.name in basis.limits and not view.has_gauges("side"):
            why = "no hull pierces the surface. Remove it"
            if not view.has_position_at_rest:
                why = "these results lack the sea's height at the side. Run the case again"
            raise InputError(f"check.{criterion.key.name}: {why}.")


def responses_of(view: View, basis: DesignBasis) -> dict[str, Response]:
    """Those that the floater has, with their limits, by the names of their criteria."""
    check_options(view, basis)
    found = {}
    for criterion in CRITERIA:
        limit = basis.limits.get(criterion.name)
        if (limit or not criterion.needs_limit) and (response := criterion.formula(view, basis)):
            found[criterion.name] = replace(response, limit=np.full(response.count, limit)) if limit else response
    return found
