"""A bound on the stress across a hull whose section cannot bend: a girder, or a model that lacks those modes.

A free strip of breadth B, in a wave whose number across it is k, has at its middle the moment

    M = ρ g B²/4 · |sin u / 2u − (1 − cos u) / u²|,    u = kB/2,

for each metre of its length and of the wave's amplitude. That is the undisturbed wave's pressure on a rigid strip, less
its inertia. Diffraction, draft and flexibility all lower it. The section's modulus for a metre is taken as Iy / zB, as if
the plates that carry the vertical bending carried this too.
"""

import numpy as np

from megafloat.arrays import Floats
from megafloat.design.moments import Spectra
from megafloat.design.responses import Response
from megafloat.design.view import View
from megafloat.design.von_mises import deviators

_LEAST_ACROSS = 0.5
"""Of the wave's number. Head seas also bend the section, by diffraction and by Poisson's effect."""
_OVER_CUSHIONS = 3.0
"""The skirts then carry none of it, so the modulus is smaller. It is a choice."""
_U = np.linspace(1e-3, 2 * np.pi, 400)
_MOMENT = np.maximum.accumulate(np.abs(np.sin(_U) / (2 * _U) - (1 - np.cos(_U)) / _U**2))
"""It keeps its peak in shorter waves, where the formula has zeros that a real hull lacks."""
_LEAST_HELD = 0.9
"""Modes can bend the hull across if they hold this fraction of a plain sag, in the square."""


def transverse_moments(view: View, spectra: Spectra, response: Response) -> list[Floats] | None:
    """m0 and m2 of that stress in long-crested seas, (states, headings, places); or None if the modes show it."""
    data = view.data
    is_imported = not (view.is_girder or view.is_shell)
    axis = 0 if is_imported and view.size[0] < view.size[1] else 1
    if view.is_girder:
        breadth = data.section_breadth.values
        height = response.positions[:, 2].reshape(len(breadth), -1) - data.section_neutral_axis.values[:, None]
        widest, stress = breadth.max(), (height * (breadth / data.section_iy.values)[:, None]).ravel()
    elif _modes_bend_it(view, axis):
        return None
    else:
        widest = view.size[axis]
        if is_imported:
            stress = np.full(response.count, widest * _stress_of_a_sagging_moment(view, 1 - axis))
        else:
            stress = widest * data.stress_as_a_beam.values[:, 1]

    headings = np.radians(spectra.headings.solved)
    across = np.maximum(np.abs(np.sin(headings) if axis else np.cos(headings)), _LEAST_ACROSS)
    u = np.outer(data.wavenumber.values, across) * widest / 2
    moment = view.water.specific_weight * widest**2 / 4 * np.interp(u, _U, _MOMENT)
    stress = stress * (_OVER_CUSHIONS if view.has_cushions else 1)
    return [np.multiply.outer((spectra.weights * spectra.omega**n) @ moment**2, stress**2) for n in (0, 2)]


def _beyond(shapes: Floats, values: Floats) -> Floats:
    return values - shapes @ np.linalg.lstsq(shapes, values)[0]


def _sag(view: View, axis: int) -> Floats:
    """At the deck's points: a parabola along this axis, less the rigid motions."""
    along = view.data.deck_position.values[:, axis]
    return _beyond(view.data.deck_mode_shape.values[:, 0, :6], (along - along.mean()) ** 2)


def _modes_bend_it(view: View, axis: int) -> bool:
    sag = _sag(view, axis)
    missed = _beyond(view.data.deck_mode_shape.values[:, 0], sag)
    return bool(missed @ missed <= (1 - _LEAST_HELD) * (sag @ sag))


def _stress_of_a_sagging_moment(view: View, axis: int) -> float:
    """z/I of an imported model: its largest stress under forces like `_sag`, over their moment at the middle."""
    data = view.data
    forces, along = _sag(view, axis), data.deck_position.values[:, axis]
    moment = forces @ (along - along.mean()).clip(0)
    stiffness = (data.dry_frequency.values**2 * data.inertia_matrix.values.diagonal())[6:]
    position = forces @ data.deck_mode_shape.values[:, 0, 6:] / stiffness
    stresses = deviators(data.modal_stress.values[..., 6:] @ position[:, None])
    return float(np.linalg.norm(stresses[..., 0], axis=1).max() / abs(moment))
