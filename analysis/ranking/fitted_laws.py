"""Each law at the coefficient that suits these points best: its roughness, its C, and so on."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array, Mask
from ..correlations import Correlation
from ..reduction.flow_state import Reduced, standard_f
from ..uncertainty.covariance import Covariance
from ..uncertainty.evidence import Evidence
from .comparison import Prediction

# A law's input that describes the wall, and a usual value of it
WALL_INPUTS = {
    "relative_roughness": 1e-4,
    "hazen_williams_c": 140.0,
    "flamant_b": 1.35e-4,
    "manning_n": 0.01,
    "scobey_ks": 0.32,
}
_NUDGE, _LONGEST_STEP, _MOST_STEPS = 1e-3, 2.5, 12
_WORTH_GAINING = 1e-6  # in the sum of squares of ln f


@dataclass(frozen=True)
class FittedLaw:
    """`value` is of its wall's input, at the mean bore. `slope` is ln f's, for ln of that."""

    prediction: Prediction
    input: str
    value: float
    slope: Array

    def chi_squared(self, covariance: Covariance, f: Array, points: Mask) -> tuple[float, int]:
        """At the value that suits the shared errors too; and 0 if that is a smooth wall, else 1."""
        rows = np.array([np.log(f / self.prediction.f[points]), self.slope[points]])
        left, slope = covariance.whiten(rows)
        step = max(float(left.dot(slope) / (slope.dot(slope) or np.inf)), -1.0)
        left -= step * slope
        return float(left.dot(left)), int(step > -1)


def covariance_without_wall(evidence: Evidence, relative_roughness: float) -> Covariance:
    """Of ln(f/law), once the wall is fitted: what was stated of it no longer counts."""
    state = replace(evidence.state, relative_roughness=np.full(len(evidence), relative_roughness))
    return replace(evidence, state=state).covariance(
        lambda columns: standard_f(Reduced(**columns)), ("reynolds",), standard_f(state)
    )


def fitted_laws(
    laws: Iterable[Correlation],
    reduced: Reduced,
    turbulent: Evidence,
    relative_roughness: float,
    *,
    water: bool,
) -> dict[str, FittedLaw]:
    """Fitted to the `turbulent` points from Colebrook-White's roughness, and given at them all."""
    found = {}
    # Each point twice, to have a law's value and its slope from one call.
    (fitted, to_fit), (every, to_give) = _twice(turbulent.state), _twice(reduced)
    bore, count = turbulent.state.diameter.mean(), len(reduced.f)
    of_fitted, of_all = (_per_bore(one["diameter"], bore) for one in (fitted, every))
    for law in laws:
        if not (name := next((one for one in law.inputs if one in WALL_INPUTS), None)):
            continue
        is_roughness = name == "relative_roughness"
        start = max(relative_roughness, 1e-5) if is_roughness else WALL_INPUTS[name]
        shape = to_fit * of_fitted if is_roughness else to_fit
        if law.lacks(fitted | {name: shape}):
            continue
        value = _best_value(law, fitted, name, start, shape)
        own = value * (of_all if is_roughness else 1.0) * to_give
        f, nudged = law.predict(every | {name: own}).reshape(2, -1)
        in_range = law.in_range(vars(reduced) | {name: own[:count]}, f, water=water)
        slope = np.log(nudged / f) / _NUDGE
        slope[np.isnan(slope)] = 0.0
        found[law.id] = FittedLaw(Prediction(law, f, in_range), name, value, slope)
    return found


def _twice(state: Reduced) -> tuple[dict[str, Array], Array]:
    """Its columns; and the factors on the wall's input, which nudge it the second time."""
    columns = {name: np.concatenate([column, column]) for name, column in vars(state).items()}
    return columns, np.repeat([1.0, 1 + _NUDGE], len(state.f))


def _per_bore(diameter: Array, mean: float) -> Array:
    """One ε is another ε/D in each bore."""
    return np.nan_to_num(mean / diameter, nan=1.0)


def _best_value(
    law: Correlation,
    twice: Mapping[str, Array],
    name: str,
    value: float,
    shape: Array,
) -> float:
    """Least squares on ln f, by a few linear steps from a start that is nearly right.

    A call of SciPy's least squares for each of forty laws would treble the time of an analysis.
    """
    given, at = [twice.get(one) for one in law.inputs], law.inputs.index(name)
    with np.errstate(all="ignore"):
        for _step in range(_MOST_STEPS):
            given[at] = value * shape
            left, nudged = np.log(twice["f"] / law.function(*given)).reshape(2, -1)
            slope = (left - nudged) / _NUDGE
            weight, pull = float(slope.dot(slope)), float(left.dot(slope))
            if not 0 < weight < math.inf:  # as where the law is not defined
                break
            step = min(max(pull / weight, -_LONGEST_STEP), _LONGEST_STEP)
            value *= math.exp(step)
            if step * (2 * pull - step * weight) < _WORTH_GAINING:
                break
    return min(value, 0.5) if name == "relative_roughness" else value
