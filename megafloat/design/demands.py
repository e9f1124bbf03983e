"""A check's demand: the most that its figure could be, over its limit. It passes where that is at most one.

The largest demand has a kink wherever another place takes over, and the lightest design lies on such kinks. So each
check is split into regions of the hull, whose demands change smoothly.
"""

from collections.abc import Mapping

import numpy as np

from megafloat.arrays import Integers
from megafloat.design.extreme_values import with_uncertainty
from megafloat.design.findings import Finding
from megafloat.design.responses import Response

_CELLS = np.array([24, 1, 3])
"""Along x, y and z. Each point of a girder's section is a region of its own too."""
_LARGEST = 1e6
"""It stands for a limit of zero, and for a figure that is no number."""


def demands_of(finding: Finding, errors: Mapping[str, float]) -> dict[str, float]:
    """By "check region", with these ``errors`` in place of its own. It must have a limit."""
    highest = finding.highest.reshape(-1, finding.highest.shape[-1]).max(axis=0)
    at_most = with_uncertainty(finding.check.utilisation.max(), highest.max(), finding.extreme.errors | dict(errors))
    demands = np.nan_to_num(highest * (at_most / highest.max() if highest.max() else 1), nan=_LARGEST)
    regions = _regions(finding.check.variances.response, len(highest))
    return {
        f"{finding.name} {region}": min(float(demands[regions == region].max()), _LARGEST)
        for region in np.unique(regions)
    }


def check_of(region: str) -> str:
    return region.rpartition(" ")[0]


def by_check(demands: Mapping[str, float]) -> dict[str, float]:
    """The largest of each."""
    largest: dict[str, float] = {}
    for key, demand in demands.items():
        name = check_of(key)
        largest[name] = max(demand, largest.get(name, 0.0))
    return largest


def _regions(response: Response, places: int) -> Integers:
    positions = response.positions
    if not len(positions):
        return np.arange(places)
    if response.labels:  # the heights of a section's points change with the design
        positions = positions * [1, 0, 0]
    extent = np.ptp(positions, axis=0)
    fractions = (positions - positions.min(axis=0)) / np.where(extent > 0, extent, 1)
    cells = np.minimum((fractions * _CELLS).astype(int), _CELLS - 1)
    points = np.arange(places) % max(len(response.labels), 1)
    return points * _CELLS.prod() + np.ravel_multi_index(tuple(cells.T), tuple(_CELLS))
