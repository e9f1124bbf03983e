"""The extreme offset, line tension and fender load in one storm from one heading.

Each goes with one linear measure of the motion. `peaks.largest` gives that measure's extreme in the linearised system,
and the covariances give the most likely position Δ of the whole floater at that instant. The real moorings are then
pushed along Δ until they hold the energy that the linearised ones hold there, since the chance of a position in a
randomly driven oscillator depends on its energy alone. Tensions and forces are those of the real curves at that place.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from megafloat.arrays import Complexes, Floats
from megafloat.mooring.line_dynamics import dynamic_tension
from megafloat.mooring.model import Moored, Storm
from megafloat.mooring.peaks import Part, Skew, largest
from megafloat.mooring.slow_force import BAND_POINTS, interpolation
from megafloat.mooring.slow_motion import LEAST_DAMPING, Motion, settle

_MEMORY = 2.5
"""The kernel's memory must have died to exp(−this) in 2π/Δω, or it would wrap round."""
_ALIKE = 0.97
"""Measures whose motions are correlated so well share one eigenproblem."""
USUAL_PEAK = 4.0
"""In deviations. It serves only to choose directions and points."""
_DIRECTIONS = np.array([[np.cos(angle), np.sin(angle)] for angle in np.radians(np.arange(0, 360, 3))])
_MOST_POINTS = 4
_NEAR_THE_TOP = 0.9
"""Of the highest frequency."""
_ON_FENDERS = 0.2
"""Of a mode's strain energy."""
_SCALES = np.concatenate([np.linspace(0, 2, 41), np.geomspace(2, 30, 13)[1:]])


@dataclass(frozen=True, eq=False)
class Scatter:
    """Standard errors."""

    offset: float
    tension: Floats | float
    travel: Floats | float


@dataclass(frozen=True, eq=False)
class Outcome:
    mean_position: Floats
    """Of the modes."""
    mean_forces: Floats
    """Local, beyond those at rest."""
    local_stiffness: Floats
    """Of the lines and fenders, averaged over the motion."""
    local_covariance: Floats
    """Of the whole motion."""
    slow_factor: Floats
    """(modes, shapes). Times its transpose, it is the covariance of the slow motion."""
    fender_spectrum: Complexes
    slow_period: float
    slow_damping: float
    """Of the mode that has most of the slow motion."""
    mean_offset: float
    offset: float
    """Of the watched point that goes furthest."""
    offset_deviation: float
    offset_point: int
    extreme_position: Floats
    """Of the modes, at that instant."""
    mean_tension: Floats
    tension: Floats
    dynamic_tension: Floats
    """With the line's own drag and inertia."""
    least_tension: Floats
    """With those too. Below zero the line goes slack and snatches."""
    uplift: Floats
    """Each (lines,)."""
    travel: Floats
    """(dolphins,): the hull's largest against either fender."""
    unresolved_travel: Floats
    """What a resonance on the fenders above the highest frequency could add to that."""
    hardening: float
    """How many times stiffer than on average a line is at its extreme, at most."""
    is_held: bool
    is_settled: bool
    scatter: Scatter | None = None
    """Where the figures come from a simulation."""


class Peaks:
    """Extreme positions about a settled motion."""

    def __init__(self, motion: Motion) -> None:
        self.motion = motion
        self.moored = motion.loading.moored
        self._skews: list[tuple[Floats, float, Skew]] = []

    @cached_property
    def mean(self) -> Floats:
        return self.moored.basis @ self.motion.position

    @cached_property
    def slow_covariance(self) -> Floats:
        basis = self.moored.basis
        return basis @ (self.motion.of_drift[0] + self.motion.of_gusts[0]) @ basis.T

    @cached_property
    def covariance(self) -> Floats:
        return self.slow_covariance + self.motion.of_waves[0]

    @cached_property
    def _receptance(self) -> Floats:
        """At the kernel's differences of frequency."""
        step = self.motion.loading.drift.step
        natural, shapes, ratios = self.motion.modes
        variances = np.sum(shapes * (self.motion.of_drift[0] @ shapes), axis=0)
        decays = natural * np.clip(ratios, LEAST_DAMPING, 1)
        slowest = decays[variances >= 0.01 * variances.max()].min(initial=np.inf)
        mu = step * np.arange(BAND_POINTS)
        return self.motion.receptance(mu, self.moored.coefficients(mu), max(_MEMORY * step / (2 * np.pi) - slowest, 0))

    def _skew(self, measure: Floats, slow_variance: float) -> Skew:
        for other, variance, skew in self._skews:
            parts = [
                (each @ other @ measure, each @ other @ other, each @ measure @ measure)
                for each in (self.slow_covariance, self.motion.of_waves[0])
            ]
            if variance > 0 and all(both >= _ALIKE * np.sqrt(abs(first * second)) for both, first, second in parts):
                ratio = np.sqrt(slow_variance / variance)
                return Skew(ratio * skew.eigenvalues, ratio * skew.wave_eigenvalues, skew.wave_weights)
        loading = self.motion.loading
        drift = loading.drift
        by_difference = (drift.kernel @ (measure @ self.moored.basis @ self._receptance)[..., None])[..., 0]
        i, j = np.tril_indices(BAND_POINTS)
        lower = np.zeros((BAND_POINTS, BAND_POINTS), complex)
        lower[i, j] = by_difference[i - j, j]
        nearest = interpolation(drift.band, loading.omega).argmax(axis=1)
        linear = (measure @ self.motion.in_waves @ loading.storm.weights)[nearest] * drift.amplitudes
        skew = Skew.of(lower, linear)
        self._skews.append((measure, slow_variance, skew))
        return skew

    def _scale(self, slow: Floats, path: Floats, covariance: Floats, measure: Floats) -> float:
        """The factor on ``path`` at which the real moorings hold the energy of the linearised ones at 1.

        ``slow`` is the path's slow part in the basis. What ``measure`` leaves open of the motion smooths the forces.
        """
        motion, moorings = self.motion, self.moored.moorings
        variance = measure @ covariance @ measure
        local = moorings.motion @ path
        own = slow @ self.moored.own_stiffness @ slow
        linear = (own + local @ motion.local_stiffness @ local) / 2
        if not (variance > 0 and linear > 0):
            return 1.0
        explained = (moorings.strokes @ moorings.motion @ covariance @ measure) ** 2 / variance
        left = np.sqrt(np.maximum(motion.deviations**2 - explained, 0))
        forces = moorings.forces(motion.local_position + np.outer(_SCALES, local), left)
        resistance = own * _SCALES - (forces - moorings.forces(motion.local_position, motion.deviations)) @ local
        energy = np.cumulative_sum(np.diff(_SCALES) * (resistance[1:] + resistance[:-1]) / 2, include_initial=True)
        return float(np.interp(linear, np.maximum.accumulate(energy - energy.min()), _SCALES))

    def excursion(self, measure: Floats, chances: float = 1.0) -> tuple[Floats, Floats]:
        """The slow and the wave-frequency part of the position when ``measure`` of the modes is largest.

        ``chances`` is the number of like measures of which the largest is sought.
        """
        motion, basis = self.motion, self.moored.basis
        reduced = measure @ basis
        drift, gusts = (Part(*np.maximum(each @ reduced @ reduced, 0)) for each in (motion.of_drift, motion.of_gusts))
        waves = Part(*np.maximum(motion.of_waves @ measure @ measure, 0))
        exposure = chances * motion.loading.storm.exposure
        slow_level, wave_level = largest(self._skew(measure, drift.variance), drift, gusts, waves, exposure)
        slow = (
            (motion.of_drift[0] + motion.of_gusts[0])
            @ reduced
            * slow_level
            / max(drift.variance + gusts.variance, 1e-200)
        )
        fast = motion.of_waves[0] @ measure * wave_level / max(waves.variance, 1e-200)
        path = basis @ slow
        scale = self._scale(slow, path, self.slow_covariance, measure)
        if self.moored.moorings.dolphins:
            # Waves either force their motion on a fender, or bring it an energy to take up. The worse of the two counts.
            of_both = self._scale(slow, path + fast, self.covariance, measure)
            if of_both * (slow_level + wave_level) > scale * slow_level + wave_level:
                return of_both * path, of_both * fast
        return scale * path, fast

    def furthest(self, rows: Floats) -> Floats:
        """The position when the length of ``rows`` (2, modes) of the modes is largest."""
        mean, covariance = rows @ self.mean, rows @ self.covariance @ rows.T
        deviations = np.sqrt(np.maximum(np.sum(_DIRECTIONS @ covariance * _DIRECTIONS, axis=1), 1e-200))
        reach = _DIRECTIONS @ mean + USUAL_PEAK * deviations
        best = int(reach.argmax())
        # The circle is also crossed beside that direction and opposite to it: by the Gaussian density round it.
        distances = (reach[best] - _DIRECTIONS @ mean) / deviations
        nearness = np.exp((USUAL_PEAK**2 - np.minimum(distances, 30) ** 2) / 2)
        widest = np.sqrt(2 * np.pi) * USUAL_PEAK * deviations[best] / max(reach[best], 1e-200) * USUAL_PEAK
        chances = max(
            1 + nearness[best - len(reach) // 2], nearness.mean() * min(widest, np.sqrt(2 * np.pi) * USUAL_PEAK)
        )
        return self.mean + sum(self.excursion(_DIRECTIONS[best] @ rows, chances))


def _offset(peaks: Peaks) -> tuple[float, int, Floats]:
    watched = peaks.moored.watched
    deviations = np.sqrt(np.maximum(np.sum(watched @ peaks.covariance * watched, axis=(1, 2)), 0))
    likely = np.argsort(-np.linalg.norm(watched @ peaks.mean, axis=1) - USUAL_PEAK * deviations)[:_MOST_POINTS]
    found = [(int(point), peaks.furthest(watched[point])) for point in likely]
    return max(((float(np.linalg.norm(watched[k] @ each)), k, each) for k, each in found), key=lambda each: each[0])


def _line_loads(peaks: Peaks, k: int) -> tuple[float, ...]:
    """As in `Outcome`: the tension, the dynamic one, the least, the uplift and the hardening."""
    motion, moorings = peaks.motion, peaks.moored.moorings
    line, rows = moorings.lines[k], slice(6 * k, 6 * k + 3)

    def pull(position: Floats) -> Floats:
        return line.pull(moorings.fairlead_displacements(moorings.motion @ position)[k])

    tangent = -pull(peaks.mean) / np.linalg.norm(pull(peaks.mean))
    gradient = tangent @ motion.local_stiffness[rows, rows]
    slow, fast = peaks.excursion(gradient @ moorings.motion[rows])
    extreme, drifted = pull(peaks.mean + slow + fast), pull(peaks.mean + slow)
    tension = float(line.tension(extreme))

    def with_dynamics(force: Floats, level: float | None) -> float:
        """The amplitude of the tension about that pull, at so many deviations of the fairlead's motion along the line."""
        measure = force / np.linalg.norm(force) @ moorings.motion[rows]
        variance, _, rate_variance = motion.of_waves @ measure @ measure
        if not variance > 0:
            return 0.0
        omega = np.sqrt(rate_variance / variance)
        level = level or np.sqrt(2 * np.log(max(omega / (2 * np.pi) * motion.loading.storm.exposure, np.e)))
        return dynamic_tension(line, force, level * np.sqrt(variance), omega)

    # The line's drag goes with the fairlead's speed, so the parts are joined as in DNV-OS-E301: the largest of one with
    # the significant value of the other.
    measure = gradient @ moorings.motion[rows]
    deviation = np.sqrt(max(measure @ peaks.slow_covariance @ measure, 1e-200))
    significant = pull(peaks.mean + 2 * peaks.slow_covariance @ measure / deviation)
    dynamic = max(
        tension,
        float(line.tension(drifted, with_dynamics(drifted, 2.0))),
        float(line.tension(significant, with_dynamics(significant, None))),
    )
    least = float(np.linalg.norm(pull(peaks.mean))) - with_dynamics(pull(peaks.mean), None)
    moved = moorings.fairlead_displacements(moorings.motion @ (peaks.mean + slow + fast))[k]
    hardening = np.linalg.norm(line.table.stiffness(line.chord + moved)) / np.linalg.norm(
        motion.local_stiffness[rows, rows]
    )
    return tension, dynamic, least, float(line.catenary.uplift(-extreme[2])), float(hardening)


def _travel(peaks: Peaks, k: int) -> float:
    """The largest against a fender of one dolphin."""
    moorings = peaks.moored.moorings
    row = moorings.motion[moorings.of_dolphins][k]
    sides = [row, -row][: 1 + moorings.dolphins[k].opposed]
    deviation = np.sqrt(max(row @ peaks.covariance @ row, 1e-200))
    other = USUAL_PEAK + min(2 * abs(row @ peaks.mean) / deviation, 30)
    chances = 1 + (len(sides) - 1) * np.exp((USUAL_PEAK**2 - other**2) / 2)
    return max(float(side @ (peaks.mean + sum(peaks.excursion(side, chances)))) for side in sides)


def _unresolved_travel(motion: Motion, travel: Floats) -> Floats:
    """If the static travel for a unit of wave stayed what it is at the top of the range, a resonance at ω with the damping ratio ζ
    would add its square times S(ω) π ω / 4ζ to the variance."""
    loading = motion.loading
    moorings, top = loading.moored.moorings, loading.omega[-1]
    natural, shapes, ratios = motion.modes
    rows = moorings.of_dolphins
    strain = motion.local_stiffness.diagonal()[rows] @ (loading.moored.local[rows] @ shapes) ** 2
    is_beyond = (natural > _NEAR_THE_TOP * top) & (strain > _ON_FENDERS * natural**2)
    omega = np.maximum(natural[is_beyond], top)
    gains = loading.storm.state.density(omega) * np.pi * omega / (4 * np.maximum(ratios[is_beyond], LEAST_DAMPING))
    near = loading.omega >= _NEAR_THE_TOP * top
    at_top = np.abs(moorings.motion[rows] @ motion.in_waves[near]) ** 2 @ loading.storm.weights
    # The lowest of those resonances already raises the travel there.
    tuning = (loading.omega[near] / omega.min(initial=np.inf)) ** 2
    static = ((1 - tuning) ** 2 + 4 * LEAST_DAMPING**2 * tuning) @ at_top / near.sum()
    variance = static * gains.max(initial=0)
    rise = np.maximum(travel - np.abs(motion.local_position[rows]), 0)
    return np.sqrt(rise**2 + USUAL_PEAK**2 * variance) - rise


def analyse(moored: Moored, storm: Storm) -> tuple[Outcome, Peaks]:
    motion, is_settled = settle(moored, storm)
    peaks, moorings = Peaks(motion), moored.moorings
    offset, point, position = _offset(peaks)
    of_lines = np.reshape([_line_loads(peaks, k) for k in range(len(moorings.lines))], (-1, 5)).T
    natural, shapes, ratios = motion.modes
    main = np.sum(shapes * ((motion.of_drift[0] + motion.of_gusts[0]) @ shapes), axis=0).argmax()
    variances, directions = np.linalg.eigh(motion.of_drift[0] + motion.of_gusts[0])
    mean_forces = moorings.forces(motion.local_position, motion.deviations) - moorings.local_force_at_rest
    pulls = (mean_forces + moorings.local_force_at_rest)[: 6 * len(moorings.lines)].reshape(-1, 6)[:, :3]
    travel = np.array([_travel(peaks, k) for k in range(len(moorings.dolphins))])
    outcome = Outcome(
        mean_position=peaks.mean,
        mean_forces=mean_forces,
        local_stiffness=motion.local_stiffness,
        local_covariance=moorings.motion @ peaks.covariance @ moorings.motion.T,
        slow_factor=moored.basis @ directions * np.sqrt(variances.clip(0)),
        fender_spectrum=motion.fender_spectrum,
        slow_period=float(2 * np.pi / natural[main]),
        slow_damping=float(max(ratios[main], LEAST_DAMPING)),
        mean_offset=float(np.linalg.norm(moored.watched @ peaks.mean, axis=1).max()),
        offset=offset,
        offset_deviation=float(
            np.sqrt(
                np.linalg.eigvalsh(moored.watched[point] @ peaks.covariance @ moored.watched[point].T).clip(0).max()
            )
        ),
        offset_point=point,
        extreme_position=position,
        mean_tension=np.array([line.tension(pull) for line, pull in zip(moorings.lines, pulls, strict=True)]),
        tension=of_lines[0],
        dynamic_tension=of_lines[1],
        least_tension=of_lines[2],
        uplift=of_lines[3],
        travel=travel,
        unresolved_travel=_unresolved_travel(motion, travel),
        hardening=float(of_lines[4].max(initial=1)),
        is_held=motion.is_held,
        is_settled=is_settled,
    )
    return outcome, peaks
