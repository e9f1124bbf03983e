"""The extremes of one storm by simulation, for those that govern.

A hull that crosses a gap strikes far harder than any linear spring shows, and a chain in shallow water comes taut as
suddenly. The motion about the mean is x = x_w + y. The first is the linear one at the waves' frequencies, with the true
added mass and damping, on moorings of the stiffness k. The rest is driven by the slow forces, and by what the real
moorings f add to those:

    M ÿ + B ẏ + K y = F_slow + f(x_w + y) + k x_w.

Each mode of y has the added mass and damping of its natural frequency. On fenders, where it also bounces far faster, it
has the radiation's memory. Drag stays linearised. Long, seeded records
of the sea are cut into blocks that are stepped side by side, and the blocks' maxima give the storm's.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import fft
from scipy.linalg import expm

from megafloat.arrays import Complexes, Floats
from megafloat.mooring.extremes import USUAL_PEAK, Outcome, Scatter
from megafloat.mooring.memory import DAMPING_RATIO, Memory, fitted
from megafloat.mooring.slow_force import interpolation
from megafloat.mooring.slow_motion import LEAST_DAMPING, Motion
from megafloat.mooring.system import Moorings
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
_FITTED_AT = 40
"""Frequencies, for the memory."""
_GROWTH = 1e-6
"""In 1/s. A memory that lets a motion grow faster is left out."""
_HARDENING = 3.0
_LIGHT_DAMPING = 0.025
"""Lines that harden less, on a floater with a higher damping ratio, are linearised well enough."""
_HOPELESS = 2.0
_MOST_POINTS = 4
_MOST_SERIES = 150
"""Of forces and motions. Each takes 3 MB."""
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
    def _in_time(amplitudes: Complexes, samples: int = _BLOCKS * _SAMPLES) -> Complexes:
        """(series, samples) from (frequencies, series)."""
        return fft.fft(np.pad(amplitudes.T, [(0, 0), (1, 0)]).astype(np.complex64), samples)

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
        # The products are taken at every fourth sample, which still holds all their differences of frequency.
        sparse = _BLOCKS * _SAMPLES // 4
        force = (self._in_time(waves * drift[each, direction], sparse) * self._in_time(waves, sparse).conj()).real
        if self._beyond_newman:
            columns, cores = self._beyond_newman
            parts = self._in_time(waves * columns, sparse)
            conjugates = parts.conj()
            force += np.array([np.sum(parts * (core @ conjugates), axis=0).real for core in cores])
        force = 4 * fft.irfft(fft.rfft(force - force.mean(axis=1, keepdims=True)), 4 * sparse)
        if storm.wind_force is not None and storm.wind_speed:
            gusts = self._in_time(np.sqrt(gust_spectrum(storm.wind_speed, omega))[:, None] * of_wind).real[0]
            force += np.outer(storm.wind_force @ loading.moored.basis, 2 * gusts + gusts**2)
        return np.vstack([force, self._in_time(waves * motions[each, :, direction]).real])


def _system(motion: Motion, kept: Floats, memory: Memory) -> tuple[Floats, Floats]:
    """The rate of the state (y, ẏ, u, u̇) for a unit of it, where u are the memory's oscillators; and the inverse inertia.

    Each mode keeps the damping that it has at its natural frequency.
    """
    natural, shapes, ratios = motion.modes
    moored, count, terms = motion.loading.moored, kept.shape[1], len(memory.omega)
    inertia, damping = moored.coefficients(natural)
    masses, dampers = (np.einsum("ik,kij,jk->k", shapes, each, shapes) for each in (inertia, damping))
    dampers = np.maximum(dampers, 0) + 2 * natural * np.maximum(LEAST_DAMPING - ratios, 0)
    dampers -= np.einsum("ik,kij,jk->k", shapes, memory.impedance(natural).real, shapes)
    mass, lowest = (shapes * masses) @ shapes.T, moored.omega[:1]
    if terms:
        mass = moored.coefficients(lowest)[0][0] - memory.impedance(lowest)[0].imag / lowest
    inverse = np.linalg.inv(kept.T @ mass @ kept)
    y, rate, u, u_rate = np.split(np.arange(2 * (count + terms)), [count, 2 * count, 2 * count + terms])
    system = np.zeros((2 * (count + terms),) * 2)
    system[y, rate] = system[u, u_rate] = 1
    system[np.ix_(rate, y)] = -inverse @ kept.T @ motion.stiffness @ kept
    damping = (shapes * dampers) @ shapes.T + motion.added_damping + memory.shapes @ memory.shapes.T
    system[np.ix_(rate, rate)] = -inverse @ kept.T @ damping @ kept
    pushing = inverse @ kept.T @ memory.shapes  # φ = 1 + ((1/2ζ − 2ζ) ωs − ω²) / (s² + 2ζω s + ω²)
    system[np.ix_(rate, u)] = pushing * memory.omega**2
    system[np.ix_(rate, u_rate)] = -pushing * (0.5 / DAMPING_RATIO - 2 * DAMPING_RATIO) * memory.omega
    system[np.ix_(u_rate, rate)] = memory.shapes.T @ kept
    system[u_rate, u], system[u_rate, u_rate] = -(memory.omega**2), -2 * DAMPING_RATIO * memory.omega
    return system, inverse


def _propagator(motion: Motion, kept: Floats, step: float) -> tuple[Floats, Floats]:
    """For one step of the linearised floater: the change of the state, and that of ẏ for a unit of force."""
    moored = motion.loading.moored
    if moored.moorings.dolphins:
        at = np.linspace(moored.omega[0], moored.omega[-1], _FITTED_AT)
        radiation = moored.coefficients(at)[1] - moored.reduced(moored.slow_damping)
        system, inverse = _system(motion, kept, fitted(at, radiation, moored.local[moored.moorings.of_dolphins]))
        if np.linalg.eigvalsh(inverse + inverse.T).min() > 0 and np.linalg.eigvals(system).real.max() < _GROWTH:
            return expm(system * step), inverse * step
    system, inverse = _system(motion, kept, Memory(np.empty(0), np.empty((len(kept), 0))))
    return expm(system * step), inverse * step


class _Stepper:
    """What all the records of one storm share."""

    def __init__(self, motion: Motion, points: Floats) -> None:
        self.motion, self.moorings = motion, motion.loading.moored.moorings
        moored, moorings = motion.loading.moored, self.moorings
        self.rows = rows = np.vstack([moorings.motion, *points])
        norms = np.maximum(np.linalg.norm(rows, axis=0), 1e-300)
        mixing, sizes, independent = np.linalg.svd(rows / norms, full_matrices=False)
        rank = int(np.sum(sizes > 1e-9))
        self.mixing = mixing[:, :rank] * sizes[:rank]
        self.records = _Records(motion, independent[:rank] * norms)

        squares, shapes = np.linalg.eigh((moored.own_stiffness + moored.own_stiffness.T) / 2)
        self.kept = shapes[:, squares < (_RIGID * self.records.highest) ** 2]
        self.reading = rows @ moored.basis @ self.kept
        strokes = moorings.strokes @ moored.local @ self.kept
        # A line is seldom as stiff as its straight length, and does not strike.
        stiffest = [each.catenary.elastic_stiffness / 4 for each in moorings.lines] + [
            each.stiffest for each in moorings.dolphins
        ]
        fastest = np.sqrt(np.linalg.eigvalsh(strokes.T * stiffest @ strokes).max(initial=0))
        self.steps = max(int(np.ceil(fastest * self.records.interval / _CONTACT_TURN)), 1)
        self.is_feasible = self.steps <= _MOST_STEPS and rank + self.kept.shape[1] <= _MOST_SERIES

    def _series(self, rng: np.random.Generator) -> Floats:
        """(samples, blocks, series). Each block runs up through the end of the one before it."""
        series = np.empty(
            (_RUN_UP + _SAMPLES, _RECORDS, _BLOCKS, self.kept.shape[1] + self.mixing.shape[1]), np.float32
        )
        for k in range(_RECORDS):
            force, waves = np.split(self.records.draw(rng), [len(self.kept)])
            series[_RUN_UP:, k] = np.vstack([self.kept.T @ force, waves]).reshape(-1, _BLOCKS, _SAMPLES).T
        series[:_RUN_UP] = np.roll(series[-_RUN_UP:], 1, axis=2)
        return series.reshape(len(series), _RECORDS * _BLOCKS, -1)

    def _start(self, rng: np.random.Generator) -> Floats:
        """(blocks, y and ẏ), drawn from the linearised motion, since a slow one would not grow up within the run-up."""
        parts = []
        for covariance in (self.motion.of_drift + self.motion.of_gusts)[::2]:
            variances, shapes = np.linalg.eigh(self.kept.T @ covariance @ self.kept)
            parts.append(rng.normal(size=(_RECORDS * _BLOCKS, len(shapes))) * np.sqrt(variances.clip(0)) @ shapes.T)
        return np.hstack(parts)

    def maxima(self, seed: int) -> list[Floats]:
        """Of the points' offsets, the dolphins' travels and the lines' H and V, each (places, blocks)."""
        motion, moorings, rng = self.motion, self.moorings, np.random.default_rng(seed)
        shapes, local, lines = self.kept.shape[1], len(moorings.motion), 6 * len(moorings.lines)
        series, state = self._series(rng), self._start(rng)
        advance, kick = _propagator(motion, self.kept, self.records.interval / self.steps)
        state = np.pad(state, ((0, 0), (0, len(advance) - 2 * shapes)))
        mean = self.rows @ motion.loading.moored.basis @ motion.position
        # The propagator holds the linearised moorings, so their force is taken off the real ones'.
        of_waves = moorings.local_stiffness_at_rest.copy()
        of_waves[lines:, lines:] = motion.local_stiffness[lines:, lines:]
        pushing = self.reading[:local] @ kick.T
        from_series = np.vstack([kick.T, (of_waves @ self.mixing[:local]).T @ pushing])
        from_state = (motion.local_stiffness @ self.reading[:local]).T @ pushing
        of_mean = moorings.forces(motion.local_position, motion.deviations) @ pushing
        both_ways = [each.opposed for each in moorings.dolphins]
        largest: list[Any] = [0, -np.inf, 0, -np.inf]
        for k in range(1, len(series) - 2):
            for part in range(self.steps):
                now = np.tensordot(_cubic(part / self.steps), series[k - 1 : k + 3], 1) if part else series[k]
                position = mean + now[:, shapes:] @ self.mixing.T + state[:, :shapes] @ self.reading.T
                forces = moorings.forces_now(position[:, :local])
                state[:, shapes : 2 * shapes] += (
                    now @ from_series + state[:, :shapes] @ from_state + forces @ pushing - of_mean
                )
                state = state @ advance.T
                if k >= _RUN_UP:
                    travels = position[:, lines:local]
                    found = (
                        position[:, local::2] ** 2 + position[:, local + 1 :: 2] ** 2,
                        np.where(both_ways, np.abs(travels), travels),
                        forces[:, 0:lines:6] ** 2 + forces[:, 1:lines:6] ** 2,
                        -forces[:, 2:lines:6],
                    )
                    largest = list(map(np.maximum, largest, found))
        return [np.sqrt(largest[0].T), largest[1].T, np.sqrt(largest[2].T), largest[3].T]


def _cubic(t: float) -> Floats:
    """Lagrange's weights on the samples −1, 0, 1 and 2."""
    weights = [-t * (t - 1) * (t - 2), 3 * (t * t - 1) * (t - 2), -3 * t * (t + 1) * (t - 2), t * (t * t - 1)]
    return np.array(weights, np.float32) / 6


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


def needs_simulation(outcome: Outcome, moorings: Moorings) -> bool:
    """Lines that carry several times what they may fail whatever it would show."""
    is_overloaded = any(
        t > _HOPELESS * line.allowable_tension for line, t in zip(moorings.lines, outcome.tension, strict=True)
    )
    is_hard = outcome.hardening > _HARDENING or outcome.slow_damping < _LIGHT_DAMPING
    return outcome.is_held and (bool(moorings.dolphins) or (is_hard and not is_overloaded))


def as_simulated(outcome: Outcome, motion: Motion) -> Outcome:
    """With the figures of a simulation, each raised by its standard error; or as it is, if none can be made."""
    moored, storm = motion.loading.moored, motion.loading.storm
    variances = np.sum(
        moored.watched @ (outcome.slow_factor @ outcome.slow_factor.T + motion.of_waves[0]) * moored.watched,
        axis=(1, 2),
    )
    reach = np.linalg.norm(moored.watched @ outcome.mean_position, axis=1) + USUAL_PEAK * np.sqrt(variances.clip(0))
    points = np.argsort(-reach)[:_MOST_POINTS]
    stepper = _Stepper(motion, moored.watched[points])
    if not (stepper.is_feasible and outcome.is_held):
        return outcome
    lines, rounds = moored.moorings.lines, []
    blocks = storm.duration / (_SAMPLES * stepper.records.interval)
    for seed in range(_MOST_ROUNDS // 2 if lines else _MOST_ROUNDS):
        *moves, horizontal, vertical = stepper.maxima(seed)
        pulls = np.stack([horizontal, 0 * horizontal, -vertical], axis=-1)
        tensions = np.reshape([line.tension(each) for line, each in zip(lines, pulls, strict=True)], horizontal.shape)
        rounds.append([*moves, tensions, vertical])
        found = [storm_maxima(np.hstack(each), blocks, storm.risk) for each in zip(*rounds, strict=True)]
        if all(errors.max(initial=0) <= _SCATTER * values.max(initial=0) for values, errors in found[:3]):
            break
    offsets, travel, tension, vertical = (values + errors for values, errors in found)
    furthest = int(offsets.argmax())
    return replace(
        outcome,
        offset=float(offsets[furthest]),
        offset_point=int(points[furthest]),
        travel=travel,
        tension=tension,
        dynamic_tension=np.maximum(outcome.dynamic_tension + np.maximum(tension - outcome.tension, 0), tension),
        uplift=np.array([line.catenary.uplift(each) for line, each in zip(lines, vertical, strict=True)]),
        scatter=Scatter(float(found[0][1][furthest]), found[2][1], found[1][1]),
    )
