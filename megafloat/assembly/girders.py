"""From [beam] to a girder."""

from collections.abc import Sequence
from dataclasses import asdict
from itertools import pairwise
from typing import Any

import numpy as np

from megafloat.case.schema.structures import BeamTable, SectionTable
from megafloat.errors import InputError
from megafloat.mesh.hull import Hull
from megafloat.sea.water import Water
from megafloat.structure.beam import Beam, Caisson, Section
from megafloat.structure.girder import Girder
from megafloat.structure.static_shapes import Attachment
from megafloat.structure.thin_section import section_properties

_OVERHANG = 1e-3
"""A segment or a caisson may reach this fraction of the length beyond the hull."""
_ROUNDING = 1e-6
"""A gap between segments that is under this fraction of the length is closed."""
_SHEAR_SIZES = {
    "shear_area_y": "peak_shear_area_y",
    "shear_area_z": "peak_shear_area_z",
    "torsion_constant": "torsion_modulus",
}
"""What the plates tell of the shear stress, by the key that overrules it."""


def build_girder(table: BeamTable, hull: Hull, water: Water, attachments: Sequence[Attachment] = ()) -> Girder:
    """It lies along y = 0, wherever the hull is."""
    breadth = float(np.ptp(hull.panels.bounds[:, 1]))
    return Girder(build_beam(table, hull, water), breadth, table.modes, table.damping, attachments)


def build_beam(table: BeamTable, hull: Hull, water: Water) -> Beam:
    (stern, starboard, keel), (bow, port, _) = hull.panels.bounds
    slack = _OVERHANG * (bow - stern)
    for key in ("segments", "caissons"):
        for number, row in enumerate(getattr(table, key), 1):
            if row.x[0] < stern - slack or row.x[1] > bow + slack:
                raise InputError(f"beam.{key}[{number}].x: keep it within the hull, from {stern:g} to {bow:g} m.")

    borders = _borders(table, stern, bow)
    defaults = SectionTable().model_dump() | dict.fromkeys(_SHEAR_SIZES.values()) | {"breadth": port - starboard}
    whole = defaults | _given(table, "beam")
    changes = [_given(segment, f"beam.segments[{k}]") for k, segment in enumerate(table.segments, 1)]
    parts = [
        whole | next((c for c, s in zip(changes, table.segments, strict=True) if s.x[0] < np.mean(span) < s.x[1]), {})
        for span in pairwise(borders)
    ]
    for key in ("shear_area_y", "shear_area_z"):
        if len({part[key] is None for part in parts}) > 1:
            raise InputError(f"beam.{key}: some segments have one. Give one for the whole beam too.")

    caissons = [
        Caisson(span, row.mass, keel + row.mass_centre, row.radii) for row in table.caissons for span in row.spans
    ]
    # Where no mass is given, it is what makes the whole float.
    lengths, masses = np.diff(borders), np.array([part["mass_per_length"] or 0.0 for part in parts])
    if not masses.all():
        rest = water.density * hull.volume - lengths @ masses - sum(caisson.mass for caisson in caissons)
        if rest <= 0:
            raise InputError("beam.mass_per_length: the other masses leave none of the displacement for it. Give it.")
        masses[masses == 0] = rest / lengths[masses == 0].sum()
    sections = tuple(_section(part, keel, mass) for part, mass in zip(parts, masses, strict=True))
    return Beam(tuple(borders), sections, tuple(sorted(caissons, key=lambda caisson: caisson.x)))


def _borders(table: BeamTable, stern: float, bow: float) -> list[float]:
    """Where the section changes, and the two ends. No segment is lost, however short it is."""
    spans = np.reshape([segment.x for segment in table.segments], (-1, 2))
    slack = min(_ROUNDING * (bow - stern), np.diff(spans).min(initial=np.inf) / 2)
    places = np.unique(np.clip([stern, *spans.ravel()], stern, bow))
    return [*places[np.diff(places, append=bow) > slack], bow]


def _given(table: SectionTable, place: str) -> dict[str, Any]:
    """The properties of its plates, and over them the keys that it sets."""
    keys = table.model_dump(exclude_unset=True)
    keys |= {size: None for key, size in _SHEAR_SIZES.items() if key in keys}
    if not table.plates:
        return keys
    ends, thickness = np.array([(p.start, p.end) for p in table.plates]), np.array([p.thickness for p in table.plates])
    try:
        return asdict(section_properties(ends, thickness)) | keys
    except InputError as error:
        raise InputError(f"{place}.{error}") from None


def _section(keys: dict[str, Any], keel: float, mass_per_length: float) -> Section:
    if not keys["bottom"] < keys["neutral_axis"] < keys["depth"]:
        raise InputError(
            "beam: neutral_axis must lie between bottom and depth in every segment. All are above the keel."
        )

    def height(key: str) -> float:
        return keel + (keys["neutral_axis"] if keys[key] is None else keys[key])

    radius_y, radius_z = keys["radii"] or np.sqrt([keys["iy"] / keys["area"], keys["iz"] / keys["area"]])
    same = (
        "youngs_modulus",
        "area",
        "iy",
        "iz",
        "torsion_constant",
        "warping_constant",
        "shear_area_y",
        "shear_area_z",
    )
    return Section(
        **{key: keys[key] for key in (*same, "breadth", *_SHEAR_SIZES.values())},
        **{key: height(key) for key in ("neutral_axis", "shear_centre", "mass_centre", "bottom")},
        shear_modulus=keys["youngs_modulus"] / (2 * (1 + keys["poisson_ratio"])),
        deck=height("depth"),
        mass_per_length=mass_per_length,
        radius_y=radius_y,
        radius_z=radius_z,
    )
