"""The mesh's part in each check's error, from the change on a second mesh.

If the error goes as the panel size to the power p, and the second mesh is r times as fine, then Richardson's
extrapolation turns a change Δ into an error of Δ / |1 − r^−p|. With a factor of safety F, that is Roache's grid
convergence index (Journal of Fluids Engineering 116, 1994). The estimate is

    max(k |Δ|, k c Σ|δ|, the overtaking)  +  the volume defect,    k = F / |1 − r^−p|,

where δ is each frequency's part in the change at the governing place. Its sum without signs stands in where Δ is small
by accident. The overtaking is how far another place, storm or heading passes the governing one once each is
extrapolated. The volume defect stands for the faceting of a curved hull, which subdivided panels do not show.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from megafloat.arrays import Complexes, Floats, Integers
from megafloat.design.assessment import Assessment
from megafloat.design.checks import responses_of
from megafloat.design.drag_response import DraggedWaves, Mechanism
from megafloat.design.drift_loads import mean_response
from megafloat.design.extreme_values import StormMaxima, fraction_of
from megafloat.design.joint_loads import hot_spot_stress
from megafloat.design.long_term import Lifetime
from megafloat.design.mesh_sampling import WIDEST_GAP, Governing, gaps, governing_variances, nearest_solved, resolved
from megafloat.design.moments import Spectra
from megafloat.design.responses import Places, Response, Transfer, power
from megafloat.design.second_mesh import SecondMesh, panel_size, second_mesh_of
from megafloat.design.station_checks import station_checks
from megafloat.design.view import Source, View

ORDER = 1.0
"""p. Smooth hulls converge with 2, and equal panels along a sharp edge with about 1.3."""
SAFETY_FACTOR = 1.5
"""F. Roache's 3 goes with a method's formal order, and p is lower than that. Set on seed 1 of bench/error_bars.py."""
LEAST_CONTRAST = 1.05
"""Two meshes whose panel sizes differ by a smaller factor tell nothing."""
_COARSEST = 0.5
"""A smaller r counts as this, since the error of a far coarser mesh no longer grows with its panels."""
_CANCELLING = 0.25
"""c, in waves that both meshes resolve. In shorter ones it is 1. A choice, which bench/error_bars.py judges."""
_LARGEST_GAIN = 2.0
"""An unsolved frequency takes at most this multiple of its neighbour's change, which may stand at a node."""


def differs_enough(refinement: float) -> bool:
    return max(refinement, 1 / refinement) >= LEAST_CONTRAST


def extrapolation(refinement: float) -> float:
    """k."""
    return SAFETY_FACTOR / abs(1 - max(refinement, _COARSEST) ** -ORDER)


def mesh_errors(assessment: Assessment) -> dict[str, float]:
    """By the name of the check, as fractions of its value. Those that the results cannot tell are left out."""
    second = second_mesh_of(assessment.view)
    if second is None or not differs_enough(second.refinement):
        return {}
    omega = assessment.view.data.omega.values
    others = _OnSecondMesh(assessment.view, assessment.basis, assessment, second).checks
    coarser_size = panel_size(assessment.view) / min(second.refinement, 1)
    cancelling = np.where(resolved(assessment.view, coarser_size), _CANCELLING, 1)
    factor = extrapolation(second.refinement)
    errors = {}
    for name, governing in governing_variances(assessment).items():
        if name not in others or gaps(governing.profile, omega, second.omega).max() > WIDEST_GAP:
            continue
        top = assessment.checks[name].utilisation.max()
        change = fraction_of(abs(others[name].utilisation.max() - top), top)
        unsigned = cancelling @ np.abs(_changes(governing, others[name].variances.response))
        faceting = 2 * governing.sensitivity * second.volume_defect
        overtaking = _overtaking(assessment.checks[name], others[name], second.refinement)
        of_drift = factor * _change_of_drift(assessment.checks[name], second)
        errors[name] = float(np.max([factor * change, factor * unsigned, overtaking]) + faceting + of_drift)
    for name, check in station_checks(assessment).items() if second.view.has_drift == assessment.view.has_drift else ():
        errors[name] = factor * check.change_on(second) + 2 * second.volume_defect
    return errors


def _change_of_drift(check: StormMaxima | Lifetime, second: SecondMesh) -> float:
    """As a fraction of the check's value, where that holds the mean drift. Both meshes sum the same frequencies."""
    variances = check.variances
    if variances.mean is None or not second.view.has_drift:
        return 0.0
    spectra = variances.spectra
    views = View(spectra.view.data.sel(omega=second.omega)), second.view
    own, other = (
        (mean_response(replace(spectra, view=view), variances.response) / variances.scale).max() for view in views
    )
    part_of_value = min(fraction_of((variances.mean / variances.scale).max(), check.utilisation.max()), 1)
    return fraction_of(abs(other - own), own) * part_of_value


def _overtaking(own: StormMaxima | Lifetime, other: StormMaxima | Lifetime, refinement: float) -> float:
    """max(u + k (u_finer − u_coarser)) / max u − 1, of the utilisations u. Places that differ count by their largest."""
    first, second = own.utilisation, other.utilisation
    if not np.array_equal(own.variances.response.positions, other.variances.response.positions):
        first = first.max(axis=-1)
        second = second.max(axis=-1)
    extrapolated = first + np.sign(refinement - 1) * extrapolation(refinement) * (second - first)
    return fraction_of(extrapolated.max() - first.max(), first.max())


def _changes(governing: Governing, other: Response) -> Floats:
    """δ, as fractions of the check's value."""
    place = int(_nearest_places(governing.response, other)[governing.place])
    return governing.sensitivity * (governing.parts(other, place) - governing.profile)


def _nearest_places(response: Response, other: Response) -> Integers:
    """For each place of one, the nearest of the other."""
    if np.array_equal(response.positions, other.positions):
        return np.arange(response.count)
    return KDTree(other.positions).query(response.positions)[1]


@dataclass(frozen=True, eq=False)
class _FilledIn:
    """The `Transfer` of a second mesh's amplitude at all the first mesh's frequencies.

    An unsolved frequency takes the relative change of the nearest solved one, ω_k:

        |H′(ω)| = |H(ω)| + (|H′(ω_k)| − |H(ω_k)|) · |H(ω)| / |H(ω_k)|.
    """

    first: Transfer
    second: Transfer
    first_places: Integers
    """The nearest to each of the second's."""
    nearest: Integers
    """k, for each frequency."""
    solved: Integers
    """Where each ω_k is among the first mesh's frequencies."""

    def __call__(self, heading: int, places: Places) -> Complexes:
        first = np.sqrt(power(self.first(heading, self.first_places[places])))
        second = np.sqrt(power(self.second(heading, places)))[self.nearest]
        beside = first[self.solved[self.nearest]]
        least = np.maximum(beside, first / _LARGEST_GAIN)
        gain = np.divide(first, least, out=np.ones_like(first), where=least > 0)
        return (first + (second - beside) * gain)[..., None]


@dataclass(frozen=True, eq=False)
class _OnSecondMesh(Assessment):
    """The first mesh's seas and frequencies, with the second's responses."""

    first: Assessment
    second: SecondMesh

    @cached_property
    def responses(self) -> dict[str, Response]:
        found = responses_of(self.second.view, self.basis)
        return {name: self._filled(own, found[name]) for name, own in self.first.responses.items() if name in found}

    def with_moorings(self, response: Response) -> Response:
        """The first mesh's part, at the nearest places. Its own error is found with the moorings' checks."""
        name = next(name for name, each in self.responses.items() if each is response)
        first = self.first.in_storms[name].variances.response
        if first.of_moorings is None:
            return response
        return replace(response, of_moorings=first.of_moorings[..., _nearest_places(response, first)])

    @cached_property
    def hot_spots(self) -> Response | None:
        return self.first.hot_spots and self._filled(self.first.hot_spots, hot_spot_stress(self.second.view))

    def _filled(self, first: Response, second: Response) -> Response:
        omega = self.view.data.omega.values
        nearest, solved = nearest_solved(omega, self.second.omega), np.searchsorted(omega, self.second.omega)
        places = _nearest_places(second, first)

        def filled(own: Transfer, other: Transfer) -> Transfer:
            return other if len(self.second.omega) == len(omega) else _FilledIn(own, other, places, nearest, solved)

        def with_drag(source: Source) -> Transfer:
            """The second mesh takes the first one's linearised drag."""
            assert isinstance(source, DraggedWaves)
            assert first.formula
            assert second.formula
            return filled(first.formula(source), second.formula(source.on(self._mechanism)))

        return replace(second, transfer=filled(first.transfer, second.transfer), formula=with_drag)

    @cached_property
    def _mechanism(self) -> Mechanism:
        return Mechanism(self.second.view)

    @cached_property
    def storm_spectra(self) -> Spectra:
        return self.first.storm_spectra

    @cached_property
    def scatter_spectra(self) -> Spectra:
        return self.first.scatter_spectra
