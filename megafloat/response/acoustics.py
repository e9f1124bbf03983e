"""Where the air's standing waves resonate, to tell whether those that are left out matter.

Between rigid walls a shape of the wavenumber k rings at ck. But the water and the hull yield to its pressure, which
slows the sound:

    ω² (C_air + C_water + C_hull) = (ck)² C_air,    C_hull = Σ v_m² / K_mm,

where each C is a volume for a pascal, v_m is the volume that the mode m sweeps in that shape, and K is the stiffness.
The inertia of the water and the hull is left out. Under a long, limber hull, ω is about a third of ck.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from megafloat.arrays import Floats
from megafloat.mesh.panels import join
from megafloat.response.air import (
    SOUND_SPEED,
    acoustic_wavenumbers,
    compliance,
    mean_squares,
    plan_size,
    pressure_shapes,
)
from megafloat.response.body import Member, swept_volume
from megafloat.response.floater import Floater

_NEXT_SHAPES = 3
"""Of those that are left out, so many are tried. The longest need not be the lowest."""
_UNRESTORED = [0, 1, 5]
"""Surge, sway and yaw, which only their inertia holds."""
_SOFTEST = 1e-3
"""In rad²/s². A mode is taken to have at least this stiffness for a unit of its inertia."""


class Resonance(NamedTuple):
    frequency: float
    sound_speed: float
    """ω / k."""


def lowest_left_out(floater: Floater) -> Resonance:
    """In any chamber."""
    if not floater.hull.chambers:
        return Resonance(np.inf, SOUND_SPEED)
    stiffness = np.abs((floater.hydrostatic_stiffness + floater.stiffness).diagonal())
    return min(each for member in floater.members for each in _left_out(floater, member, stiffness[member.modes]))


def _left_out(floater: Floater, member: Member, stiffness: Floats) -> Iterator[Resonance]:
    body, count = member.body, floater.air.acoustic_modes + _NEXT_SHAPES
    compliances = 1 / np.maximum(stiffness, _SOFTEST * body.structure.inertia.diagonal()).clip(1e-300)
    compliances[_UNRESTORED] = 0
    for chamber in body.hull.chambers:
        of_air = compliance(chamber, floater.air, floater.water)
        yielding = np.full(_NEXT_SHAPES, chamber.area / floater.water.specific_weight)
        if not body.fixed:
            dry = join([chamber.roof, chamber.walls])
            swept = swept_volume(dry, pressure_shapes(chamber, count, dry)[:, -_NEXT_SHAPES:], body.structure)
            yielding += swept**2 @ compliances / mean_squares(chamber, count)[-_NEXT_SHAPES:]
        speeds = SOUND_SPEED / np.sqrt(1 + yielding / of_air)
        wavenumbers = np.linalg.norm(acoustic_wavenumbers(plan_size(chamber), count), axis=1)
        yield from map(Resonance, speeds * wavenumbers[-_NEXT_SHAPES:], speeds)
