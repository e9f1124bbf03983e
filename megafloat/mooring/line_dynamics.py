"""The tension that a line's own drag and inertia add at the waves' frequencies, from a model with one degree of freedom.

A pull u along the line is taken up by stretch, with the stiffness kE, and by a loss v of its sag. The hanging length ℓ
is taken as a parabola, whose middle then moves across by r v, with r = 3T / 2Wₙ and Wₙ the weight across the chord. So

    ΔT = kE (u − v) = kG v + m v̈ + c |v̇| v̇,      m = (8/15) r² ∫ (μ + ρA) ds,      c = (16/35) r³ ∫ ½ ρ Cd d ds,

where kG = 12 T³ / (Wₙ² ℓ) is the catenary's stiffness. It is solved for one harmonic.
"""

import numpy as np

from megafloat.arrays import Floats
from megafloat.mooring.lines import Line

_DENSITY = 1025.0
"""The water's. The model is too coarse for its true value to matter."""
_AMPLITUDES = np.geomspace(1e-6, 3, 200)
"""Of v, as fractions of u."""


def dynamic_tension(line: Line, force: Floats, amplitude: float, omega: float) -> float:
    """The amplitude of ΔT about the pull ``force``, for a motion of the fairlead along the line."""
    catenary = line.catenary
    horizontal, vertical = np.hypot(force[0], force[1]), -force[2]
    lengths = catenary.hanging_lengths(vertical)
    at_foot = max(vertical - catenary.weight, 0) if catenary.on_bed else vertical - catenary.weight
    tension = np.hypot(horizontal, (vertical + at_foot) / 2)
    across = abs(vertical - at_foot) * horizontal / max(tension, 1e-9)
    elastic = catenary.elastic_stiffness
    if not (across > 1e-6 * tension and lengths.sum() > 0):
        return float(elastic * amplitude)
    ratio = 1.5 * tension / across
    geometric = 12 * tension**3 / (across**2 * lengths.sum())
    mass = (
        8
        / 15
        * ratio**2
        * lengths
        @ [each.mass + _DENSITY * np.pi / 4 * each.diameter**2 for each in catenary.segments]
    )
    drag = (
        16
        / 35
        * ratio**3
        * lengths
        @ [_DENSITY / 2 * each.drag_coefficient * each.diameter for each in catenary.segments]
    )
    sag = amplitude * _AMPLITUDES
    # The drag's peak is kept, and not its first harmonic, which is 8/3π of it.
    tensions = sag * (geometric - mass * omega**2 + 1j * drag * omega**2 * sag)
    pulls = np.maximum.accumulate(np.abs(sag + tensions / elastic))
    return float(np.interp(amplitude, pulls, np.abs(tensions)))
