"""Whether the solves of one problem hold those of another, and how to take them out.

They do if the same code solved the same shape in the same water, if they kept every output that is wanted, and if each
wanted distribution b is a sum of the solved ones. The last covers another rotation centre, fewer modes, chambers that
are now linked, and modes that an eigen-solver has turned or negated.

Distributions are compared by their sketches: their products with more random vectors than there are distributions.
"""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, is_dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import block_diag
from scipy.spatial.distance import cdist

from megafloat.arrays import Floats, Integers
from megafloat.hydro.hydrodynamics import Hydrodynamics
from megafloat.hydro.problem import Outputs, PanelProblem, merged
from megafloat.mesh.hull import Hull

_SKETCH_BLOCK = 32
"""Random vectors come in blocks of so many, and a sketch has at least one block to spare."""
_PANELS_AT_ONCE = 16_384
_SAME = 1e-7
"""Two distributions are the same if they differ by less than this fraction: the rounding of single precision."""
_MOST_CANCELLATION = 10
"""The solver's error in a sum of distributions grows as its terms exceed the sum. So much of that is accepted."""
_DIGITS = 10
"""Of a hashed array, against its largest entry. Another machine's sines differ in the last few."""


def digest(*values: Any) -> str:
    """A hash of arrays, plain values, and dataclasses of those."""
    total = hashlib.sha256()
    for value in values:
        for part in _as_bytes(value):
            total.update(part)
    return total.hexdigest()


def _as_bytes(value: Any) -> Iterator[bytes]:
    if isinstance(value, Hull):  # its notes are only text
        for part in value.shape:
            yield from _as_bytes(part)
    elif is_dataclass(value):
        for field in fields(value):
            yield from _as_bytes(getattr(value, field.name))
    elif sparse.issparse(value):
        yield from _as_bytes(value @ np.cos(np.arange(value.shape[1])))
    elif isinstance(value, np.ndarray):
        largest = float(np.abs(value).max(initial=0)) or 1.0
        yield f"{value.shape} {largest:.{_DIGITS}g};".encode()
        yield (np.round(value / largest, _DIGITS) + 0.0).tobytes()
    else:
        yield f"{value!r};".encode()


@dataclass(frozen=True, eq=False)
class Contents:
    """What a solve is of. It is stored with it."""

    setting: str
    """A hash of the shape, the water and the solver's settings."""
    outputs: dict[str, str]
    """For each optional field of `Hydrodynamics` that is there, a hash of where it was taken."""
    cushion_panels: Integers
    sketch: Floats
    """(random vectors, radiations)."""

    @cached_property
    def key(self) -> str:
        return digest(self.setting, sorted(self.outputs.items()), self.cushion_panels, self.sketch)


@dataclass(frozen=True, eq=False)
class Extraction:
    """How a problem's hydrodynamics follow from those that were solved."""

    names: tuple[str, ...]
    cushion_rows: Integers
    amplitudes: Floats
    """(solved radiations, wanted radiations)."""

    def of(self, solved: Hydrodynamics) -> Hydrodynamics:
        arrays = {name: values for name, values in solved.arrays().items() if name in self.names}
        if "cushion_elevations" in arrays:
            arrays["cushion_elevations"] = arrays["cushion_elevations"][self.cushion_rows]
        if not _is_identity(self.amplitudes):
            columns = block_diag(self.amplitudes, np.eye(len(solved.headings)))
            arrays = {name: (values @ columns).astype(values.dtype) for name, values in arrays.items()}
            arrays["integrals"] = self.amplitudes.T @ arrays["integrals"]
        return solved.with_arrays(arrays)


def _kept(outputs: Outputs) -> dict[str, str]:
    """As `Contents.outputs`."""
    places = {
        "strip_loads": outputs.strip_loads is not None and digest(outputs.strip_loads),
        "cushion_elevations": len(outputs.cushion_panels) and "kept",
        "side_heads": len(outputs.side_panels) and digest(outputs.side_panels),
        "open_elevations": len(outputs.open_water) and digest(outputs.open_water),
        "control_potentials": len(outputs.control_points) and digest(outputs.control_points),
        "far_field": outputs.far_field and "kept",
        "panel_pressures": outputs.panel_pressures and "kept",
        "panel_forces": outputs.panel_forces and "kept",
    }
    return {name: str(place) for name, place in places.items() if place}


class Request:
    """A problem, set against the contents of solves."""

    def __init__(self, problem: PanelProblem) -> None:
        self.problem = problem
        self._sketch_blocks: list[Floats] = []
        self._extractions: dict[str, Extraction | None] = {}

    @cached_property
    def contents(self) -> Contents:
        """Of its own solves."""
        problem, outputs = self.problem, self.problem.outputs
        compared_apart = ("normal_displacement", "cover", "outputs")
        setting = digest(*(getattr(problem, each.name) for each in fields(problem) if each.name not in compared_apart))
        return Contents(
            setting, _kept(outputs), outputs.cushion_panels, self._sketch(problem.radiations // _SKETCH_BLOCK + 2)
        )

    def _sketch(self, blocks: int) -> Floats:
        panels = len(self.problem.hull.panels)
        while len(self._sketch_blocks) < blocks:
            random = np.random.default_rng(len(self._sketch_blocks))
            block = np.zeros((_SKETCH_BLOCK, self.problem.radiations))
            for start in range(0, panels, _PANELS_AT_ONCE):
                distributions = self.problem.distributions(slice(start, start + _PANELS_AT_ONCE))
                block += random.uniform(-1, 1, (_SKETCH_BLOCK, len(distributions))) @ distributions
            self._sketch_blocks.append(block)
        return np.vstack(self._sketch_blocks[:blocks])

    def extraction(self, solved: Contents) -> Extraction | None:
        """None unless those solves hold this problem's."""
        if solved.key not in self._extractions:
            self._extractions[solved.key] = self._extraction(solved)
        return self._extractions[solved.key]

    def _extraction(self, solved: Contents) -> Extraction | None:
        own = self.contents
        if own.setting != solved.setting or not own.outputs.items() <= solved.outputs.items():
            return None
        if not np.isin(own.cushion_panels, solved.cushion_panels).all():
            return None
        amplitudes = _amplitudes(solved.sketch, self._sketch(len(solved.sketch) // _SKETCH_BLOCK))
        if amplitudes is None or ("panel_forces" in own.outputs and not _is_identity(amplitudes)):
            return None
        rows = np.searchsorted(solved.cushion_panels, own.cushion_panels)
        return Extraction(("integrals", *own.outputs), rows, amplitudes)


def parts_of_merged(requests: Sequence[Request]) -> list[Extraction]:
    """How to take each problem out of the solves of their `merged` one."""
    whole = merged([request.problem for request in requests])
    parts = []
    start = whole.modes
    for request in requests:
        own = request.problem
        columns = [*range(own.modes), *range(start, start + own.cover.shape[1])]
        rows = np.searchsorted(whole.outputs.cushion_panels, own.outputs.cushion_panels)
        parts.append(Extraction(("integrals", *_kept(own.outputs)), rows, np.eye(whole.radiations)[:, columns]))
        start += own.cover.shape[1]
    return parts


def _is_identity(matrix: Floats) -> bool:
    return np.array_equal(matrix, np.eye(len(matrix)))


def _amplitudes(solved: Floats, wanted: Floats) -> Floats | None:
    """X with solved · X = wanted, if there is one. A column that was solved as it is gets a single one."""
    solved_sizes = np.linalg.norm(solved, axis=0)
    wanted_sizes = np.linalg.norm(wanted, axis=0)
    # A mode that moves no water, such as a round body's yaw, is nothing but rounding.
    allowed = _SAME * np.maximum(wanted_sizes, _SAME * wanted_sizes.max())
    if solved.shape == wanted.shape and np.all(np.linalg.norm(solved - wanted, axis=0) <= allowed):
        return np.eye(solved.shape[1])

    scales = np.maximum(solved_sizes, _SAME * solved_sizes.max())[:, None]
    amplitudes = np.linalg.lstsq(solved / scales.T, wanted, rcond=_SAME)[0] / scales
    distances = cdist(solved.T, wanted.T)
    matched = distances.min(axis=0) <= allowed
    amplitudes[:, matched] = np.eye(len(amplitudes))[:, distances.argmin(axis=0)[matched]]

    fits = np.linalg.norm(solved @ amplitudes - wanted, axis=0) <= allowed
    steady = solved_sizes @ np.abs(amplitudes) <= _MOST_CANCELLATION * wanted_sizes + allowed
    return amplitudes if np.all(fits & steady) else None
