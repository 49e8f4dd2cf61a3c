"""Every correlation against the observed f: predictions, scores and ranks, by regime."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import compress

import numpy as np

from ...config.materials.lookup import find_material
from ...core.errors import FrictionlabError
from ...core.language import _
from ...core.model.bench import Bench, Pipe
from ..arrays import Array, Mask, known_list, rows_of
from ..correlations import CORRELATIONS, Correlation, wastewater
from ..physics.regimes import laminar_product
from ..reduction.flow_state import Reduced
from ..uncertainty.consistency import Agreement
from .scores import scores

_ALIKE = 0.005


@dataclass(frozen=True)
class Prediction:
    correlation: Correlation
    f: Array
    in_range: Mask


@dataclass(frozen=True)
class Score:
    """One correlation over one group of points. `in_range` means at every one of them."""

    correlation: str
    rank: int
    in_range: bool
    rms_log_ratio: float
    bias_percent: float
    mape_percent: float
    rmse: float
    sum_abs_residual: float | None
    willmott_d: float | None
    pearson_r: float | None
    camargo_c: float | None
    consistent: bool | None
    consistent_through: str | None  # the input whose uncertainty alone lets it pass
    family: str | None  # the correlation that it approximates within 0.5 % at these points


def correlations_for(bench: Bench, pipe: Pipe) -> list[Correlation]:
    """The published ones, and the bench's own. An own law never hides a published one."""
    own = [
        Correlation(
            f"own-{name}" if name in CORRELATIONS else name,
            partial(_power_law, law.b, law.m),
            f"f = {law.b:g} Re^{-law.m:g}",
            ("reynolds",),
            law.source or _("the bench file"),
            law.reynolds,
            name=name,
        )
        for name, law in bench.correlations.items()
    ]
    has_a_model = bench.fluid.constants
    published = [one for one in CORRELATIONS.values() if has_a_model or one.is_newtonian]
    with suppress(FrictionlabError):
        material = pipe.material and find_material(pipe.material).id
        if material and material in wastewater.SAMPAIO:
            published = [one.for_material(material) for one in published]
    if pipe.width and pipe.height:
        product = float(laminar_product(np.array(pipe.width.value), np.array(pipe.height.value)))
        published = [_for_a_duct(one, product) for one in published]
    return [*published, *own]


def _for_a_duct(one: Correlation, product: float) -> Correlation:
    if one.id == "laminar":
        law, equation = partial(_power_law, product, 1.0), f"f = {product:.4g}/Re"
        source = "Shah & London (1978)"
        return replace(one, function=law, equation=equation, source=source, name="Shah-London")
    # A formula in Q takes the area of a circle for granted.
    return replace(one, inputs=(*one.inputs, "round_bore")) if "flow" in one.inputs else one


def _power_law(b: float, m: float, reynolds: Array) -> Array:
    return b * reynolds**-m


def predict_all(
    correlations: Iterable[Correlation], reduced: Reduced, used: Mask, *, water: bool
) -> tuple[dict[str, Prediction], dict[str, tuple[str, ...]]]:
    """The predictions of those that can be evaluated, and what each of the others lacks."""
    conditions = vars(reduced)
    counted = vars(reduced.at(used)) if used.any() else conditions
    predictions, lacking = {}, {}
    for one in correlations:
        if missing := one.lacks(counted):
            lacking[one.id] = missing
        else:
            f = one.predict(conditions)
            predictions[one.id] = Prediction(one, f, one.in_range(conditions, f, water=water))
    return predictions, lacking


def groups(state: Reduced, used: Mask) -> dict[str, Mask]:
    return {name: inside & used for name, inside in state.regimes.items()} | {"all": used}


def rank(
    predictions: Mapping[str, Prediction],
    reduced: Reduced,
    points: Mask,
    agreement: Callable[[Prediction], Agreement] = lambda _prediction: Agreement(),
) -> list[Score]:
    """Those defined at all of these points: in range first, then by RMS of ln(predicted/f)."""
    if not (predictions and points.any()):
        return []
    every = np.array([p.f for p in predictions.values()])[:, points]
    is_defined = ~np.isnan(every).any(axis=1)
    if not (defined := list(compress(predictions.values(), is_defined))):
        return []
    predicted = every[is_defined]
    table = scores(predicted, reduced.f[points], reduced.head_loss[points])
    rows = rows_of({name: known_list(column) for name, column in table.items()})
    in_range = np.all([p.in_range for p in defined], axis=1, where=points).tolist()
    families = _families([p.correlation for p in defined], predicted)
    # Rounded, so that round-off can't put a formula ahead of the law that it reduces to.
    error = np.round(table["rms_log_ratio"], 9).tolist()
    order = sorted(range(len(defined)), key=lambda row: (not in_range[row], error[row]))
    return [
        Score(
            defined[row].correlation.id,
            place,
            in_range[row],
            **rows[row],
            consistent=(tested := agreement(defined[row])).consistent,
            consistent_through=tested.through,
            family=families[row],
        )
        for place, row in enumerate(order, start=1)
    ]


def _families(laws: Sequence[Correlation], predicted: Array) -> list[str | None]:
    named = {"laminar", *(law.family for law in laws)}
    alike = {
        head.id: (np.abs(predicted / own - 1) <= _ALIKE).all(axis=1).tolist()
        for head, own in zip(laws, predicted, strict=True)
        if head.id in named
    }

    def family(row: int, law: Correlation) -> str | None:
        heads = (id for id in (law.family, "laminar") if id in alike and id != law.id)
        return next((id for id in heads if alike[id][row]), None)

    return [family(*one) for one in enumerate(laws)]
