"""The rates of the *_rates.py scripts, on samples small enough for every CI run.

Run it with:  python -m pytest benchmarks
"""

import campaigns
import pytest
from decays import half_life_rates
from rates import clean_rates, fault_rates, lesson_fault_rates, rejection_rate, stated_rates
from simulated import FAULTS
from simulated_rigs import rig_rates

from frictionlab.analysis.studies.run_fits import MODEL_IDS


def test_over_a_thousand_benches_the_intervals_and_tests_keep_their_word():
    covered, consistent, any_finding = stated_rates(1000)
    assert 0.93 <= covered <= 0.97
    assert 0.92 <= consistent <= 0.98
    assert any_finding <= 0.05


@pytest.mark.parametrize("design", ["research", "noisy"])
def test_the_true_law_is_concluded_and_a_bent_one_rejected(design):
    covered, concluded, _accepted, _any_finding = clean_rates(30, design)
    assert covered >= 0.9 and concluded >= 0.9 and rejection_rate(20, design) >= 0.9


def test_noise_far_beyond_good_instruments_is_not_taken_for_outliers():
    _covered, _concluded, accepted, any_finding = clean_rates(60, "research-noisy")
    assert accepted >= 0.9 and any_finding <= 0.05


@pytest.mark.parametrize("code", FAULTS)
def test_a_fault_gets_its_own_finding_and_no_other_nine_times_in_ten(code):
    first, with_another = fault_rates(code, 30)
    assert first >= 0.9 and with_another <= 0.1


def test_scattered_repeats_are_not_blamed_on_the_instruments_range():
    assert clean_rates(40, "repeats")[3] <= 0.05


@pytest.mark.parametrize("model", [one for one in MODEL_IDS if one != "rheology"])
def test_each_models_intervals_hold_the_true_coefficients(model):
    assert 0.88 <= campaigns.coverage(model, 60) <= 1


def test_the_interval_of_k_holds_the_truth_in_most_simulated_rigs():
    rates = rig_rates(40)
    assert rates["K"] >= 0.85 and rates["a false finding"] <= 0.1


def test_the_interval_mostly_holds_the_true_half_life():
    rates = half_life_rates(30, floor=0.02, half_lives=3)
    assert min(rates["summary"], rates["compare"]) > 0.8


def test_a_short_runs_zero_offset_is_not_taken_for_a_slip():
    assert lesson_fault_rates("short", "zero-offset", 40)[0] >= 0.9


def test_the_identity_test_keeps_a_true_law_despite_bore_errors():
    assert 0.01 <= campaigns.false_rejections(100) <= 0.10
