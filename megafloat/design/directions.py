"""Sea states on the solved headings: where each may travel, and how its wind sea and its swell add up.

A *system* is one wind sea or one swell. The wind seas come first, one for each state, and then the swells.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from megafloat.arrays import Floats, Integers, Mask
from megafloat.design.headings import WIDEST_GAP, Headings, Peaks, turn
from megafloat.design.view import View
from megafloat.errors import InputError
from megafloat.sea.spectra import SAME_HEADING, SeaState, Sector


@dataclass(frozen=True, eq=False)
class Seaways:
    view: View
    states: Sequence[SeaState]
    spreading: float | None = None
    """Of the wind seas."""

    @cached_property
    def headings(self) -> Headings:
        return Headings.of(self.view)

    @cached_property
    def systems(self) -> list[SeaState]:
        return [*self.states, *(state.swell.state for state in self.states if state.swell)]

    @cached_property
    def owners(self) -> Integers:
        """The state of each system."""
        return np.array([*range(len(self.states)), *(k for k, state in enumerate(self.states) if state.swell)], int)

    @property
    def long_crested(self) -> list[SeaState]:
        return long_crested(self.states, self.spreading)

    def systems_of(self, state: int) -> list[int]:
        return np.flatnonzero(self.owners == state).tolist()

    def is_spread(self, state: int) -> bool:
        """Whether it has waves of several headings at once."""
        swell = self.states[state].swell
        return bool(self.spreading or (swell and (swell.spreading or swell.heading is not None)))

    def direction_weights(self, system: int, degree: int = 1) -> Floats:
        """(headings, circle): where its waves travel, if its state's mean heading is each solved one."""
        swell = self.states[self.owners[system]].swell if system >= len(self.states) else None
        if swell:
            return self.headings.weights(swell.spreading, degree, swell.heading)
        return self.headings.weights(self.spreading, degree)

    def combined(
        self, values: Floats, partners: Integers | None, degree: int = 1, signs: Floats | None = None
    ) -> Floats:
        """Σ ∫ D(β − β0) m(β) dβ over each state's systems, (states, headings, places), from m (systems, headings, places).

        m is a spline of this degree through the headings. ``signs`` (circle, places) are for what turns with the sea.
        """

        def spread(rows: slice | int, system: int) -> Floats:
            if not self.is_spread(self.owners[system]) or (system < len(self.states) and not self.spreading):
                return values[rows]
            around = self.headings.unfold(values[rows], partners)
            return self.direction_weights(system, degree) @ (around if signs is None else around * signs)

        count = len(self.states)
        total = spread(slice(count), 0)
        if len(self.systems) > count:
            total = total.copy()
            for system in range(count, len(self.systems)):
                total[self.owners[system]] += spread(system, system)
        return total

    def by_state(self, values: Floats, how: np.ufunc = np.add) -> Floats:
        """Of values that go by system."""
        total = values[: len(self.states)].copy()
        how.at(total, self.owners[len(self.states) :], values[len(self.states) :])
        return total

    @cached_property
    def travels(self) -> Mask:
        """(states, headings): whether each may have that mean heading."""
        return np.array([self.headings.within(state.sector) for state in self.states])

    @cached_property
    def likelihoods(self) -> dict[int, Floats]:
        """(states, circle): of each state's mean heading. They go by the degree of the spline, 1 or 3."""
        sectors = {state.sector for state in self.states}
        found = {(sector, degree): self.headings.likelihood(sector, degree) for sector in sectors for degree in (1, 3)}
        return {degree: np.array([found[state.sector, degree] for state in self.states]) for degree in (1, 3)}

    def nearly_travels(self, beyond: int = 0) -> Mask:
        """With the nearest headings outside a sector whose ends were not solved, and so many further."""
        headings = self.headings
        return np.array([headings.within(s.sector and headings.spanning(s.sector, beyond)) for s in self.states])

    def counts(self, peaks: Peaks) -> Mask:
        """(states, circle, places): whether each heading, or the top of its peak, lies in the state's sector."""
        circle = self.headings.circle[:, None]
        return np.array(
            [
                sector.holds(circle) | sector.holds(circle + offset)
                if (sector := state.sector)
                else np.ones(offset.shape, bool)
                for state, offset in zip(self.states, peaks.offset, strict=True)
            ]
        )


def long_crested(states: Sequence[SeaState], spreading: float | None) -> list[SeaState]:
    """Each system as a state of its own, whose sector holds all its waves."""

    def alone(system: SeaState, sector: Sector | None, spread: float | None) -> SeaState:
        return replace(system, swell=None, sector=sector.widened(90) if sector and spread else sector)

    found = [alone(state, state.sector, spreading) for state in states]
    for state, swell in ((state, state.swell) for state in states if state.swell):
        sector = state.sector if swell.heading is None else Sector(swell.heading, swell.heading)
        found.append(alone(swell.state, sector, swell.spreading))
    return found


def needed_headings(states: Sequence[SeaState]) -> list[float]:
    """The sectors' ends, and the swells' own headings."""
    ends = {end for state in states if state.sector for end in (state.sector.first, state.sector.last)}
    swells = {state.swell.heading for state in states if state.swell and state.swell.heading is not None}
    return sorted({heading % 360 for heading in ends | swells})


def broken_planes(states: Sequence[SeaState], with_sectors: bool) -> str:
    """Of "x" and "y", those in which a swell's own heading, or with ``with_sectors`` a sector, is not its own image."""
    sectors = [s.sector for s in states if s.sector and with_sectors]
    sectors += [Sector(s.swell.heading, s.swell.heading) for s in states if s.swell and s.swell.heading is not None]
    middles = np.array([sector.first + sector.width / 2 for sector in sectors])
    return "".join(
        name for name, twice in (("x", 180), ("y", 0)) if np.any(np.abs(turn(2 * middles - twice)) > SAME_HEADING)
    )


def check_directions(headings: Headings, states: Sequence[SeaState], spreading: float | None, key: str) -> None:
    """``key`` is that of their table."""
    mend = 'Add some to waves.headings, or use "auto".'
    if set(broken_planes(states, with_sectors=False)) & set(headings.planes):
        raise InputError(
            f"{key}: a swell's own heading breaks the symmetry that this run used. Run the case with these seas."
        )
    if (spreading or any(state.swell and state.swell.spreading for state in states)) and not headings.goes_round:
        start = headings.circle[np.argmax(headings.gaps)]
        raise InputError(
            f"spreading: short-crested seas need headings all round, at most {WIDEST_GAP:g}° apart, but there are none from "
            f"{start:g}° to {(start + headings.gaps.max()) % 360:g}°. {mend}"
        )
    for number, state in enumerate(states, 1):
        between_will_do = key == "scatter" and headings.goes_round
        if state.sector and not (between_will_do or headings.within(state.sector).any()):
            raise InputError(f"{key}: state {number} travels at {state.sector}, where no heading is solved. {mend}")
        swell = state.swell
        if (
            swell
            and swell.heading is not None
            and not swell.spreading
            and not headings.within(Sector(swell.heading, swell.heading)).any()
        ):
            raise InputError(
                f"{key}: the swell of state {number} travels at {swell.heading:g}°, which is not solved. {mend}"
            )
