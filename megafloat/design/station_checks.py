"""The checks of station-keeping: their figures, errors and bounds, and what withholds their PASS.

An error is the change in the governing case when it is linearised again with that source of error disturbed.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from megafloat.arrays import Floats
from megafloat.design.assessment import Assessment
from megafloat.design.extreme_values import ExtremeValue, StormMaxima, Variances, fraction_of, limited
from megafloat.design.newman import newman_warnings
from megafloat.design.omission import Omission
from megafloat.design.omissions import Bounds
from megafloat.design.responses import modal
from megafloat.design.second_mesh import SecondMesh
from megafloat.design.second_order import closure_obstacles
from megafloat.design.station_keeping import Cell, StationKeeping, figures, raised
from megafloat.design.storms import energy_outside, name_storms
from megafloat.design.units import shown
from megafloat.mooring.extremes import Outcome, analyse
from megafloat.mooring.model import Moored, Storm
from megafloat.mooring.slow_force import interpolation

_OF_LINEARISATION = 0.1
_OF_SIMULATION = 0.03
"""Of a figure's rise from the mean: by how much each method has been seen to fall short. See bench/slow_drift.py."""
_STIFF = 0.2
"""In rad/s. Newman's approximation holds for slower motions than this."""
_BEYOND_NEWMAN = 2.0
"""The factor on the drift that stands for it then. It is a choice."""
_LARGEST_YAW = np.radians(10)
_LARGEST_GAIN = 2.0
_FEWEST_FREQUENCIES = 5


@dataclass(frozen=True, eq=False)
class StationMaxima(StormMaxima):
    """Its variances are only those of the places' motion in the waves."""

    station: StationKeeping
    figure: Callable[[Outcome], Floats]

    @cached_property
    def all_round(self) -> Floats:
        return self.station.table(self.figure, self.station.outcomes)

    @cached_property
    def cell(self) -> Cell:
        utilisation = self.in_sectors(limited(self.utilisation, self.variances.response.limit), -np.inf)
        storm, heading, _ = np.unravel_index(utilisation.argmax(), utilisation.shape)
        return int(storm), int(heading)

    def governing(self) -> ExtremeValue:
        extreme = super().governing()
        if self.variances.response.dim != "hull_corner":
            return extreme
        data, corner = self.variances.spectra.view.data, self.station.outcomes[self.cell].offset_point
        return replace(
            extreme, position=tuple(data.corner_position.values[corner]), place=str(data.corner_body.values[corner])
        )

    def disturbed(self, moored: Moored, storm: Storm) -> Outcome:
        """The governing outcome, changed as its linearisation changes."""
        before, after = figures(self.station.linearised[self.cell]), figures(analyse(moored, storm)[0])
        ratios = [np.divide(b, a, out=np.ones(len(a)), where=a > 0) for a, b in zip(before, after, strict=True)]
        return raised(self.station.outcomes[self.cell], *ratios)

    def _change(self, moored: Moored, storm: Storm) -> float:
        top = self.utilisation[self.cell].max()
        return fraction_of(abs(np.max(self.figure(self.disturbed(moored, storm)) / self.variances.scale) - top), top)

    def change_on(self, second: SecondMesh) -> float:
        """With its change in the drift and in the motions' amplitudes, interpolated to all frequencies."""
        site, view = self.station.site, self.variances.spectra.view
        storm = site.storm(*self.cell)
        _, directions, _, gains = site.sea(*self.cell)
        solved, between = (
            np.searchsorted(site.spectra.omega, second.omega),
            interpolation(site.spectra.omega, second.omega),
        )
        change = np.tensordot(between, (site.drift_of(second.view) - site.drift[solved])[:, directions], 1)
        own, other = (np.abs(each[:, directions]) for each in (view.stored("RAO")[solved], second.view.stored("RAO")))
        floor = 1e-3 * own.max(axis=(0, 1)) + 1e-30
        gain = np.tensordot(between, np.minimum((other + floor) / (own + floor), _LARGEST_GAIN), 1)
        changed = replace(storm, drift=storm.drift + change * gains[..., None], motions=storm.motions * gain)
        return self._change(site.moored, changed)

    def _errors(self) -> dict[str, float]:
        site, view = self.station.site, self.variances.spectra.view
        storm = site.storm(*self.cell)
        _, directions, _, gains = site.sea(*self.cell)
        errors = {"modes": 0.0}
        errors["frequencies"] = (
            self._change(*site.thinned(storm)) if len(site.spectra.omega) >= _FEWEST_FREQUENCIES else np.nan
        )
        if view.has_truncation:
            highest = (view.stored("RAO_truncation") * site.to_the_middle)[:, directions] * np.sqrt(gains)[..., None]
            errors["modes"] = self._change(site.moored, replace(storm, motions=storm.motions - highest))
        beyond = site.most_drift_beyond[directions] * gains[-1, :, None]
        outside = float(energy_outside([storm.state], site.spectra.omega).sum())
        errors["range"] = self._change(site.moored, replace(storm, drift_beyond=beyond)) + outside / 2
        smooth = replace(self)
        vars(smooth)["all_round"] = self.station.table(self.figure, self.station.linearised)
        errors["headings"] = smooth.between_headings()
        return errors


def _with_margin(outcome: Outcome) -> Outcome:
    """With what its method could fall short by."""
    fraction, scatter = (_OF_SIMULATION if outcome.scatter else _OF_LINEARISATION), outcome.scatter
    tension = fraction * (outcome.tension - outcome.mean_tension).clip(0) + (scatter.tension if scatter else 0)
    return replace(
        outcome,
        offset=outcome.offset + fraction * (outcome.offset - outcome.mean_offset) + (scatter.offset if scatter else 0),
        tension=outcome.tension + tension,
        travel=outcome.travel + fraction * np.abs(outcome.travel) + (scatter.travel if scatter else 0),
    )


@dataclass(frozen=True, eq=False)
class StationBounds(Bounds):
    check: StationMaxima

    def utilisation(self, omissions: Sequence[Omission]) -> Floats:
        check = self.check
        added = sum((each.steady for each in omissions if each.steady is not None), np.zeros(1))
        sectors = [check.variances.spectra.travels, *(each.travels for each in omissions if each.travels is not None)]
        return np.any(sectors, axis=0)[..., None] * (check.all_round + added) / check.variances.scale

    def _added(self, change: Callable[[Outcome], Outcome]) -> Floats:
        check = self.check
        return (
            check.station.table(lambda each: check.figure(change(each)), check.station.outcomes) - check.all_round
        ).clip(0)

    def _as_in_the_governing_case(self, storm: Storm) -> Floats:
        """Every case raised as the governing one is."""
        check = self.check
        before, after = (
            figures(check.station.outcomes[check.cell]),
            figures(check.disturbed(check.station.site.moored, storm)),
        )
        ratios = [b.max() / a.max() if a.max(initial=0) > 0 else 1.0 for a, b in zip(before, after, strict=True)]
        return self._added(lambda each: raised(each, *ratios))

    @cached_property
    def omissions(self) -> list[Omission]:
        check, basis = self.check, self.basis
        site, governing = check.station.site, check.station.outcomes[check.cell]
        found = [
            *self._of_the_sectors(),
            Omission(
                "the scatter of the slow motion's extremes about their estimate",
                "Add margin.",
                steady=self._added(_with_margin),
            ),
        ]
        for each in self._of_a_contour():
            if each.extremes:
                storm = site.storm(*check.cell)
                longer = replace(storm, duration=each.extremes.duration or storm.duration, risk=each.extremes.risk)
                each = replace(each, steady=self._as_in_the_governing_case(longer))
            found.append(each)
        if self.name.startswith("fender"):
            found.append(
                Omission(
                    "the resonances on the fenders that lie above the highest frequency",
                    "Widen the range of frequencies, with smaller panels if need be.",
                    steady=self._added(lambda each: replace(each, travel=each.travel + each.unresolved_travel)),
                )
            )
        if self.name == "line_tension" and basis.checks_line_dynamics:
            found.append(
                Omission(
                    "the lines' own drag and inertia",
                    "Add margin; or set check.line_dynamics = false, if the safety factor allows for them.",
                    steady=self._added(lambda each: replace(each, tension=each.dynamic_tension)),
                )
            )
        if 2 * np.pi / governing.slow_period > _STIFF and "difference_qtf" not in site.view.data:
            storm = site.storm(*check.cell)
            found.append(
                Omission(
                    "the drift force's change with the difference of frequency, which so stiff a mooring feels",
                    'Set output.second_order = "qtf".',
                    steady=self._as_in_the_governing_case(replace(storm, drift=_BEYOND_NEWMAN * storm.drift)),
                )
            )
        return found


def station_checks(assessment: Assessment) -> dict[str, StationMaxima]:
    if not (station := assessment.station):
        return {}
    view, moorings = assessment.view, station.site.moorings
    lines, dolphins = moorings.lines, moorings.dolphins
    strokes = (moorings.strokes @ moorings.motion)[:, None]

    def check(dim: str, shapes: Floats, limits: list[float], figure: Callable[[Outcome], Floats]) -> StationMaxima:
        response = modal(view, dim, shapes)
        response = replace(
            response,
            positions=response.positions[: len(limits)],
            limit=np.array(limits) if np.isfinite(limits).any() else None,
            names=tuple(view.data[dim].values.tolist()) if dim in view.data.coords else (),
        )
        return StationMaxima(Variances(assessment.storm_spectra, response), assessment.basis.extremes, station, figure)

    limit = assessment.basis.limits.get("offset", np.inf)
    found = {
        "offset": check("hull_corner", station.site.moored.watched[:1], [limit], lambda each: np.array([each.offset]))
    }
    if lines:
        found["line_tension"] = check(
            "line", strokes[: len(lines)], [each.allowable_tension for each in lines], lambda each: each.tension
        )
    if dolphins:
        forces, deflections = (
            [getattr(each, f"allowable_{key}") for each in dolphins] for key in ("force", "deflection")
        )
        shapes = strokes[len(lines) :]
        found["fender_load"] = check("dolphin", shapes, forces, lambda each: moorings.fender_forces(each.travel))
        found["fender_deflection"] = check(
            "dolphin", shapes, deflections, lambda each: moorings.fender_deflections(each.travel)
        )
    return found


def station_obstacles(assessment: Assessment) -> Iterator[str]:
    view, basis = assessment.view, assessment.basis
    if not view.is_moored:
        return
    if not (station := assessment.station):
        yield "The lines and fenders are checked only in storms. Add [storms]."
        return
    moorings, outcomes = station.site.moorings, station.in_sectors

    headings = station.site.spectra.headings.solved

    def where(test: Callable[[Outcome], object]) -> str:
        cells = [cell for cell, each in outcomes.items() if test(each)]
        if not cells:
            return ""
        return (
            f"{name_storms(sorted({storm + 1 for storm, _ in cells}))}, as at a heading of {headings[cells[0][1]]:g}°"
        )

    if unheld := where(lambda each: not each.is_held):
        yield f"The moorings do not hold the floater in {unheld}. Moor every body in surge, sway and yaw."
        return
    if unsettled := where(lambda each: not each.is_settled):
        yield f"No steady position was found in {unsettled}. Stiffen the moorings, or add damping."
    yaws = [body.first_mode + 5 for body in view.bodies]
    if turned := where(lambda each: np.abs(each.extreme_position[yaws]).max() > _LARGEST_YAW):
        yield f"A body yaws by more than 10° in {turned}, so it would meet other waves. Stiffen the moorings in yaw."
    if not view.has_drift:
        yield 'The bodies\' own drift forces are missing, and that of full reflection stands in. Set output.second_order = "mean".'
    else:
        yield from closure_obstacles(view.data, station.site.spectra.systems)
        yield from newman_obstacles(assessment)
    if moorings.dolphins and not any(each.scatter for each in outcomes.values()):
        yield (
            "The fenders' blows could not be simulated, and linearised fenders understate them. They are too stiff for "
            "the hull's mass, or on too many bodies: check their curves."
        )
    if moorings.dolphins and basis.long_term and basis.long_term.curve:
        yield "The fatigue damage leaves out the fenders' loads. Check fatigue in a case of its own, with [[moorings]] for them."
    for k, line in enumerate(moorings.lines):
        uplift = max(each.uplift[k] for each in outcomes.values())
        if uplift > line.uplift_limit:
            yield (
                f"The anchor of {line.name} is lifted with {shown(uplift, 'N')}. Lengthen the line; or give it an "
                "allowable_uplift, if the anchor can take that."
            )
            break
    if moorings.lines and basis.checks_line_dynamics and (slack := where(lambda each: each.least_tension.min() < 0)):
        yield (
            f"A line could go slack and snatch in {slack}, which a quasi-static line does not show. Raise its pretension; "
            "or set check.line_dynamics = false, if a dynamic analysis covers that."
        )


def newman_obstacles(assessment: Assessment) -> list[str]:
    """At the slow frequency of the storm and heading with the largest offset."""
    station = assessment.station
    if not (station and assessment.view.has_drift):
        return []
    (storm, _), worst = max(station.in_sectors.items(), key=lambda item: item[1].offset)
    spectra = station.site.spectra
    systems = [spectra.systems[k] for k in spectra.systems_of(storm)]
    return newman_warnings(assessment.view, systems, [min(2 * np.pi / worst.slow_period, _STIFF)])


def station_warnings(assessment: Assessment) -> list[str]:
    basis = assessment.basis
    found = newman_obstacles(assessment)
    if assessment.station and (missing := [key for key in ("wind", "current") if not getattr(basis, key)]):
        tables = " and ".join(f"[{key}]" for key in missing)
        found.append(f"The moorings carry no {' and no '.join(missing)}, since the case gives none. Add {tables}.")
    return found
