"""f's uncertainty against GTC, which propagates through formulas written out here."""

import math
from dataclasses import replace

import GTC
import numpy as np
import pytest
from benches import PIPE, run_of

from frictionlab.analysis.result import summarise
from frictionlab.analysis.uncertainty.covariance import Covariance
from frictionlab.core.model.records import Reading
from frictionlab.reports.content.summary_text import summary_text

G = 9.80665
BENCH = {
    "pipe.diameter": "25 ± 0.05 mm",
    "pipe.length": "10 ± 0.02 m (k=2)",
    "fluid.density": "998 ± 3 kg/m3",
    "fluid.viscosity": "1 ± 0.02 cP",
}


def limit(value, half_width):
    return GTC.ureal(value, half_width / math.sqrt(3))


def read(value):
    """As every channel here is stated: 1 % of reading, and a resolution of 2 % of it."""
    return limit(value, value / 100) + limit(0, value / 100)


def slope(heads):
    return -GTC.type_b.line_fit([0, 4, 8, 12], heads).a_b[1]


# Each way: its readings in SI, its keys, and Q or J from those readings, D, L and ρ.
FLOWS = {
    "flow": ({"flow": ("m3/s", 4.5e-4)}, {}, lambda q, **_: q),
    "velocity": ({"velocity": ("m/s", 0.9)}, {}, lambda v, d, **_: v * math.pi * d**2 / 4),
    "mass_flow": ({"mass_flow": ("kg/s", 0.45)}, {}, lambda m, rho, **_: m / rho),
    "volume": ({"volume": ("m3", 0.0225), "time": ("s", 50)}, {}, lambda v, t, **_: v / t),
    "mass": (
        {"mass": ("kg", 24.3), "time": ("s", 50)},
        {"channels.mass.tare": "1.8 ± 0.3 kgf"},
        lambda m, t, rho, **_: (m - limit(1.8, 0.3)) / rho / t,
    ),
    "level_rise": (
        {"level_rise": ("m", 0.09), "time": ("s", 50)},
        {"tank.area": "0.25 ± 0.004 m2"},
        lambda h, t, **_: h * limit(0.25, 0.004) / t,
    ),
    "orifice": (
        {"orifice_drop": ("Pa", 7500)},
        {"orifice.diameter": "15 mm", "orifice.discharge_coefficient": "0.61 ± 0.006"},
        lambda p, d, rho, **_: (
            limit(0.61, 0.006)
            * (math.pi * 0.015**2 / 4)
            * GTC.sqrt(2 * p / rho / (1 - (0.015 / d) ** 4))
        ),
    ),
}
LOSSES = {
    "pressure_drop": (
        {"pressure_drop": ("Pa", 4300)},
        {},
        lambda p, rho, length, **_: p / rho / G / length,
    ),
    "head_loss": ({"head_loss": ("m", 0.44)}, {}, lambda h, length, **_: h / length),
    "gradient": ({"gradient": ("Pa/m", 430)}, {}, lambda j, rho, **_: j / rho / G),
    "wall_shear": ({"wall_shear": ("Pa", 2.7)}, {}, lambda t, d, rho, **_: 4 * t / rho / G / d),
    "inclined": (
        {"deflection": ("m", 0.5)},
        {"manometer.density": "2760 ± 20 kg/m3", "manometer.angle": "30 ± 1 deg"},
        lambda h, rho, length, **_: (
            h * (limit(2760, 20) / rho - 1) * GTC.sin(limit(math.pi / 6, math.pi / 180)) / length
        ),
    ),
    "legs": (
        {"leg_1": ("m", 0.135), "leg_2": ("m", 0.1)},
        {"manometer.density": "13546 kg/m3", "manometer.legs": "difference"},
        lambda a, b, rho, length, **_: (a - b) * (13546 / rho - 1) / length,
    ),
    "two_gauges": (
        {"pressure_1": ("Pa", 24100), "pressure_2": ("Pa", 10000)},
        {"pipe.rise": "1 ± 0.02 m"},
        lambda a, b, rho, length, **_: ((a - b) / rho / G - limit(1, 0.02)) / length,
    ),
    "taps": (
        {f"tap_{n + 1}": ("m", head) for n, head in enumerate([1, 0.82, 0.65, 0.47])},
        {"pipe.tap_positions": "0 m; 4 m; 8 m; 12 m"},
        lambda *heads, **_: slope(heads),
    ),
}


@pytest.mark.parametrize(
    ("flow", "loss"), [(way, "pressure_drop") for way in FLOWS] + [("flow", way) for way in LOSSES]
)
def test_every_way_of_measuring_agrees_with_gtc(flow, loss):
    (flows, flow_keys, q_of), (losses, loss_keys, j_of) = FLOWS[flow], LOSSES[loss]
    keys = BENCH | flow_keys | loss_keys
    for name, (unit, value) in (flows | losses).items():
        keys[f"channels.{name}.accuracy"] = "1 % of reading"
        keys[f"channels.{name}.resolution"] = f"{value / 50:e} {unit}"
    run = run_of(
        keys, **{name: (unit, [value]) for name, (unit, value) in (flows | losses).items()}
    )
    (point,) = summarise(run).to_dict()["points"]

    d, rho = limit(0.025, 5e-5), limit(998, 3)
    bench = {"d": d, "rho": rho, "length": GTC.ureal(10, 0.01)}
    q = q_of(*(read(value) for _unit, value in flows.values()), **bench)
    j = j_of(*(read(value) for _unit, value in losses.values()), **bench)
    f, reynolds = (
        math.pi**2 * G * d**5 * j / (8 * q**2),
        4 * q * rho / (math.pi * d * limit(1e-3, 2e-5)),
    )
    assert point["f"] == pytest.approx(f.x)
    assert point["f_uncertainty"] == pytest.approx(1.95996 * f.u, rel=1e-4)
    assert point["reynolds_uncertainty"] == pytest.approx(1.95996 * reynolds.u, rel=1e-4)
    assert point["budget"]["pipe.diameter"] == pytest.approx(
        (GTC.component(f, d) / f.u) ** 2, rel=1e-4
    )
    assert sum(point["budget"].values()) == pytest.approx(1)


def with_repeats(run, **repeats):
    readings = {name: Reading(float(np.mean(all_)), repeats=all_) for name, all_ in repeats.items()}
    return replace(
        run, points=(replace(run.points[0], readings=run.points[0].readings | readings),)
    )


def test_few_repeats_widen_the_interval_as_welch_satterthwaite_says():
    bores, heads = [25.0, 25.1, 24.9, 25.04], (0.43, 0.44, 0.452)
    keys = PIPE | {"pipe.diameter": [f"{bore:.2f} mm" for bore in bores]}
    run = with_repeats(run_of(keys, flow=("L/s", [0.45]), head_loss=("m", [0])), head_loss=heads)
    f = GTC.type_a.estimate(bores) ** 5 * GTC.type_a.estimate(heads)
    (point,) = summarise(run).point_rows()
    expected = GTC.reporting.k_factor(f.df) * f.u / f.x
    assert point["f_uncertainty"] / point["f"] == pytest.approx(expected, rel=1e-3)


def test_a_volume_and_its_time_repeated_together_err_only_by_their_ratio():
    run = run_of(volume=("L", [0]), time=("s", [0]), head_loss=("m", [0.44]))
    run = with_repeats(run, volume=(0.018, 0.0225, 0.0271), time=(40.0, 50.0, 60.0))
    volume, time = GTC.type_a.multi_estimate_real([(0.018, 0.0225, 0.0271), (40, 50, 60)])
    f = (time / volume) ** 2
    (point,) = summarise(run).point_rows()
    assert point["f_uncertainty"] / point["f"] == pytest.approx(4.3027 * f.u / f.x, rel=1e-3)


def test_a_zero_reading_adds_its_own_resolution():
    keys = PIPE | {"channels.head_loss.resolution": "12 mm"}
    run = run_of(keys, zero={"head_loss": 0.1}, flow=("L/s", [0.45]), head_loss=("m", [0.6]))
    (point,) = summarise(run).point_rows()
    expected = 1.96 * math.sqrt(2) * 0.012 / math.sqrt(12) / 0.5
    assert point["f_uncertainty"] / point["f"] == pytest.approx(expected, rel=1e-3)


def test_what_is_not_stated_is_named_and_never_counts_as_agreement():
    readings = {"flow": ("L/s", [0.45, 0.9]), "head_loss": ("m", [0.44, 1.55])}
    nothing = summarise(run_of(**readings)).to_dict()
    assert (nothing["points"][0]["f_uncertainty"], nothing["points"][0]["budget"]) == (None, {})
    partly = summarise(run_of(PIPE | {"pipe.diameter": "25 ± 0.1 mm"}, **readings))
    assert partly.uncertainty.unstated == ("flow", "loss")
    assert "pipe.length" in partly.uncertainty.exact and "at least" in summary_text(partly)
    assert {score.consistent for score in partly.comparison["all"]} == {None}


def test_the_low_rank_covariance_is_the_full_matrix():
    chance = np.random.default_rng(1)
    diagonal, shared, residuals = (
        chance.uniform(1, 2, 9),
        chance.normal(size=(3, 9)),
        chance.normal(size=9),
    )
    expected = residuals @ np.linalg.solve(np.diag(diagonal) + shared.T @ shared, residuals)
    assert Covariance(diagonal, shared).chi_squared(residuals) == pytest.approx(expected)


def test_samples_that_look_precise_by_chance_do_not_shrink_their_neighbours_term():
    run = run_of(flow=("L/s", [1, 1.1]), head_loss=("m", [2, 2]))
    losses = (Reading(2.0, 0.002, 10.0), Reading(2.0, 0.014, 1.0))
    points = [
        replace(point, readings={**point.readings, "head_loss": loss})
        for point, loss in zip(run.points, losses, strict=True)
    ]
    evidence = summarise(replace(run, points=tuple(points))).evidence
    # The root mean square of 0.1 % and 0.7 % is 0.5 %.
    relative = evidence.errors.shifts["f"].sum(axis=0) / evidence.state.f
    assert relative == pytest.approx(0.005, rel=1e-3)
