"""Lines and dolphins on a floater's modes.

They feel only the *local* motion z = A q: for each line its fairlead's displacement u and its body's rotation θ, and
then each dolphin's travel. A fairlead at the arm r from the rotation centre moves by u + ½ θ × (θ × r), and its pull f
has the further moment (θ × r) × f, which is the geometric stiffness.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import block_diag

from megafloat.arrays import Floats, Integers
from megafloat.mooring.fenders import Dolphin
from megafloat.mooring.lines import Line, Table

_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(5)
_WEIGHTS = _WEIGHTS / _WEIGHTS.sum()


def _dot(a: Floats, b: Floats) -> Floats:
    return a[..., :1] * b[..., :1] + a[..., 1:2] * b[..., 1:2] + a[..., 2:] * b[..., 2:]


@dataclass(frozen=True, eq=False)
class Moorings:
    lines: tuple[Line, ...]
    dolphins: tuple[Dolphin, ...]
    motion: Floats
    """A, (6 lines + dolphins, modes)."""
    arms: Floats
    """r, (lines, 3)."""

    @property
    def of_dolphins(self) -> slice:
        """Their rows of the local motion."""
        return slice(6 * len(self.lines), None)

    @cached_property
    def _chords(self) -> Floats:
        return np.reshape([line.chord for line in self.lines], (-1, 3))

    @cached_property
    def _tables(self) -> dict[Table, Integers]:
        tables = [line.table for line in self.lines]
        return {table: np.flatnonzero([each is table for each in tables]) for table in dict.fromkeys(tables)}

    @cached_property
    def _outwards(self) -> Floats:
        """(lines, 3): along each chord."""
        return self._chords / np.linalg.norm(self._chords, axis=1, keepdims=True)

    @cached_property
    def strokes(self) -> Floats:
        """(lines + dolphins, local): the one motion of each along which its force is far from linear."""
        of_lines = [np.append(each, np.zeros(3))[None] for each in self._outwards]
        return block_diag(*of_lines, np.eye(len(self.dolphins)))

    def _split(self, local: Floats) -> tuple[Floats, Floats]:
        """u and θ, each (..., lines, 3)."""
        both = local[..., : 6 * len(self.lines)].reshape(*local.shape[:-1], len(self.lines), 6)
        return both[..., :3], both[..., 3:]

    def fairlead_displacements(self, local: Floats) -> Floats:
        """(..., lines, 3)."""
        moved, turn = self._split(local)
        return moved + (turn * _dot(turn, self.arms) - self.arms * _dot(turn, turn)) / 2

    def _sampled_chords(self, local: Floats, deviations: Floats) -> Floats:
        """(nodes, ..., lines, 3), for Gauss-Hermite quadrature along the strokes."""
        spread = deviations[: len(self.lines), None] * self._outwards
        return self._chords + self.fairlead_displacements(local) + _NODES.reshape(-1, *[1] * (local.ndim + 1)) * spread

    def _pulls(self, chords: Floats) -> Floats:
        pulls = np.empty(chords.shape[1:])
        for table, which in self._tables.items():
            pulls[..., which, :] = np.tensordot(_WEIGHTS, table.pull(chords[..., which, :]), 1)
        return pulls

    def _of_lines(self, local: Floats, pulls: Floats) -> Floats:
        """Their part of the local forces."""
        turn = self._split(local)[1]
        moments = self.arms * _dot(turn, pulls) - turn * _dot(self.arms, pulls)
        return np.concatenate([pulls, moments], axis=-1).reshape(*local.shape[:-1], -1)

    def forces(self, local: Floats, deviations: Floats) -> Floats:
        """(..., local): their mean, in a Gaussian motion about ``local`` with these deviations along the strokes."""
        forces = np.empty(local.shape)
        count = len(self.lines)
        if count:
            forces[..., : 6 * count] = self._of_lines(local, self._pulls(self._sampled_chords(local, deviations)))
        for k, dolphin in enumerate(self.dolphins):
            forces[..., 6 * count + k] = -dolphin.mean_force(local[..., 6 * count + k], deviations[count + k])[0]
        return forces

    def forces_now(self, local: Floats) -> Floats:
        """(instants, local): `forces` with no deviations, but quicker."""
        forces = np.empty_like(local)
        count = len(self.lines)
        if count:
            pulls = self._chords + self.fairlead_displacements(local)
            for table, which in self._tables.items():
                pulls[:, which] = table.pull(pulls[:, which], smooth=False)
            forces[:, : 6 * count] = self._of_lines(local, pulls)
        for k, dolphin in enumerate(self.dolphins, 6 * count):
            forces[:, k] = -np.interp(local[:, k], *dolphin.law)
        return forces

    def _assembled(self, pulls: Floats, matrices: Floats, slopes: Floats) -> Floats:
        stiffness = np.diag(np.concatenate([np.zeros(6 * len(self.lines)), slopes]))
        for k, (arm, pull, matrix) in enumerate(zip(self.arms, pulls, matrices, strict=True)):
            moved, turned = slice(6 * k, 6 * k + 3), slice(6 * k + 3, 6 * k + 6)
            stiffness[moved, moved] = matrix
            stiffness[turned, turned] = (arm @ pull) * np.eye(3) - np.outer(arm, pull)
        return stiffness

    def stiffness(self, local: Floats, deviations: Floats) -> Floats:
        """(local, local): its mean likewise. A fender's is not let below zero."""
        count = len(self.lines)
        chords, matrices = self._sampled_chords(local, deviations), np.empty((count, 3, 3))
        for table, which in self._tables.items():
            matrices[which] = np.tensordot(_WEIGHTS, table.stiffness(chords[:, which]), 1)
        travels = zip(self.dolphins, local[self.of_dolphins], deviations[count:], strict=True)
        slopes = [dolphin.mean_force(travel, deviation)[1] for dolphin, travel, deviation in travels]
        return self._assembled(self._pulls(chords), matrices, np.maximum(slopes, 0))

    @cached_property
    def pulls_at_rest(self) -> Floats:
        """(lines, 3)."""
        return np.reshape([line.at_rest[0] for line in self.lines], (-1, 3))

    @cached_property
    def local_force_at_rest(self) -> Floats:
        return np.append(np.pad(self.pulls_at_rest, [(0, 0), (0, 3)]), np.zeros(len(self.dolphins)))

    @property
    def force_at_rest(self) -> Floats:
        """On the modes."""
        return self.local_force_at_rest @ self.motion

    def fender_forces(self, travels: Floats) -> Floats:
        """The largest on the way to these."""
        return np.array([each.largest_force(travel) for each, travel in zip(self.dolphins, travels, strict=True)])

    def fender_deflections(self, travels: Floats) -> Floats:
        return np.array([each.deflection(travel) for each, travel in zip(self.dolphins, travels, strict=True)])

    @cached_property
    def local_stiffness_at_rest(self) -> Floats:
        """Of the lines."""
        matrices = np.array([line.at_rest[1] for line in self.lines])
        return self._assembled(self.pulls_at_rest, matrices, np.zeros(len(self.dolphins)))

    @property
    def stiffness_at_rest(self) -> Floats:
        """(modes, modes)."""
        return self.motion.T @ self.local_stiffness_at_rest @ self.motion


def point_motion(point: Floats, centre: Floats) -> Floats:
    """(3, 6): the displacement of a point in the rigid modes about ``centre``."""
    return np.hstack([np.eye(3), np.cross(np.eye(3), point - centre).T])


def on_rigid_body(lines: tuple[Line, ...], dolphins: tuple[Dolphin, ...], centre: Floats) -> Moorings:
    """On the six modes about any point."""
    rows = [np.vstack([point_motion(line.fairlead, centre), np.eye(6)[3:]]) for line in lines]
    rows += [each.direction[None] @ point_motion(each.point, centre) for each in dolphins]
    return Moorings(lines, dolphins, np.vstack(rows), np.reshape([line.fairlead - centre for line in lines], (-1, 3)))
