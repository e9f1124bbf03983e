"""Warnings: reasons to doubt a result, each as a sentence."""

from collections.abc import Iterator, Sequence

import numpy as np
import xarray as xr

from megafloat.arrays import Floats
from megafloat.design.acoustics import LeftOut
from megafloat.design.findings import SMALL_ANGLE
from megafloat.design.headings import Headings
from megafloat.design.obstacles import LOOSE_RESIDUAL
from megafloat.design.sea_limits import STEEPEST
from megafloat.design.storms import in_waves, storms_in
from megafloat.design.verdict import verdict
from megafloat.design.view import View
from megafloat.design.von_mises import deviators, in_regular_waves
from megafloat.mesh.hull import Hull
from megafloat.mesh.topology import clearances
from megafloat.response.body import Body
from megafloat.response.floater import Floater
from megafloat.response.sections import SECTION_LOADS
from megafloat.sea.spectra import SeaState
from megafloat.sea.water import Water
from megafloat.structure.rigid import RIGID_MODES

_MODE_CHANGE = 0.05
_SAME_WARNING = 20
"""Of the bodies' warnings that start with so many equal letters, one is kept."""


def name_frequencies(omega: Floats) -> str:
    if len(omega) <= 4:
        return f"{', '.join(f'{value:.4g}' for value in omega)} rad/s"
    return f"{len(omega)} frequencies from {omega.min():.4g} to {omega.max():.4g} rad/s"


def floater_warnings(floater: Floater, omega: Floats, automatic: bool, states: Sequence[SeaState]) -> Iterator[str]:
    """Those that are known before any solve. An ``automatic`` range suits the mesh, and the checks have the mesh's error."""
    yield from floater.hull.notes
    first_modules = {id(body.prototype): body for body in floater.bodies[::-1]}.values()
    for number, (body, heights) in enumerate(zip(floater.bodies, floater.metacentric_heights, strict=True)):
        pull = floater.holds.pull_on(number) if floater.holds else np.zeros(6)
        for warning in (
            _balance_warnings(body, heights, floater.water, pull) if body in first_modules and not body.fixed else ()
        ):
            yield f"{body.name}: {warning}" if body.name else warning
    yield from mesh_warnings(floater.hull, floater.water, omega[(omega > 0) & (omega < np.inf) & (not automatic)])
    if (left_out := LeftOut.of_a_floater(floater, omega[omega < np.inf].max(initial=0))).matters(states):
        yield left_out.advice(states)
    if floater.touching:
        yield (
            "Some bodies touch, with no water between them. The coefficients of motions that would open or close that "
            "contact mean nothing by themselves. Leave a gap, or join the bodies so that they cannot move that way."
        )
    if omega[0] == 0 and floater.water.depth < np.inf:
        yield "In finite depth the added mass of heave, and of any mode that displaces water, is unbounded at ω = 0. It is stored as inf."


def _balance_warnings(body: Body, heights: Floats, water: Water, pull: Floats) -> Iterator[str]:
    """``pull`` is the lines' force, and its moment about the origin."""
    hull, structure = body.hull, body.structure
    displaced = water.density * hull.volume + pull[2] / water.gravity
    if abs(structure.mass / displaced - 1) > 0.03:
        less = " less the pull of the lines" if pull[2] else ""
        yield (
            f"The mass, {structure.mass:.4g} kg, is {structure.mass / displaced:.0%} of the displacement{less}, "
            f"{displaced:.4g} kg, so the hull would not float at this draft. Check the mass and the draft."
        )
    moment = water.density * hull.volume * hull.buoyancy_centre[:2] + np.array([-pull[4], pull[3]]) / water.gravity
    offset = structure.centre[:2] - moment / displaced
    if np.any(np.abs(offset) > 0.005 * np.ptp(hull.panels.bounds, axis=0)[:2]):
        yield (
            f"The centre of mass is {np.linalg.norm(offset):.3g} m to one side of the centre of buoyancy, "
            "so the hull would trim or heel. Check the centre of mass."
        )
    for name, height in zip(("transverse", "longitudinal"), heights, strict=True):
        if height < -1e-3 * np.ptp(hull.panels.bounds[:, 2]):
            yield f"The {name} GM is negative, {height:.3g} m: the hull is unstable. Lower its mass or divide its cushions."


def mesh_warnings(hull: Hull, water: Water, omega: Floats) -> Iterator[str]:
    size = np.ptp(hull.panels.bounds, axis=0)
    if size.max() > 10_000 or size[2] > 400:
        yield f"The hull is {size.max():,.0f} m long and {size[2]:,.0f} m deep. If its file is in millimetres, set hull.scale = 0.001."
    longest = hull.panels.longest_side.max()
    coarse = omega[np.array([water.wavenumber(value) * longest > 2 * np.pi / 5 for value in omega], bool)]
    if len(coarse):
        yield (
            f"The longest panels, {longest:.3g} m, are over a fifth of the wavelength at {name_frequencies(coarse)}. "
            "Use smaller panels if those frequencies matter."
        )
    if longest > 2 * water.depth:
        yield f"The longest panels, {longest:.3g} m, are over twice the water's depth, which costs accuracy. Use smaller ones."
    gaps, widths = clearances(hull.panels, 400)
    thin = gaps < 0.2 * widths
    if thin.mean() > 0.1:
        affected = f" at {name_frequencies(omega)}" if len(omega) else ""
        yield (
            f"About {thin.mean():.0%} of the hull is a plate or a gap some {np.median(gaps[thin]):.2g} m thick, far thinner than its panels "
            f"are wide. That makes the results{affected} unreliable. Use smaller panels there."
        )


def result_warnings(results: xr.Dataset) -> Iterator[str]:
    results = in_waves(results)
    omega = results.omega.values
    damping, added = (np.einsum("wii->wi", results[name].values) for name in ("radiation_damping", "added_mass"))
    scale = omega[:, None] * (np.abs(added) + results.inertia_matrix.values.diagonal())
    negative = np.any(damping < -1e-3 * scale, axis=1)
    if negative.any():
        yield (
            f"The radiation damping is negative at {name_frequencies(omega[negative])}, which cannot be. "
            "Refine the mesh, and check solver.lid."
        )
    if (loose := results.solver_residual.values > LOOSE_RESIDUAL).any():
        yield (
            f"The solve's residual is up to {results.solver_residual.values.max():.2%} at {name_frequencies(omega[loose])}, and the error "
            "may be several times that. Lower solver.tolerance, or damp a sharp resonance with air.surface_loss."
        )
    if len(omega):
        one_of_each = {
            text[:_SAME_WARNING]: (part.name, text) for part in View(results).parts for text in _mode_warnings(part)
        }
        yield from (f"{name}: {text}" if name else text for name, text in one_of_each.values())


def _mode_warnings(view: View) -> Iterator[str]:
    results = view.data
    if view.is_elastic and results.sizes["radiating_dof"] == len(RIGID_MODES):
        yield "With six modes the girder is rigid. That overstates the loads of a hull long enough to follow the waves."
    changes = {}
    if view.has_section_loads and view.has_truncation:
        peaks = np.array([np.abs(results[name].values).max() for name in SECTION_LOADS])
        floors = (
            0.01 * peaks.reshape(2, 3).max(axis=1).repeat(3) + 1e-300
        )  # a load that hardly arises is mostly rounding
        fractions = results.section_load_truncation.values.max(axis=(0, 1)) / np.maximum(peaks, floors)
        changes = {
            name.replace("_", " "): fraction for name, fraction in zip(SECTION_LOADS[1:], fractions[1:], strict=True)
        }
    if view.has_modal_stresses:
        modal = deviators(results.modal_stress.values)
        change, peak = (
            max(in_regular_waves(modal, motions).max() for motions in results[name].values)
            for name in ("RAO_truncation", "RAO")
        )
        changes["stress"] = change / max(peak, 1e-300)
    if listed := [f"the {name} by {fraction:.0%}" for name, fraction in changes.items() if fraction > _MODE_CHANGE]:
        yield f"There may be too few modes: without the highest quarter of them, the peaks change in {', '.join(listed)}. Raise modes."


def sea_warnings(results: xr.Dataset) -> Iterator[str]:
    view = View(results)
    if "mooring_warning" in results:
        yield from results.mooring_warning.values.tolist()
    if view.has_storms:
        counts = ~view.negligible_storms
        if (missed := counts & ~results.covered.values).any():
            yield (
                f"The frequencies do not cover {storms_in(missed)}, whose responses may therefore be too low. "
                "Widen the range of frequencies, or make their steps finer."
            )
        steepness = 2 * np.pi * results.hs.values / (float(results.g) * results.tz.values**2)
        if (steep := counts & (steepness > STEEPEST)).any():
            yield f"The sea is steeper than 1/10, and would break, in {storms_in(steep)}. Check Hs and the period."
    if not (found := verdict(results)):
        return
    if found.governing.sources["headings"] is None:
        yield 'The headings are too few: the worst response may lie between them, and be far higher. Use headings = "auto".'
    if view.has_scatter:
        if not Headings.of(view).goes_round:
            yield "The headings do not go round the circle, so the long-term figures take those listed as equally likely."
        if (fraction := float(results.scatter_weight.where(~results.scatter_covered, 0).sum())) > 0.1:
            yield f"The frequencies do not cover {fraction:.0%} of the scatter diagram. See the range's share of the uncertainty."
    for check in found.checks:
        if check.name.endswith("deck_slope") and check.value > SMALL_ANGLE:
            yield (
                f"{check.title}: {check.shown(check.value)} is beyond linear theory, so the figures of that motion are only a guide. "
                "If it is a resonance, add the viscous damping that the flow leaves out, with hull.drag_coefficient."
            )
        if check.status == "marginal":
            yield f"{check.title}: it is within its uncertainty of the limit. Refine what that comes from, or add margin."
