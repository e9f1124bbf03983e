"""What tells one case from another, so that a run does not replace another's results unasked."""

import hashlib
import json
from importlib.metadata import version

import numpy as np

from megafloat.case.loading import FloaterCase
from megafloat.case.schema.case import JOINT_KEYS
from megafloat.case.schema.joints import JointLimits
from megafloat.case.schema.seas import DesignTables
from megafloat.hydro.contents import digest
from megafloat.response.floater import Floater
from megafloat.structure.kinds import StructureKind
from megafloat.structure.nodal import NodalStructure

_SAMPLED_PANELS = 50


def fingerprint(case: FloaterCase, floater: Floater) -> str:
    """A hash of the case and the contents of its files, but for the title, the waves, the seas and the checks."""
    left_out: dict = dict.fromkeys(("title", "waves", *DesignTables.model_fields), True)
    left_out |= {key: {"__all__": set(JointLimits.model_fields)} for key in JOINT_KEYS}
    left_out |= {key: True for key in ("lines", "dolphins") if not getattr(case.tables, key)}
    tables = case.tables.model_dump(exclude=left_out | {"output": {"wet_modes", "stresses"}})
    parts = [json.dumps([version("megafloat"), tables], sort_keys=True), digest(floater.hull.panels, floater.hull.lid)]
    for body in floater.bodies:
        centroids = body.hull.panels.centroid
        if body.structure.kind == StructureKind.FLEXIBLE:
            parts.append(digest(body.structure.displacement(centroids)))
        if isinstance(body.prototype, NodalStructure):
            # An eigen-solver gives other last digits on another machine, so only the first few count.
            shapes = body.structure.displacement(centroids[:: 1 + len(centroids) // _SAMPLED_PANELS])[..., 6:]
            sums = np.tensordot(np.random.default_rng(0).normal(size=shapes.shape[:2]), shapes)
            numbers = (*body.prototype.frequencies, *body.structure.inertia.diagonal(), *np.round(sums, 2) + 0.0)
            parts += [f"{number:.5g}" for number in numbers]
    return hashlib.sha256(" ".join(parts).encode()).hexdigest()
