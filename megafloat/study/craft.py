"""Take a craft's case to its results."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from megafloat.assembly.craft import air_lifted_vessel, fast_ship, split_cushion_ship
from megafloat.assembly.hulls import placed
from megafloat.backends.host import HostBackend
from megafloat.case.design_basis import sea_states, storm_states
from megafloat.case.loading import CraftCase
from megafloat.case.schema.craft import AirLiftedTables, FastShipTables, SplitCushionTables, TimeDomainTables
from megafloat.craft.air_lifted import AirLiftedVessel
from megafloat.craft.analysis import Schedule, simulate
from megafloat.craft.patch import AT_CRITICAL
from megafloat.craft.simulation import Model
from megafloat.craft.split_cushion import SplitCushionShip
from megafloat.design.storms import variance_weights
from megafloat.design.warnings import sea_warnings
from megafloat.errors import InputError
from megafloat.execution.options import Options
from megafloat.execution.progress import Progress
from megafloat.execution.solves import PanelSolves
from megafloat.response.floater import Floater
from megafloat.response.model import FloaterModel
from megafloat.results.dataset import identity
from megafloat.results.records import Record
from megafloat.results.statistics import sea_table
from megafloat.results.variable import Statistic
from megafloat.sea.trains import WaveTrain
from megafloat.study.responses import Responses


def solve_craft(case: CraftCase, options: Options, progress: Progress) -> xr.Dataset:
    """If the model left its range, the attribute "stopped" says why, and what was not reached is NaN."""
    tables, host = case.tables, HostBackend()
    solver = _HullSolver(options, progress)
    with placed(case):
        if isinstance(tables, AirLiftedTables):
            vessel, warnings = air_lifted_vessel(tables)
            with host.shared_between(1):
                results, stop = _transfer_functions(vessel, tables, progress)
            warnings += sea_warnings(results)
        else:
            assert isinstance(tables, TimeDomainTables)
            model = _time_domain_model(case, solver)
            schedule = _schedule(tables, model)
            with host.shared_between(1), progress.counting(len(schedule.trains), "runs"):
                results, stop = simulate(model, schedule, progress.advance)
            warnings = list(_warnings(model, schedule, results))
    attrs = identity(case) | {"craft": tables.craft, "warnings": json.dumps([*case.notes, *warnings])}
    attrs["panel_solves"] = solver.count
    return results.assign_attrs(attrs | ({"stopped": stop} if stop else {}))


def craft_findings(case: CraftCase) -> dict[str, Any]:
    """For `megafloat check`: the state in calm water, in SI units and radians."""
    warnings: list[str] = []
    with placed(case):
        if isinstance(case.tables, AirLiftedTables):
            vessel, warnings = air_lifted_vessel(case.tables)
            calm = {
                "mass": vessel.mass,
                "cushion_pressure": vessel.cushion.pressure,
                "cushion_area": vessel.cushion.swept[0],
            }
        else:
            model = _time_domain_model(case, _HullSolver(Options(), Progress(quiet=True)))
            calm = model.held().in_waves(WaveTrain())(0.0, model.at_rest()).signals
    listed = {name: np.asarray(value).tolist() for name, value in calm.items()}
    return {"title": case.title, "craft": case.tables.craft, "calm": listed, "warnings": [*case.notes, *warnings]}


class _HullSolver:
    """Solves the panels of a craft's side hulls, and counts the solves."""

    def __init__(self, options: Options, progress: Progress) -> None:
        self._options = options
        self._progress = progress
        self.count = 0

    def __call__(self, floater: Floater, omega: list[float], heading: float) -> list[Record]:
        model = FloaterModel(floater)
        with PanelSolves([model.problem], [None], omega, 0, self._options, self._progress) as solves:
            records = Responses([model], solves).at(omega, [heading])
        self.count += solves.count
        return list(records.values())


def _time_domain_model(case: CraftCase, solve: _HullSolver) -> Model:
    if isinstance(case.tables, SplitCushionTables):
        return split_cushion_ship(case.tables, case.path, case.valves, solve)
    assert isinstance(case.tables, FastShipTables)
    return fast_ship(case.tables)


def _schedule(tables: TimeDomainTables, model: Model) -> Schedule:
    time, sea, gravity = tables.time, tables.sea, tables.water.gravity
    times, ramp = time.step * np.arange(int(time.duration / time.step + 1e-9) + 1), time.settle / 3
    if not sea:
        return Schedule(times, time.settle, [WaveTrain()], regular=False)
    heading = float(np.radians(sea.heading))
    if not (sea.frequencies or sea.encounter_frequencies):
        train = WaveTrain.random(sea_states(sea, sea.states)[0], heading, sea.components, sea.seed, ramp)
        return Schedule(times, time.settle, [train], regular=False)
    met = np.array(sea.encounter_frequencies)
    omega = sea.frequencies or 2 * met / (1 + np.sqrt(1 + 4 * met * model.speed / gravity))
    trains = [
        WaveTrain(np.array([sea.amplitude or (sea.slope or 0) * gravity / w**2], complex), np.array([w]), heading, ramp)
        for w in omega
    ]
    periods = [2 * np.pi / train.encounter(model.speed, gravity)[0] for train in trains]
    if max(periods) > times[-1] - time.settle:
        raise InputError(
            f"time.duration: it must exceed time.settle by the longest period, {max(periods):.3g} s. Lengthen it."
        )
    if min(periods) < 12 * time.step:
        raise InputError(
            f"time.step: it cannot show the harmonics of a period of {min(periods):.3g} s. Make it at most a twelfth of that."
        )
    return Schedule(times, time.settle, trains, regular=True)


def _warnings(model: Model, schedule: Schedule, results: xr.Dataset) -> Iterator[str]:
    if (growth := results.poles.values.real.max()) > 1e-4:
        yield f"The calm-water state is unstable: a disturbance grows at {growth:.3g}/s. Check the gains and the stiffness."
    if isinstance(model, SplitCushionShip) and model.hulls.retardation.error > 0.05:
        yield f"The retardation functions fit the hulls' coefficients only to {model.hulls.retardation.error:.0%}. Change hulls.panel_size."
    if schedule.regular:  # a steady motion has no variance beyond that of its harmonics
        harmonics, rms = (abs(results.harmonics_pitch) ** 2).sum("harmonic") / 2, results.rms_pitch
        if len(late := results.omega.values[((harmonics < 0.9 * rms**2) & (rms > 1e-9)).values]):
            yield (
                f"The pitch is not periodic in the waves of {', '.join(f'{w:.3g}' for w in late)} rad/s. Lengthen "
                "time.settle; if that does not help, the motion has no one period."
            )
    gravity = model.water.gravity
    if schedule.regular and max(abs(t.amplitudes[0]) * t.frequencies[0] ** 2 / gravity for t in schedule.trains) > 0.44:
        yield "Some of the waves are steeper than 1/7, and would break. Give sea.slope in place of sea.amplitude."


def _transfer_functions(
    vessel: AirLiftedVessel, tables: AirLiftedTables, progress: Progress
) -> tuple[xr.Dataset, str | None]:
    omega, headings = np.array(tables.waves.listed_frequencies(tables.water)), np.radians(tables.waves.headings)
    sigma = omega[:, None] - omega[:, None] ** 2 * vessel.speed / tables.water.gravity * np.cos(headings)
    progress.say(f"The waves of the cushions' pressure, at up to {sigma.size} encounter frequencies")
    with progress.waiting("The cushions' waves"):
        escapes = vessel.escapes(sigma)
    responses, stop = np.full((*sigma.shape, 5), np.nan, complex), None
    with progress.counting(sigma.size, "waves"):
        for i, j in np.ndindex(sigma.shape):
            if np.isfinite(escapes[i, j]).all():
                responses[i, j] = vessel.respond(omega[i], float(headings[j]), escapes[i, j])
            else:
                stop = stop or f"At {omega[i]:g} rad/s and {np.degrees(headings[j]):g}°: {AT_CRITICAL}"
            progress.advance()
    waves, bow = ("omega", "wave_direction"), vessel.hulls.sections[-1, 0]
    results = xr.Dataset(
        {
            "RAO": ((*waves, "radiating_dof"), responses[..., :3], {"units": "m/m or rad/m"}),
            "cushion_pressure": ((*waves, "cushion"), responses[..., 3:], {"units": "Pa/m"}),
            "bow_acceleration": (
                waves,
                -(sigma**2) * (responses[..., 0] - bow * responses[..., 2]),
                {"units": "m/s2/m"},
            ),
            "escape_volume": ((*waves, "source"), escapes[..., 0, :], {"units": "m3/Pa"}),
            "escape_area": ((*waves, "source"), escapes[..., 1, :], {"units": "m2/Pa"}),
        },
        {
            "omega": ("omega", omega, {"units": "rad/s"}),
            "wave_direction": ("wave_direction", headings, {"units": "rad"}),
            "encounter_frequency": (waves, sigma, {"units": "rad/s"}),
            "radiating_dof": ["Heave", "Roll", "Pitch"],
            "cushion": ["port", "starboard"],
            "source": ["own cushion", "other cushion"],
            **{"rho": tables.water.density, "g": tables.water.gravity, "forward_speed": vessel.speed},
        },
    )
    if tables.storms:
        states = storm_states(tables.storms)
        results = results.merge(sea_table(states, omega))
        for name in ("RAO", "cushion_pressure", "bow_acceleration"):
            variance = np.tensordot(variance_weights(states, omega), np.abs(results[name].values) ** 2, axes=1)
            units = Statistic.MAXIMUM.unit(results[name].units)
            results[f"rms_{name}"] = ("storm", *results[name].dims[1:]), np.sqrt(variance), {"units": units}
    return results, stop
