"""Still water, and the regular waves on it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Water:
    density: float = 1025.0
    gravity: float = 9.81

    @property
    def specific_weight(self) -> float:
        return self.density * self.gravity

    def wavenumber(self, omega: float) -> float:
        return omega**2 / self.gravity
