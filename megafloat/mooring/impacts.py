"""The extremes on fenders, by simulation. A hull that crosses a gap strikes far harder than any linear spring shows.

The motion is x = x_w + y. The first is the wave-frequency motion on the linearised fenders, with the true added mass
and damping. The rest is driven by the slow forces, and by what the real fenders f add to the linearised ones:

    M ÿ + B ẏ + K y = F_slow + f(x_w + y) + k x_w.

Each mode of y has the added mass and damping of its natural frequency. Drag and lines stay linearised. Long, seeded
records of the sea are cut into blocks that are stepped side by side, and the blocks' maxima give the storm's.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import fft
from scipy.linalg import expm

from megafloat.arrays import Complexes, Floats
from megafloat.mooring.extremes import Outcome
from megafloat.mooring.slow_force import interpolation
from megafloat.mooring.slow_motion import LEAST_DAMPING, Motion
from megafloat.mooring.weather import gust_spectrum

_RECORDS = 32
_BLOCKS = 8
"""In each record."""
_SAMPLES = 2048
"""In each block."""
_RUN_UP = 768
_TURN = 0.6
"""In radians: how far the shortest wave turns between two samples."""
_CONTACT_TURN = 0.45
"""Likewise the fastest bounce, in one step."""
_MOST_STEPS = 16
"""Between two samples."""
_RIGID = 8.0
"""In the highest wave frequency. Stiffer modes of the structure are left out, which makes the blows harder."""
_MOST_POINTS = 4
_QTF_KEPT = 0.995
_TAIL = 16
"""So many of the highest maxima give the exponential tail."""
_RESAMPLES = 200
_SCATTER = 0.02
_MOST_ROUNDS = 6
"""More records are drawn until the standard error is that fraction of the value, or there are so many sets of them."""


@dataclass(frozen=True, eq=False)
class _Records:
    """The sea's forces and motions in time. Each wave has a direction of its own, drawn by the weights."""

    motion: Motion
    rows: Floats
    """(outputs, modes): of the wave-frequency motion."""

    @cached_property
    def highest(self) -> float:
        loading = self.motion.loading
        return float(max(loading.drift.band[-1], min(loading.omega[-1], loading.storm.state.quantile(0.99))))

    @cached_property
    def interval(self) -> float:
        return _TURN / self.highest

    @cached_property
    def _omega(self) -> Floats:
        step = 2 * np.pi / (_BLOCKS * _SAMPLES * self.interval)
        return step * np.arange(1, int(self.highest / step))

    @staticmethod
    def _in_time(amplitudes: Complexes) -> Complexes:
        """(series, samples) from (frequencies, series)."""
        return fft.fft(np.pad(amplitudes.T, [(0, 0), (1, 0)]).astype(np.complex64), _BLOCKS * _SAMPLES)

    @cached_property
    def _beyond_newman(self) -> tuple[Complexes, Complexes] | None:
        """Q − Newman's ≈ U R Uᴴ in few columns: U (frequencies, columns) and R (shapes, columns, columns)."""
        drift = self.motion.loading.drift
        if drift.beyond_newman is None or drift.qtf_omega is None:
            return None
        between = interpolation(self._omega, drift.qtf_omega)
        weights = np.sqrt(drift.state.density(self._omega) @ between)
        weights += 1e-6 * weights.max()
        rest = np.moveaxis(drift.beyond_newman, 2, 0) * np.outer(weights, weights)
        columns, sizes, _ = np.linalg.svd(np.hstack(list(rest)), full_matrices=False)
        columns = columns[:, : 1 + np.sum(np.cumsum(sizes**2) < _QTF_KEPT * np.sum(sizes**2))]
        return between @ (columns / weights[:, None]), (columns.conj().T @ rest @ columns).astype(np.complex64)

    @cached_property
    def _transfer(self) -> tuple[Floats, Complexes]:
        """T (frequencies, directions, shapes) and the motions (frequencies, outputs, directions)."""
        loading, omega = self.motion.loading, self._omega
        inside = (loading.omega[0] <= omega) & (omega <= loading.omega[-1])
        nearest = np.rint(np.interp(omega, loading.omega, np.arange(len(loading.omega)))).astype(int)
        return (
            np.tensordot(interpolation(omega, loading.drift.omega), loading.drift.coefficients, 1),
            (self.rows @ self.motion.in_waves)[nearest] * inside[:, None, None],
        )

    def draw(self, rng: np.random.Generator) -> Floats:
        """(shapes + outputs, samples): the slow force about its mean, and the motions."""
        loading, omega = self.motion.loading, self._omega
        storm, each = loading.storm, np.arange(len(omega))
        of_waves, of_wind = np.sqrt(omega[0]) * (rng.normal(size=(2, len(omega), 1, 2)) @ [1, 1j])
        waves = np.sqrt(storm.state.density(omega))[:, None] * of_waves
        direction = rng.choice(len(storm.weights), len(omega), p=storm.weights)
        drift, motions = self._transfer
        force = (self._in_time(waves * drift[each, direction]) * self._in_time(waves).conj()).real
        if self._beyond_newman:
            columns, cores = self._beyond_newman
            parts = self._in_time(waves * columns)
            force += np.array([np.sum(parts * (core @ parts.conj()), axis=0).real for core in cores])
        force -= force.mean(axis=1, keepdims=True)
        if storm.wind_force is not None and storm.wind_speed:
            gusts = self._in_time(np.sqrt(gust_spectrum(storm.wind_speed, omega))[:, None] * of_wind).real[0]
            force += np.outer(storm.wind_force @ loading.moored.basis, 2 * gusts + gusts**2)
        return np.vstack([force, self._in_time(waves * motions[each, :, direction]).real])


def _propagator(motion: Motion, kept: Floats, stiffness: Floats, step: float) -> tuple[Floats, Floats]:
    """For one step without the fenders: the change of (y, ẏ), and that of ẏ for a unit of force."""
    natural, shapes, ratios = motion.modes
    inertia, damping = (shapes.T @ each @ shapes for each in motion.loading.moored.coefficients(natural))
    masses, dampers = np.einsum("kkk->k", inertia), np.einsum("kkk->k", damping)
    dampers = np.maximum(dampers, 0) + 2 * natural * np.maximum(LEAST_DAMPING - ratios, 0)
    inverse = np.linalg.inv(kept.T @ (shapes * masses) @ shapes.T @ kept)
    damping = kept.T @ ((shapes * dampers) @ shapes.T + motion.added_damping) @ kept
    count = len(inverse)
    system = np.block(
        [[np.zeros((count, count)), np.eye(count)], [-inverse @ kept.T @ stiffness @ kept, -inverse @ damping]]
    )
    return expm(system * step), inverse * step


def _block_maxima(motion: Motion, points: Floats, seed: int) -> tuple[Floats, Floats, Floats, float]:
    """Of the points' offsets, the dolphins' travels and the lines' strokes, each (places, blocks); and a block's time."""
    moored = motion.loading.moored
    moorings, rng = moored.moorings, np.random.default_rng(seed)
    lines, count = len(moorings.lines), len(moorings.strokes)
    rows = np.vstack([moorings.strokes @ moorings.motion, *points])
    records = _Records(motion, rows)
    squares, kept = np.linalg.eigh((moored.own_stiffness + moored.own_stiffness.T) / 2)
    kept = kept[:, squares < (_RIGID * records.highest) ** 2]
    shapes, reading = kept.shape[1], rows @ moored.basis @ kept
    series = np.empty((_SAMPLES, shapes + len(rows), _RECORDS, _BLOCKS), np.float32)
    for k in range(_RECORDS):
        force, waves = np.split(records.draw(rng), [len(kept)])
        series[:, :, k] = np.vstack([kept.T @ force, waves]).reshape(-1, _BLOCKS, _SAMPLES).transpose(2, 0, 1)
    # Each block runs up through the end of the one before it.
    series = np.concatenate([np.roll(series[-_RUN_UP:], 1, axis=3), series]).reshape(
        _RUN_UP + _SAMPLES, -1, _RECORDS * _BLOCKS
    )

    at_dolphins = moored.local[moorings.of_dolphins]
    slopes = motion.local_stiffness.diagonal()[moorings.of_dolphins, None]
    pushing = (at_dolphins @ kept).T
    fastest = np.sqrt(
        np.linalg.eigvalsh(pushing * [each.stiffest for each in moorings.dolphins] @ pushing.T).max(initial=0)
    )
    steps = int(np.ceil(fastest * records.interval / _CONTACT_TURN)) or 1
    if steps > _MOST_STEPS:
        raise TooStiff
    stiffness = motion.stiffness - at_dolphins.T @ (slopes * at_dolphins)
    advance, kick = _propagator(motion, kept, stiffness, records.interval / steps)
    mean = (rows @ moored.basis @ motion.position)[:, None]
    mean_force = moorings.forces(motion.local_position, motion.deviations)[moorings.of_dolphins, None]

    state = np.zeros((2 * shapes, series.shape[2]))
    pushes = np.empty((count - lines, series.shape[2]))
    offsets, strokes = np.zeros((len(points), series.shape[2])), np.full((count, series.shape[2]), -np.inf)
    both_ways = np.array([False] * lines + [each.opposed for each in moorings.dolphins])[:, None]
    for k in range(1, len(series) - 2):
        for part in range(steps):
            now = np.tensordot(_cubic(part / steps), series[k - 1 : k + 3], 1) if part else series[k]
            position = mean + now[shapes:] + reading @ state[:shapes]
            for j, dolphin in enumerate(moorings.dolphins):
                pushes[j] = np.interp(position[lines + j], *dolphin.law)
            beyond_linear = slopes * now[shapes + lines : shapes + count] - pushes - mean_force
            state[shapes:] += kick @ (now[:shapes] + pushing @ beyond_linear)
            state = advance @ state
            if k >= _RUN_UP:
                np.maximum(strokes, np.where(both_ways, np.abs(position[:count]), position[:count]), out=strokes)
                np.maximum(offsets, position[count::2] ** 2 + position[count + 1 :: 2] ** 2, out=offsets)
    return np.sqrt(offsets), strokes[lines:], strokes[:lines] - mean[:lines], _SAMPLES * records.interval


def _cubic(t: float) -> Floats:
    """Lagrange's weights on the samples −1, 0, 1 and 2."""
    weights = [-t * (t - 1) * (t - 2), 3 * (t * t - 1) * (t - 2), -3 * t * (t + 1) * (t - 2), t * (t * t - 1)]
    return np.array(weights, np.float32) / 6


class TooStiff(Exception):
    """The fenders bounce too fast to be stepped."""


def storm_maxima(maxima: Floats, blocks: float, risk: float | None) -> tuple[Floats, Floats]:
    """The extreme value in so many ``blocks``, from single blocks' ``maxima`` (places, blocks); and its standard error.

    Beyond the highest few, their distribution goes on as an exponential. The error is the bootstrap's.
    """
    count = maxima.shape[1]
    chances = np.array([1 - risk]) if risk else (np.arange(400) + 0.5) / 400
    rank = count * -np.expm1(np.log(chances) / blocks)
    body = interpolation(np.maximum(rank, _TAIL + 0.5) - 0.5, np.arange(count)).mean(axis=0)
    beyond = np.log(np.maximum((_TAIL + 0.5) / rank, 1)).mean()

    def estimate(sample: Floats) -> Floats:
        falling = np.sort(sample, axis=-1)[..., ::-1]
        return falling @ body + beyond * (falling[..., :_TAIL].mean(axis=-1) - falling[..., _TAIL])

    resampled = maxima[:, np.random.default_rng(0).integers(count, size=(_RESAMPLES, count))]
    return estimate(maxima), estimate(resampled).std(axis=1)


def with_impacts(outcome: Outcome, motion: Motion) -> Outcome:
    """With the offset and the travels of a simulation, each raised by its standard error."""
    moored, storm = motion.loading.moored, motion.loading.storm
    variances = np.sum(moored.watched @ (outcome.slow_covariance + motion.of_waves[0]) * moored.watched, axis=(1, 2))
    reach = np.linalg.norm(moored.watched @ outcome.mean_position, axis=1) + 4 * np.sqrt(np.maximum(variances, 0))
    points = np.argsort(-reach)[:_MOST_POINTS]
    rounds = []
    for seed in range(_MOST_ROUNDS):
        try:
            *maxima, time = _block_maxima(motion, moored.watched[points], seed)
        except TooStiff:
            return replace(outcome, is_settled=False)
        rounds.append(maxima)
        offsets, travels, strokes = (
            storm_maxima(np.hstack(each), storm.duration / time, storm.risk) for each in zip(*rounds, strict=True)
        )
        if all(errors.max() <= _SCATTER * values.max() for values, errors in (offsets, travels)):
            break
    furthest = int(np.add(*offsets).argmax())
    moorings = moored.moorings
    at_mean = moorings.fairlead_displacements(motion.local_position)
    tension = np.array(
        [
            line.tension(line.pull(moved + stroke * line.chord / np.linalg.norm(line.chord)))
            for line, moved, stroke in zip(moorings.lines, at_mean, np.add(*strokes), strict=True)
        ]
    )
    return replace(
        outcome,
        offset=float(np.add(*offsets)[furthest]),
        offset_point=int(points[furthest]),
        offset_scatter=float(offsets[1][furthest]),
        travel=np.add(*travels),
        travel_scatter=travels[1],
        tension=np.maximum(outcome.tension, tension),
        dynamic_tension=outcome.dynamic_tension + np.maximum(tension - outcome.tension, 0),
    )
