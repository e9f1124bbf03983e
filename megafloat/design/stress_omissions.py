"""What a stress leaves out, body by body."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from megafloat.arrays import Floats
from megafloat.design.basis import StressOptions
from megafloat.design.extreme_values import Variances
from megafloat.design.missed_bending import missed_bending
from megafloat.design.omission import Omission
from megafloat.design.responses import Piece, Response
from megafloat.design.stresses import girder_stress, shell_stress_at_rest
from megafloat.design.transverse_bending import transverse_moments


def stress_omissions(variances: Variances, options: StressOptions, for_fatigue: bool) -> list[Omission]:
    """In the waves. Fatigue takes no steady part."""
    found = _together(variances, options, _OfBody.in_waves)
    return [replace(each, steady=None) for each in found] if for_fatigue else found


def stress_at_rest(variances: Variances, options: StressOptions) -> list[Omission]:
    return _together(variances, options, _OfBody.at_rest)


def _together(
    variances: Variances, options: StressOptions, find: Callable[["_OfBody"], Iterator[Omission]]
) -> list[Omission]:
    """Each kind once, with zeros at the places of the bodies that lack it."""
    kinds = defaultdict(list)
    for piece in variances.response.pieces_in(variances.spectra.view):
        for omission in find(_OfBody(variances, piece, options)):
            kinds[omission.what, omission.mend].append((piece.places, omission))

    def placed(arrays: list[tuple[slice, Floats]]) -> Floats:
        whole = np.zeros((*arrays[0][1].shape[:-1], variances.response.count))
        for places, values in arrays:
            whole[..., places] = values
        return whole

    found = []
    for (what, mend), own in kinds.items():
        moments = [[(places, each.moments[n]) for places, each in own if each.moments] for n in (0, 1)]
        steady = [(places, each.steady) for places, each in own if each.steady is not None]
        found.append(
            Omission(what, mend, list(map(placed, moments)) if moments[0] else None, placed(steady) if steady else None)
        )
    return found


@dataclass(frozen=True, eq=False)
class _OfBody:
    whole: Variances
    piece: Piece
    options: StressOptions

    @property
    def _own(self) -> list[Floats]:
        """m0 and m2 of its stress."""
        return [moment[..., self.piece.places] for moment in self.whole.moments]

    def _variances(self, response: Response) -> Variances:
        return replace(self.whole, response=response)

    @property
    def _with_still_water(self) -> StressOptions:
        return replace(self.options, still_water=self.options.still_water is not False)

    def in_waves(self) -> Iterator[Omission]:
        view, options = self.piece.view, self.options
        if view.is_girder and options.shear is not False:
            yield self._of_shear()
        if view.is_girder and options.points_of(view.name) and options.corners:
            yield self._of_the_corners()
        if options.transverse_bending:
            yield from self._of_transverse_bending()
        if view.is_shell:
            yield self._of_a_shell()

    def _of_shear(self) -> Omission:
        plain, sheared = (
            girder_stress(self.piece.view, self._with_still_water, estimate) for estimate in (False, True)
        )
        assert plain.steady is not None
        assert sheared.steady is not None
        return Omission(
            "the shear stress of loads whose shear area or torsion modulus is not given"
            if self.options.shear
            else "the shear stress",
            "Set check.shear = true, with check.points that have their shear areas and a torsion_modulus; "
            "or set it to false, if shear is checked elsewhere.",
            [(more - own).clip(0) for more, own in zip(self._variances(sheared).moments, self._own, strict=True)],
            (sheared.steady - plain.steady).clip(0),
        )

    def _of_the_corners(self) -> Omission:
        """Each listed point is raised to the worst corner of its station."""
        view, at_rest = self.piece.view, self._with_still_water
        listed, corners = (girder_stress(view, each) for each in (at_rest, replace(at_rest, points=(), shear=False)))

        def lacking(of_corners: Floats | None, own: Floats | None) -> Floats:
            assert of_corners is not None
            assert own is not None
            worst = of_corners.reshape(*of_corners.shape[:-1], -1, len(corners.labels)).max(axis=-1)
            return (worst.repeat(len(listed.labels), axis=-1) - own).clip(0)

        return Omission(
            "the section's corners, which check.points replace",
            "Add them to the points; or set check.corners = false, if the section has no steel there.",
            [lacking(*pair) for pair in zip(self._variances(corners).moments, self._own, strict=True)],
            lacking(corners.steady, listed.steady),
        )

    def _of_transverse_bending(self) -> Iterator[Omission]:
        view, variances = self.piece.view, self._variances(self.piece.response)
        if not (moments := transverse_moments(view, variances.spectra, variances.response)):
            return
        across = (variances.spread(each, variances.partners) for each in moments)
        cause, mend = "none of the modes can", "Give more modes"
        if view.is_girder:
            cause, mend = "a girder's rigid section cannot", "Model the hull as a [shell]"
        yield Omission(
            f"the transverse bending, which {cause} show",
            f"{mend}; or set check.transverse_bending = false, if that is checked elsewhere.",
            # Von Mises's σx² + σy² − σx σy is largest with the two opposed.
            [more + np.sqrt(more * own) for more, own in zip(across, self._own, strict=True)],
        )

    def _of_a_shell(self) -> Omission:
        missed = missed_bending(self.piece.view, self.piece.response)
        moments = zip(self._variances(missed).moments, self._own, strict=True)
        return Omission(
            "the part of the hull's bending that its modes do not carry",
            "Raise shell.modes. If the lowest modes are those of single plates, give those their stiffeners' bending_thickness.",
            [more + 2 * np.sqrt(more * own) for more, own in moments],  # as if it were in phase
            None if self.options.still_water is False else missed.steady,
        )

    def at_rest(self) -> Iterator[Omission]:
        view, options = self.piece.view, self.options
        if options.still_water is None:
            yield Omission(
                "the still-water load",
                "Set check.still_water = true; or false, if it is allowed for in the limit.",
                steady=girder_stress(view, replace(options, still_water=True)).steady
                if view.is_girder
                else shell_stress_at_rest(view),
            )
        if options.still_water is not False and view.has_modal_stresses and not view.is_shell:
            yield Omission(
                "the still-water stress of higher modes, for which that of the highest quarter stands",
                "Raise modes.",
                steady=shell_stress_at_rest(view, "rest_truncation"),
            )
