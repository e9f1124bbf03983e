"""From a case with [optimise] to its winner's results and files."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import xarray as xr

from megafloat.case.loading import Case, FloaterCase, SweptCase
from megafloat.case.schema.optimise import OptimiseTable
from megafloat.errors import InputError
from megafloat.execution.folders import claim_by_title
from megafloat.execution.options import Options
from megafloat.execution.progress import Progress
from megafloat.files.atomic import write_atomically, writing
from megafloat.files.locks import locked
from megafloat.results.sizing import Design, Sizing, Varied, with_sizing
from megafloat.study.cases import Write
from megafloat.study.sizing.search import Search
from megafloat.study.sizing.space import BEST, HEADER, Space
from megafloat.study.sizing.trial import Fidelity, Trial, best_of
from megafloat.study.sizing.trials import Trials

_NEIGHBOUR = 0.15
"""How far to either side of the winner each range is tried for the report, in the coordinates of `Space`."""
_STRENGTH = {"thickness", "iy", "iz", "torsion_constant", "warping_constant", "shear_area_y", "shear_area_z"}
"""Keys that make a section stronger, which takes steel."""
_NOT_PASSED = "# This design does NOT pass. It is the nearest that was found.\n"


def size(case: Case, options: Options, progress: Progress, write: Write) -> xr.Dataset:
    case, table = _checked(case)
    space = Space(case, table, options.output)
    _check_steel(case, space)
    with _working_folder(case, options) as folder:
        trials = Trials(space, folder, options, progress)
        Search(space, trials).run()
        if not trials.winner:
            first = trials.history[0]
            raise InputError(
                f"{case.path}: optimise: no design that was tried is possible. With {space.describe(first.values)}, "
                f"{first.obstacle.removeprefix(f'{case.path}: ')} Mend that, or the variables."
            )
        winner = None
        while winner is not trials.winner[0]:  # a neighbour of another shape has a whole run, which may be better
            winner, results = trials.winner
            shown = _neighbours(space, trials, winner)
        assert winner
        results = with_sizing(results, _record(space, trials.history, winner, shown))
        results.attrs["panel_solves"] = trials.panel_solves
        if not winner.passes:
            results.attrs["case"] = results.attrs["case"].replace(HEADER, HEADER + _NOT_PASSED, 1)
        if options.output:
            with writing(folder):
                (folder / BEST).unlink(missing_ok=True)  # so that it never stands beside another design's results
            write(results, folder, ())
            write_atomically(folder / BEST, results.attrs["case"].encode())
    return results


def _checked(case: Case) -> tuple[FloaterCase, OptimiseTable]:
    if isinstance(case, SweptCase):
        raise InputError(f"{case.path}: [sweep] cannot be optimised. List its values in optimise.variables.")
    if not isinstance(case, FloaterCase):
        raise InputError(f"{case.path}: optimise is for floaters, and this is a craft. Use run.")
    if not case.optimise:
        raise InputError(f"{case.path}: [optimise] is missing. Add it, with the variables and their ranges.")
    if not any(body.beam or body.shell for body in case.tables.all_bodies):
        raise InputError(f"{case.path}: optimise: only a [beam] or a [shell] has steel that can be weighed. Add one.")
    if not (case.tables.storms or case.tables.scatter):
        raise InputError(f"{case.path}: optimise: there are no seas to check in. Add [storms] and [check].")
    return case, case.optimise


def _check_steel(case: FloaterCase, space: Space) -> None:
    """Strength that weighs nothing would make any result meaningless."""
    own = space.own_values()
    for number, variable in enumerate(space.variables):
        if not all(key.rpartition(".")[2] in _STRENGTH for key in variable.keys):
            continue
        designs = [(*own[:number], value, *own[number + 1 :]) for value in variable.range or variable.values[:2]]
        masses = [space.steel_or_infinity(values).mass for values in designs]
        if len(masses) > 1 and masses[0] == masses[1] < np.inf:
            raise InputError(
                f"{case.path}: optimise.variables[{number + 1}]: {variable.keys[0]} changes no steel, so its strength "
                "would cost nothing. Vary the thickness of plates that count, and give no area beside them."
            )


@contextmanager
def _working_folder(case: FloaterCase, options: Options) -> Iterator[Path]:
    if not (folder := options.output):
        with TemporaryDirectory(prefix="megafloat-") as temporary:
            yield Path(temporary)
        return
    with locked(folder):
        best = folder / BEST
        if best.resolve() == case.path.resolve():
            raise InputError(f"{best}: it is the case itself, and would be replaced. Choose another folder with -o.")
        if best.is_file() and not options.overwrite and not best.read_bytes().startswith(HEADER.encode()):
            raise InputError(f"{best}: megafloat did not write it. Move it away, or replace it with --overwrite.")
        claim_by_title(folder, case.title, options.overwrite)
        yield folder


def _neighbours(space: Space, trials: Trials, winner: Trial) -> list[list[Trial]]:
    """For each variable, the designs that show its effect."""
    point, choice = space.point(winner.values), space.choice(winner.values)
    searched = [each for each in trials.history if each.is_valid]
    found = []
    for number, variable in enumerate(space.variables):
        if variable.range:
            step = _NEIGHBOUR * (np.array(space.ranged) == number)
            lower, higher = (
                space.values(choice, (point + way).clip(space.lower, space.upper)) for way in (-step, step)
            )
            designs = [trials.estimate(lower, winner), winner, trials.estimate(higher, winner)]
        else:
            groups = [[each for each in searched if each.values[number] == value] for value in variable.values]
            designs = [winner if winner in group else _best_known(group) for group in groups if group]
        found.append([each for each in designs if each.is_valid])
    return found


def _best_known(trials: list[Trial]) -> Trial:
    """An estimate does not count where a better one has followed it."""
    latest = {repr(each.values): each for each in trials}.values()
    return best_of(*([each for each in latest if each.fidelity != Fidelity.ROUGH] or latest))


def _record(space: Space, history: list[Trial], winner: Trial, shown: list[list[Trial]]) -> Sizing:
    places = {id(trial): place for place, trial in enumerate(history)}
    variables = [
        Varied(
            each.title,
            list(each.keys),
            list(each.range) if each.range else None,
            list(each.values),
            list(dict.fromkeys(places[id(trial)] for trial in trials)),
        )
        for each, trials in zip(space.variables, shown, strict=True)
    ]
    designs = [
        Design(
            list(each.values),
            each.fidelity,
            each.steel_mass if each.steel_mass < np.inf else None,
            each.checks,
            each.obstacle,
        )
        for each in history
    ]
    return Sizing(variables, designs, places[id(winner)])
