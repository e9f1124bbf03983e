"""From the tables of seas and checks to the basis of a design."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from megafloat.arrays import Floats
from megafloat.case.schema.seas import CheckTable, ContourTable, DesignTables, SpectrumTable, StateTable, StormsTable
from megafloat.design.basis import (
    Area,
    DesignBasis,
    Extremes,
    Flow,
    LongTerm,
    Seas,
    SnCurve,
    StressOptions,
    StressPoint,
)
from megafloat.design.checks import CRITERIA
from megafloat.errors import InputError
from megafloat.sea.contours import Climate
from megafloat.sea.spectra import SeaState, Sector, Shape, Swell, jonswap, tabulated, tma

_USUAL_GAMMA = 3.3
_SWELL_GAMMA = 5.0
"""A swell is narrower than a wind sea. It is a choice."""


@lru_cache(maxsize=4)
def _tabulated(rows: tuple[tuple[float, float], ...]) -> Shape:
    return tabulated(*np.transpose(rows))


def _shape(table: SpectrumTable) -> Shape:
    if table.spectrum_table:
        return _tabulated(table.spectrum_table)
    return jonswap((table.gamma or _USUAL_GAMMA) if table.spectrum in ("jonswap", "tma") else 1.0)


def _system(table: SpectrumTable, hs: float, kind: str, period: float, gamma: float | None = None) -> SeaState:
    shape = jonswap(gamma) if gamma else _shape(table)
    if table.depth:
        shape = tma(gamma or table.gamma or _USUAL_GAMMA, table.depth, kind, period)
    return SeaState.of(hs, shape, kind, period)


def _in_sector(state: SeaState, table: SpectrumTable, own: tuple[float, float] | None = None) -> SeaState:
    limits = own or getattr(table, "headings", None)
    return replace(state, sector=Sector(*limits)) if limits and Sector(*limits).width < 360 else state


def _state(table: SpectrumTable, state: StateTable) -> SeaState:
    """A swell's spectrum is JONSWAP's, whatever the wind sea's is."""
    found = _in_sector(_system(table, state.hs, *state.period, state.gamma), table, state.headings)
    if not (swell := state.swell):
        return found
    system = SeaState.of(swell.hs, jonswap(swell.gamma or _SWELL_GAMMA), *swell.period)
    return replace(found, swell=Swell(system, swell.heading, swell.spreading))


def sea_states(table: SpectrumTable, states: tuple[StateTable, ...]) -> tuple[SeaState, ...]:
    """A tabulated spectrum with no states is taken as it is."""
    if states:
        return tuple(_state(table, state) for state in states)
    shape = _shape(table)
    return (_in_sector(SeaState(float(4 * np.sqrt(shape.cumulative[-1])), shape), table),)


def _contour(table: ContourTable, angles: Floats) -> tuple[Floats, Floats]:
    climate = Climate(table.scale, table.shape, table.location, table.mean, table.deviation)
    with np.errstate(all="ignore"):
        hs, period = climate.contour(table.return_period, table.state_duration, angles)
    if not (np.all(hs <= 100) and np.all((period > 0.01) & (period < 1000))):
        raise InputError(
            f"storms.contour: it reaches Hs {hs.max():.3g} m and periods from {period.min():.3g} to {period.max():.3g} "
            "s. Check its coefficients."
        )
    return hs, period


def storm_states(table: StormsTable) -> tuple[SeaState, ...]:
    """Of a contour, points on the half that is higher than the median sea."""
    if not (contour := table.contour):
        return sea_states(table, table.states)
    angles = np.pi * ((np.arange(contour.points) + 0.5) / contour.points - 0.5)
    return tuple(
        _in_sector(_system(table, float(hs), contour.period, period), table)
        for hs, period in zip(*_contour(contour, angles), strict=True)
    )


def _flow(tables: DesignTables, key: str) -> Flow | None:
    """Of the "wind" or the "current". A storm's own speed and heading go before the table's."""
    table = getattr(tables, key)
    if not (table and tables.storms):
        return None
    states = tables.storms.states or (None,) * len(storm_states(tables.storms))

    def by_storm(name: str) -> tuple:
        own = (getattr(state, f"{key}_{name}", None) for state in states)
        return tuple(getattr(table, name) if each is None else each for each in own)

    if None in by_storm("speed"):
        raise InputError(f"{key}.speed is missing. Add it, or give every storm its {key}_speed.")
    areas = tuple(Area(**each.model_dump()) for each in table.areas)
    return Flow(areas, by_storm("speed"), by_storm("heading"), getattr(table, "gusts", False))


def design_basis(tables: DesignTables) -> DesignBasis:
    storms, scatter, fatigue, check = tables.storms, tables.scatter, tables.fatigue, tables.check or CheckTable()
    contour = None
    if storms and storms.contour:
        hs, period = _contour(storms.contour, np.linspace(-np.pi, np.pi, 181))
        periods = _shape(storms).periods
        contour = np.column_stack([hs, period * periods["tz"] / periods[storms.contour.period]])
    long_term = None
    if scatter:
        weights = np.array([state.weight for state in scatter.states])
        curve = SnCurve(**fatigue.model_dump()) if fatigue else None
        long_term = LongTerm(
            Seas(sea_states(scatter, scatter.states), scatter.spreading),
            weights / weights.sum(),
            scatter.return_period,
            curve,
        )
    limits = {
        criterion.name: limit * criterion.key.to_si
        for criterion in CRITERIA
        if criterion.key and (limit := getattr(check, criterion.key.name))
    }
    return DesignBasis(
        storms=Seas(storm_states(storms), storms.spreading) if storms else None,
        extremes=Extremes(storms.waves or 1000.0, storms.duration, storms.risk) if storms else Extremes(),
        contour=contour,
        long_term=long_term,
        stress=StressOptions(
            tuple(StressPoint(**point.model_dump()) for point in check.points),
            check.shear,
            False if check.still_water is None and check.still_water_moment is not None else check.still_water,
            check.still_water_moment or 0.0,
            check.transverse_bending,
            check.corners,
        ),
        limits=limits,
        asks_for_checks=bool(tables.check or fatigue),
        checks_cushions=check.cushions,
        checks_contact=check.contact,
        wind=_flow(tables, "wind"),
        current=_flow(tables, "current"),
        checks_line_dynamics=check.line_dynamics,
        allows_for_slow_drift=check.slow_drift,
        state_duration=storms.contour.state_duration if storms and storms.contour else None,
        counts_waves=bool(storms and (storms.waves or storms.duration)),
    )
