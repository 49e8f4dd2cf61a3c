"""What this pipe is: the law that describes its points, with that law's fitted coefficient."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

import numpy as np

from ..arrays import Array, Mask, known
from ..correlations import Correlation
from ..fits.coefficients import Coefficient
from ..fits.fitting import Fit
from ..fits.pipe import fit_roughness
from ..fits.solver import FitFailed
from ..reduction.flow_state import Reduced
from ..uncertainty.consistency import SIGNIFICANCE, Agreement, Noise
from ..uncertainty.evidence import Evidence
from .comparison import Prediction, Score, rank
from .fitted_laws import FittedLaw, covariance_without_wall, fitted_laws

STANDARD = {"turbulent": "colebrook-white", "laminar": "laminar"}
WALL_SYMBOLS = {"roughness": "ε", "relative_roughness": "ε/D", "c": "C", "hazen_williams_c": "C"}
_CLEARLY_BETTER = 0.2  # a rival that only just passes has won by noise


def standard_laws(state: Reduced) -> dict[str, str]:
    return STANDARD if state.is_newtonian else STANDARD | {"turbulent": "dodge-metzner"}


@dataclass(frozen=True)
class Conclusion:
    """`consistent` is None where it can't be tested. `rejected` is the standard law, if it lost."""

    regime: str
    correlation: str
    consistent: bool | None
    miss_percent: float | None
    coefficients: Mapping[str, Coefficient] = field(default_factory=dict)
    at_least: bool = False  # whether the intervals lack an input's uncertainty
    rejected: str | None = None
    offset_percent: float = 0.0  # of f as a whole, that the fit put down to the shared errors

    @property
    def has_a_wall(self) -> bool:
        """Not so in laminar flow, with an additive, or where the readings are in doubt."""
        told = any(c.value is not None or c.low is not None for c in self.coefficients.values())
        return self.regime == "turbulent" and (told or bool(self.rejected))

    def predict(self, law: Correlation, state: Reduced) -> Array:
        """Its law at its coefficients. A roughness with only an upper bound is none."""
        conditions = dict(vars(state))
        for name, one in self.coefficients.items():
            value = np.full(len(state.f), one.value or 0.0)
            if name == "roughness":
                conditions["relative_roughness"] = value / state.diameter
            else:
                conditions["hazen_williams_c" if name == "c" else name] = value
        return law.predict(conditions)

    def to_dict(self) -> dict[str, Any]:
        coefficients = {
            name: {"value": one.value, "low": one.low, "high": one.high}
            for name, one in self.coefficients.items()
        }
        fields = vars(self) | {"coefficients": coefficients}
        del fields["offset_percent"]
        return fields


class Points(Protocol):
    """Of one run, or of several. `evidence` and `regimes` hold only those that are `used`."""

    @property
    def reduced(self) -> Reduced: ...
    @property
    def used(self) -> Mask: ...
    @property
    def evidence(self) -> Evidence: ...
    @property
    def regimes(self) -> dict[str, Mask]: ...
    @property
    def unstated(self) -> tuple[str, ...]: ...
    @property
    def is_testable(self) -> bool: ...
    def noise(self, group: str) -> Noise: ...


class FittedRanking:
    """Every law scored at its own fitted coefficient, with one degree of freedom fewer."""

    def __init__(
        self, case: Points, laws: Sequence[Correlation], fits: Mapping[str, Fit], *, water: bool
    ) -> None:
        self._case, self._fits = case, fits
        self._turbulent = case.evidence.at(case.regimes["turbulent"])
        self._laws: dict[str, FittedLaw] = {}
        self._chances: dict[tuple[str, str], float | None] = {}
        self._own_fit = fit = self._colebrook_white()
        self.roughness = fit.coefficients if fit else {}
        self._standard = standard_laws(case.evidence.state)
        if len(self._turbulent) and case.evidence.state.is_newtonian:
            self._laws = fitted_laws(
                laws, case.reduced, self._turbulent, self._ratio(), water=water
            )

    def scores(
        self,
        group: str,
        points: Mask,
        stated: Sequence[Score],
        predictions: Mapping[str, Prediction],
    ) -> list[Score]:
        """A law with nothing to fit keeps the test that it had among the `stated` scores."""
        case = self._case
        if not (self._laws and points.any()):
            return list(stated)
        evidence, before = case.evidence.at(points[case.used]), {s.correlation: s for s in stated}
        covariance = covariance_without_wall(evidence, self._ratio())
        spent = int((points[case.used] & case.regimes["turbulent"]).any())

        def agreement(one: Prediction) -> Agreement:
            if (law := self._laws.get(id := one.correlation.id)) is None:
                return Agreement(before[id].consistent, before[id].consistent_through)
            chi_squared, free = law.chi_squared(covariance, evidence.state.f, points)
            chance = case.noise(group).chance_of(chi_squared, len(evidence) - free * spent)
            self._chances[group, id] = chance
            return Agreement(
                chance > SIGNIFICANCE if case.is_testable and chance is not None else None
            )

        fitted = {id: one.prediction for id, one in self._laws.items()}
        return rank({**predictions, **fitted}, case.reduced, points, agreement)

    def conclusion(
        self, ranking: Mapping[str, Sequence[Score]], laws: Sequence[Correlation], *, trusted: bool
    ) -> Conclusion | None:
        """The standard law, unless the points reject it and accept another that is well known.

        Points that are not `trusted`, as beside a wrong bore, can't speak for another law.
        """
        regime = next((name for name in STANDARD if ranking[name]), None)
        scores = {one.correlation: one for one in ranking[regime]} if regime else {}
        if regime is None or (standard := scores.get(self._standard[regime])) is None:
            return None
        well_known = {one.id for one in laws if one.name and one.family is None}
        rivals = [
            one
            for id, one in scores.items()
            if id in well_known and one.consistent and one.in_range
            if (self._chances.get((regime, id)) or 1.0) > _CLEARLY_BETTER
        ]
        chosen = rivals[0] if rivals and trusted and standard.consistent is False else standard
        found = Conclusion(
            regime,
            chosen.correlation,
            chosen.consistent,
            chosen.mape_percent,
            self._coefficients(chosen.correlation),
            bool(self._case.unstated),
            None if chosen is standard else standard.correlation,
            self._offset(chosen.correlation),
        )
        return self._with_its_own_miss(found)

    def without_a_wall(
        self, found: Conclusion, stated: Mapping[str, Sequence[Score]]
    ) -> Conclusion:
        """The standard law as it stands, with no coefficient."""
        law = self._standard[found.regime]
        score = next(one for one in stated[found.regime] if one.correlation == law)
        unknown = dict.fromkeys(found.coefficients, Coefficient(None)) if not found.rejected else {}
        return Conclusion(found.regime, law, score.consistent, score.mape_percent, unknown)

    def _with_its_own_miss(self, found: Conclusion) -> Conclusion:
        """The ranking scores the nearest curve, and shared errors can put this one elsewhere."""
        if not (found.has_a_wall and (law := self._laws.get(found.correlation))):
            return found
        state = self._turbulent.state
        miss = np.abs(found.predict(law.prediction.correlation, state) / state.f - 1).mean()
        return replace(found, miss_percent=known(100 * miss) or found.miss_percent)

    def _coefficients(self, id: str) -> Mapping[str, Coefficient]:
        if id == STANDARD["turbulent"]:
            return self.roughness
        if fit := self._fits.get(id) if id in self._laws else None:
            return fit.coefficients
        return {law.input: Coefficient(law.value)} if (law := self._laws.get(id)) else {}

    def _colebrook_white(self) -> Fit | None:
        """Over all turbulent points, as the law is tested on them all."""
        fit = self._fits.get("roughness")
        if fit and len(fit.observed) < len(self._turbulent):
            with suppress(FitFailed):
                fit = fit_roughness(self._turbulent, everywhere=True)[0]
        return fit

    def _offset(self, id: str) -> float:
        fit = self._own_fit if id == STANDARD["turbulent"] else None
        if fit is None or not any(one.value for one in fit.coefficients.values()):
            return 0.0
        return 100 * float(np.mean(fit.observed / fit.predicted) - 1)

    def _ratio(self) -> float:
        """Colebrook-White's own ε/D; 0 for a smooth wall."""
        values = {name: one.value or 0.0 for name, one in self.roughness.items()}
        if "roughness" in values:
            return values["roughness"] / float(self._turbulent.state.diameter.mean())
        return values.get("relative_roughness", 0.0)
