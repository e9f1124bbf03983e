"""The results of a second mesh, as those of the first hold them.

The two meshes carry the same structure. So only the responses differ, and the places that lie on panels.
"""

from dataclasses import dataclass

import numpy as np

from megafloat.arrays import Floats
from megafloat.design.view import View
from megafloat.mesh.panels import Panels

PREFIX = "second_mesh_"
"""Before the name of each of its variables, and of each of `OWN_DIMS`."""
OWN_DIMS = ("omega", "skirt_gauge", "wet_deck_gauge", "side_gauge", "deck_point", "keel_point", "gap")
"""The dimensions along which the two meshes differ. One whose places lie on panels must be named here."""


@dataclass(frozen=True, eq=False)
class SecondMesh:
    view: View
    """At some or all of the first mesh's frequencies, and at all its headings."""
    refinement: float
    """The first mesh's panel size over this one's: the square root of the ratio of their panel counts."""
    volume_defect: float
    """Of the first mesh, as a fraction of its displacement. See `mesh/faceting.py`."""

    @property
    def omega(self) -> Floats:
        return self.view.data.omega.values


def second_mesh_of(view: View) -> SecondMesh | None:
    data = view.data
    if PREFIX + "refinement" not in data:
        return None
    names = {str(name): str(name).removeprefix(PREFIX) for name in (*data.variables, *data.dims)}
    names = {name: plain for name, plain in names.items() if plain != name}
    shared = data.drop_dims(OWN_DIMS, errors="ignore").drop_vars(names.values(), errors="ignore")
    second = shared.rename(names)
    return SecondMesh(View(second), float(second.refinement), float(data.volume_defect))


def panel_size(view: View) -> float:
    """The longest side of the panels, in the mean over the hull's area."""
    panels = Panels(view.data.panel_corners.values)
    return float(np.average(panels.longest_side, weights=panels.area))
