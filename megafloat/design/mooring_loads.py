"""What the moorings add to any linear response in a storm, beyond the lines' stiffness at rest that it already holds.

It is the response to the mean position and the moorings' mean forces, and p times the deviation of the rest: the slow
motion, the lines' further stiffness at the offset, and the fenders' forces at the waves' frequencies. The factor p is
that of the moorings' own extremes, so it has their skewness and their blows. The sum comes on top of the waves' own
extreme, as if the two peaked together.
"""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from megafloat.arrays import Complexes, Floats
from megafloat.design.responses import Response
from megafloat.design.station_keeping import Cell, StationKeeping
from megafloat.design.view import PER_DRIVE, Source
from megafloat.design.weather_loads import WeatherLoads
from megafloat.mooring.extremes import Outcome
from megafloat.response.rest import DRIFT_MODES
from megafloat.response.sections import SECTION_LOADS

_LEAST_PEAK = 3.5
_LOADED = 0.5
"""A line or a fender has a say in p if its load's rise is this fraction of the largest."""
_GUST_LOAD = 0.9
"""Of the wind's mean force: what a gust of some seconds adds, for the joints that carry it to the moored bodies."""


@dataclass(frozen=True, eq=False)
class MooringLoads:
    station: StationKeeping

    @cached_property
    def _counts(self) -> list[int]:
        """Of the static causes: a unit of each shape of the slow motion, each local force, and each body's drift."""
        site = self.station.site
        return [site.moored.basis.shape[1], len(site.moorings.motion), len(DRIFT_MODES) * len(site.view.bodies)]

    def _static(self, name: str) -> Complexes:
        """A `Source` with one frequency, whose waves are those causes. Loads follow from the forces, and all else from
        the position."""
        site = self.station.site
        data, basis = site.view.data, site.moored.basis
        values = np.zeros((sum(self._counts), *data[name].shape[2:]))
        of_shapes, of_forces, of_drift = np.split(values, np.cumsum(self._counts)[:2])
        if name == "RAO":
            of_shapes[:] = basis.T
        elif name.endswith("_relative_elevation"):
            of_shapes[:] = (data[name.replace("relative_elevation", "per_position")].values @ basis).T
        elif name == "joint_load":
            of_forces[:], of_drift[:] = data.joint_load_per_mooring.values, data.joint_load_per_drift.values
        elif name in SECTION_LOADS:
            of_forces[:] = data.section_load_per_mooring.sel(section_load=name).values
            of_drift[:] = data.section_load_per_drift.sel(section_load=name).values if site.view.has_joints else 0
        return values[None]

    def _per_dolphin(self, name: str) -> Complexes:
        """A `Source` whose waves are a unit force on each dolphin's point."""
        site = self.station.site
        pushes = site.moorings.motion[site.moorings.of_dolphins]
        values = np.einsum("dm,wm...->wd...", pushes, site.view.stored(name + PER_DRIVE)[:, : pushes.shape[1]])
        if name in SECTION_LOADS:
            values = values + site.view.data.section_load_per_dolphin.sel(section_load=name).values
        return values

    def _peak(self, outcome: Outcome) -> float:
        moorings = self.station.site.moorings
        rises = np.concatenate(
            [
                outcome.tension - outcome.mean_tension,
                moorings.fender_forces(outcome.travel) - np.abs(outcome.mean_forces[moorings.of_dolphins]),
            ]
        )
        variances = np.sum(outcome.local_stiffness @ outcome.local_covariance * outcome.local_stiffness, axis=1)
        variances = np.concatenate(
            [variances[: 6 * len(moorings.lines)].reshape(-1, 6)[:, :3].sum(axis=1), variances[moorings.of_dolphins]]
        )
        loaded = (rises >= _LOADED * rises.max()) & (variances > 0)
        of_offset = (outcome.offset - outcome.mean_offset) / max(outcome.offset_deviation, 1e-9)
        return float(np.max(rises[loaded] / np.sqrt(variances[loaded]), initial=max(_LEAST_PEAK, of_offset)))

    def _causes(self, cell: Cell, outcome: Outcome) -> tuple[Floats, Floats, Floats, float]:
        """Their mean, the gusts' part, a factor of their covariance, and p. The position at rest is not among them."""
        site = self.station.site
        moorings, at_rest = site.moorings, site.view.data.rest_position.values
        modes = [body.first_mode + k for body in site.view.bodies for k in DRIFT_MODES]
        wind, current = (site.flow(key, *cell)[1][modes] for key in ("wind", "current"))
        forces = outcome.mean_forces + moorings.local_stiffness_at_rest @ moorings.motion @ at_rest
        mean = np.concatenate([self._to_basis @ (outcome.mean_position - at_rest), forces, wind + current])
        gusts = np.concatenate([np.zeros(len(mean) - len(wind)), _GUST_LOAD * wind])
        slow = (
            np.vstack([self._to_basis, -outcome.local_stiffness @ moorings.motion, np.zeros((len(wind), len(at_rest)))])
            @ outcome.slow_factor
        )
        stiffer = outcome.local_stiffness - moorings.local_stiffness_at_rest
        stiffer[moorings.of_dolphins] = 0
        of_waves = outcome.local_covariance - (own := moorings.motion @ outcome.slow_factor) @ own.T
        variances, shapes = np.linalg.eigh(stiffer @ of_waves @ stiffer.T)
        further = np.pad(shapes * np.sqrt(variances.clip(0)), ((self._counts[0], len(wind)), (0, 0)))
        return mean, gusts, np.hstack([slow, further[:, variances > 1e-6 * variances.max()]]), self._peak(outcome)

    @cached_property
    def _to_basis(self) -> Floats:
        moored = self.station.site.moored
        return np.linalg.solve(moored.reduced(moored.inertia[0]), moored.basis.T @ moored.inertia[0])

    @cached_property
    def _all_causes(self) -> dict[Cell, tuple[Floats, Floats, Floats, float]]:
        return {cell: self._causes(cell, each) for cell, each in self.station.outcomes.items()}

    def of(self, response: Response) -> Floats:
        """(storms, headings, places)."""
        site = self.station.site

        def influences(source: Source, count: int) -> Complexes:
            """(frequencies, places, parts, causes)."""
            assert response.formula
            transfer = response.formula(source)
            return np.stack([transfer(k, slice(None)) for k in range(count)], axis=-1)

        count, dolphins = sum(self._counts), len(site.moorings.dolphins)
        static = np.zeros((response.count, 1, count)) if response.is_rate else influences(self._static, count)[0].real
        dynamic = influences(self._per_dolphin, dolphins) if dolphins else None
        weather = WeatherLoads(site)
        in_place = [np.zeros((*static.shape[:2], weather.count))]
        if weather.count and site.view.has_section_loads and not response.is_rate:
            in_place = [
                influences(partial(weather.source, at_points=each), weather.count)[0].real for each in (True, False)
            ]
        added = np.zeros((*site.spectra.travels.shape, response.count))
        for cell, (mean, gusts, factor, peak) in self._all_causes.items():
            variance = np.sum((static @ factor) ** 2, axis=(1, 2))
            if dynamic is not None:
                flat = dynamic.reshape(len(dynamic), -1, dolphins)
                by_part = np.sum((flat @ self.station.outcomes[cell].fender_spectrum * flat.conj()).real, axis=(0, 2))
                variance += by_part.reshape(response.count, -1).sum(axis=1).clip(0)
            of_flows, of_wind = weather.forces(*cell)
            for each in in_place:
                steady = static @ mean + each @ of_flows
                steady = steady[:, 0] if response.is_one_sided else np.linalg.norm(steady, axis=1)
                steady += np.linalg.norm(static @ gusts + _GUST_LOAD * each @ of_wind, axis=1) + peak * np.sqrt(
                    variance
                )
                added[cell] = steady if each is in_place[0] else np.maximum(added[cell], steady)
        return added
