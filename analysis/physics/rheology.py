"""A fluid whose stress is τ = τy + K γⁿ, in laminar flow through a round pipe.

A power-law fluid has no yield stress τy, and a Bingham plastic has n = 1.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..arrays import Array, Mask

_MOST_STEPS = 60
_LAST_STEP = 1e-8  # what it leaves is its square, which is round-off


class Rheology(NamedTuple):
    consistency: Array | float
    flow_index: Array | float
    yield_stress: Array | float

    def shear_rate(self, excess: Array) -> Array:
        """8V/D, where the wall stress is this much above the yield stress."""
        k, n, tau_y = self
        plug = tau_y / (tau_y + excess)  # the share of the radius that moves as a solid
        sheared = excess / (tau_y + excess)
        sums = sheared**2 / (3 * n + 1) + 2 * plug * sheared / (2 * n + 1) + plug**2 / (n + 1)
        return np.asarray(4 * n * (excess / k) ** (1 / n) * sheared * sums)

    def wall_stress(self, shear_rate: Array) -> Array:
        """At this 8V/D. Newton's steps on ln(τ − τy) start from the power law's own answer."""
        k, n, tau_y = self
        excess = np.asarray(k * ((3 * n + 1) / (4 * n) * shear_rate) ** n)
        for _step in range(_MOST_STEPS if np.any(tau_y) else 0):
            reached = self.shear_rate(excess)
            slope = excess / (tau_y + excess) / self._index(excess, reached)
            step = np.log(shear_rate / reached) / slope
            step = np.where(np.isfinite(step), step, 0.0)
            excess = excess * np.exp(step)
            if np.abs(step).max(initial=0) < _LAST_STEP:
                break
        return np.asarray(tau_y + excess)

    def local_index(self, wall_stress: Array) -> Array:
        """Metzner and Reed's n′ = d ln τ / d ln(8V/D)."""
        excess = wall_stress - self.yield_stress
        return self._index(excess, self.shear_rate(excess))

    def _index(self, excess: Array, shear_rate: Array) -> Array:
        """By Rabinowitsch and Mooney, the true rate at the wall is (3n′ + 1)/4n′ times 8V/D."""
        true_rate = (excess / self.consistency) ** (1 / self.flow_index)
        return np.asarray(1 / (4 * true_rate / shear_rate - 3))


def models_at(conditions: Mapping[str, Array]) -> dict[str, Mask]:
    """For each model, the points at which it is enough to describe the fluid."""
    unknown = np.full(len(conditions["reynolds"]), np.nan)
    bends = np.abs(conditions.get("flow_index", unknown) - 1) > 0
    yields = conditions.get("yield_stress", unknown) > 0
    found = {"newtonian": ~bends & ~yields, "power-law": ~yields, "bingham": ~bends}
    return found | {"herschel-bulkley": np.ones_like(bends)}
