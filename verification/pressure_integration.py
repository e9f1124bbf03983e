"""The quadratic QTF of a rigid body by the pressure on its hull (Pinkster, 1980): a check that has no control surface.

It converges well only on a hull without sharp edges.
"""

import numpy as np
import xarray as xr

from megafloat.mesh.panels import Panels
from megafloat.mesh.shore import edges_at
from megafloat.mesh.surface_slopes import surface_slopes


def _slow(a: np.ndarray, b: np.ndarray, subscripts: str) -> np.ndarray:
    """The Hermitian coefficient of a product. The states come first, as i and j."""
    form = np.einsum(subscripts, a, b.conj(), optimize=True)
    return (form + form.swapaxes(0, 1).conj()) / 4


def by_pressure(results: xr.Dataset, panels: Panels) -> np.ndarray:
    """(omega, omega, 6) at the first heading, about the rotation centre at rest. It needs output.panel_pressures."""
    rho, g, omega = float(results.rho), float(results.g), results.omega.values[:, None, None]
    shift, turn = np.split(results.RAO.values[:, :1], 2, axis=2)
    r, n, area = panels.centroid - results.rotation_center.values, panels.normal, panels.area
    u = shift + np.cross(turn, r)
    pressure = results.panel_pressure.values[:, 0]
    gradient = np.stack([(each @ pressure.T).T for each in surface_slopes(panels)], axis=-1)
    gradient += rho * omega**2 * np.sum(u * n, axis=2, keepdims=True) * n
    velocity = gradient / (1j * rho * omega)

    cross = np.cross(np.eye(3)[:, None], np.eye(3))
    turns = _slow(turn[:, 0], turn[:, 0], "ia,jb->ijab")
    twice = (turns - np.trace(turns, axis1=2, axis2=3)[..., None, None] * np.eye(3)) / 2  # θ × (θ × ·)/2
    arms = np.cross(r, n)
    modes = np.hstack([n, arms])
    turned = np.cross(turn, n)
    first_change = np.concatenate([turned, np.cross(turn, arms) + np.cross(shift, n)], axis=2)
    still = -rho * g * panels.centroid[:, 2] * area

    second = _slow(u, gradient, "ipc,jpc->ijp") - rho / 2 * _slow(velocity, velocity, "ipc,jpc->ijp")
    second -= rho * g * twice[:, :, 2] @ r.T
    force = (second * area) @ modes + _slow((pressure - rho * g * u[..., 2]) * area, first_change, "ip,jpk->ijk")
    force += np.concatenate([twice @ (still @ n), twice @ (still @ arms)], axis=2)
    force[..., 3:] += np.einsum("ijab,abc->ijc", _slow(shift[:, 0], still @ turned, "ia,jb->ijab"), cross)

    pieces, top = edges_at(panels, 0.0)
    upward = np.cross(np.pad(pieces[:, 1] - pieces[:, 0], ((0, 0), (0, 1))), n[top])
    lengths = np.linalg.norm(upward, axis=1)
    to_surface = -upward * panels.centroid[top, 2:] / upward[:, 2:]
    elevation = (pressure[:, top] + np.sum(gradient[:, top] * to_surface, axis=2)) / (rho * g)
    relative = elevation - (u[:, top] + np.cross(turn, to_surface))[..., 2]
    at_surface = modes[top] + np.pad(np.cross(to_surface, n[top]), ((0, 0), (3, 0)))
    force += rho * g / 2 * (_slow(relative, relative, "ip,jp->ijp") * lengths**2 / upward[:, 2]) @ at_surface
    return -force
