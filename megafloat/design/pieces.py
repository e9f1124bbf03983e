"""Several bodies' responses as one, whose places are theirs one after another."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from megafloat.arrays import Complexes, Floats
from megafloat.design.responses import Piece, Places, Response, Transfer
from megafloat.design.view import View
from megafloat.response.body import ranges


@dataclass(frozen=True, eq=False)
class _InTurn:
    transfers: Sequence[Transfer | None]
    """None stands for zero."""
    spans: Sequence[slice]
    frequencies: int

    def __call__(self, heading: int, places: Places) -> Complexes:
        wanted = np.arange(self.spans[-1].stop)[places]
        found = []
        for transfer, span in zip(self.transfers, self.spans, strict=True):
            rows = np.flatnonzero((wanted >= span.start) & (wanted < span.stop))
            if transfer and len(rows):
                found.append((rows, transfer(heading, wanted[rows] - span.start)))
        parts = max((values.shape[2] for _, values in found), default=1)
        total = np.zeros(
            (max((len(values) for _, values in found), default=self.frequencies), len(wanted), parts), np.complex64
        )
        for rows, values in found:
            total[:, rows, : values.shape[2]] = values
        return total


def of_each_part(view: View, respond: Callable[[View], Response | None]) -> Response | None:
    """Without [[bodies]] it is the one body's own. With them, each place is named after its body."""
    found = [(part, response) for part in view.parts if (response := respond(part))]
    if not found or not found[0][0].name:
        return found[0][1] if found else None
    responses = [response for _, response in found]
    spans, frequencies = ranges([each.count for each in responses]), view.data.sizes["omega"]
    names = [", ".join(filter(None, (part.name, each.label(k)))) for part, each in found for k in range(each.count)]
    truncations = [each.truncation for each in responses]
    steady = [np.zeros(each.count) if each.steady is None else each.steady for each in responses]
    return Response(
        responses[0].dim,
        np.vstack([each.positions for each in responses]),
        _InTurn([each.transfer for each in responses], spans, frequencies),
        _InTurn(truncations, spans, frequencies) if any(truncations) else None,
        steady=np.concatenate(steady) if any(each.steady is not None for each in responses) else None,
        names=tuple(names),
        per_drift=_per_drift([each.per_drift for each in responses if each.per_drift is not None]),
        formula=lambda source: _InTurn(
            [each.formula and each.formula(source) for each in responses], spans, frequencies
        ),
        pieces=tuple(Piece(*pair, span) for pair, span in zip(found, spans, strict=True)),
    )


def _per_drift(arrays: list[Floats]) -> Floats | None:
    parts = max((each.shape[1] for each in arrays), default=0)
    return np.vstack([np.pad(each, ((0, 0), (0, parts - each.shape[1]), (0, 0))) for each in arrays]) if parts else None
