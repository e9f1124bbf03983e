"""What a report's figures rest on, each as a sentence."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from megafloat.design.acoustics import LeftOut, is_uniform_by_choice
from megafloat.design.basis import DesignBasis, StressOptions
from megafloat.design.drift_loads import SLOW_DAMPING
from megafloat.design.headings import degrees
from megafloat.design.storms import storms_in
from megafloat.design.units import shown
from megafloat.design.verdict import verdict
from megafloat.design.view import HEADINGS_KEY, View
from megafloat.mooring.slow_motion import LEAST_DAMPING
from megafloat.results.explanation import basis_of


def assumptions(results: xr.Dataset) -> Iterator[str]:
    view = View(results)
    basis = basis_of(results)
    *left_out, last = "Slamming", "breaking waves", *(key for key in ("wind", "current") if not getattr(basis, key))
    yield (
        "The potential flow is linear and without viscosity, at zero speed and in water of constant depth. "
        f"{', '.join(left_out)} and {last} are left out."
    )
    for seas, title in (
        (basis.storms, "Storms"),
        (basis.long_term and basis.long_term.seas, "The scatter diagram's seas"),
    ):
        if seas:
            crests = f"short-crested, spread as cos^{seas.spreading:g}" if seas.spreading else "long-crested"
            yield f"{title} are {crests}, with the spectrum: {'; '.join(dict.fromkeys(state.shape.name for state in seas.states))}."
    if basis.storms:
        yield f"Each storm figure is {basis.extremes}."
    if long_term := basis.long_term:
        yield f"Long-term figures are exceeded once in {long_term.return_period:g} years, on average."
        if curve := long_term.curve:
            second = f", and {curve.second_slope:g} beyond {curve.knee:g} cycles" if curve.second_slope else ""
            yield (
                f"Fatigue is Miner's sum over {curve.life:g} years of narrow-banded stress, times {curve.stress_concentration:g}. "
                f"The S-N curve has log a = {curve.log_a:g} and a slope of {curve.slope:g}{second}."
            )
    if any(state.sector for state in basis.states):
        mirrored = ", and a solved heading stands for its mirror images too" if results.attrs["mirror_planes"] else ""
        yield f"A sea with a sector has its mean heading within it{mirrored}. Seas from elsewhere are not checked."
    if any(state.swell for state in basis.states):
        yield "A swell's variance adds to its wind sea's. Its spectrum is JONSWAP's, and a state's Hs is the wind sea's own."
    if view.has_drag:
        yield (
            "Drag and quadratic vents are linearised for each sea and heading, with the case's coefficients, against "
            "the undisturbed wave. Too high a coefficient would lower a resonance. The transfer functions and the drift "
            "are without drag, and with those vents shut."
        )
    if view.has_damping_lid:
        yield (
            f"A lid damps {float(view.data.damping_lid_area):,.0f} m² of the water between the hulls, with the case's "
            f"damping of up to {float(view.data.lid_damping):g}. More than the real gaps have would lower the loads."
        )
    yield from _of_the_waves(view)
    yield from _of_the_stress(view, basis.stress)
    if any(part.has_section_loads and not part.is_elastic for part in view.parts):
        yield (
            "A rigid hull's section loads take the mass as mass.distribution gives it, or else as "
            "the parabola that has its pitch radius."
        )
    if view.has_stresses and (bare := len(view.bodies) - sum(part.has_stresses for part in view.parts)):
        yield f"Of the {len(view.bodies)} bodies, {bare} {'has' if bare == 1 else 'have'} no stresses to check."
    if view.has_cushions:
        yield from _of_the_cushions(view, basis)
    if view.has_joint_statics and view.has_checks:
        yield from _of_the_joints(view, basis)
    if view.is_moored and view.has_storms:
        yield from _of_the_moorings(view, basis)
    if view.has_gauges("side") and view.has_checks:
        unchecked = [name.replace("_", " ") for name in ("green_water", "keel_emergence") if name not in basis.limits]
        if unchecked:
            yield f"The relative motion at the side is reported, but the case gives no limit for {' or '.join(unchecked)}."


def _of_the_waves(view: View) -> Iterator[str]:
    found = verdict(view.data)
    if found and view.states(HEADINGS_KEY) and found.governing.sources["headings"] is None:
        listed = ", ".join(f"{heading:g}°" for heading in degrees(view.data.wave_direction))
        yield f"The waves travel only at the headings that the case lists: {listed}. Others may be far worse."
    if view.has_storms and (negligible := view.negligible_storms).any():
        yield (
            f"The waves of {storms_in(negligible)} are too short for the frequencies, or too steep. "
            "A bound shows that they cannot decide a check."
        )


def _treated(choice: bool | None, view: View) -> str:
    if choice is None:
        return "left out of the figure, and bounded" if view.has_position_at_rest else "left out"
    return "included" if choice else "left out, as the case says"


def _of_the_stress(view: View, options: StressOptions) -> Iterator[str]:
    still_water = f"The still-water load is {_treated(options.still_water, view)}."
    if options.still_water_moment:
        besides = ", beside its own" if options.still_water else ""
        still_water = f"The still-water moment is the given {shown(options.still_water_moment, 'N m')}{besides}."
    if view.is_girder:
        where = "the points that the case lists" if options.points else "the section's corners"
        yield (
            f"The stress is that of the hull girder at {where}: axial force and both bendings, in phase. {still_water} "
            f"Shear is {_treated(options.shear, view)}. Transverse bending in waves is "
            f"{_treated(None if options.transverse_bending else False, view)}. The transverse strength in still water, "
            "warping, local stresses and buckling are not checked."
        )
    if view.has_modal_stresses:
        yield (
            f"The stress is von Mises's, summed from the modes. {still_water} Local bending that the modes do not "
            "hold, and buckling, are not checked."
        )


def _of_the_cushions(view: View, basis: DesignBasis) -> Iterator[str]:
    data = view.data
    yield "The cushions' air is adiabatic."
    if not view.has_position_at_rest:
        return
    vented = ~data.cushion_is_sealed.values
    if not vented.all():
        yield f"{'The other chambers are' if vented.any() else 'The chambers are'} sealed, and keep their air."
    if vented.any():
        yield (
            f"Air flows through the vents of {vented.sum()} of the {len(vented)} chambers. "
            "A supply keeps their mean pressure."
        )
    if data.has_idealised_walls:
        yield "The walls between chambers that end at the water are taken as tight. No air is lost under them."
    if is_uniform_by_choice(view) and (left_out := LeftOut.of_results(view)).matters(basis.states):
        yield f"The air's acoustic modes from {left_out.resonance.frequency:.2g} rad/s on are left out, as the case says."
    if not basis.checks_cushions:
        yield "The skirts and the wet deck are not checked, as the case says."


def _of_the_joints(view: View, basis: DesignBasis) -> Iterator[str]:
    mean = "the mean drift" if view.has_drift else "not the mean drift, which is bounded"
    slow = (
        f"bounded, with a damping ratio of {SLOW_DAMPING:g}"
        if basis.allows_for_slow_drift
        else "left out, as the case says"
    )
    yield f"The joints are linear. Their loads hold the waves' and those at rest, and {mean}. The slow drift is {slow}."
    unlimited = np.isinf(view.data.allowable_joint_force.values) & np.isinf(view.data.allowable_joint_moment.values)
    if unlimited.any():
        yield f"Of the {len(unlimited)} joints, {unlimited.sum()} have no limit and are not checked."
    if basis.long_term and basis.long_term.curve:
        spotted = view.data.joint_hot_spots.values.any(axis=(1, 2)).sum() if view.has_hot_spots else 0
        if spotted < len(unlimited):
            yield f"Of the {len(unlimited)} joints, {len(unlimited) - spotted} have no hot spot, so their fatigue is not checked."


def _of_the_moorings(view: View, basis: DesignBasis) -> Iterator[str]:
    data = view.data
    force = "the quadratic transfer function" if "difference_qtf" in data else "Newman's approximation"
    extreme = "has the storms' risk" if basis.extremes.risk else "is the expected largest value, not the most probable"
    yield (
        f"The slow drift is from {force}. An offset, a tension or a fender's load {extreme}, of the slow and the "
        f"wave-frequency motion together, after Kac and Siegert; {int(data.is_simulated.sum())} of the cases are simulated in time. "
        f"Its damping is the drag's, the wave drift's and the case's, and at least {LEAST_DAMPING:.0%} of critical."
    )
    if "line" in data.dims:
        dynamics = "estimated in the bound" if basis.checks_line_dynamics else "left out, as the case says"
        unlimited = int(np.isinf(data.allowable_tension).sum())
        yield (
            f"The lines are intact and quasi-static, on a level bed with no friction. Their own drag and inertia are {dynamics}. "
            "Their fatigue and the anchors' holding are not checked."
            + (f" {unlimited} of them have no limit." if unlimited else "")
        )
    if "dolphin" in data.dims:
        yield (
            "The fenders are elastic, with no friction, and the dolphins have no mass. The transfer functions and the "
            "motions' maxima are without them; the checks and the section loads' maxima hold their loads."
        )
    if basis.wind:
        gusts = (
            "gusts by the Frøya spectrum, the same all over the site"
            if basis.wind.gusts
            else "is steady, as the case says"
        )
        yield f"The wind's speed is the hourly mean at 10 m, and it {gusts}."
    if basis.current:
        yield "The current is steady. Where it follows the waves it raises their drift, and it changes nothing else of them."
