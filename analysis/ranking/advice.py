"""Which measurement to improve first."""

import numpy as np

from ...core.language import _
from ..arrays import Mask
from ..uncertainty.propagation import SCATTER, Uncertainty


def advice(uncertainty: Uncertainty, used: Mask, symbol: str) -> str:
    """`symbol` is f or K."""
    if uncertainty.unstated:
        text = _("To know how far to trust {symbol}, state the uncertainty of: {inputs}.")
        return text.format(symbol=symbol, inputs=", ".join(map(_, uncertainty.unstated)))
    if not (shares := mean_budget(uncertainty, used)):
        return ""
    name = next(iter(shares))
    if name == SCATTER and symbol == "K":  # it is measured about one K for all flows
        text = _(
            "K differs between the points more than the stated errors explain. That is in U, and"
            " gives {share:.0f} % of K's variance. A smooth fall as Re rises is usual; if K jumps"
            " about, let each point settle."
        )
    elif name == SCATTER:
        text = _(
            "The points scatter more than the stated errors explain. That is in U, and gives"
            " {share:.0f} % of f's variance: take more points, and let each one settle."
        )
    else:
        text = _("Improve {input} first: it gives {share:.0f} % of {symbol}'s variance.")
    return text.format(input=name, symbol=symbol, share=100 * shares[name])


def mean_budget(uncertainty: Uncertainty, used: Mask) -> dict[str, float]:
    """Each input's share of the variance, averaged over the points, largest first."""
    points = used & ~np.isnan(np.fmax(uncertainty.f, uncertainty.k))
    if not points.any():
        return {}
    shares = {name: float(share[points].mean()) for name, share in uncertainty.budget.items()}
    return dict(sorted(shares.items(), key=lambda item: -item[1]))
