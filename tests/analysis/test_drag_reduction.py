"""Drag reduction at equal temperature, and its decay. Losses are fluids' Colebrook-White."""

import numpy as np
import pytest
from benches import run_of
from decays import BENCH, BORE, HALF_LIFE, G, dosed_run, left_after, plain_loss
from scipy.optimize import curve_fit

from frictionlab.analysis.fits.decay import fit_decay
from frictionlab.analysis.result import summarise
from frictionlab.analysis.studies.comparing import against
from frictionlab.reports.figures.drag_figures import decay_chart, prandtl_karman_chart

WATER = {10: 1.3063e-6, 22: 0.9565e-6}  # m²/s at so many °C (IAPWS 2008)
PIPE = {"pipe.diameter": "16 mm", "pipe.length": "15 m"}
FLOWS, MINUTES = np.geomspace(1.5e-4, 5e-4, 6), np.arange(1.0, 26, 2)


def water(celsius, loss=None, flows=FLOWS, keys=None, share=1.0, roughness=0.0):
    if loss is None:
        loss = share * plain_loss(flows, viscosity=WATER[celsius], roughness=roughness)
    keys = PIPE | {"fluid.temperature": f"{celsius} °C"} | (keys or {})
    return summarise(run_of(keys, flow=("m3/s", flows), head_loss=("m", loss)))


@pytest.mark.parametrize("roughness", [0, 3e-3])
@pytest.mark.parametrize("flows", [FLOWS, FLOWS[1:] * 0.9])
@pytest.mark.parametrize(("base", "own"), [(10, 22), (22, 10)])
def test_a_true_25_percent_reads_25_whatever_the_baselines_temperature(base, own, flows, roughness):
    dosed = water(own, flows=flows, share=0.75, roughness=roughness)
    found = against(dosed, water(base, roughness=roughness))
    assert found.drag.percent == pytest.approx(25, abs=0.05)
    warm, cold = (plain_loss(flows, BORE, WATER[one], roughness) for one in (own, base))
    assert found.temperature_correction == pytest.approx(100 * (warm / cold - 1).mean(), abs=0.05)
    assert not any(found.drag.flags)
    assert f"from {base}.0 to {own}.0 °C" in " ".join(found.notes)


def test_the_baseline_is_carried_along_its_own_curve_and_not_the_laws():
    def loss(celsius):  # f = 0.5 Re^-0.32, which no wall gives
        speeds = FLOWS / (np.pi * BORE**2 / 4)
        return 0.5 * (speeds * BORE / WATER[celsius]) ** -0.32 * 15 / BORE * speeds**2 / (2 * G)

    found = against(water(22, 0.75 * loss(22)), water(10, loss(10)))
    assert found.drag.mean == pytest.approx(25, abs=0.1)


def test_each_point_has_its_own_temperature_and_the_solvents_viscosity():
    celsius = [10, 10, 10, 22, 22, 22]
    loss = [
        0.75 * plain_loss([q], viscosity=WATER[t])[0] for q, t in zip(FLOWS, celsius, strict=True)
    ]
    keys = PIPE | {"fluid.viscosity": "1.8 cP", "fluid.density": "1000 kg/m3"}
    run = run_of(keys, flow=("m3/s", FLOWS), head_loss=("m", loss), temperature=("°C", celsius))
    assert against(summarise(run), water(10)).drag.percent == pytest.approx(25, abs=0.05)


def test_k_is_taken_at_equal_temperature():
    heads = 20 * 0.1 * (FLOWS / (np.pi * BORE**2 / 4)) ** 2 / (2 * G)
    loss = plain_loss(FLOWS, viscosity=WATER[22]) + heads
    found = against(water(22, loss, keys={"fittings.count": 20}), water(10))
    assert found.local.k == pytest.approx(0.1, rel=0.01)


def test_a_thermometers_error_is_in_the_uncertainty():
    found = against(water(22, share=0.75), water(10, keys={"fluid.temperature": "10 ± 1 °C (k=1)"}))
    ratio = plain_loss(FLOWS, viscosity=1.2697e-6) / plain_loss(FLOWS, viscosity=WATER[10])  # 11 °C
    assert found.drag.mean_uncertainty == pytest.approx(1.96 * 75 * (1 - ratio.mean()), rel=0.05)


@pytest.mark.parametrize(
    "keys",
    [
        {"fluid.name": "vinasse", "fluid.density": "1000 kg/m3", "fluid.viscosity": "1.3 cP"},
        {"fluid.name": "water", "fluid.viscosity": "1.4 cP"},  # plain water has 1.31
    ],
)
def test_a_stated_viscosity_is_not_carried_and_that_is_said(keys):
    found = against(water(22, share=0.75), water(10, keys=keys))
    as_read = 0.75 * plain_loss(FLOWS, viscosity=WATER[22]) / plain_loss(FLOWS, viscosity=WATER[10])
    assert found.drag.percent == pytest.approx(100 * (1 - as_read))
    assert found.temperature_correction is None and "nothing is corrected" in " ".join(found.notes)


def test_an_assumed_temperature_is_not_corrected_for():
    base = run_of(PIPE, flow=("m3/s", FLOWS), head_loss=("m", plain_loss(FLOWS)))
    found = against(water(10), summarise(base))
    assert found.temperature_correction is None and "assumed" in " ".join(found.notes)


def noise(size=0.003):
    return np.random.default_rng(1).normal(1, size, len(MINUTES))


@pytest.mark.parametrize("floor", [0, 0.12])
def test_a_decay_gives_its_half_life_and_a_floor_only_if_it_has_one(floor):
    result = summarise(dosed_run(MINUTES, left_after(MINUTES, floor=floor) * noise()))
    curve = result.decay.curve
    assert curve.half_life.low < 60 * HALF_LIFE < curve.half_life.high < 1.3 * curve.half_life.low
    assert (curve.floor.value, curve.floor.fixed) == (
        pytest.approx(100 * floor, abs=0.5),
        not floor,
    )
    assert result.findings == []


def test_the_fit_is_scipys_where_there_is_a_floor():
    percent = 100 * (1 - left_after(MINUTES, floor=0.1) * noise(0.001))
    (half_life, floor, _fall), covariance = curve_fit(
        lambda t, h, c, a: c + a * 0.5 ** (t / h), MINUTES, percent, (4, 5, 20), 100 - percent
    )
    curve = fit_decay(MINUTES, percent, 0.0)
    assert (curve.half_life.value, curve.floor.value) == pytest.approx((half_life, floor), rel=1e-4)
    reach = 2.228 * covariance[0, 0] ** 0.5  # Student's t for 10 degrees of freedom
    assert curve.half_life.high - curve.half_life.low == pytest.approx(2 * reach, rel=0.02)


def test_a_rough_pipe_does_not_change_the_half_life():
    curve = summarise(dosed_run(MINUTES, 1.2 * left_after(MINUTES))).decay.curve
    assert curve.half_life.value == pytest.approx(60 * HALF_LIFE, rel=1e-3)


@pytest.mark.parametrize(
    "shares",
    [
        1 - 0.5 / (1 + MINUTES / 2),
        1 - 0.4 * (0.5 ** (MINUTES / 6) - 0.5 ** (MINUTES / 0.7)),  # still dissolving at first
        1 - 0.5 * 0.5 ** (MINUTES / 0.4),
        np.where(MINUTES < 12, 0.7, 0.95),
    ],
)
def test_no_shape_of_decay_is_blamed_as_a_fault(shares):
    flows = 3e-4 * (shares / 0.7) ** -0.3  # the pump gives less as the loss grows
    assert summarise(dosed_run(MINUTES, shares * noise(), flows)).findings == []


def test_a_mistyped_reading_is_still_found():
    shares = left_after(MINUTES) * noise() * np.where(MINUTES == 13, 1.5, 1)
    found = summarise(dosed_run(MINUTES, shares)).findings
    assert [(one.code, one.points) for one in found] == [("outlier", (7,))]


@pytest.mark.parametrize(
    ("minutes", "shares", "flows", "why"),
    [
        (MINUTES, 0.7 * noise(), 3e-4, "No decay shows"),
        (MINUTES, left_after(MINUTES)[::-1], 3e-4, "No decay shows"),
        (MINUTES, (0.6 + 0.012 * MINUTES) * noise(), 3e-4, "without levelling off"),
        (MINUTES[:4], left_after(MINUTES[:4]), 3e-4, "5 times or more"),
        (MINUTES, 1.0, 1e-5, "turbulent flow"),
        (MINUTES, left_after(MINUTES), np.geomspace(1e-4, 5e-4, 13), "keep one flow"),
    ],
)
def test_no_half_life_is_made_up(minutes, shares, flows, why):
    result = summarise(dosed_run(minutes, shares, flows))
    assert result.decay.curve is None and why in result.verdict


def test_a_decay_too_quick_to_follow_gets_only_a_bound():
    shares = np.where(MINUTES > 1, 1, 0.7) * noise()
    life = summarise(dosed_run(MINUTES, shares)).decay.curve.half_life
    assert (life.value, life.low) == (None, None) and life.high < 60


def test_the_figures_show_the_curve_and_the_published_lines():
    result = summarise(dosed_run(MINUTES, left_after(MINUTES), keys=BENCH))
    minutes, percent = decay_chart([result]).axes[0].lines[2].get_data()
    assert percent == pytest.approx(100 * (1 - left_after(minutes)), abs=0.01)
    lines = {
        one.get_label(): one.get_data() for one in prandtl_karman_chart([result]).axes[0].lines
    }
    x, y = lines["Virk's asymptote"]  # Virk (1975), in Fanning's f
    assert 2 * y == pytest.approx(19.0 * np.log10(x / 2) - 32.4)
    x, y = lines["Newtonian, smooth pipe"]  # Prandtl's
    assert y == pytest.approx(2 * np.log10(x) - 0.8, abs=0.002)
