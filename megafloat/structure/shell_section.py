"""A shell's plating as a beam along x, for the part of the section loads that its modes do not carry."""

import numpy as np

from megafloat.arrays import Floats
from megafloat.structure.plating import Plating


def beam_stresses(plating: Plating, points: Floats, height: float) -> Floats:
    """(points, 3): σ = N/A + My z/Iy − Mz y/Iz for a unit of each of N, My and Mz.

    The moments are about the middle of the breadth and z = ``height``, and the section is that of the row of elements at each point.
    """
    along = plating.axes[:, 2] != 0
    low, high = (plating.nodes[plating.quads[along, corner]] for corner in (0, 2))
    starts, row = np.unique(low[:, 0], return_inverse=True)
    extent, middle = (high - low)[:, 1:], (low + high)[:, 1:] / 2
    width = extent.sum(axis=1)
    area = width * plating.thickness[along]

    def summed(values: Floats) -> Floats:
        return np.column_stack([np.bincount(row, column) for column in values.T])

    areas = np.bincount(row, area)
    centres = summed(area[:, None] * middle) / areas[:, None]
    own = np.where(extent > 0, area[:, None] * extent**2, (width * plating.bending_thickness[along] ** 3)[:, None]) / 12
    moments = summed(own + area[:, None] * (middle - centres[row]) ** 2)

    at = np.searchsorted(starts[1:], points[:, 0])
    over_iz, over_iy = ((points[:, 1:] - centres[at]) / moments[at]).T
    middle_y = (plating.nodes[:, 1].min() + plating.nodes[:, 1].max()) / 2
    centre_y, centre_z = (centres[at] - [middle_y, 0]).T
    return np.column_stack([1 / areas[at] - (centre_z - height) * over_iy - centre_y * over_iz, over_iy, -over_iz])
