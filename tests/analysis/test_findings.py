import json
import math

import fluids
import numpy as np
import pytest
from benches import ALVES_READINGS, PIPE, run_of
from hypothesis import given, settings
from hypothesis import strategies as st
from rates import fault_rates
from simulated import FAULTS

from frictionlab.analysis.result import summarise

STATED = {
    "pipe.diameter": "25 ± 0.05 mm",
    "pipe.length": "10 m",
    "channels.flow.accuracy": "0.5 %",
    "channels.head_loss.accuracy": "0.5 %",
}
FLOWS = np.geomspace(0.3, 1.5, 8)


def losses(bore=0.025, roughness=0.0):
    """In m, over 10 m of pipe, by `fluids`, for water at 20 °C."""
    speeds = FLOWS / 1000 / (math.pi * bore**2 / 4)
    f = [fluids.friction_factor(v * bore / 1.0034e-6, roughness / bore) for v in speeds.tolist()]
    return np.array(f) * 10 / bore * speeds**2 / (2 * 9.80665)


def findings(run):
    return {one.code: one for one in summarise(run).findings}


def of_losses(head_loss, keys=STATED, **more):
    return findings(run_of(keys, flow=("L/s", FLOWS), head_loss=("m", head_loss), **more))


@pytest.mark.parametrize("code", FAULTS)
def test_each_fault_gets_its_own_finding(code):
    assert fault_rates(code, 3)[0] > 0.5  # benchmarks/ measures how often


def test_a_short_runs_zero_offset_is_not_taken_for_a_slip():
    head_loss = losses()[::2] + 0.030
    keys = STATED | {"pipe.roughness": "0 mm", "channels.head_loss.repeatability": "0.5 %"}
    run = run_of(keys, flow=("L/s", FLOWS[::2]), head_loss=("m", head_loss))
    assert list(findings(run)) == ["zero-offset"]
    assert list(of_losses(losses() * [1.2, *[1] * 7])) == ["outlier"]


def test_a_bucket_that_fills_too_quickly_is_not_sent_to_higher_flows():
    keys = PIPE | {"channels.time.repeatability": "0.3 s"}
    readings = {"volume": ("L", [10] * 8), "time": ("s", 10 / FLOWS), "head_loss": ("m", losses())}
    found = findings(run_of(keys, **readings))["low-range"]
    # 1.96 × 2 × 0.3 s/√3 is 5 % of 13.6 s, which the last four fillings fall short of.
    assert found.points == (5, 6, 7, 8) and "longer time" in found.message


def test_hysteresis_is_not_called_a_wrong_bore():
    flow, loss = (np.concatenate([x, x[-2::-1]]) for x in (FLOWS, losses()))
    loss[8:] *= 1.15
    assert list(findings(run_of(STATED, flow=("L/s", flow), head_loss=("m", loss)))) == [
        "hysteresis"
    ]


def test_an_old_pipes_roughness_is_offered_beside_another_bore():
    found = of_losses(losses(roughness=6e-4), STATED | {"pipe.material": "galvanized iron"})
    assert "rougher wall, of about 0.60 mm" in found["bore-mismatch"].message


def test_the_verdict_says_that_an_outlier_weighs_on_it():
    loss = ("m", losses() * [1, 1, 10, 1, 1, 1, 1, 1])
    assert "1 outlier" in summarise(run_of(flow=("L/s", FLOWS), head_loss=loss)).verdict


def test_a_published_clean_run_gets_none():
    keys = PIPE | {"manometer.liquid": "mercury", "manometer.legs": "sum"}
    assert findings(run_of(keys, **ALVES_READINGS)) == {}


def test_a_wrong_bore_is_given_back():
    assert "26.50 mm instead of 25.00" in of_losses(losses(0.0265))["bore-mismatch"].message


def test_a_zero_offset_is_given_back_and_not_called_anything_else():
    found = of_losses(losses() + 0.030)
    assert list(found) == ["zero-offset"] and "30 mm" in found["zero-offset"].message


def test_a_zero_reading_that_is_not_zero_is_said_though_it_is_subtracted():
    found = of_losses(losses() + 0.030, zero={"head_loss": 0.030})
    assert list(found) == ["zero-offset"] and "flow off" in found["zero-offset"].message


@pytest.mark.parametrize(
    ("factor", "cause"), [(1 / 4, "Fanning"), (1 / 12.57, "mercury"), (1e3, "mm")]
)
def test_a_slip_is_named_by_its_factor(factor, cause):
    found = of_losses(losses() * factor, PIPE)
    assert list(found) == ["unit-slip"] and cause in found["unit-slip"].message


@pytest.mark.parametrize(
    ("head_loss", "keys"),
    [
        (losses() * 0.6, {"fluid.additive": "polyacrylamide"}),
        (losses() * 1.5, {"fittings.count": 29}),
        (losses(roughness=2e-4), {}),
        (losses(roughness=1.2e-3), {}),
    ],
)
def test_a_stated_additive_or_fitting_or_an_unknown_wall_is_no_fault(head_loss, keys):
    assert of_losses(head_loss, STATED | keys) == {}


def test_two_slips_do_not_hide_each_other():
    assert of_losses(losses() * [1, 1, 10, 1, 1, 0.6, 1, 1], PIPE)["outlier"].points == (3, 6)


def test_crepaldis_lowest_reading_is_below_the_laminar_law():
    # Justi (2012), in Crepaldi (2021): vinasse in the 3/4" pipe.
    keys = {"pipe.diameter": "21.32 mm", "pipe.length": "22 m"}
    keys |= {"fluid.density": "1000 kg/m3", "fluid.viscosity": "2.24 cP"}
    flow, loss = ("L/s", [0.3525, 0.225, 0.125, 0.05]), ("m", [1.528, 1.093, 0.457, 0.021])
    found = findings(run_of(keys, flow=flow, head_loss=loss))
    assert (found["below-laminar"].points, found["critical-zone"].points) == ((4,), (3,))
    assert "first at point 2," in found["scattered"].message  # f is 0.052, and Blasius gives 0.036


def test_a_tap_off_the_line_is_named():
    keys = {"pipe.diameter": "25 mm", "pipe.tap_positions": "0 m; 5 m; 10 m; 15 m"}
    taps = {f"tap_{n + 1}": ("m", 9 - losses() * n / 2) for n in range(4)}
    assert findings(run_of(keys, flow=("L/s", FLOWS), **taps)) == {}
    taps["tap_3"] = ("m", taps["tap_3"][1] + 0.08 * losses())
    assert "tap_3" in findings(run_of(keys, flow=("L/s", FLOWS), **taps))["tap-off-line"].message


def test_a_sheets_own_f_is_questioned_only_beyond_its_rounding():
    ours = summarise(run_of(flow=("L/s", FLOWS), head_loss=("m", losses()))).reduced.f
    assert of_losses(losses(), f=("", ours.round(2))) == {}
    assert "1.08" in of_losses(losses(), f=("", ours * 13.6 / 12.6))["sheet-disagrees"].message


def test_an_assumed_roughness_counts_with_its_spread():
    def allowed(keys):
        run = run_of(STATED | keys, flow=("L/s", FLOWS), head_loss=("m", losses(roughness=1.9e-4)))
        return next(
            s for s in summarise(run).comparison["all"] if s.correlation == "colebrook-white"
        )

    assert allowed({"pipe.material": "ferro galvanizado"}).consistent
    assert not allowed({"pipe.roughness": "0.15 mm"}).consistent


def test_the_fitted_roughness_is_the_true_one_or_an_upper_bound():
    def fitted(roughness):
        run = run_of(STATED, flow=("L/s", FLOWS), head_loss=("m", losses(roughness=roughness)))
        return summarise(run).to_dict()["fits"]["roughness"]["coefficients"]["roughness"]

    assert fitted(1e-4)["value"] == pytest.approx(1e-4, rel=0.01)
    assert fitted(0)["value"] is None and 0 < fitted(0)["high"] < 5e-6


NUMBERS = st.sampled_from([0, -1, 1e-9, 0.001, 0.02, 0.06, 0.45, 0.45, 0.9, 3, 1e9])


@settings(max_examples=60)
@given(st.lists(st.tuples(NUMBERS, NUMBERS), max_size=9), st.sampled_from([PIPE, STATED]))
def test_any_readings_give_a_summary_without_nan_or_warning(points, keys):
    flow, loss = ([point[column] for point in points] for column in (0, 1))
    summary = summarise(run_of(keys, flow=("L/s", flow), head_loss=("m", loss)))
    assert len(json.loads(json.dumps(summary.to_dict(), allow_nan=False))["points"]) == len(points)
    assert "nan" not in repr(summary).lower().replace("colebrook", "")


# By hand, for 25 mm: 0.06 × 1000 bores, and 4.4 × (10⁶)^(1/6) bores.
@pytest.mark.parametrize(("reynolds", "f", "metres"), [(1e3, 0.064, 1.5), (1e6, 0.01165, 1.1)])
def test_an_entrance_is_short_just_below_the_length_that_the_flow_needs(reynolds, f, metres):
    def is_short(length):
        keys = PIPE | {"pipe.entrance_length": f"{length} m"}
        found = summarise(run_of(keys, reynolds=("", [reynolds]), f=("", [f]))).findings
        return "short-entrance" in [one.code for one in found]

    assert is_short(metres - 0.01) and not is_short(metres + 0.01)


def test_a_wrong_bore_alone_is_not_also_a_zero_offset_and_a_right_one_is_not_wrong():
    assert list(of_losses(losses(0.021), PIPE)) == ["bore-mismatch"]
    assert of_losses(losses(0.02499), STATED | {"pipe.roughness": "0 mm"}) == {}


def test_a_unit_that_changes_part_way_is_a_step_at_that_point():
    found = of_losses(losses() * [1, 1, 1, *[10] * 5])
    assert list(found) == ["step-change"] and found["step-change"].points == (4, 5, 6, 7, 8)


@pytest.mark.parametrize("slip", [10, 0.1, 2])
@pytest.mark.parametrize("place", range(3))
def test_a_slip_in_one_of_three_points_is_not_hidden_in_a_wide_interval(slip, place):
    head_loss = losses()[::3] * np.where(np.arange(3) == place, slip, 1)
    result = summarise(run_of(STATED, flow=("L/s", FLOWS[::3]), head_loss=("m", head_loss)))
    assert [one.code for one in result.findings] == ["scattered"]
    assert f"first at point {place + 1}," in result.findings[0].message
    assert "too widely to test" in result.verdict and result.conclusion.consistent is None
    assert {one.consistent for one in result.comparison_fitted["all"]} == {None}


def test_three_points_with_a_few_percent_of_scatter_are_not_doubted():
    head_loss = losses()[::3] * [0.97, 1.03, 0.97]
    assert findings(run_of(STATED, flow=("L/s", FLOWS[::3]), head_loss=("m", head_loss))) == {}


def test_an_f_that_no_slip_explains_is_still_said():
    assert list(of_losses(losses() * 45, PIPE)) == ["far-from-every-law"]


def test_laminar_rows_read_on_water_but_taken_as_mercury_are_named():
    reynolds = [600, 900, 1300, 1700, 5000, 7000, 10000, 14000]
    f = [fluids.friction_factor(re, 0) * (12.6 if re < 2000 else 1) for re in reynolds]
    slip = findings(run_of(reynolds=("", reynolds), f=("", f)))["unit-slip"]
    assert slip.points == (1, 2, 3, 4) and "mercury" in slip.message
