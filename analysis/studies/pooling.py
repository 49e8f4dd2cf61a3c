"""Several runs of one pipe as one body of points, and what they say of it together."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...core.model.fluids import known_fluid
from ..arrays import Array, Mask
from ..findings.departures import OFF_THE_LAW
from ..fits.fitting import Fit
from ..fits.pipe import pipe_fits
from ..ranking.comparison import Score
from ..ranking.conclusion import Conclusion, FittedRanking
from ..reduction.flow_state import Reduced, standard_f
from ..result import Result
from ..uncertainty.between_runs import pooled_noise, with_scatter_between, with_scatter_within
from ..uncertainty.consistency import Noise
from ..uncertainty.evidence import Evidence, pooled
from .joint_ranking import joined_predictions, stated_ranking
from .pipes import fluid_of

_MANY_RUNS = 40
FEWEST_TO_JUDGE = 5  # runs, for their median to show one that is far off
_DISAGREEMENT = 0.1  # a scatter at which fewer runs than that have no result in common
_ANY_SCATTER = 0.5  # these runs are known to be of one pipe, however far apart they lie


@dataclass(frozen=True)
class Pool:
    """`predicted` is the conclusion's f at each point, and NaN where it has none."""

    runs: Sequence[Result]
    evidence: Evidence
    conclusion: Conclusion | None
    fits: Mapping[str, Fit]
    comparison: Mapping[str, Sequence[Score]]  # at the stated or handbook coefficients
    predicted: Array

    @cached_property
    def offsets(self) -> Array:
        """By how much each run's f lies above the conclusion's, as a share; NaN if unknown."""
        logs = np.log(self.evidence.state.f / self.predicted)
        runs, known = self.evidence.runs, np.isfinite(logs)
        counts = np.bincount(runs[known], minlength=len(self.runs))
        sums = np.bincount(runs[known], logs[known], minlength=len(self.runs))
        return np.asarray(np.expm1(sums / np.where(counts, counts, np.nan)))

    @property
    def scatter(self) -> float | None:
        """Between the runs, as one standard deviation of f."""
        known = self.offsets[np.isfinite(self.offsets)]
        return float(known.std(ddof=1)) if len(known) > 1 else None

    @property
    def disagrees(self) -> bool:
        return len(self.runs) < FEWEST_TO_JUDGE and (self.scatter or 0.0) > _DISAGREEMENT


def has_a_wall(pipe: Result) -> bool:
    """Whether its f can be told by a law of bare pipe and a plain fluid."""
    bench = pipe.record.bench
    return not (bench.fittings or bench.fluid.constants or fluid_of(pipe)[1])


def pool(runs: Sequence[Result]) -> Pool:
    """Each has points in use."""
    first = runs[0]
    if len(runs) == 1:
        predicted = _predicted(first, first.conclusion, first.evidence.state)
        return Pool(runs, first.evidence, first.conclusion, first.fits, first.comparison, predicted)
    parts = [one.evidence for one in runs]
    evidence = pooled(_with_few_shared_errors(parts) if len(runs) > _MANY_RUNS else parts)
    if not has_a_wall(first):
        return Pool(runs, evidence, None, {}, {}, np.full(len(evidence), np.nan))
    replicates = [0] * len(runs)
    evidence = with_scatter_between(with_scatter_within(evidence), replicates, most=_ANY_SCATTER)
    predictions = joined_predictions(runs, well_known=True)
    stated = stated_ranking(runs, evidence, predictions, replicates)
    unstated = tuple({name: None for one in runs for name in one.uncertainty.unstated})
    points = _Points(evidence, unstated, replicates)
    fits = pipe_fits(evidence.at(points.regimes["turbulent"]))
    laws = [one.correlation for one in predictions.values()]
    water = known_fluid(first.record.bench.fluid.name) == "water"
    ranking = FittedRanking(points, laws, fits, water=water)
    fitted = {
        name: ranking.scores(name, points.regimes[name], stated[name], predictions)
        for name in ("turbulent", "laminar")
    }
    trusted = not any(one.code in OFF_THE_LAW for run in runs for one in run.findings)
    conclusion = ranking.conclusion(fitted, laws, trusted=trusted)
    predicted = _predicted(first, conclusion, evidence.state)
    found = Pool(runs, evidence, conclusion, fits, stated, predicted)
    return replace(found, conclusion=None, fits={}) if found.disagrees else found


@dataclass(frozen=True)
class _Points:
    evidence: Evidence
    unstated: tuple[str, ...]
    replicates: list[int]

    @property
    def reduced(self) -> Reduced:
        return self.evidence.state

    @property
    def used(self) -> Mask:
        return np.ones(len(self.evidence), dtype=bool)

    @cached_property
    def regimes(self) -> dict[str, Mask]:
        return self.evidence.state.regimes

    @cached_property
    def _noises(self) -> dict[str, Noise]:
        parts = {name: self.evidence.at(points) for name, points in self.regimes.items()}
        return {name: pooled_noise(one, self.replicates) for name, one in parts.items() if len(one)}

    @property
    def is_testable(self) -> bool:
        return not self.unstated

    def noise(self, group: str) -> Noise:
        return self._noises[group]


def _predicted(pipe: Result, found: Conclusion | None, state: Reduced) -> Array:
    if not (found and has_a_wall(pipe)):
        return np.full(len(state.f), np.nan)
    f = np.where(state.regimes["laminar"], standard_f(state), np.nan)
    if found.regime != "turbulent" or not found.has_a_wall:
        return f
    law = pipe.predictions[found.correlation].correlation
    return np.where(state.regimes["turbulent"], found.predict(law, state), f)


def _with_few_shared_errors(parts: Sequence[Evidence]) -> list[Evidence]:
    """An error of one run alone is spread over its points, at a size that keeps it in their mean.

    The cost of pooling then grows as the number of runs, and not as its square.
    """
    runs_with = Counter(identity for part in parts for identity in {*part.errors.identities})
    folded = []
    for part in parts:
        errors = part.errors
        own = np.array([one is not None and runs_with[one] == 1 for one in errors.identities])
        scale = np.where(own, np.sqrt(len(part)), 1.0)[:, None]
        identities = [
            None if is_own else one for one, is_own in zip(errors.identities, own, strict=True)
        ]
        shifts = {field: rows * scale for field, rows in errors.shifts.items()}
        folded.append(replace(part, errors=replace(errors, identities=identities, shifts=shifts)))
    return folded
