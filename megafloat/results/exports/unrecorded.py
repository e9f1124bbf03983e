"""Know the files of an export that left no record, as those of the first release, by their form.

Each of its formats has one file that no other program writes. Another file counts as its own only if it has exactly
that format's form, and has not been changed since that file was written.
"""

import codecs
import csv
import re
from collections.abc import Callable, Mapping
from pathlib import Path

_SAME_EXPORT = 60.0
"""The most seconds from an export's first file to its last."""
_REAL, _INTEGER = rb"[ \-\d]{3}\.\d{6}E[+-]\d\d|[ \-\d]{2}\.\d{6}E[+-]\d{3}| {10}[ -](?:NAN|INF)", rb"[ \d]{5}\d"
_WAMIT_COLUMNS = {
    ".9": "RRRIRRRR",
    ".12d": "RRRRIRRRR",
    ".1": "RIIRR?",
    ".3": "RRIRRRR",
    ".4": "RRIRRRR",
    ".8": "RRRIRRRR",
    ".hst": "IIR",
}
_VTK_FIELDS = {
    "hull.vtu": b"is_thin_wall",
    "girder.vtu": b"vertical_bending_moment_amplitude",
    "stress.vtu": b"von_mises_stress",
    "water.vtu": b"elevation_amplitude",
}


def _is_wamit(path: Path, new: bytes) -> bool:
    """WAMIT itself starts with a header line, unless it is told not to."""
    columns = _WAMIT_COLUMNS[path.suffix].encode()
    row = re.compile(re.sub(b"[RI]", lambda kind: b"(?:%b)" % (_REAL if kind[0] == b"R" else _INTEGER), columns))
    *lines, last = path.read_bytes().split(b"\n")
    return bool(lines) and not last and all(map(row.fullmatch, lines))


def _is_vtk(path: Path, new: bytes) -> bool:
    content = path.read_bytes()
    return b"created by meshio" in content[:300] and b'Name="%b"' % _VTK_FIELDS[path.name] in content


def _header(table: bytes) -> list[str]:
    return next(csv.reader([table.partition(b"\r\n")[0][:10_000].decode("utf-8-sig", "replace").splitlines()[0]]))


def _is_csv(path: Path, new: bytes) -> bool:
    """Another run may have other columns, but starts with the same dimension and shares a variable."""
    content = path.read_bytes()
    if not re.match(rb"%b\w" % codecs.BOM_UTF8, content) or not content.endswith(b"\r\n"):
        return False
    if path.name == "about.csv":
        return b"\r\nmegafloat_version," in content
    (first, *others), (new_first, *new_others) = _header(content), _header(new)
    return first == new_first and bool(set(others) & set(new_others))


_FORMS: dict[str, tuple[str, Callable[[Path, bytes], bool]]] = {
    "wamit": ("buoyancy-only.hst", _is_wamit),
    "vtk": ("hull.vtu", _is_vtk),
    "csv": ("about.csv", _is_csv),
}


def unrecorded_files(folder: Path, to: str, files: Mapping[str, bytes]) -> set[str]:
    """Those of the names of ``files`` under which such an export wrote into the folder."""
    if to not in _FORMS:
        return set()
    mark, has_form = _FORMS[to]

    def is_ours(name: str) -> bool:
        path = folder / name
        return path.is_file() and not path.is_symlink() and has_form(path, files.get(name, b""))

    if not is_ours(mark):
        return set()
    latest = (folder / mark).stat().st_mtime + _SAME_EXPORT
    return {name for name in files if is_ours(name) and (folder / name).stat().st_mtime <= latest}
