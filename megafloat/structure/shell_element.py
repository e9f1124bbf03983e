"""A flat rectangular shell element, with u, v, w, θx, θy and θz at each corner.

Bending is Mindlin's, with the assumed shear strains of Bathe and Dvorkin's MITC4. The membrane has Wilson's two
incompatible modes, so that a web one element deep bends correctly in its plane. A penalty ties θz to the membrane's turn.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from megafloat.arrays import Floats

_XI, _ETA = np.array([[-1, 1, 1, -1], [-1, -1, 1, 1]])
_GAUSS = list(product([-(3**-0.5), 3**-0.5], repeat=2))
_U, _V, _W, _TX, _TY, _TZ = range(6)


@dataclass(frozen=True)
class Material:
    youngs_modulus: float
    poisson_ratio: float

    @property
    def plane_stress(self) -> Floats:
        nu = self.poisson_ratio
        return self.youngs_modulus / (1 - nu**2) * np.array([[1, nu, 0], [nu, 1, 0], [0, 0, (1 - nu) / 2]])


def _rows(*rows: list[tuple[int, Floats]]) -> Floats:
    """(elements, rows, 24), from each row's terms: a freedom and its factors (elements, corners)."""
    matrix = np.zeros((len(rows[0][0][1]), len(rows), 4, 6))
    for k, terms in enumerate(rows):
        for freedom, factors in terms:
            matrix[:, k, :, freedom] = factors
    return matrix.reshape(len(matrix), len(rows), 24)


def _slopes(sides: Floats, xi: float, eta: float) -> tuple[Floats, Floats]:
    return _XI * (1 + eta * _ETA) / (2 * sides[:, :1]), _ETA * (1 + xi * _XI) / (2 * sides[:, 1:])


def strains(sides: Floats, xi: float = 0, eta: float = 0) -> tuple[Floats, Floats]:
    """The stretching and the curvature at a point, each (elements, 3, 24) in the order xx, yy, xy."""
    dx, dy = _slopes(sides, xi, eta)
    return _rows([(_U, dx)], [(_V, dy)], [(_U, dy), (_V, dx)]), _rows(
        [(_TY, dx)], [(_TX, -dy)], [(_TY, dy), (_TX, -dx)]
    )


def stiffness(sides: Floats, thickness: Floats, bending_thickness: Floats, material: Material) -> Floats:
    """(elements, 24, 24)."""
    law, area = material.plane_stress, sides.prod(axis=1)[:, None, None]
    t, bent = thickness[:, None, None], bending_thickness[:, None, None]
    membrane, plate = np.zeros((len(sides), 28, 28)), np.zeros((len(sides), 24, 24))
    for xi, eta in _GAUSS:
        stretch, curvature = strains(sides, xi, eta)
        bubbles = np.zeros((len(sides), 3, 4))  # 1 − ξ² and 1 − η², in u and then in v
        bubbles[:, 0, 0] = bubbles[:, 2, 2] = -4 * xi / sides[:, 0]
        bubbles[:, 2, 1] = bubbles[:, 1, 3] = -4 * eta / sides[:, 1]
        stretch = np.concatenate([stretch, bubbles], axis=2)
        dx, dy = _slopes(sides, xi, eta)
        shear = _rows([(_W, dx), (_TY, (1 + eta * _ETA) / 4)], [(_W, dy), (_TX, -(1 + xi * _XI) / 4)])
        membrane += stretch.mT @ law @ stretch * t * area / 4
        plate += (curvature.mT @ law @ curvature * bent**3 / 12 + shear.mT @ shear * 5 / 6 * law[2, 2] * t) * area / 4
    coupling = membrane[:, 24:, :24]
    condensed = membrane[:, :24, :24] - coupling.mT @ np.linalg.solve(membrane[:, 24:, 24:], coupling)

    dx, dy = _slopes(sides, 0, 0)
    turn = _rows([(_V, -dx / 2), (_U, dy / 2), (_TZ, np.full(4, 0.25))])
    drilling = turn.mT @ turn
    drilling[:, _TZ::6, _TZ::6] += 1e-4 * (np.eye(4) - 0.25)
    return condensed + plate + drilling * law[2, 2] * t * area
