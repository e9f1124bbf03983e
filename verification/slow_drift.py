"""A moored body in surge, sway and yaw, simulated in time, to set beside the station-keeping analysis.

The simulation shares no code with that analysis. It sums random waves, turns the body through finite angles, takes its
lines from MoorPy's catenary, and keeps the drag and the fenders nonlinear. Mass and damping are constants, so that no
convolution is needed.
"""

from dataclasses import dataclass

import numpy as np

from megafloat.mooring.catenary import Catenary, Segment
from megafloat.mooring.extremes import analyse
from megafloat.mooring.fenders import Dolphin
from megafloat.mooring.lines import Line
from megafloat.mooring.model import Drag, Moored, Storm
from megafloat.mooring.simulation import as_simulated, needs_simulation
from megafloat.mooring.system import Moorings, on_rigid_body
from megafloat.sea.spectra import SeaState, jonswap

PLANAR = [0, 1, 5]
DURATION = 5400.0
_RUN_UP = 1100.0
_STEPS = 2**14
_HIGHEST = 2.6
"""In rad/s, of the waves."""
_LINEAR_FENDER = ((0, 0), (1, 1))
_BUCKLING_FENDER = ((0, 0), (0.15, 0.7), (0.3, 1.0), (0.6, 0.92), (0.9, 1.0), (1.0, 1.3))
_PNEUMATIC_FENDER = ((0, 0), (0.33, 0.12), (0.67, 0.42), (1, 1))


@dataclass(frozen=True)
class Case:
    kind: str
    mass: float
    arm: float
    """Of the moorings and of the watched point. The radius of gyration is 0.6 of it."""
    state: SeaState
    heading: float
    drift: float
    """In N/m², in short waves."""
    drift_onset: float
    lag: float
    """The QTF is Newman's and i lag (ωi − ωj) drift."""
    sway_ratio: float
    """The first-order motion in long waves, for a metre of their amplitude."""
    damping: float
    """In 1/s."""
    drag: float
    """In 1/m."""
    current: float
    wind: float
    """Its mean force, at 25 m/s."""
    spreading: float
    lines: tuple[Line, ...] = ()
    dolphins: tuple[Dolphin, ...] = ()

    @property
    def inertia(self):
        return self.mass * np.array([1, 1, (0.6 * self.arm) ** 2])

    @property
    def directions(self):
        """With their weights."""
        offsets = np.radians([-60, -30, 0, 30, 60] if self.spreading else [0])
        weights = np.cos(offsets) ** self.spreading
        return self.heading + offsets, weights / weights.sum()

    def pattern(self, heading):
        return np.array([np.cos(heading), np.sin(heading), 0.08 * self.arm * np.sin(2 * heading)])

    def drift_coefficient(self, omega):
        return self.drift / (1 + (self.drift_onset / omega) ** 6)

    def excitation(self, omega):
        return -1j * self.mass * self.sway_ratio * omega**2 / (1 + (omega / 0.7) ** 4)


def _spread_mooring(rng, kind, arm):
    depth = rng.uniform(*{"chain": (100, 300), "shallow": (30, 60), "taut": (500, 1200)}[kind])
    if kind == "taut":
        span = depth * rng.uniform(1.0, 1.5)
        segment = Segment(np.hypot(span, depth) * 0.985, 70.0, rng.uniform(1e8, 3e8), 1e7, 0.17, 30.0, 1.2)
    else:
        length, weight = rng.uniform(700, 900), rng.uniform(2000, 6000)
        sag = depth * rng.uniform(0.6, 3.0)  # H/w
        hanging = np.sqrt(depth**2 + 2 * depth * sag)
        length = max(length, 1.3 * hanging)
        span = length - hanging + sag * np.arcsinh(hanging / sag)
        segment = Segment(length, weight, weight * 5e5, 1e7, 0.3, weight / 8.5, 1.2)
    angles = 2 * np.pi * (np.arange(count := rng.choice([3, 4, 6])) / count + rng.random())
    outwards = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    catenary = Catenary((segment,), True)
    return tuple(Line("", arm * out, (arm + span) * out - [0, 0, depth], catenary) for out in outwards)


def _dolphins(rng, kind, arm, capacity):
    shape = {"linear": _LINEAR_FENDER, "buckling": _BUCKLING_FENDER, "pneumatic": _PNEUMATIC_FENDER}[kind]
    curve = np.array(shape) * [rng.uniform(1.0, 3.0), capacity]
    gap, own = rng.choice([0.0, 0.1, 0.3, 1.0]), 8 * capacity
    places = [
        ((arm, 0, 0), (0, 1, 0)),
        ((-arm, 0, 0), (0, 1, 0)),
        ((0, arm / 4, 0), (1, 0, 0)),
        ((0, -arm / 4, 0), (1, 0, 0)),
    ]
    return tuple(Dolphin("", np.array(p), np.array(d, float), gap, curve, own, True, np.inf, np.inf) for p, d in places)


KINDS = ("chain", "shallow", "taut", "linear", "buckling", "pneumatic")


def drawn(seed, kind):
    rng = np.random.default_rng([seed, KINDS.index(kind)])

    def between(low, high):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    has_lines = kind in KINDS[:3]
    hs = rng.uniform(*(4, 10) if has_lines else (1.5, 4))
    state = SeaState.of(hs, jonswap(float(rng.choice([1.0, 3.3]))), "tp", np.sqrt(hs) * rng.uniform(3.8, 5.2))
    mass, arm = between(1.5e7, 2e8), rng.uniform(40, 100)
    drift = between(8e4, 4e5) * (1 if has_lines else 3)
    sway_ratio = rng.choice([0.0, 0.3, 0.8]) * (0.5 if kind == "shallow" else 1)
    capacity = (drift * hs**2 / 8 * 2 + mass * sway_ratio * hs * 0.05) * between(1.5, 6)
    return Case(
        kind=kind,
        mass=mass,
        arm=arm,
        state=state,
        heading=rng.uniform(0, 2 * np.pi),
        drift=drift,
        drift_onset=rng.uniform(0.5, 0.9),
        lag=rng.choice([0.0, 0.0, 2.0]),
        sway_ratio=sway_ratio,
        damping=between(0.002, 0.04) if has_lines else between(0.01, 0.15),
        drag=rng.choice([0.0, between(0.003, 0.03)]),
        current=rng.choice([0.0, 0.8]),
        wind=rng.choice([0.0, 0.0, drift * hs**2 / 16]),
        spreading=rng.choice([0.0, 0.0, 4.0]),
        lines=_spread_mooring(rng, kind, arm) if has_lines else (),
        dolphins=() if has_lines else _dolphins(rng, kind, arm, capacity),
    )


def described(case):
    """As the analysis takes it."""
    whole = on_rigid_body(case.lines, case.dolphins, np.zeros(3))
    moorings = Moorings(case.lines, case.dolphins, whole.motion[:, PLANAR], whole.arms)
    omega = np.linspace(0.15, _HIGHEST, 99)
    inertia, damping = np.diag(case.inertia), np.diag(case.inertia * case.damping)
    at_rest = moorings.stiffness_at_rest
    headings, weights = case.directions
    patterns = np.array([case.pattern(each) for each in headings])
    drag, speeds = case.drag * case.inertia * [1, 1, case.arm], np.zeros(3)
    for _ in range(20):  # as the storm check does, the drag is linearised on the motions without fenders
        in_waves = damping + np.diag(np.sqrt(8 / np.pi) * drag * speeds)
        receptance = np.linalg.inv(at_rest - omega[:, None, None] ** 2 * inertia - 1j * omega[:, None, None] * in_waves)
        motions = case.excitation(omega)[:, None, None] * (patterns @ np.swapaxes(receptance, 1, 2))
        power = (case.state.density(omega) * omega**2)[:, None] * (weights @ np.abs(motions) ** 2)
        speeds = (speeds + np.sqrt(np.trapezoid(power, omega, axis=0))) / 2
    moored = Moored(
        moorings,
        np.eye(3),
        np.zeros((3, 3)),
        omega,
        np.tile(inertia, (len(omega), 1, 1)),
        np.tile(damping, (len(omega), 1, 1)),
        damping,
        np.array([[[1, 0, 0], [0, 1, case.arm]]]),
    )
    drift = case.drift_coefficient(omega)
    qtf = (drift[:, None] + drift) / 2 + 1j * case.lag * case.drift * (omega[:, None] - omega)
    wind = case.wind * case.pattern(case.heading)
    current = case.current * case.pattern(case.heading) * [1, 1, 0]
    storm = Storm(
        case.state,
        weights,
        motions,
        drift[:, None, None] * patterns,
        DURATION,
        None,
        wind + drag * current * abs(current),
        np.zeros((3, 3)),
        Drag(np.eye(3), np.diag(drag), current),
        wind,
        25.0,
        qtf[..., None] * (weights @ patterns) if case.lag else None,
        omega,
        receptance @ moorings.motion[moorings.of_dolphins].T,
    )
    return moored, storm


def analysed(case):
    """The extreme offset, the largest tension or fender force, and the whole outcome."""
    moored, storm = described(case)
    outcome, peaks = analyse(moored, storm)
    if needs_simulation(outcome, moored.moorings):
        outcome = as_simulated(outcome, peaks.motion)
    return outcome.offset, max([*outcome.tension, *moored.moorings.fender_forces(outcome.travel)]), outcome


def _forces(case, rng, seeds):
    """(steps, 3, seeds), over one period of the sea."""
    step = 2 * np.pi / (DURATION + _RUN_UP)
    omega = step * np.arange(1, int(_HIGHEST / step))

    def gaussian():
        return (rng.normal(size=(seeds, len(omega))) + 1j * rng.normal(size=(seeds, len(omega)))) / np.sqrt(2)

    def in_time(amplitudes):
        return np.fft.fft(np.pad(amplitudes, [(0, 0), (1, 0)]).astype(np.complex64), _STEPS)

    waves = [
        (case.pattern(heading), np.sqrt(2 * weight * case.state.density(omega) * step) * gaussian())
        for heading, weight in zip(*case.directions, strict=True)
    ]
    envelope = in_time(sum(each for _, each in waves)).conj()
    forces = np.zeros((3, seeds, _STEPS), np.float32)
    for mode in range(3):
        amplitudes = sum(pattern[mode] * each for pattern, each in waves)
        forces[mode] = in_time(case.excitation(omega) * amplitudes).real
        forces[mode] += (in_time(case.drift_coefficient(omega) * amplitudes) * envelope).real
    if case.lag:
        lagging = (2j * case.lag * case.drift * in_time(omega * sum(each for _, each in waves)) * envelope).real
        forces += np.multiply.outer(case.directions[1] @ [pattern for pattern, _ in waves], lagging)
    if case.wind:
        hertz = omega / (2 * np.pi)
        spectrum = 320 * 2.5**2 / (1 + (172 * hertz * 2.5**-0.75) ** 0.468) ** (5 / 3 / 0.468)
        speed = 25 + in_time(np.sqrt(2 * spectrum * hertz[0]) * gaussian()).real
        forces += np.multiply.outer(case.wind * case.pattern(case.heading), (speed / 25) ** 2)
    return np.ascontiguousarray(forces.transpose(2, 0, 1))


def _line_law(case):
    """From the fairleads' places in the plane, as complex numbers, to their forces and tensions."""
    from moorpy.Catenary import catenary

    line = case.lines[0]
    segment, height = line.catenary.segments[0], line.chord[2]
    at_rest = np.hypot(*line.chord[:2])
    spans = at_rest + np.linspace(-1, 1, 301) ** 3 * 0.1 * at_rest + np.linspace(-1, 1, 301) * 0.1 * at_rest
    ends = [catenary(span, height, segment.length, segment.axial_stiffness, segment.weight)[2:4] for span in spans]
    horizontal, vertical = np.abs(ends).T
    anchors = np.array([complex(*each.anchor[:2]) for each in case.lines])[:, None]

    def law(places):
        towards = anchors - places
        span = np.abs(towards)
        return np.interp(span, spans, horizontal) * towards / span, np.interp(
            span, spans, np.hypot(horizontal, vertical)
        )

    return law, np.array([complex(*each.fairlead[:2]) for each in case.lines])[:, None]


def _fender_law(case):
    dolphin = case.dolphins[0]
    deflection, force = dolphin.curve.T
    deflection, force = (
        np.append(deflection, deflection[-1] + 100),
        np.append(force, force[-1] + 100 * max(np.diff(force) / np.diff(deflection))),
    )
    travels = dolphin.gap + deflection + force / dolphin.stiffness
    points = np.array([complex(*each.point[:2]) for each in case.dolphins])[:, None]
    directions = np.array([complex(*each.direction[:2]) for each in case.dolphins])[:, None]

    def law(places):
        travel = ((places - points) * directions.conj()).real
        size = np.interp(np.abs(travel), travels, force)
        return -np.sign(travel) * size * directions, size

    return law, points


def simulated(case, seeds, seed=0):
    """(seeds,) twice: the largest offset, and the largest load in the mooring where that is highest on average."""
    forces = _forces(case, np.random.default_rng(seed), seeds)
    law, points = _line_law(case) if case.lines else _fender_law(case)
    inertia = case.inertia[:, None]
    current = (case.current * case.pattern(case.heading) * [1, 1, 0])[:, None]
    drag = case.drag * np.array([[1], [1], [case.arm]])
    parts = 1 if case.lines else 3
    dt = (DURATION + _RUN_UP) / _STEPS / parts
    start = int(_STEPS * _RUN_UP / (DURATION + _RUN_UP))
    x, v, push = np.zeros((3, 3, seeds))
    offset, loads = np.zeros(seeds), np.zeros((len(points), seeds))
    for k in range(_STEPS * parts):
        step, part = divmod(k, parts)
        centre, turn = x[0] + 1j * x[1], np.exp(1j * x[2])
        arms = turn * points
        pulls, sizes = law(centre + arms)
        total = pulls.sum(axis=0)
        push[0], push[1], push[2] = total.real, total.imag, (arms.conj() * pulls).imag.sum(axis=0)
        force = forces[step] + part / parts * (forces[(step + 1) % _STEPS] - forces[step]) if part else forces[step]
        ramp = min(3 * step / start, 1)
        # Leapfrog, with the damping at the mean of the two velocities.
        of_drag = drag * np.abs(v - current)
        rate = (case.damping + of_drag) * dt / 2
        v = ((1 - rate) * v + dt * ((ramp * force + push) / inertia + of_drag * current)) / (1 + rate)
        if step >= start:
            np.maximum(offset, np.abs(centre + (turn - 1) * case.arm), out=offset)
            np.maximum(loads, sizes, out=loads)
        x = x + dt * v
    return offset, loads[loads.mean(axis=1).argmax()]
