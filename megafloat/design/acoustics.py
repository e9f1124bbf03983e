"""Whether the air has acoustic modes enough.

A standing wave that is left out changes the responses at ω by about (ω/ω_a)², where ω_a is its resonance
(response/acoustics.py). So it matters far below that: the air that sloshes along a chamber is an added mass.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from megafloat.arrays import Floats
from megafloat.design.storms import in_waves
from megafloat.design.view import ACOUSTIC_KEY, View
from megafloat.response.acoustics import Resonance, lowest_left_out
from megafloat.response.air import SOUND_SPEED, acoustic_wavenumbers, plan_size
from megafloat.response.floater import Floater
from megafloat.sea.spectra import SeaState

_CLEARANCE = 6.0
"""ω_a must be so many times the peak frequency of the highest sea, which keeps that change under 3 %."""
_BEYOND = 1.5
"""The modes that are advised reach so many times the highest frequency, at least."""
_MOST_MODES = 200


@dataclass(frozen=True, eq=False)
class LeftOut:
    resonance: Resonance
    sizes: Floats
    """(chambers, 2): their lengths and breadths."""
    highest: float
    """Of the frequencies that are solved."""

    @classmethod
    def of_a_floater(cls, floater: Floater, highest: float) -> "LeftOut":
        return cls(lowest_left_out(floater), np.array([plan_size(each) for each in floater.hull.chambers]), highest)

    @classmethod
    def of_results(cls, view: View) -> "LeftOut":
        """They must have cushions."""
        data = view.data
        return cls(
            Resonance(float(data.neglected_acoustic_frequency), float(data.get("neglected_sound_speed", SOUND_SPEED))),
            np.hstack([np.diff(data.cushion_x.values), np.diff(data.cushion_y.values)]),
            float(in_waves(data).omega.values.max(initial=0)),
        )

    def _must_exceed(self, states: Sequence[SeaState]) -> float:
        peak = 2 * np.pi / max(states, key=lambda state: state.hs).period("tp") if states else 0.0
        return max(self.highest, _CLEARANCE * min(peak, self.highest))

    def matters(self, states: Sequence[SeaState]) -> bool:
        return self.resonance.frequency < self._must_exceed(states)

    def advice(self, states: Sequence[SeaState]) -> str:
        wavenumber = max(self._must_exceed(states), _BEYOND * self.highest) / self.resonance.sound_speed
        needed = max(
            np.sum(np.linalg.norm(acoustic_wavenumbers(size, _MOST_MODES)[1:], axis=1) < wavenumber)
            for size in np.unique(self.sizes.round(6), axis=0)
        )
        return (
            f"The air's acoustic resonance near {self.resonance.frequency:.2g} rad/s is left out, so the loads and the "
            f"water's rise and fall in the chambers may be too low. Set air.acoustic_modes = {needed}."
        )


def is_uniform_by_choice(view: View) -> bool:
    return view.states(ACOUSTIC_KEY) and not view.data.get("acoustic_modes", 0)
