"""What the findings look at, and the tests that several of them share."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Array, Mask
from ..fits.timed_reduction import is_timed
from ..reduction.flow_state import Reduced, standard_f
from ..uncertainty.assessment import Assessment
from ..uncertainty.consistency import Noise
from ..uncertainty.covariance import Covariance
from ..uncertainty.evidence import Evidence
from ..uncertainty.own_curve import OwnCurve, own_curve
from ..uncertainty.propagation import Uncertainty, student
from ..uncertainty.shared_errors import Columns
from .timed_runs import is_dosed, trend_in_time

# Each test's chance of a false alarm; a dozen of them must stay under 5 % together.
FALSE_ALARM = 0.008
# Allowed to f as a whole (1σ) while the uncertainty of bore, flow or loss is not stated.
_UNSTATED = 0.03


@dataclass(frozen=True)
class Finding:
    code: str
    message: str
    points: tuple[int, ...] = ()


@dataclass(frozen=True, eq=False)
class Case(Assessment):
    """A pipe. `evidence` and `curve` hold the points that are used; the rest hold them all."""

    evidence: Evidence
    curve: OwnCurve

    def finding(self, code: str, message: str, points: Mask | None = None) -> Finding:
        """`points` is a mask over those that are used."""
        numbers = self.evidence.numbers if points is None else self.evidence.numbers[points]
        return Finding(code, message, tuple(numbers.tolist()))

    @cached_property
    def regimes(self) -> dict[str, Mask]:
        return self.evidence.state.regimes

    @cached_property
    def lawful(self) -> Mask:
        """The points that a law should hold for."""
        return ~self.regimes["critical"]

    @cached_property
    def on_curve(self) -> Mask:
        return self.lawful & ~self.curve.outliers

    @cached_property
    def falling(self) -> Mask:
        """The points that were reached by lowering the flow."""
        lowered = np.diff(np.log(self.evidence.state.reynolds)) < -0.02
        return np.concatenate([lowered[:1], lowered])

    @property
    def unstated(self) -> tuple[str, ...]:
        return self.uncertainty.unstated

    @cached_property
    def is_scattered(self) -> bool:
        """Whether the scatter alone makes U larger than f. An additive may bend f that much."""
        if self.expects_low or not (dof := self.curve.whole.dof):
            return False
        return bool(student(dof) * np.sqrt(np.median(self.curve.scatter)) > 1)

    @property
    def is_testable(self) -> bool:
        """Whether it means anything to say that a law agrees with these points."""
        return not (self.unstated or self.is_scattered)

    @property
    def expects_low(self) -> bool:
        return is_dosed(self.run, self.evidence.state)

    @property
    def decays(self) -> bool:
        """Whether f is expected to climb with time."""
        return is_timed(self.evidence.state) and self.expects_low

    @property
    def expects_high(self) -> bool:
        return self.run.bench.fittings is not None

    @property
    def roughness_assumed(self) -> bool:
        return self.section.keys["roughness"] in self.run.bench.assumed

    @property
    def roughness_unknown(self) -> bool:
        return self.roughness_assumed and not self.section.pipe.material

    def noise(self, group: str) -> Noise:
        return self.curve.noise.get(group, self.curve.whole)

    @cached_property
    def shared_uncertainty(self) -> float:
        """By how much f as a whole may be off, at 95 %: no finding blames anything for less."""
        shifts = (
            self.evidence.errors.shifts["f"][self.evidence.errors.shared] / self.evidence.state.f
        )
        variance = float(np.median((shifts**2).sum(axis=0)))
        return 2 * float(np.hypot(np.sqrt(variance), _UNSTATED * bool(self.uncertainty.unstated)))

    @cached_property
    def stated_covariance(self) -> Covariance:
        """As `covariance`, with none of the scatter that was found from the points."""
        as_stated = replace(self.evidence, scatter=np.zeros(len(self.evidence)))
        return self._covariance(as_stated, ("reynolds", "relative_roughness"))

    @cached_property
    def covariance(self) -> Covariance:
        """Of ln(f/standard law)."""
        return self.covariance_about(self.evidence.state, ("reynolds", "relative_roughness"))

    def covariance_about(self, state: Reduced, inputs: tuple[str, ...]) -> Covariance:
        return self._covariance(replace(self.evidence, state=state), inputs)

    def _covariance(self, evidence: Evidence, inputs: tuple[str, ...]) -> Covariance:
        def law(columns: Columns) -> Array:
            return standard_f(Reduced(**columns))

        covariance = evidence.covariance(law, (*inputs, "local_index"), standard_f(evidence.state))
        if self.uncertainty.unstated:
            return covariance.with_shared(np.full(len(evidence), _UNSTATED))
        return covariance

    def limit(self, tests: int = 1, *, scatter_share: float = 1.0) -> float:
        """The standard errors beyond which the largest of so many tests is no accident."""
        dof = self.curve.whole.dof + 2
        return float(
            student(dof / max(scatter_share, 1e-3) ** 2, 1 - FALSE_ALARM / 2 / max(tests, 1))
        )

    def level(self, covariance: Covariance, residuals: Array, points: Mask) -> tuple[float, bool]:
        """The residuals' common level at these points, and whether it differs from zero."""
        part, flat = covariance.at(points), np.ones(points.sum())
        (size,), (error,), _left = part.regress(residuals[points], flat)
        share = 1 / (1 / part.diagonal).sum() / error**2
        return float(size), bool(abs(size) > self.limit(scatter_share=share) * error)


def listed(numbers: tuple[int, ...], most: int = 8) -> str:
    return ", ".join(map(str, numbers[:most])) + (", ..." if len(numbers) > most else "")


def case_of(pipe: Assessment) -> Case:
    state, errors = pipe.reduced.at(pipe.used), pipe.uncertainty.errors.at(pipe.used)
    stated = pipe.uncertainty.f[pipe.used] / state.f / 2
    stated = stated * np.nan if pipe.uncertainty.unstated else stated
    curve = own_curve(state, errors, stated, trend_in_time(pipe.run, state))
    pipe = replace(pipe, uncertainty=_with_scatter(pipe, curve))
    return Case(**vars(pipe), evidence=pipe.evidence_with(curve.scatter), curve=curve)


def _with_scatter(pipe: Assessment, curve: OwnCurve) -> Uncertainty:
    """A point that is left out is shown with the scatter of those in use."""
    if not (curve.estimated and (dof := curve.whole.dof)):
        return pipe.uncertainty
    variance = np.full(len(pipe.used), np.median(curve.scatter))
    variance[pipe.used] = curve.scatter
    return pipe.uncertainty.with_scatter(
        "f", np.sqrt(variance) * pipe.reduced.f, dof, pipe.reduced.f
    )
