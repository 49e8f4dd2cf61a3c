"""Lets the explanations of a run's residuals compete, so that one fault gets one finding.

Each explanation is a shape that the residuals may take, of unknown size. The winner is the set
of them that makes the points likeliest, over every scatter that the bench might have. One that
can take many sizes, or stand at many places, pays for that freedom, so the simplest wins.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from ..arrays import Array, Mask
from ..uncertainty.covariance import Covariance

_SCATTERS = np.geomspace(1e-3, 1.0, 16)
_AS_STATED = 0.8  # how often a bench that states its noise has no more than that


@dataclass(frozen=True, eq=False)
class Explanation:
    """Each row of `shapes` is a change in ln f, of the size that such a cause might have.

    `cost` is −2 ln of the odds against it, before the points are seen. `allows` is given the change
    that it would make, and says whether this cause could do that.
    """

    code: str
    shapes: Array
    cost: float
    allows: Callable[[Array], bool] = lambda _change: True
    points: Mask | None = None
    facts: dict[str, float] = field(default_factory=dict)
    is_fault: bool = True


@dataclass(frozen=True)
class Account:
    """Some explanations with the change that each makes, and −2 ln of their likelihood."""

    changes: dict[Explanation, Array]
    deviance: float

    def of(self, code: str) -> Explanation | None:
        return next((one for one in self.changes if one.code == code), None)


def accounts(
    residuals: Array,
    covariance: Covariance,
    candidates: Sequence[Explanation],
    among: Mask,
    *,
    noise_is_stated: bool,
) -> list[Account]:
    """Of the points `among`, by up to two faults and any innocent causes; the best first."""
    rows = np.vstack([*(one.shapes for one in candidates), residuals])
    gram, log_weights = _weighed(covariance.at(among), rows[:, among], noise_is_stated)
    ends = np.cumsum([0, *(len(one.shapes) for one in candidates)])
    own = {one: range(ends[at], ends[at + 1]) for at, one in enumerate(candidates)}
    faults = [one for one in candidates if one.is_fault]
    innocent = [one for one in candidates if not one.is_fault]
    sets = [
        (*some, *others)
        for some in _up_to_two(faults)
        if len({one.code for one in some}) == len(some)
        for others in _up_to_two(innocent)
    ]
    places = {chosen: [row for one in chosen for row in own[one]] for chosen in sets}
    found: list[Account] = []
    for chosen, (sizes, deviance) in zip(
        sets, _likeliest(gram, log_weights, [*places.values()]), strict=True
    ):
        size = dict(zip(places[chosen], sizes, strict=True))
        changes = {one: np.array([size[row] for row in own[one]]) @ one.shapes for one in chosen}
        if all(one.allows(change) for one, change in changes.items()):
            found.append(Account(changes, sum(one.cost for one in chosen) + deviance))
    return sorted(found, key=lambda one: one.deviance)


def _likeliest(
    gram: Array, log_weights: Array, sets: Sequence[Sequence[int]]
) -> list[tuple[list[float], float]]:
    """For each set of rows: their sizes, and −2 ln of its likelihood over every scatter."""
    found: dict[int, tuple[list[float], float]] = {}
    for count in set(map(len, sets)):  # those of one size are solved together
        places = [place for place, rows in enumerate(sets) if len(rows) == count]
        at = np.array([sets[place] for place in places], dtype=int)
        system, right = gram[:, at[:, :, None], at[:, None, :]] + np.eye(count), gram[:, at, -1]
        sizes = np.linalg.solve(system, right[..., None])[..., 0]
        left = gram[:, -1, -1:] - (sizes * right).sum(axis=2)
        likelihoods = log_weights[:, None] - (left + np.linalg.slogdet(system)[1]) / 2
        best = sizes[likelihoods.argmax(axis=0), range(len(places))].tolist()
        deviances = (-2 * np.logaddexp.reduce(likelihoods)).tolist()
        found |= dict(zip(places, zip(best, deviances, strict=True), strict=True))
    return [found[place] for place in range(len(sets))]


def _up_to_two(candidates: Sequence[Explanation]) -> list[tuple[Explanation, ...]]:
    return [some for count in range(3) for some in combinations(candidates, count)]


def _weighed(covariance: Covariance, rows: Array, noise_is_stated: bool) -> tuple[Array, Array]:
    """For each scatter: rows C⁻¹ rowsᵀ, and ln of its prior weight over √det C."""
    priors = np.full(len(_SCATTERS), 1 / len(_SCATTERS))
    if noise_is_stated:
        priors *= 1 - _AS_STATED
        priors[0] += _AS_STATED
    diagonals, count = covariance.diagonal + _SCATTERS[:, None] ** 2, len(covariance.shared)
    every = np.vstack([covariance.shared, rows])
    gram = np.array([(every / diagonal) @ every.T for diagonal in diagonals])
    shared, across = gram[:, :count, :count] + np.eye(count), gram[:, :count, count:]
    weighed = gram[:, count:, count:] - across.swapaxes(1, 2) @ np.linalg.solve(shared, across)
    volumes = np.log(diagonals).sum(axis=1) + np.linalg.slogdet(shared)[1]
    return weighed, np.log(priors) - volumes / 2
