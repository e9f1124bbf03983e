"""What the two time-domain models share: the calm state, the linearisation, and the march in time."""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np
from scipy.integrate import LSODA
from scipy.optimize import root

from megafloat.arrays import Complexes, Floats
from megafloat.errors import OutOfRange
from megafloat.sea.trains import WaveTrain
from megafloat.sea.water import Water

_TOLERANCE = 1e-4
"""Of each step, as a share of the state's change from rest, or of its scale."""
_STALLED = 20_000
"""Steps for one simulated second."""


class Instant(NamedTuple):
    rates: Floats
    signals: dict[str, Any]


Rates: TypeAlias = Callable[[float, Floats], Instant]


class Model(Protocol):
    @property
    def scale(self) -> Floats:
        """A small change of each state, like that in a wave of one centimetre."""

    @property
    def speed(self) -> float: ...

    @property
    def water(self) -> Water: ...

    def at_rest(self) -> Floats: ...

    def held(self) -> "Model":
        """With no forcing other than the waves."""

    def in_waves(self, waves: WaveTrain) -> Rates: ...


def march(rates: Rates, start: Floats, scale: Floats, times: Floats) -> tuple[list[Floats], str | None]:
    """The states at ``times``, as far as the model holds; and why it stopped, if it did."""
    states, step = [start], float(times[1] - times[0])
    time, state, longest = float(times[0]), start, max(step, 0.05)
    # A trial step may leave the model's range though the true path does not. So it is tried again with shorter steps.
    for retries in range(10_000):
        solver = LSODA(
            lambda t, y: rates(t, start + y).rates,
            time,
            state - start,
            times[-1],
            rtol=_TOLERANCE,
            atol=_TOLERANCE * scale,
            max_step=longest,
            first_step=min(longest / 100, times[-1] - time),
        )
        began, steps = time, 0
        try:
            while solver.status == "running" and (longest >= 0.05 or time < began + 0.2):
                solver.step()
                steps += 1
                if (
                    solver.status == "failed"
                    or steps > _STALLED * (1 + solver.t - began)
                    or not np.isfinite(solver.y).all()
                ):
                    return (
                        states,
                        f"At {time:.3g} s: The integration stalled. Check the volumes and the valves' signals.",
                    )
                due, path = times[len(states) : np.searchsorted(times, solver.t, "right")], solver.dense_output()
                states += [start + path(t) for t in due]
                time, state = solver.t, start + solver.y
        except OutOfRange as error:
            if longest < 1e-3 or retries > 1000:
                return states, f"At {time:.3g} s: {error}"
            longest /= 10
        else:
            if solver.status == "finished":
                break
            longest = max(step, 0.05)
    return states, None


def rest_state(rates: Rates, guess: Floats, scale: Floats) -> Floats:
    """By a root finder; from where a march has led, if the guess is too far off."""
    for seconds in (0, 5, 60):
        if seconds:
            states, stop = march(rates, guess, scale, np.array([0.0, seconds]))
            if stop:
                raise OutOfRange(f"The craft finds no rest in calm water. {stop}")
            guess = states[-1]
        try:
            found = root(
                lambda z, guess=guess: rates(0.0, guess + (z - 100) * scale).rates / scale,
                np.full(len(scale), 100.0),
                options={"factor": 0.1, "xtol": 1e-13},
            )
        except OutOfRange:
            continue
        if np.abs(found.fun).max() < 1e-6:
            return guess + (found.x - 100) * scale
    raise OutOfRange("The craft finds no rest in calm water. Check its mass, its fans and its leaks.")


def _flat(instant: Instant) -> Floats:
    return np.concatenate([instant.rates, *map(np.ravel, instant.signals.values())])


def _slopes(model: Model, rest: Floats) -> Floats:
    """Of the rates and then the signals, by the state."""
    calm = model.held().in_waves(WaveTrain())
    return np.column_stack(
        [_flat(calm(0.0, rest + step)) - _flat(calm(0.0, rest - step)) for step in np.diag(1e-3 * model.scale)]
    ) / (2e-3 * model.scale)


def poles(model: Model, rest: Floats) -> Complexes:
    """Of the linearised model, which moves like exp(pole · t)."""
    return np.sort_complex(np.linalg.eigvals(_slopes(model, rest)[: len(rest)]))


def linear_response(model: Model, rest: Floats, omega: float, heading: float) -> dict[str, Complexes]:
    """Each signal's complex amplitude in the linearised model, for a wave of unit amplitude."""
    small, count, slopes = 1e-5, len(rest), _slopes(model, rest)
    trains = [WaveTrain(np.array([small * phase], complex), np.array([omega]), heading) for phase in (1, -1, -1j, 1j)]
    instants = [model.held().in_waves(train)(0.0, rest) for train in trains]
    forcing = np.array([1, -1, 1j, -1j]) @ np.array([_flat(instant) for instant in instants]) / (2 * small)
    sigma = trains[0].encounter(model.speed, model.water.gravity)[0]
    state = np.linalg.solve(-1j * sigma * np.eye(count) - slopes[:count], forcing[:count])
    shapes = {name: np.shape(value) for name, value in instants[0].signals.items()}
    parts = np.split(
        slopes[count:] @ state + forcing[count:],
        np.cumsum([np.prod(shape, dtype=int) for shape in shapes.values()])[:-1],
    )
    return {name: part.reshape(shape) for (name, shape), part in zip(shapes.items(), parts, strict=True)}
