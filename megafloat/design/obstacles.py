"""What withholds a PASS whatever the figures are, because they are not those of the real floater. Each is a sentence."""

from collections.abc import Iterator, Sequence

import numpy as np

from megafloat.design.acoustics import LeftOut, is_uniform_by_choice
from megafloat.design.assessment import Assessment
from megafloat.design.contact import collisions
from megafloat.design.long_term import likely_states
from megafloat.design.sea_limits import SeaLimits
from megafloat.design.storms import is_too_long, storms_in
from megafloat.design.view import HEADINGS_KEY, View
from megafloat.response.rest import FINEST_STIFFNESS
from megafloat.sea.spectra import SeaState

OUTDATED = (
    "These results are of a release that did not find the position at rest, nor bound what a figure leaves out. "
    "Run the case again."
)
LOOSE_RESIDUAL = 1e-3
# How far a body at rest may be from its given draft, where the waves' forces are found. These are choices.
_DRAFT_CHANGE = 0.25
"""At any point, as a fraction of the draft."""
_DISPLACEMENT_CHANGE = 0.05
_TILT = np.radians(5)
_UNHELD_WEIGHT = 1e-3
_SOFTEST = 1e-3
"""In g over the floater's size: the stiffness, for a unit of inertia, that must stand out from rounding."""
_LEAST_BENDING = 0.9
"""Of `NodalStructure.bending_held`. The first mode of an even beam holds 0.99."""


def obstacles(assessment: Assessment) -> Iterator[str]:
    """To every check."""
    view = assessment.view
    if not view.has_position_at_rest:
        yield OUTDATED
        return
    yield from at_rest(view)
    yield from _of_the_seas(assessment)
    yield from _of_the_solve(view)
    yield from _of_the_air(view, assessment.basis.states)
    yield from collisions(assessment)


def at_rest(view: View) -> Iterator[str]:
    data = view.data
    if mode := data.unstable_mode.item():
        yield (
            f"The floater is unstable in a motion that {mode} leads: its whole stiffness has the eigenvalue "
            f"{float(data.lowest_eigenvalue):.2g} rad²/s². Lower the mass, divide the cushions, or stiffen it."
        )
        return
    if (unheld := float(data.unheld_weight)) > _UNHELD_WEIGHT:
        yield f"Nothing holds {unheld:.1%} of the weight, so the floater has no position at rest. Check the masses."
    sizes, sinkages, changes = (view.by_body(name) for name in ("body_size", "draft_change", "displacement_change"))
    for body, size, sinkage, change in zip(view.bodies, sizes, sinkages, changes, strict=True):
        heave, roll, pitch = data.rest_position.values[body.rigid_modes[2:5]]
        tilt = np.hypot(roll, pitch)
        if abs(sinkage) > _DRAFT_CHANGE * size[2] or abs(change) > _DISPLACEMENT_CHANGE or tilt > _TILT:
            yield (
                f"At rest {body.name or 'the hull'} is far from its given draft: it {'rises' if heave > 0 else 'sinks'} "
                f"by {abs(heave):.2g} m and tilts by {np.degrees(tilt):.1f}°. The draft changes by up to {abs(sinkage):.2g} m, and "
                f"the displacement by {change:+.0%}. Give the draft at which it floats, or balance the masses."
            )


def _of_the_seas(assessment: Assessment) -> Iterator[str]:
    view, basis = assessment.view, assessment.basis
    impossible = f"The sea cannot be so high in {view.water.depth:g} m of water"
    if basis.storms:
        seas = SeaLimits(assessment.storm_spectra)
        if seas.too_high.any():
            yield f"{impossible}, in {storms_in(seas.too_high)}: it would break. Check Hs and water.depth."
    if basis.long_term and (scatter := next(iter(assessment.in_the_long_term.values()), None)):
        too_high = SeaLimits(scatter.variances.spectra).too_high & likely_states(basis.long_term)
        if too_high.any():
            yield f"{impossible}, in {too_high.sum()} of the scatter diagram's states. Check Hs and water.depth."
        spectra = scatter.variances.spectra
        if (too_long := is_too_long(spectra.states, spectra.omega) & likely_states(basis.long_term)).any():
            yield (
                f"The frequencies miss the long waves of {too_long.sum()} of the scatter diagram's states, where a "
                'resonance could hide. Start them lower, or set waves.frequencies = "auto".'
            )
    headings = assessment.storm_spectra.headings
    if missed := [state.sector for state in basis.states if state.sector and not headings.reach(state.sector)]:
        yield f'The headings do not reach the ends of the sector from {missed[0]}. Add them, or set waves.headings = "auto".'
    if not view.states(HEADINGS_KEY):
        yield (
            'Only head seas are solved, since the case gives no headings. Set waves.headings = "auto", or list those '
            "that can occur."
        )


def _of_the_solve(view: View) -> Iterator[str]:
    data = view.data
    if (residual := float(data.solver_residual.max())) > LOOSE_RESIDUAL:
        yield f"The solve's residual is up to {residual:.2%}. Lower solver.tolerance, or raise air.surface_loss."
    squares = data.structural_stiffness.values.diagonal() / data.inertia_matrix.values.diagonal()
    if FINEST_STIFFNESS * squares.max() > _SOFTEST * view.water.gravity / view.size.max():
        yield (
            f"{data.radiating_dof.values[squares.argmax()]} is so stiff, at {np.sqrt(squares.max()):.2g} rad/s, that "
            "rounding could hide a soft mooring or an instability. Lower that stiffness, or use fewer modes."
        )


def _of_the_air(view: View, states: Sequence[SeaState]) -> Iterator[str]:
    if view.has_cushions and not is_uniform_by_choice(view) and (left_out := LeftOut.of_results(view)).matters(states):
        yield left_out.advice(states)


def stress_obstacles(view: View) -> Iterator[str]:
    """To the checks of stress and fatigue. Of the bodies that share one, the first is named."""
    found = {text: part.name for part in view.parts[::-1] for text in _of_a_model(part)}
    yield from (f"{name}: {text}" if name else text for text, name in found.items())


def _of_a_model(view: View) -> Iterator[str]:
    if not (view.has_modal_stresses and view.has_position_at_rest):
        return
    if not view.data.stress_fibre_known:
        yield (
            "A stiffened or sandwich plate has no fibre distance, so its stress may be several times too low. Give "
            "shell.fibre_distance, from the mid-plane to the stressed face; or in Nastran, Z1 and Z2 on its PSHELL."
        )
    if not view.data.stresses_complete:
        for gap in view.data.stress_gaps.item().split("\n"):
            yield f"The file of modes leaves some stress unchecked. {gap}"
    if not view.is_shell and view.data.bending_held < _LEAST_BENDING:
        yield "The file's modes cannot show the hull's sagging, so its global stress is missing. Give more of them."
    if view.data.elements_lock:
        yield "Most of the model's elements lock in bending, so its stresses are too low. Use quadratic ones."
