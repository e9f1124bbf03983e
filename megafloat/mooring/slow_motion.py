"""The mean position in a storm and the motion about it, by statistical linearisation.

Lines, fenders and drag are replaced by their mean force and mean slope over a Gaussian motion. That motion follows
from those slopes, so the two are iterated. The fenders' slopes act at the waves' frequencies too.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import erf

from megafloat.arrays import Complexes, Floats
from megafloat.mooring.model import SLOW_FREQUENCIES, TETHER, Moored, Storm
from megafloat.mooring.slow_force import Drift, interpolation
from megafloat.mooring.weather import gust_spectrum

LEAST_DAMPING = 0.01
"""The damping ratio that a slow mode has at least."""
_SETTLED = 3e-3
_NEARLY_SETTLED = 0.03
"""It will do after all the rounds, since a sharp resonance on a fender keeps the last digits moving."""
_ROUNDS = 40
_NEWTON_STEPS = 60
_BALANCED = 1e-4
"""Newton's last step, as a fraction of the position."""
_TRIAL_STEPS = np.geomspace(1e-9, 4, 48)
_STRONG_CURRENT = 5.0
"""In deviations of the velocity."""
_PARTS = 4
"""Into which each step of frequency is cut, since the fenders bring resonances of their own."""
_ON_THE_TETHER = 0.02
"""If the tether takes this fraction of the load, nothing holds the floater."""
_WIDTHS = np.gradient(SLOW_FREQUENCIES)


def equilibrium(moored: Moored, force: Floats, deviations: Floats, start: Floats) -> tuple[Floats, bool]:
    """The mean position in the basis, and whether it was found: by Newton's method, with a search along each step."""
    moorings, local = moored.moorings, moored.local
    at_rest = moorings.forces(np.zeros(len(local)), 0 * deviations)

    def unbalanced(position: Floats) -> Floats:
        return (
            force
            + (moorings.forces(position @ local.T, deviations) - at_rest) @ local
            - position @ moored.own_stiffness.T
        )

    position, residual = start, unbalanced(start)
    for _ in range(_NEWTON_STEPS):
        stiffness = moored.own_stiffness + local.T @ moorings.stiffness(local @ position, deviations) @ local
        step = np.linalg.solve(stiffness, residual)
        if np.linalg.norm(step) <= _BALANCED * np.linalg.norm(position) + 1e-9:
            return position + step, True
        work = step @ residual
        if work < 0:  # the stiffness is not positive here, so the floater moves on with the force
            step, work = -step, -work
        residual = unbalanced(position + step)
        if abs(step @ residual) > work / 2:
            low, high = 0.0, _TRIAL_STEPS[-1]
            for trials in (_TRIAL_STEPS, None):
                trials = np.linspace(low, high, 17)[1:] if trials is None else trials
                passed = np.append(unbalanced(position + np.outer(trials, step))[:-1] @ step < 0, True).argmax()
                low, high = trials[passed - 1] if passed else low, trials[passed]
            step = step * (low + high) / 2
            residual = unbalanced(position + step)
        position = position + step
    return position, False


@dataclass(frozen=True, eq=False)
class Loading:
    """What stays the same while the slopes are iterated."""

    moored: Moored
    storm: Storm

    @cached_property
    def _flow_squares(self) -> Floats:
        """(frequencies, directions, elements)."""
        storm, drag = self.storm, self.storm.drag
        assert drag
        flow = drag.in_waves
        return np.abs(self.moored.omega[:, None, None] * storm.motions @ drag.velocity.T if flow is None else flow) ** 2

    @cached_property
    def flow_variances(self) -> Floats:
        """Of the flow past the drag's elements, at the waves' frequencies."""
        storm, omega = self.storm, self.moored.omega
        if not storm.drag:
            return np.empty(0)
        return np.trapezoid(storm.state.density(omega)[:, None] * (storm.weights @ self._flow_squares), omega, axis=0)

    @cached_property
    def _viscous_drift(self) -> Floats | float:
        """The mean of |u| u in a current U grows by about σ² (E|u| u − U|U|)/σ² with the variance σ² of the waves' part."""
        storm = self.storm
        if not (storm.drag and storm.drag.current.any()):
            return 0.0
        drag, current = storm.drag, storm.drag.current
        squares = self._flow_squares
        z = current / np.sqrt(self.flow_variances + 1e-12)
        gain = (z**2 + 1) * erf(z / np.sqrt(2)) + z * np.sqrt(2 / np.pi) * np.exp(-(z**2) / 2) - z * np.abs(z)
        return squares / 2 * np.where(np.abs(z) > _STRONG_CURRENT, np.sign(z), gain) @ drag.force

    @cached_property
    def drift(self) -> Drift:
        """In the basis."""
        storm, basis = self.storm, self.moored.basis
        qtf = None if storm.qtf is None else storm.qtf @ basis
        coefficients = (storm.drift + self._viscous_drift) @ basis
        omega = self.moored.omega
        if storm.drift_beyond is not None:
            omega, coefficients = (
                np.append(omega, 1.001 * omega[-1]),
                np.vstack([coefficients, [storm.drift_beyond @ basis]]),
            )
        return Drift(storm.state, omega, coefficients, storm.weights, qtf, storm.qtf_omega)

    @cached_property
    def mean_force(self) -> Floats:
        return self.drift.mean + self.storm.steady_force @ self.moored.basis

    @cached_property
    def drift_spectrum(self) -> Complexes:
        """S_F Δμ."""
        return self.drift.spectrum(SLOW_FREQUENCIES) * _WIDTHS[:, None, None]

    @cached_property
    def gusts(self) -> Floats:
        """(mu, shapes): the force's deviation in each step of frequency. It goes with twice the speed's."""
        storm = self.storm
        if storm.wind_force is None or not storm.wind_speed:
            return np.zeros((len(_WIDTHS), self.moored.basis.shape[1]))
        deviations = np.sqrt(gust_spectrum(storm.wind_speed, SLOW_FREQUENCIES) * _WIDTHS)
        return 2 * np.outer(deviations, storm.wind_force @ self.moored.basis)

    @cached_property
    def omega(self) -> Floats:
        """The waves' frequencies."""
        solved = self.moored.omega
        if not self.moored.moorings.dolphins:
            return solved
        return np.interp(np.arange(_PARTS * (len(solved) - 1) + 1) / _PARTS, np.arange(len(solved)), solved)

    @cached_property
    def between(self) -> Floats:
        return interpolation(self.omega, self.moored.omega)

    @cached_property
    def free_motions(self) -> Complexes:
        """(omega, modes, directions). Each is the nearest solved one, as their phases turn too fast for a line."""
        return np.swapaxes(self.storm.motions, 1, 2)[self.between.argmax(axis=1)]

    @cached_property
    def wave_deviations(self) -> Floats:
        """√(S D Δω), (omega, 1, directions)."""
        widths = (np.diff(self.omega, prepend=self.omega[0]) + np.diff(self.omega, append=self.omega[-1])) / 2
        return np.sqrt(np.outer(self.storm.state.density(self.omega) * widths, self.storm.weights))[:, None]

    @cached_property
    def flexibility(self) -> Complexes:
        """(omega, modes, dolphins). ω² times it is interpolated, which is level for a free mass."""
        moored = self.moored
        if self.storm.flexibility is None:
            return np.zeros((len(self.omega), len(moored.basis), 0))
        return np.tensordot(self.between * (moored.omega / self.omega[:, None]) ** 2, self.storm.flexibility, 1)

    @cached_property
    def at_dolphins(self) -> tuple[Complexes, Complexes]:
        """`free_motions` and `flexibility` there."""
        rows = self.moored.moorings.motion[self.moored.moorings.of_dolphins]
        return rows @ self.free_motions, rows @ self.flexibility

    @cached_property
    def gauges(self) -> Floats:
        """(strokes + drag elements, modes): the motions whose deviations are iterated."""
        moorings, drag = self.moored.moorings, self.storm.drag
        return np.vstack([moorings.strokes @ moorings.motion, *([drag.velocity] if drag else [])])

    @cached_property
    def at_strokes(self) -> tuple[Complexes, Complexes]:
        """`free_motions` and `flexibility` along the strokes."""
        strokes = self.gauges[: len(self.moored.moorings.strokes)]
        return strokes @ self.free_motions, strokes @ self.flexibility


@dataclass(frozen=True, eq=False)
class Motion:
    """About one mean position, with the slopes that go with some deviations."""

    loading: Loading
    position: Floats
    """In the basis."""
    deviations: Floats
    """Along the strokes."""
    speeds: Floats
    """The deviations of the drag elements' velocities."""

    @cached_property
    def local_position(self) -> Floats:
        return self.loading.moored.local @ self.position

    @cached_property
    def local_stiffness(self) -> Floats:
        return self.loading.moored.moorings.stiffness(self.local_position, self.deviations)

    @cached_property
    def stiffness(self) -> Floats:
        moored = self.loading.moored
        return moored.own_stiffness + moored.local.T @ self.local_stiffness @ moored.local

    @cached_property
    def added_damping(self) -> Floats:
        """The storm's, and the drag's: the mean slope of |u| u is 2 E|u|."""
        moored, storm = self.loading.moored, self.loading.storm
        damping = moored.reduced(storm.damping)
        if drag := storm.drag:
            deviation = np.maximum(self.speeds, 1e-12)
            z = drag.current / deviation / np.sqrt(2)
            mean_speed = deviation * np.sqrt(2 / np.pi) * np.exp(-(z**2)) + drag.current * erf(z)
            damping = damping + (drag.force @ moored.basis).T * (2 * mean_speed) @ drag.velocity @ moored.basis
        return damping

    @cached_property
    def modes(self) -> tuple[Floats, Floats, Floats]:
        """The natural frequencies, their shapes in the basis, and their damping ratios before the least is applied."""
        squares, shapes = np.linalg.eigh((self.stiffness + self.stiffness.T) / 2)
        natural = np.sqrt(np.maximum(squares, TETHER**2))
        damping = self.loading.moored.coefficients(natural)[1] + self.added_damping
        return natural, shapes, np.einsum("ik,kij,jk->k", shapes, damping, shapes) / (2 * natural)

    def receptance(self, mu: Floats, coefficients: tuple[Floats, Floats], decay: float = 0.0) -> Complexes:
        """(mu, shapes, shapes): the motion under a unit force, with its memory cut short by exp(−decay t)."""
        natural, shapes, ratios = self.modes
        lacking = shapes * (2 * natural * np.maximum(LEAST_DAMPING - ratios, 0)) @ shapes.T
        inertia, damping = coefficients
        s = (decay - 1j * mu)[:, None, None]
        return np.linalg.inv(self.stiffness + s * (damping + self.added_damping + lacking) + s**2 * inertia)

    @cached_property
    def _receptance(self) -> Complexes:
        return self.receptance(SLOW_FREQUENCIES, self.loading.moored.slow_coefficients)

    @staticmethod
    def _moments(spectrum: Floats) -> Floats:
        return np.tensordot(SLOW_FREQUENCIES ** np.arange(3)[:, None], spectrum, 1)

    @cached_property
    def of_drift(self) -> Floats:
        """(3, shapes, shapes): the spectral moments m0, m1 and m2 of the slow motion. The first is its covariance."""
        receptance = self._receptance
        return self._moments((receptance @ self.loading.drift_spectrum @ np.swapaxes(receptance, 1, 2).conj()).real)

    @cached_property
    def of_gusts(self) -> Floats:
        """Likewise."""
        motion = self._receptance @ self.loading.gusts[..., None]
        return self._moments((motion * np.swapaxes(motion, 1, 2).conj()).real)

    @cached_property
    def fender_forces(self) -> Complexes:
        """(omega, dolphins, directions), in waves of unit amplitude: f = −k (x0 + G f)."""
        free, flexibility = self.loading.at_dolphins
        slopes = self.local_stiffness.diagonal()[self.loading.moored.moorings.of_dolphins, None]
        return np.linalg.solve(np.eye(len(slopes)) + slopes * flexibility, -slopes * free) if len(slopes) else free

    @cached_property
    def in_waves(self) -> Complexes:
        """(omega, modes, directions)."""
        return self.loading.free_motions + self.loading.flexibility @ self.fender_forces

    @cached_property
    def of_waves(self) -> Floats:
        """(3, modes, modes), as `of_drift`."""
        motions = self.in_waves * self.loading.wave_deviations
        columns = [np.hstack(list(motions * self.loading.omega[:, None, None] ** power)) for power in (0, 0.5, 1)]
        return np.array([(each @ each.conj().T).real for each in columns])

    def next_deviations(self) -> Floats:
        """`deviations` and then `speeds`, as this motion has them."""
        loading = self.loading
        rows = loading.gauges @ loading.moored.basis
        variances = np.sum(rows @ (self.of_drift + self.of_gusts)[::2] * rows, axis=-1)
        free, flexibility = loading.at_strokes
        power = np.sum(np.abs((free + flexibility @ self.fender_forces) * loading.wave_deviations) ** 2, axis=2)
        count = len(self.deviations)
        both = [variances[0, :count] + power.sum(axis=0), variances[1, count:] + loading.flow_variances]
        return np.sqrt(np.maximum(np.concatenate(both), 0))

    @property
    def fender_spectrum(self) -> Complexes:
        """(frequencies, dolphins, dolphins): each solved frequency's part in the covariance of the fenders' forces."""
        forces = self.fender_forces * self.loading.wave_deviations
        return np.tensordot(self.loading.between.T, forces @ forces.mT.conj(), 1)

    @property
    def is_held(self) -> bool:
        """Whether the moorings, and not the tether, keep it in a position that is stable."""
        load = np.linalg.norm(self.loading.mean_force)
        lowest = np.linalg.eigvals(self.stiffness).real.min()
        return bool(TETHER**2 * np.linalg.norm(self.position) <= _ON_THE_TETHER * load + 1e-9 and lowest > 0)


def settle(moored: Moored, storm: Storm) -> tuple[Motion, bool]:
    """The motion whose deviations are those that it was linearised for, and whether that was reached."""
    loading = Loading(moored, storm)
    moorings = moored.moorings
    count = len(moorings.strokes)
    guess = np.zeros(len(loading.gauges))
    guess[len(moorings.lines) : count] = [each.stroke / 2 for each in moorings.dolphins]
    guess[count:] = 0.1
    position = np.zeros(moored.basis.shape[1])
    relaxation, last = np.full(len(guess), 0.7), np.zeros(len(guess))
    best: tuple[float, Motion, bool] | None = None
    for _ in range(_ROUNDS):
        position, balanced = equilibrium(moored, loading.mean_force, guess[:count], position)
        motion = Motion(loading, position, guess[:count], guess[count:])
        found = motion.next_deviations()
        floor = np.concatenate(
            [np.full(len(part), 0.01 * part.max(initial=0) + 1e-9) for part in np.split(found, [count])]
        )
        change = np.log((found + floor) / (guess + floor))
        if best is None or np.abs(change).max(initial=0) < best[0]:
            best = np.abs(change).max(initial=0), motion, balanced
        if best[0] < _SETTLED:
            break
        relaxation = np.where(change * last < 0, relaxation / 2, np.minimum(1.3 * relaxation, 1))
        step = np.where(guess > 0, np.clip(relaxation * change, -0.7, 0.7), change)
        guess, last = np.maximum((guess + floor) * np.exp(step) - floor, 1e-12), change
    assert best
    return best[1], bool(best[2] and best[0] < _NEARLY_SETTLED)
