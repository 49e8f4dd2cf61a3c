"""What a run says that its pipe is, and what may not sway that."""

import json
import re
from dataclasses import replace

import fluids
import numpy as np
import pytest
from benches import PIPE, run_of
from hypothesis import given, settings
from hypothesis import strategies as st
from rates import replicates
from scipy.stats import chi2
from simulated import trial
from teaching_benches import lesson

from frictionlab.analysis.result import summarise
from frictionlab.analysis.studies.comparing import compare
from frictionlab.analysis.studies.run_fits import fit_runs
from frictionlab.core.model.records import Point, Reading

FLOWS = np.geomspace(0.3, 1.5, 8)
STATED = {
    "pipe.diameter": "25 ± 0.05 mm",
    "pipe.length": "10 m",
    "channels.flow.accuracy": "0.5 %",
    "channels.head_loss.accuracy": "0.5 %",
}


def pipe(roughness=0.0, keys=STATED, times=1.0):
    """Colebrook-White by `fluids`, for water at 20 °C."""
    speeds = FLOWS / 1000 / (np.pi * 0.025**2 / 4)
    f = [fluids.friction_factor(v * 0.025 / 1.0034e-6, roughness / 0.025) for v in speeds.tolist()]
    loss = times * np.array(f) * 400 * speeds**2 / (2 * 9.80665)
    return summarise(run_of(keys, flow=("L/s", FLOWS), head_loss=("m", loss)))


def numbered(results):
    return [
        replace(one, record=replace(one.record, info=replace(one.run, id=id)))
        for id, one in enumerate(results, start=1)
    ]


def colebrook(ranking):
    return next(one for one in ranking["turbulent"] if one.correlation == "colebrook-white")


def test_a_pipe_rougher_than_its_handbook_is_colebrook_white_at_its_own_roughness():
    result = pipe(1.8e-4, STATED | {"pipe.material": "galvanized iron"})
    found = result.to_dict()["conclusion"]
    assert (found["correlation"], found["consistent"]) == ("colebrook-white", True)
    assert found["coefficients"]["roughness"]["value"] == pytest.approx(1.8e-4, rel=0.005)
    assert result.verdict.startswith("Colebrook-White") and "0.15 mm" in result.verdict
    assert colebrook(result.comparison_fitted).mape_percent < 0.02
    assert colebrook(result.comparison).bias_percent < -4
    assert colebrook(result.comparison).consistent_through == "pipe.roughness"


def test_a_roughness_from_a_bore_with_no_uncertainty_is_marked_at_least():
    result = pipe(1e-4, PIPE, times=1 + 0.003 * np.sin(np.arange(8) * 2))
    assert result.conclusion.consistent is None and "at least" in result.verdict


def test_a_benchs_own_law_wins_where_the_points_reject_the_standard_one():
    own = {"correlations.our-pe": {"b": 0.27, "m": 0.23}}
    found = summarise(trial(1, law=lambda x, _q, _d: 0.27 * x**-0.23, keys=own).run())
    assert colebrook(found.comparison_fitted).consistent is False
    assert (found.conclusion.correlation, found.conclusion.rejected) == (
        "our-pe",
        "colebrook-white",
    )


def test_unstated_noise_is_in_u_and_named_in_the_budget():
    budget = summarise(lesson("noisy", 0).run()).to_dict()["points"][0]["budget"]
    assert budget["scatter"] > 0.3 and sum(budget.values()) == pytest.approx(1)


def test_an_additive_or_a_fitting_leads_the_verdict():
    dosed = pipe(keys=STATED | {"fluid.additive": "polyacrylamide"}, times=0.6)
    assert "drag reduction is about 40 %" in dosed.verdict
    assert pipe(keys=STATED | {"fittings.count": 10}, times=1.5).verdict.startswith("K ")


def _without_number(value, number):
    if isinstance(value, dict):
        return {key: _without_number(one, number) for key, one in value.items()}
    if isinstance(value, list):
        kept = [one for one in value if not (isinstance(one, dict) and one.get("number") == number)]
        return [_without_number(one, number) for one in kept]
    return float(f"{value:.6g}") if isinstance(value, float) and abs(value) > 1e-9 else value


SIZES = st.sampled_from([-1, 0, 1e-3, 0.5, 1, 1.1, 30])


@settings(max_examples=25)
@given(st.integers(0, 50), SIZES, SIZES, st.sampled_from([None, 0.002, 0.3]), st.integers(0, 8))
def test_an_excluded_point_changes_no_other_figure(seed, flow, loss, noise, place):
    run = trial(seed).run()

    def sampled(reading, share):
        return Reading(reading.value, share and abs(share * reading.value), share and 5.0)

    points = [
        replace(p, readings={n: sampled(one, noise and 0.002) for n, one in p.readings.items()})
        for p in run.points
    ]
    like = points[0].readings
    readings = {
        name: sampled(Reading(times * like[name].value), noise)
        for name, times in (("flow", flow), ("pressure_drop", loss))
    }
    extra = Point(99, readings, flags=("forced", "excluded"))
    plain, more = (
        _without_number(summarise(replace(run, points=tuple(own))).to_dict(), 99)
        for own in (points, [*points[:place], extra, *points[place:]])
    )
    assert more == plain


def test_with_every_point_excluded_it_says_so():
    run = trial(0).run()
    points = tuple(replace(one, flags=("excluded",)) for one in run.points)
    assert "excluded" in summarise(replace(run, points=points)).verdict


def test_replicates_that_differ_from_day_to_day_still_accept_their_law():
    keys = STATED | {"pipe.roughness": "0 mm", "channels.head_loss.repeatability": "0.1 %"}
    days = [pipe(keys=keys, times=one) for one in (0.994, 1.0, 1.007)]
    assert colebrook(compare(days, [None] * 3).overall).consistent
    assert not fit_runs("blasius", numbered(days), {}, "run").identity.common
    unlike = [pipe(keys=keys, times=one) for one in (0.75, 1.0, 1.3)]
    assert not colebrook(compare(unlike, [None] * 3).overall).consistent


def test_a_stated_reproducibility_is_in_u_and_excuses_that_much_between_runs():
    keys = STATED | {"channels.head_loss.repeatability": "0.1 %"}
    plain, stated = pipe(keys=keys), pipe(keys=keys | {"reproducibility": "0.6 %"})
    gained = (stated.uncertainty.f**2 - plain.uncertainty.f**2) ** 0.5 / plain.reduced.f
    assert gained == pytest.approx(1.96 * 0.006, rel=1e-3)
    days = [pipe(keys=keys | {"reproducibility": "0.6 %"}, times=one) for one in (0.994, 1, 1.007)]
    assert fit_runs("blasius", numbered(days), {}, "run").identity.common


def test_the_identity_tests_statistic_gives_its_p_value():
    runs = [summarise(one.run()) for one in replicates("noisy", 0, 0.02)]
    test = fit_runs("blasius", numbered(runs), {}, "run").identity
    assert chi2.sf(test.chi_squared, test.dof) == pytest.approx(test.p_value)


@pytest.mark.parametrize("count", [2, 5])
def test_a_run_at_one_flow_gets_no_power_law(count):
    flow, loss = [0.5, 0.501, 0.502, 0.499, 0.5], [0.53, 0.54, 0.53, 0.535, 0.528]
    fit = summarise(run_of(flow=("L/s", flow[:count]), head_loss=("m", loss[:count]))).fits[
        "blasius"
    ]
    assert [one.value for one in fit.coefficients.values()] == [None, None]
    assert "more than one flow" in fit.notes[0]


def test_no_coefficient_stands_beside_a_unit_slip():
    slipped = pipe(times=0.1)
    fits = [*slipped.fits.values(), fit_runs("hazen-williams", [slipped], {}, None).fit]
    assert {one.value for fit in fits for one in fit.coefficients.values()} == {None}
    assert "NaN" not in json.dumps(slipped.to_dict())
    assert compare([pipe(), slipped], [None, None]).notes


def test_nikuradses_dip_rejects_colebrook_white_and_is_no_fault():
    # Nikuradse (1933), r/k = 126, as digitised by Philip Sargent (h2-in-pipes).
    reynolds = [4266, 6457, 8913, 15704, 26607, 35481, 66069, 132130, 223872, 451856, 914113]
    f = [0.0393, 0.0356, 0.0318, 0.0282, 0.0258, 0.0247, 0.0253, 0.0265, 0.0275, 0.0280, 0.0278]
    columns = {"reynolds": reynolds, "f": f, "relative_roughness": [1 / 252] * len(f)}
    run = run_of({"channels.f.accuracy": "1 %"}, **{n: ("", one) for n, one in columns.items()})
    result = summarise(run)
    assert colebrook(result.comparison).consistent is False
    assert result.conclusion.consistent is False and result.findings == []


# Stanton & Pannell (1914), transcribed by Andrew Trettel (sheardata, CC BY 4.0): the bore in cm,
# then rows of velocity in cm/s, wall shear in dyn/cm² and °C; and which row has the slip.
@pytest.mark.parametrize(
    ("bore", "rows", "slip"),
    [
        (2.855, "22.3 23.9 11.3; 27 3.27 11.3; 38.2 5.95 11.3; 53.7 10.93 11.1; 84.8 24.4 11.1;"
         " 136.8 55.2 10.2; 214.2 120.2 10.7", 1),
        (0.7125, "101.3 47.7 10.6; 170.5 117.2 9.3; 427 576 10.4; 920 2230 8.6; 1353 3970 25;"
         " 1670 58700 25; 3840 25930 25; 4980 42100 25", 6),
        (0.361, "602 1233 12.5; 750 1812 12.5; 1138 2352 12; 3140 21880 20.5; 3970 33500 20.5;"
         " 4625 44350 20.5; 5595 61850 20.5", 3),
    ],
)  # fmt: skip
def test_stanton_and_pannells_slips_are_found(bore, rows, slip):
    speed, shear, celsius = np.array([row.split() for row in rows.split(";")], dtype=float).T
    columns = {"velocity": ("m/s", speed / 100), "wall_shear": ("Pa", shear / 10)}
    run = run_of({"pipe.diameter": f"{bore} cm"}, **columns, temperature=("degC", celsius))
    first = summarise(run).findings[0]
    assert (first.code, first.points) == ("outlier", (slip,))


def test_an_additive_hides_neither_a_slip_nor_an_impossible_reduction():
    keys = STATED | {"fluid.additive": "polyacrylamide"}
    assert [one.code for one in pipe(keys=keys, times=7.5).findings] == ["far-from-every-law"]
    # At Re 15,000 Virk's bound is 0.35 of the smooth pipe's f.
    assert [one.code for one in pipe(keys=keys, times=0.2).findings] == ["below-smooth"]
    assert "-" not in pipe(keys=keys, times=1.2).verdict.split("`")[0].replace("k-W", "")


def test_an_old_or_very_rough_pipe_is_first_of_all_rough():
    old = pipe(3e-4, STATED | {"pipe.material": "galvanized iron"})
    assert old.verdict.startswith("Colebrook-White describes")
    encrusted = pipe(2e-3)
    assert encrusted.findings == []
    assert encrusted.conclusion.coefficients["roughness"].value == pytest.approx(2e-3, rel=0.01)


def test_an_offset_that_the_fit_puts_down_to_the_stated_errors_is_said():
    said = re.search(r"f as measured (\S+) % high", pipe(1.5e-4, times=1.012).verdict)
    assert float(said[1]) == pytest.approx(1.2, abs=0.15)


def test_one_reading_at_the_span_is_said_to_be_perhaps_clipped():
    top = 0.9 * pipe().reduced.head_loss[-1]
    found = pipe(keys=STATED | {"channels.head_loss.span": f"{top} m"}, times=np.r_[[1] * 7, 0.9])
    assert "clipped" in found.findings[0].message


def test_the_miss_is_that_of_the_wall_that_is_reported():
    """So vague a bore lets a smooth wall explain points that are all 5 % above it."""
    found = pipe(0.0, keys=STATED | {"pipe.diameter": "25 ± 0.5 mm"}, times=1.05).conclusion
    assert found.miss_percent == pytest.approx(100 * (1 - 1 / 1.05), abs=0.2)
