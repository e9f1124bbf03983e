"""Panel solves on disk: one file for each, which says what it is of and is never changed.

So a file is either right for a problem or passed over, whoever wrote it and whatever else lies beside it.
"""

import io
import json
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from megafloat.execution.mirrored import Images, unpacked
from megafloat.files.atomic import write_atomically, writing
from megafloat.hydro import code
from megafloat.hydro.contents import Contents, Extraction, Request, digest
from megafloat.hydro.hydrodynamics import Hydrodynamics, SolverLog

SOLVES = "frequencies"
"""The folder, inside a run's, that holds them."""
_NAME = re.compile(r"(?P<omega>[\d.e+-]+|inf)-(single|double)(-[0-9a-f]{16})?\.npz")
_DAMAGE = (OSError, ValueError, LookupError, TypeError, EOFError, zipfile.BadZipFile, RuntimeError)
_HEAD = ("about", "cushion_panels", "sketch")


@dataclass(frozen=True, eq=False)
class StoredSolve:
    """One that holds for the problem in hand."""

    path: Path
    omega: float
    headings: tuple[float, ...]
    log: SolverLog
    extraction: Extraction

    def load(self) -> Hydrodynamics | None:
        """None if the file is damaged or gone."""
        with suppress(*_DAMAGE), self.path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
            names = self.extraction.names if 0 < self.omega < np.inf else ("integrals",)
            arrays = {name: unpacked(name, stored) for name in names}
            return self.extraction.of(Hydrodynamics(self.omega, self.headings, self.log, **arrays))
        return None


def solve_folders(run_folder: Path) -> list[Path]:
    """All that a run has: its own, those of its other meshes, and those of a sweep's cases."""
    return [folder for depth in ("", "*/", "*/*/") for folder in sorted(run_folder.glob(f"{depth}{SOLVES}/"))]


class Store:
    def __init__(self, request: Request, precision: str, folder: Path | None, others: Sequence[Path] = ()) -> None:
        """``folder`` is the run's own, if it has one. ``others`` are folders of solves that are only read."""
        self.folder = folder and folder / SOLVES
        self._request = request
        self._precision = precision
        self._code = digest(code.SOURCE_DIGEST, code.compiled_digest(), precision)
        self._paths: dict[float, list[Path]] = defaultdict(list)
        for each in filter(None, dict.fromkeys([self.folder, *others])):
            for omega, path in _listed(each):
                self._paths[omega].append(path)

    def found(self, omega: float) -> list[StoredSolve]:
        """The run's own come first."""
        return list(filter(None, map(self._opened, self._paths.get(omega, ()))))

    def _opened(self, path: Path) -> StoredSolve | None:
        with suppress(*_DAMAGE), path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
            about = json.loads(str(stored["about"]))
            if about["code"] != self._code or about["setting"] != self._request.contents.setting:
                return None
            contents = Contents(about["setting"], about["outputs"], stored["cushion_panels"], stored["sketch"])
            if extraction := self._request.extraction(contents):
                headings = tuple(about["headings"])
                return StoredSolve(path, about["omega"], headings, SolverLog(**about["log"]), extraction)
        return None

    def save(self, solved: Hydrodynamics) -> None:
        if not self.folder:
            return
        contents = self._request.contents
        about: dict[str, object] = {"code": self._code, "setting": contents.setting, "outputs": contents.outputs}
        about |= {"omega": solved.omega, "headings": solved.headings, "log": asdict(solved.log)}
        head = dict(zip(_HEAD, (np.array(json.dumps(about)), contents.cushion_panels, contents.sketch), strict=True))
        buffer = io.BytesIO()
        np.savez(buffer, allow_pickle=False, **head, **self._packed(solved))
        name = digest(self._code, contents.key, solved.headings)[:16]
        path = self.folder / f"{float(solved.omega)!r}-{self._precision}-{name}.npz"
        write_atomically(path, buffer.getbuffer())
        self._paths[solved.omega].insert(0, path)

    @cached_property
    def _images(self) -> dict[str, Images]:
        """For the large fields of the second order."""
        panels, outputs = self._request.problem.hull.panels, self._request.problem.outputs
        if not len(outputs.control_points):
            return {}
        places = {
            "control_potentials": outputs.control_points,
            "cushion_elevations": panels.centroid[outputs.cushion_panels],
        }
        places["panel_pressures"] = panels.centroid
        return {name: Images.of(points, panels.bounds.mean(axis=0)) for name, points in places.items() if len(points)}

    def _packed(self, solved: Hydrodynamics) -> dict[str, np.ndarray]:
        arrays = solved.arrays()
        for name in self._images.keys() & arrays.keys():
            arrays |= self._images[name].packed(name, arrays[name])
        return arrays

    def prune(self) -> None:
        """Remove the run's own solves that no longer hold. Those of the other precision are not judged."""
        for _, path in _listed(self.folder) if self.folder else ():
            if f"-{self._precision}" in path.name and not self._opened(path):
                with writing(path):
                    path.unlink(missing_ok=True)


def _listed(folder: Path) -> Iterator[tuple[float, Path]]:
    for path in sorted(folder.glob("*.npz")):
        if named := _NAME.fullmatch(path.name):
            with suppress(ValueError):
                yield float(named["omega"]), path
