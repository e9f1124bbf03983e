"""The formulae of the results that come from no solve: the hull, its chambers and its structure."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import block_diag

from megafloat.arrays import Floats
from megafloat.mesh.sampling import spread_evenly
from megafloat.mesh.topology import distinct_rows
from megafloat.response.acoustics import Resonance, lowest_left_out
from megafloat.response.air import compressibility_factor
from megafloat.response.body import Body
from megafloat.response.floater import Floater
from megafloat.response.gaps import Gaps
from megafloat.response.model import FloaterModel
from megafloat.response.outline import Outline, keel_points
from megafloat.response.rest import Rest
from megafloat.results.structures import Structures
from megafloat.structure.nodal import deck_height
from megafloat.structure.restoring import patch_rows

_DECK_POINTS = 300
"""In all, about."""
_FEWEST_DECK_POINTS = 20
"""On each body."""
_SLOPE_STEP = 1e-7
"""As a fraction of the hull's size."""


@dataclass(frozen=True, eq=False)
class Static:
    model: FloaterModel

    @property
    def floater(self) -> Floater:
        return self.model.floater

    @cached_property
    def structures(self) -> Structures:
        return Structures(self.floater)

    @cached_property
    def acoustic_resonance(self) -> Resonance:
        return lowest_left_out(self.floater)

    @property
    def gaps(self) -> Gaps:
        assert self.floater.gaps
        return self.floater.gaps

    def hot_spots(self) -> Floats:
        """(joints, hot spots, 6). A joint with fewer has rows of zeros."""
        most = max(len(joint.hot_spots) for joint in self.floater.joints)
        return np.array(
            [np.pad(each.hot_spots, ((0, most - len(each.hot_spots)), (0, 0))) for each in self.floater.joints]
        )

    @cached_property
    def rest(self) -> Rest:
        return Rest(self.floater)

    def clearance(self, kind: str) -> Floats:
        """At rest: from the water down to a skirt's foot, or up to the wet deck. It is zero where that is gone."""
        risen = self.rest.relative_elevation(kind)
        return (self.floater.gauges[kind].clearance + (risen if kind == "skirt" else -risen)).clip(0)

    @cached_property
    def keel(self) -> Outline:
        return keel_points(self.floater)

    def keel_clearance(self) -> Floats:
        """At rest, above the sea bed."""
        return (self.floater.water.depth + self.keel.points[:, 2] + self.keel.rise @ self.rest.position).clip(0)

    @property
    def side(self) -> Outline:
        assert self.model.side_gauges
        return self.model.side_gauges

    def draft_changes(self) -> list[float]:
        """Of each body, the largest at any point of its plan. It is positive where the body lies deeper."""
        changes = []
        for member, points in zip(self.floater.members, self.deck_points, strict=True):
            sinkage = -member.body.structure.displacement(points)[:, 2] @ self.rest.position[member.modes]
            changes.append(float(sinkage[np.abs(sinkage).argmax()]))
        return changes

    def compressibility_factors(self) -> list[float]:
        floater = self.floater
        return [compressibility_factor(chamber, floater.air, floater.water) for chamber in floater.hull.chambers]

    def panel_mode_shape(self) -> Floats:
        floater = self.floater
        shapes = np.zeros((len(floater.hull.panels), 3, len(floater.names)), np.float32)
        for member in floater.members:
            panels, structure = member.body.hull.panels, member.body.structure
            own = shapes[member.panels, :, member.modes]
            for rows in patch_rows(panels, structure):
                own[rows] = structure.displacement(panels.centroid[rows])
        return shapes

    @cached_property
    def deck_points(self) -> list[Floats]:
        """All over each body's plan."""
        count = max(_FEWEST_DECK_POINTS, _DECK_POINTS // len(self.floater.bodies))
        return [_deck_points(body, count) for body in self.floater.bodies]

    def deck_mode_shape(self) -> Floats:
        """(points, 3, modes): the rise w, ∂w/∂x and ∂w/∂y."""
        shapes = []
        for body, points in zip(self.floater.bodies, self.deck_points, strict=True):
            step = _SLOPE_STEP * np.ptp(body.hull.panels.bounds)
            rise, ahead, aside = (body.structure.displacement(points + step * shift)[:, 2] for shift in np.eye(3, k=-1))
            shapes.append([rise, (ahead - rise) / step, (aside - rise) / step])
        return np.stack([block_diag(*parts) for parts in zip(*shapes, strict=True)], axis=1)

    @property
    def probes(self) -> Floats:
        assert self.model.requests.points
        return self.model.requests.points.probes


def _deck_points(body: Body, count: int) -> Floats:
    plan = np.round(body.hull.panels.centroid[:, :2], 9)
    plan = plan[distinct_rows(plan[:, ::-1])[0]]
    return np.insert(plan[spread_evenly(plan, count)], 2, deck_height(body.prototype), axis=1)
