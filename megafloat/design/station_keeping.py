"""The moored floater in every storm from every heading.

All are linearised. Those that govern are then simulated, if they have fenders or their lines harden much. The others
are raised by the largest ratio that the simulations showed, and the choice is made again after each.
"""

import hashlib
from collections.abc import Callable
from dataclasses import astuple, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from megafloat.arrays import Floats
from megafloat.design.station_site import Site
from megafloat.mooring.extremes import Outcome, Scatter, analyse
from megafloat.mooring.simulation import as_simulated, needs_simulation
from megafloat.mooring.slow_motion import settle

Cell = tuple[int, int]
"""The numbers of a storm and of a heading."""
_MOST_ON_DOLPHINS = 8
_MOST_ON_LINES = 3
"""Simulations."""
_TELLING = 0.5
"""A place's own ratio counts if the simulated case gave it this fraction of its largest figure."""
_DESCRIBING = ("omega", "wave_direction", "RAO", "drift_force", "difference_qtf", "rest_position", "water_depth")
_DESCRIBING_DIMS = {"line", "dolphin", "drag_element", "hull_corner"}
_ALIKE = 5e-3
_MINOR = 0.3
"""Dolphins of one kind are simulated no more once their travel is below this fraction of their stroke."""
_KEPT = 3
_DONE: dict[str, "StationKeeping"] = {}
"""A run asks for the same analysis for its second mesh, its verdict and its report."""


def raised(outcome: Outcome, offset: Floats | float, tension: Floats | float, travel: Floats | float) -> Outcome:
    """By these factors."""
    return replace(
        outcome,
        offset=float(np.squeeze(outcome.offset * offset)),
        tension=outcome.tension * tension,
        dynamic_tension=outcome.dynamic_tension * tension,
        travel=outcome.travel * travel,
    )


def figures(outcome: Outcome) -> tuple[Floats, Floats, Floats]:
    """Those that `raised` takes."""
    return np.array([outcome.offset]), outcome.tension, outcome.travel


@dataclass(frozen=True, eq=False)
class StationKeeping:
    site: Site

    @cached_property
    def linearised(self) -> dict[Cell, Outcome]:
        """Also at the headings beside a sector, which show a peak at its end."""
        cells = np.argwhere(self.site.spectra.nearly_travels(beyond=1)).tolist()
        return {(i, j): analyse(self.site.moored, self.site.storm(i, j))[0] for i, j in cells}

    def _with_ratios(self, simulated: dict[Cell, Outcome]) -> dict[Cell, Outcome]:
        factors = []
        for k in range(3):
            largest = np.max([figures(each)[k] for each in self.linearised.values()], axis=0)
            plain = np.reshape(
                [figures(self.linearised[cell])[k] for cell in simulated], (len(simulated), len(largest))
            )
            found = np.reshape([figures(each)[k] for each in simulated.values()], plain.shape)
            tells = (plain >= _TELLING * largest) & (plain > 0)
            ratios = np.divide(found, plain, out=np.ones(plain.shape), where=tells)
            factors.append(np.where(tells.any(axis=0), ratios.max(axis=0, initial=1), ratios.max(initial=1)))
        return {cell: raised(each, *factors) for cell, each in self.linearised.items()} | simulated

    def _twins(self, cell: Cell, found: Outcome) -> dict[Cell, Outcome]:
        """The cases whose linearised figures are that one's in another order, as a mirror image's are, with its ratios."""
        own, twins = figures(self.linearised[cell]), {}
        ratios = [
            np.divide(b, a, out=np.ones(len(a)), where=a > 0)[a.argsort()]
            for a, b in zip(own, figures(found), strict=True)
        ]
        for other, outcome in self.linearised.items():
            pairs = zip(own, figures(outcome), strict=True)
            if other[0] == cell[0] and all(np.allclose(np.sort(a), np.sort(b), _ALIKE, 0) for a, b in pairs):
                twin = raised(
                    outcome, *(r[b.argsort().argsort()] for r, b in zip(ratios, figures(outcome), strict=True))
                )
                scatter = found.scatter and Scatter(*(np.max(each, initial=0) for each in astuple(found.scatter)))
                uplift = np.sort(found.uplift)[outcome.tension.argsort().argsort()]
                twins[other] = replace(twin, scatter=scatter, uplift=np.maximum(twin.uplift, uplift))
        return twins | {cell: found}

    def _governing(self, outcomes: dict[Cell, Outcome], is_first: bool) -> list[Cell]:
        """Of the tension, of the travel on each kind of dolphin, and of the offset, with the most pressing first."""
        moorings = self.site.moorings
        cells = [cell for cell in outcomes if self.site.spectra.travels[cell]]
        offsets, tensions, travels = map(np.array, zip(*(figures(outcomes[cell]) for cell in cells), strict=True))
        kinds = [(*np.round(np.abs(each.direction), 1), each.gap, each.stroke) for each in moorings.dolphins]
        measures = [travels[:, [each == kind for each in kinds]] / kind[-1] for kind in dict.fromkeys(kinds)]
        measures = sorted((each for each in measures if is_first or each.max() > _MINOR), key=lambda each: -each.max())
        if moorings.lines:
            limits = np.array([each.allowable_tension for each in moorings.lines])
            measures.insert(0, tensions / limits if np.isfinite(limits).any() else tensions)
        return [cells[int(each.max(axis=1).argmax())] for each in (*measures[:1], offsets, *measures[1:])]

    @cached_property
    def outcomes(self) -> dict[Cell, Outcome]:
        site, simulated = self.site, dict[Cell, Outcome]()
        outcomes = self.linearised
        queue = self._governing(outcomes, is_first=True)
        for _ in range(_MOST_ON_DOLPHINS if site.moorings.dolphins else _MOST_ON_LINES):
            queue += self._governing(outcomes, is_first=False)
            queue = [c for c in queue if c not in simulated and needs_simulation(outcomes[c], site.moorings)]
            if not queue:
                break
            cell = queue[0]
            found = as_simulated(self.linearised[cell], settle(site.moored, site.storm(*cell))[0])
            simulated = self._twins(cell, found) | simulated
            outcomes = self._with_ratios(simulated)
        return outcomes

    @property
    def in_sectors(self) -> dict[Cell, Outcome]:
        return {cell: each for cell, each in self.outcomes.items() if self.site.spectra.travels[cell]}

    def table(self, figure: Callable[[Outcome], Any], outcomes: dict[Cell, Outcome] | None = None) -> Floats:
        """(storms, headings, ...), of the outcomes within the sectors unless others are given. The rest is zero."""
        values = {cell: np.asarray(figure(each)) for cell, each in (outcomes or self.in_sectors).items()}
        first = next(iter(values.values()))
        table = np.zeros((*self.site.spectra.travels.shape, *first.shape), first.dtype)
        for cell, value in values.items():
            table[cell] = value
        return table


def station_keeping(site: Site) -> StationKeeping:
    """The same object for the same floater in the same storms."""
    data, spectra, basis = site.view.data, site.spectra, site.basis
    digest = hashlib.sha256()
    for name, values in data.variables.items():
        describes = (
            _DESCRIBING_DIMS & set(values.dims) and "storm" not in values.dims and "second_mesh" not in str(name)
        )
        if describes or name in _DESCRIBING:
            digest.update(values.values.astype(str if values.dtype == object else values.dtype).tobytes())
    densities = [each.density(np.geomspace(0.05, 20, 200)).tolist() for each in spectra.systems]
    swells = [each.swell and (each.swell.heading, each.swell.spreading) for each in spectra.states]
    sectors = [each.sector for each in spectra.states]
    digest.update(
        repr((densities, swells, sectors, spectra.spreading, basis.extremes, basis.wind, basis.current)).encode()
    )
    key = digest.hexdigest()
    if key not in _DONE:
        for old in list(_DONE)[: 1 - _KEPT]:
            del _DONE[old]
        _DONE[key] = StationKeeping(site)
    return _DONE[key]
