"""Six-node triangles on the level water round a hull, out to a rectangle: the free surface, or the sea bed."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import Delaunay, KDTree
from scipy.special import roots_legendre

from megafloat.arrays import Floats, Integers, Mask
from megafloat.errors import InputError

_SIDES = np.array([[0, 1], [1, 2], [2, 0]])
"""Of a triangle. Its nodes are its three corners, and then the middles of these."""
_SPLITS = 8
"""The most times that a piece of the shore is halved to make it a side of a triangle."""
_FINER_GRIDS = 4
_RULE = ((0.445948490915965, 0.223381589678011), (0.091576213509771, 0.109951743655322))
"""Two equal area coordinates and a weight, for each three points of the six-point rule of degree four."""


@dataclass(frozen=True, eq=False)
class Sheet:
    nodes: Floats
    """(nodes, 2). Each side of a thin wall has its own."""
    shore_nodes: Integers
    shore_reach: Floats
    """For each of those, a step out into the water. Two such steps stay clear of any other shore."""
    points: Floats
    weights: Floats
    """The quadrature over its area."""
    value: sparse.csr_array
    slopes: tuple[sparse.csr_array, sparse.csr_array]
    """Each (points, nodes): the field, and its derivatives in x and y."""
    shore_points: Floats
    shore_weights: Floats
    shore_normals: Floats
    """The quadrature along the hull, with the level normal into the water."""
    shore_value: sparse.csr_array


def lay_sheet(shore: Floats, limits: Floats, size: float, is_water: Callable[[Floats], Mask]) -> Sheet:
    """``shore`` is (pieces, 2, 2), ``limits`` the lowest and the highest x and y, and ``size`` that of the triangles."""
    vertices, pieces = _merged(shore)
    vertices = np.vstack([vertices, _open_points(shore, limits, size, is_water)])
    vertices, pieces, triangles = _conforming(vertices, pieces)
    corners = vertices[triangles]
    first, second = (corners[:, k] - corners[:, 0] for k in (1, 2))
    areas = (first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]) / 2
    kept = is_water(corners.mean(axis=1)) & (areas > 1e-12 * size**2)
    triangles, corners, areas = triangles[kept], corners[kept], areas[kept]

    keys = _keys(triangles[:, _SIDES], len(vertices))
    on_shore = np.isin(keys, _keys(pieces, len(vertices)))
    numbers = _node_numbers(triangles, keys, on_shore)
    nodes = np.empty((numbers.max() + 1, 2))
    nodes[numbers] = np.concatenate([corners, corners[:, _SIDES].mean(axis=2)], axis=1)

    along = corners[:, _SIDES[:, 1]] - corners[:, _SIDES[:, 0]]
    inward = np.stack([-along[..., 1], along[..., 0]], axis=-1)  # as long as its side
    triangle, side = np.nonzero(on_shore)
    shore_nodes = np.column_stack([numbers[triangle[:, None], _SIDES[side]], numbers[triangle, 3 + side]])
    lengths = np.linalg.norm(along[on_shore], axis=1)
    normals = inward[on_shore] / lengths[:, None]
    on_line = _along_shore(nodes, shore_nodes, lengths, normals)
    on_area = _over_area(corners, areas, inward, numbers)
    room = np.minimum(lengths, 2 * areas[triangle] / lengths)
    distinct, reach = _reaches(shore_nodes, room / 2, normals)
    return Sheet(nodes, distinct, reach, *on_area, *on_line)


def _merged(shore: Floats) -> tuple[Floats, Integers]:
    """The shore's distinct ends, and the two of each piece."""
    ends = shore.reshape(-1, 2)
    if not len(ends):
        return ends, np.empty((0, 2), int)
    tolerance = 1e-3 * np.median(np.linalg.norm(shore[:, 1] - shore[:, 0], axis=1))
    labels = _groups(KDTree(ends).query_pairs(tolerance, output_type="ndarray"), len(ends))
    pieces = labels.reshape(-1, 2)
    return ends[np.unique(labels, return_index=True)[1]], pieces[pieces[:, 0] != pieces[:, 1]]


def _groups(pairs: Integers, count: int) -> Integers:
    links = sparse.coo_array((np.ones(len(pairs)), tuple(pairs.T)), (count, count))
    return connected_components(links, directed=False)[1]


def _open_points(shore: Floats, limits: Floats, size: float, is_water: Callable[[Floats], Mask]) -> Floats:
    """A grid over the rectangle, and finer ones towards the shore until they match its pieces."""
    cells = 2 * np.ceil(np.ptp(limits, axis=0) / size / 2).astype(int)

    def grid(halvings: int) -> tuple[Floats, Mask, Mask]:
        """Its points, which of them are on the rim, and which the coarser grid lacks."""
        counts = cells * 2**halvings
        index = np.indices(tuple(counts + 1)).reshape(2, -1).T
        points = limits[0] + index / counts * np.ptp(limits, axis=0)
        return points, np.any((index == 0) | (index == counts), axis=1), np.any(index % 2 == 1, axis=1) | (not halvings)

    if not len(shore):
        return grid(0)[0]
    lengths = np.linalg.norm(shore[:, 1] - shore[:, 0], axis=1)
    typical = np.sum(lengths**2) / np.sum(lengths)
    finest = int(np.clip(np.log2(size / typical), 0, _FINER_GRIDS))
    samples = KDTree(np.linspace(shore[:, 0], shore[:, 1], 9).reshape(-1, 2))
    chosen = []
    for halvings in range(finest + 1):
        points, on_rim, is_new = grid(halvings)
        distance = samples.query(points)[0]
        is_near = distance < (2 * size / 2**halvings if halvings else np.inf)
        is_clear = distance > 0.45 * size / 2**finest
        points, on_rim = (each[is_new & is_near & (on_rim | is_clear)] for each in (points, on_rim))
        chosen.append(points[on_rim | is_water(points)])
    return np.vstack(chosen)


def _keys(ends: Integers, count: int) -> Integers:
    """One number for each side, whichever way it runs."""
    return ends.min(axis=-1).astype(np.int64) * count + ends.max(axis=-1)


def _conforming(vertices: Floats, pieces: Integers) -> tuple[Floats, Integers, Integers]:
    """Delaunay's triangles, anticlockwise, with the shore's pieces halved until each is a side of one."""
    for _ in range(_SPLITS):
        triangles = Delaunay(vertices - vertices.mean(axis=0)).simplices
        is_side = np.isin(_keys(pieces, len(vertices)), _keys(triangles[:, _SIDES], len(vertices)))
        if is_side.all():
            return vertices, pieces, triangles
        crossed = np.unique(np.sort(pieces[~is_side], axis=1), axis=0)
        middles = len(vertices) + np.arange(len(crossed))
        vertices = np.vstack([vertices, vertices[crossed].mean(axis=1)])
        pieces = np.vstack([pieces[is_side], *(np.column_stack([ends, middles]) for ends in crossed.T)])
    x, y = vertices[-1]
    raise InputError(f"the hull's waterline crosses or overlaps itself near ({x:.4g}, {y:.4g}). Mend the mesh there.")


def _node_numbers(triangles: Integers, keys: Integers, on_shore: Mask) -> Integers:
    """(triangles, 6). Two triangles share the nodes of a common side, unless that is a wall."""
    triangle, side = np.nonzero(~on_shore)
    ends = _SIDES[side]
    is_falling = triangles[triangle, ends[:, 0]] > triangles[triangle, ends[:, 1]]
    own = 6 * triangle[:, None] + np.column_stack([np.where(is_falling[:, None], ends[:, ::-1], ends), 3 + side])
    _, first, same = np.unique(keys[triangle, side], return_index=True, return_inverse=True)
    return _groups(np.column_stack([own.ravel(), own[first[same]].ravel()]), 6 * len(triangles)).reshape(-1, 6)


def _reaches(shore_nodes: Integers, steps: Floats, normals: Floats) -> tuple[Integers, Floats]:
    """From those of the sides on the shore. At the free edge of a thin wall they cancel."""
    distinct, which = np.unique(shore_nodes, return_inverse=True)
    direction, shortest = np.zeros((len(distinct), 2)), np.full(len(distinct), np.inf)
    np.add.at(direction, which.reshape(-1, 3), normals[:, None])
    np.minimum.at(shortest, which.reshape(-1, 3), steps[:, None])
    return distinct, shortest[:, None] * direction / np.maximum(np.linalg.norm(direction, axis=1, keepdims=True), 1)


def _rows(entries: Floats, columns: Integers, width: int) -> sparse.csr_array:
    """From ``entries`` (elements, points, nodes) and ``columns`` (elements, nodes)."""
    elements, points, nodes = entries.shape
    places = np.arange(elements * points).repeat(nodes), np.broadcast_to(columns[:, None], entries.shape).ravel()
    return sparse.csr_array((entries.ravel(), places), (elements * points, width))


def _over_area(
    corners: Floats, areas: Floats, inward: Floats, numbers: Integers
) -> tuple[Floats, Floats, sparse.csr_array, tuple[sparse.csr_array, sparse.csr_array]]:
    """With area coordinates L, a corner's shape is L(2L − 1) and a side's 4 La Lb."""
    at = np.vstack([equal + (1 - 3 * equal) * np.eye(3) for equal, _ in _RULE])
    a, b = _SIDES.T
    shapes = np.hstack([at * (2 * at - 1), 4 * at[:, a] * at[:, b]])
    by_coordinate = np.concatenate(
        [(4 * at - 1)[..., None] * np.eye(3), 4 * (at[:, b, None] * np.eye(3)[a] + at[:, a, None] * np.eye(3)[b])], 1
    )
    coordinate_slopes = np.roll(inward, -1, axis=1) / (2 * areas[:, None, None])  # from the side opposite each corner
    by_x, by_y = np.einsum("qnc,tcd->dtqn", by_coordinate, coordinate_slopes)
    width = numbers.max() + 1
    return (
        (at @ corners).reshape(-1, 2),
        np.outer(areas, np.repeat([weight for _, weight in _RULE], 3)).ravel(),
        _rows(np.broadcast_to(shapes, by_x.shape), numbers, width),
        (_rows(by_x, numbers, width), _rows(by_y, numbers, width)),
    )


def _along_shore(
    nodes: Floats, shore_nodes: Integers, lengths: Floats, normals: Floats
) -> tuple[Floats, Floats, Floats, sparse.csr_array]:
    at, weights = roots_legendre(3)
    shapes = np.column_stack([at * (at - 1) / 2, at * (at + 1) / 2, 1 - at**2])
    value = _rows(np.broadcast_to(shapes, (len(lengths), 3, 3)), shore_nodes, len(nodes))
    return value @ nodes, np.outer(lengths, weights / 2).ravel(), normals.repeat(3, axis=0), value
