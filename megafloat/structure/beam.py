"""The dry modes of a free Timoshenko–Vlasov beam, by Ritz's method on B-splines.

The unknowns are the axial displacement u of the neutral axis, the displacements v and w of the shear centre, the twist
φ, and the shear strains. The section turns by θy = γz − w′ and θz = v′ − γy. The energies per unit length are

    2U = EA u′² + EIy θy′² + EIz θz′² + GAz γz² + GAy γy² + GJ φ′² + EIw φ″²
    2T = m (u_G² + v_G² + w² + ry² θy² + rz² θz² + (ry² + rz²) φ²)

Taking the shear strains as unknowns means that the beam cannot lock, and leaving them out gives Euler's beam.
"""

from dataclasses import dataclass
from math import ceil

import numpy as np
from scipy import linalg
from scipy.interpolate import BSpline
from scipy.special import roots_legendre

from megafloat.arrays import Floats

STRIPS = 200
"""The hull is cut into so many strips for section loads. Each holds a whole number of spline elements."""
_DEGREE = {"u": 4, "v": 4, "w": 4, "twist": 4, "shear_y": 3, "shear_z": 3}


@dataclass(frozen=True)
class Section:
    """Heights are z coordinates. A shear area of None means no shear deformation."""

    youngs_modulus: float
    shear_modulus: float
    area: float
    iy: float
    iz: float
    torsion_constant: float
    warping_constant: float
    shear_area_y: float | None
    shear_area_z: float | None
    neutral_axis: float
    shear_centre: float
    keel: float
    deck: float
    mass_per_length: float
    mass_centre: float
    radius_y: float
    radius_z: float
    """Radii of gyration of the section's mass, about y and z through its centre."""


@dataclass(frozen=True, eq=False)
class Shapes:
    """A set of motions of the beam: one spline for each unknown, with one column for each motion."""

    splines: dict[str, BSpline]

    def field(self, name: str, x: Floats, derivative: int = 0) -> Floats:
        """One of the unknowns, or "pitch" or "yaw" for θy or θz, as (points, motions)."""
        if name == "pitch":
            return self.field("shear_z", x, derivative) - self.field("w", x, derivative + 1)
        if name == "yaw":
            return self.field("v", x, derivative + 1) - self.field("shear_y", x, derivative)
        spline = self.splines[name]
        return spline(x, derivative) if spline.c.any() else np.zeros((len(x), spline.c.shape[1]))


def gauss_along(edges: Floats, count: int = 5) -> tuple[Floats, Floats]:
    """Points and weights, ``count`` between each pair of edges."""
    points, weights = roots_legendre(count)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (points + 1)).ravel(), (half * weights).ravel()


def _knots(edges: Floats, name: str) -> Floats:
    return np.pad(edges, _DEGREE[name], "edge")


def _shapes(edges: Floats, coefficients: dict[str, Floats]) -> Shapes:
    """Unknowns that are not given are zero."""
    columns = next(iter(coefficients.values())).shape[1]
    zeros = {name: np.zeros((len(edges) - 1 + degree, columns)) for name, degree in _DEGREE.items()}
    return Shapes({name: BSpline(_knots(edges, name), c, _DEGREE[name]) for name, c in (zeros | coefficients).items()})


def _gram(weights: Floats, terms: list[tuple[float, Floats]]) -> Floats:
    fields = np.vstack([np.sqrt(factor * weights)[:, None] * field for factor, field in terms])
    return fields.T @ fields


def kinetic_terms(section: Section, shapes: Shapes, x: Floats) -> dict[str, list[tuple[float, Floats]]]:
    """The terms of 2T/m, by the kind of motion."""
    s, f = section, shapes.field
    pitch, twist = f("pitch", x), f("twist", x)
    return {
        "Axial": [(1, f("u", x) + (s.mass_centre - s.neutral_axis) * pitch)],
        "Vertical": [(1, f("w", x)), (s.radius_y**2, pitch)],
        "Horizontal": [(1, f("v", x) - (s.mass_centre - s.shear_centre) * twist), (s.radius_z**2, f("yaw", x))],
        "Torsion": [(s.radius_y**2 + s.radius_z**2, twist)],
    }


def inertia_matrix(section: Section, shapes: Shapes, edges: Floats) -> Floats:
    x, weights = gauss_along(edges)
    terms = [term for kind in kinetic_terms(section, shapes, x).values() for term in kind if term[1].any()]
    return section.mass_per_length * _gram(weights, terms)


def _stiffness_matrix(section: Section, shapes: Shapes, edges: Floats) -> Floats:
    x, weights = gauss_along(edges)
    s, e, g = section, section.youngs_modulus, section.shear_modulus
    strains = [
        (e * s.area, "u", 1),
        (e * s.iy, "pitch", 1),
        (e * s.iz, "yaw", 1),
        (g * (s.shear_area_z or 0), "shear_z", 0),
        (g * (s.shear_area_y or 0), "shear_y", 0),
        (g * s.torsion_constant, "twist", 1),
        (e * s.warping_constant, "twist", 2),
    ]
    terms = [(rigidity, shapes.field(name, x, derivative)) for rigidity, name, derivative in strains]
    return _gram(weights, [term for term in terms if term[1].any()])


def _family(section: Section, edges: Floats, names: list[str], count: int) -> tuple[Floats, dict[str, Floats]]:
    """The lowest elastic modes of a set of unknowns that couple only to each other and hold three rigid modes."""
    cuts = np.cumsum([len(edges) - 1 + _DEGREE[name] for name in names])
    basis = _shapes(edges, dict(zip(names, np.split(np.eye(cuts[-1]), cuts[:-1]), strict=True)))
    inertia, stiffness = inertia_matrix(section, basis, edges), _stiffness_matrix(section, basis, edges)
    # Inverted about a shift, the lowest modes are the best resolved, and a nearly singular inertia does no harm.
    shift = 500 * section.youngs_modulus * min(section.iy, section.iz) / section.mass_per_length / np.ptp(edges) ** 4
    inverses, vectors = linalg.eigh(inertia, stiffness + shift * inertia)
    elastic = slice(-4, -4 - count, -1)
    squares = 1 / inverses[elastic] - shift
    return np.sqrt(squares), dict(zip(names, np.split(vectors[:, elastic], cuts[:-1]), strict=True))


def _rigid(section: Section, edges: Floats) -> dict[str, Floats]:
    """The six rigid modes about the centre of mass. A spline whose coefficients are its knots' means is x itself."""
    x = np.convolve(_knots(edges, "w")[1:-1], np.full(4, 0.25), "valid") - edges.mean()
    one, zero = np.ones_like(x), np.zeros_like(x)
    return {
        "u": np.column_stack([one, zero, zero, zero, (section.neutral_axis - section.mass_centre) * one, zero]),
        "v": np.column_stack([zero, one, zero, (section.mass_centre - section.shear_centre) * one, zero, x]),
        "w": np.column_stack([zero, zero, one, zero, -x, zero]),
        "twist": np.column_stack([zero, zero, zero, one, zero, zero]),
    }


def dry_modes(section: Section, span: tuple[float, float], count: int) -> tuple[Floats, Shapes, Floats]:
    """The natural frequencies and shapes of the ``count`` lowest modes, rigid ones first, and the element edges."""
    edges = np.linspace(*span, STRIPS * ceil(count / 150) + 1)
    families = [
        (np.zeros(6), _rigid(section, edges)),
        _family(section, edges, ["u", "w", *["shear_z"] * bool(section.shear_area_z)], count - 6),
        _family(section, edges, ["v", "twist", *["shear_y"] * bool(section.shear_area_y)], count - 6),
    ]
    frequencies = np.concatenate([family[0] for family in families])
    lowest = np.argsort(frequencies, kind="stable")[:count]
    parts = [_shapes(edges, family[1]).splines for family in families]
    coefficients = {name: np.hstack([part[name].c for part in parts])[:, lowest] for name in _DEGREE}
    return frequencies[lowest], _shapes(edges, coefficients), edges
