"""The five studies' figures, as recomputed independently of this code, and simulated campaigns."""

import math

import campaigns
import fluids
import numpy as np
import pytest
from benches import PIPE, run_of
from campaigns import G, run_on

from frictionlab.analysis.fits.drag import virk_f
from frictionlab.analysis.fits.obstruction import fit_obstruction
from frictionlab.analysis.fits.solver import FitFailed
from frictionlab.analysis.result import summarise
from frictionlab.analysis.studies.comparing import against
from frictionlab.analysis.studies.run_fits import MODEL_IDS, fit_runs
from frictionlab.analysis.studies.sweep import SweepGrid, sweep
from frictionlab.app.demo.simulated_sheets import cardoso_printed
from frictionlab.app.workflows.baselines import own_baselines

# Andrade & Carvalho (2001): regime, other equation, and the mean deviation at each roughness in mm.
ANDRADE = [
    ("smooth", "blasius", {0.005: 1.82, 0.05: 13.81}),
    ("smooth", "von-karman-prandtl", {0.005: 2.62, 0.05: 14.89}),
    ("smooth", "nikuradse-smooth", {0.005: 4.90, 0.05: 18.34}),
    ("transitional", "colebrook-white", {0.05: 0.72, 0.5: 0.81}),
    ("transitional", "prandtl-colebrook", {0.05: 0.71, 0.5: 0.85}),
    ("transitional", "moody", {0.05: -0.97, 0.5: 0.93}),
    ("rough", "nikuradse-rough", {0.5: 1.53}),
]
VINASSE = {"pipe.diameter": "26.73 mm", "pipe.length": "22 m"}
VINASSE |= {"fluid.density": "1000 kg/m3", "fluid.viscosity": "2.24 cP"}
JUSTI_FLOWS = np.array([0.3525, 0.225, 0.125, 0.05])
JUSTI_PLAIN, JUSTI_DOSED = np.array([[0.750, 0.332, 0.151, 0.025], [0.571, 0.268, 0.120, 0.019]])


@pytest.mark.parametrize(("regime", "other", "means"), ANDRADE)
def test_andrades_sweep(regime, other, means):
    found = {
        round(one.roughness * 1000, 3): one.deviation.mean()
        for one in sweep("swamee", (), SweepGrid())
        if (one.regime, one.correlation) == (regime, other)
    }
    assert {size: found[size] for size in means} == pytest.approx(means, abs=0.006)


def test_cardosos_twenty_values_give_his_equation_and_all_lie_in_the_band():
    index, k = cardoso_printed()
    assert (index.min(), index.max()) == pytest.approx((0.0048, 0.4546), abs=5e-5)
    fit = fit_obstruction(index, k)
    assert [one.value for one in fit.coefficients.values()] == pytest.approx(
        [1.2277, 0.5065], abs=5e-5
    )
    assert fit.r_squared == pytest.approx(0.957, abs=5e-4)
    assert ((fit.band[0] < k) & (k < fit.band[1])).all()


def souza(velocities):
    keys = {"pipe.diameter": "52.61 mm", "pipe.material": "PVC", "fluid.total_solids": "0.94 dag/L"}
    keys["fluid.kinematic_viscosity"] = "1e-6 m2/s"
    gradients = [0.07 * (velocity / 2) ** 1.8 for velocity in velocities]
    return summarise(run_of(keys, velocity=("m/s", velocities), gradient=("m/m", gradients)))


def test_souzas_equations_give_his_example_and_join_the_ranking():
    summary = souza([2])
    predicted = summary.to_dict()["points"][0]["predicted"]
    to_gradient = 2**2 / (2 * G * 0.05261)
    assert predicted["sampaio"] == pytest.approx(0.011483, abs=5e-7)
    assert predicted["duffy-titchener"] * to_gradient == pytest.approx(0.066130, abs=5e-7)
    assert predicted["hazen-williams-modified"] * to_gradient == pytest.approx(0.075904, abs=5e-7)
    assert "sampaio" in [score.correlation for score in summary.comparison["turbulent"]]


def test_sampaio_is_not_defined_where_it_has_no_root():
    points = souza([396_000e-6 / 0.05261, 397_500e-6 / 0.05261]).to_dict()["points"]
    assert [point["predicted"]["sampaio"] is None for point in points] == [False, True]


def justi(losses, order=slice(None)):
    return summarise(
        run_of(VINASSE, flow=("L/s", JUSTI_FLOWS[order]), head_loss=("m", losses[order]))
    )


@pytest.mark.parametrize("order", [[0, 1, 2, 3], [3, 1, 0, 2]])
def test_crepaldis_drag_reduction_in_any_order_of_rows(order):
    drag = against(justi(JUSTI_DOSED), justi(JUSTI_PLAIN, order)).drag
    assert drag.percent == pytest.approx([23.9, 19.3, 20.5, 24.0], abs=0.05)
    assert drag.flags[3] == ("reduction-in-laminar-flow",)


def test_virks_bound_satisfies_its_equation():
    reynolds = np.geomspace(4e3, 1e7, 9)
    fanning = virk_f(reynolds) / 4
    assert fanning**-0.5 == pytest.approx(19.0 * np.log10(reynolds * fanning**0.5) - 32.4)


def smooth(v, d, re, **_):
    return fluids.friction_factor(re, 0) * v**2 / (2 * G * d)


def pair_of_runs(seed, law, keys=None, bore=None):
    """On one pipe whose bore is wrong, at flows that do not match."""
    chance = np.random.default_rng(seed)
    same = {"states_noise": seed % 2, "bore_error": campaigns.BORE_U * chance.normal()}
    both = {"pipe.diameter": bore} if bore else {}
    base = run_on(0.016, smooth, chance, speeds=np.geomspace(0.6, 2.6, 9), keys=both, **same)
    keys = both | (keys or {})
    other = run_on(0.016, law, chance, speeds=np.geomspace(0.66, 2.3, 6), keys=keys, **same)
    return against(summarise(other), summarise(base))


def test_a_true_reduction_and_a_true_k_are_recovered_within_their_uncertainty():
    held = []
    for seed in range(20):
        drag = pair_of_runs(seed, lambda **at: 0.7 * smooth(**at)).drag
        # The bore's error cancels: were it ten times larger, U would be the same.
        rougher = pair_of_runs(seed, lambda **at: 0.7 * smooth(**at), bore="16 ± 0.5 mm").drag
        assert rougher.mean_uncertainty == pytest.approx(drag.mean_uncertainty, rel=0.01)
        fitted = pair_of_runs(
            seed,
            lambda v, **at: smooth(v, **at) + 0.3 * 29 / 15 * v**2 / (2 * G),
            {"fittings.count": 29},
        ).local
        assert fitted.k_uncertainty < 0.02
        held += [
            *(abs(drag.percent - 30) <= drag.uncertainty),
            abs(fitted.k - 0.3) <= fitted.k_uncertainty,
        ]
    assert 0.9 <= np.mean(held) <= 0.995


def test_a_flow_beyond_the_baseline_or_in_a_regime_that_it_lacks_is_flagged():
    base = summarise(run_of(flow=("L/s", [0.3, 0.45, 0.6]), head_loss=("m", [0.22, 0.44, 0.74])))
    run = summarise(run_of(flow=("L/s", [0.02, 0.4, 0.9]), head_loss=("m", [0.002, 0.05, 1.2])))
    drag = against(run, base).drag
    assert drag.flags == [("no-baseline",), ("beyond-virk",), ("outside-baseline",)]
    assert math.isnan(drag.percent[0])


def test_a_run_with_fittings_is_not_ranked_and_without_a_baseline_its_k_is_flagged():
    summary = summarise(
        run_of(PIPE | {"fittings.count": 10}, flow=("L/s", [0.45]), head_loss=("m", [0.6]))
    )
    assert not any(summary.comparison.values())
    assert against(summary, None).local.flags == [("from-correlation",)]


@pytest.mark.parametrize("model", [one for one in MODEL_IDS if one != "rheology"])
def test_each_model_finds_its_true_coefficients(model):
    assert campaigns.coverage(model, 5) > 0.5  # benchmarks/ measures how often


def test_the_identity_test_rejects_one_law_for_pipes_that_differ():
    chance = np.random.default_rng(1)
    laws = {0.010: smooth, 0.016: lambda **at: 1.08 * smooth(**at)}
    runs = [summarise(run_on(bore, law, chance, states_noise=True)) for bore, law in laws.items()]
    assert not fit_runs("blasius", runs, {}, "diameter").identity.common


def test_a_coefficient_that_the_data_leave_free_is_named_with_what_to_measure():
    fit = fit_runs("duffy-titchener", [souza([1, 1.5, 2, 2.5])], {}, None).fit
    assert [name for name, one in fit.coefficients.items() if one.value is None] == [
        "beta1",
        "beta3",
        "beta4",
    ]
    assert "more than one concentration" in fit.notes[0] and "more than one bore" in fit.notes[1]


def test_a_solver_that_fails_gives_no_number():
    with pytest.raises(FitFailed):  # these leave Sampaio's equation without a root
        fit_runs("sampaio", [souza([1, 2, 3])], {"a": -9.0, "b": 10.0}, None)


def exact(speeds, keys=None, *, bore=0.016, k=0.0, roughness=0.0, solids=1.0):
    """Noiseless readings by fluids' Colebrook-White, with 20 fittings of this K."""
    speeds = np.array(speeds, dtype=float)
    f = np.array([fluids.friction_factor(v * bore / 1e-6, roughness) for v in speeds])
    stated = {"pipe.diameter": f"{bore} m", "pipe.length": "10 m", "pipe.hazen_williams_c": 150}
    stated |= {"fluid.kinematic_viscosity": "1e-6 m2/s", "fluid.total_solids": f"{solids} dag/L"}
    stated |= {"fittings.count": 20} if k else {}
    loss = (f * 10 / bore + 20 * k) * speeds**2 / (2 * G)
    return summarise(run_of(stated | (keys or {}), velocity=("m/s", speeds), head_loss=("m", loss)))


SPEEDS = np.geomspace(0.5, 2.5, 6)


@pytest.mark.parametrize("roughness", [0, 1e-3, 0.02])
def test_three_baseline_points_carry_no_bias_between_or_beyond_them(roughness):
    base, same = (exact(at, roughness=roughness) for at in ([0.5, 1.2, 2.5], [0.3, 0.8, 1.8, 6]))
    assert against(same, base).drag.percent == pytest.approx([0] * 4, abs=0.02)


def test_k_rests_on_an_extended_baseline_only_when_it_must_and_then_says_so():
    base = exact(SPEEDS)
    partly = against(exact([1, 2, 7], k=0.2), base)
    wholly = against(exact([5, 6, 7], k=0.2), base)
    assert (partly.local.k, partly.local.extended) == (pytest.approx(0.2, abs=1e-3), False)
    assert any("beyond its flows" in note for note in wholly.notes)


def test_a_large_k_keeps_all_of_its_own_runs_noise():
    noisy = {"channels.head_loss.repeatability": "1 % (k=1)"}
    precise = {"channels.head_loss.repeatability": "0.01 % (k=1)"}
    local = against(exact([1], noisy, k=10), exact([1], precise)).local
    # By hand: 1 % of the whole loss, in velocity heads, shared among the 20 fittings.
    whole = fluids.friction_factor(16000, 0) * 10 / 0.016 + 20 * 10
    assert local.k_uncertainty == pytest.approx(1.96 * 0.01 * whole / 20, rel=0.01)


def test_a_dosed_run_is_not_taken_for_the_bare_pipe():
    dosed = exact(SPEEDS, {"fluid.additive": "PAM", "fluid.concentration": "10 ppm"})
    fitted, bare = exact(SPEEDS, k=0.2), exact(SPEEDS)
    assert own_baselines(None, [fitted, dosed])[0] is None
    assert own_baselines(None, [fitted, dosed, bare])[0] is bare
    assert any(
        "differ in fluid" in n for n in fit_runs("blasius", [bare, dosed], {}, None).fit.notes
    )


def test_a_run_with_no_usable_point_has_no_k_and_says_why():
    found = against(exact([1, 2], k=-9), exact(SPEEDS))
    assert math.isnan(found.local.k) and "no usable point" in found.notes[0]


def test_a_smooth_pipe_keeps_its_group_beside_a_fully_rough_one():
    runs = [exact(SPEEDS, roughness=1e-4), exact(SPEEDS * 2, bore=0.05, roughness=0.02)]
    groups = fit_runs("roughness", runs, {}, "diameter").groups.values()
    found = [fit.coefficients["roughness"].value for fit in groups]
    assert found == pytest.approx([1.6e-6, 1e-3], rel=0.01)


@pytest.mark.filterwarnings("error")
def test_a_power_of_one_is_free_and_spoils_no_other_interval():
    fit = fit_runs("hazen-williams-modified", [exact(SPEEDS, solids=1)], {}, None).fit
    assert fit.coefficients["k2"].value is None and np.isfinite(fit.band).all()


def test_coefficients_that_are_confounded_or_vague_are_named_as_such():
    runs = [exact(SPEEDS), exact(SPEEDS, bore=0.05, solids=2)]
    assert "beta3 can't be told" in fit_runs("duffy-titchener", runs, {}, None).fit.notes[0]
    close = summarise(
        run_of(flow=("L/s", [0.5, 0.55, 0.6, 0.65]), head_loss=("m", [0.53, 0.66, 0.72, 0.85]))
    )
    vague = fit_runs("blasius", [close], {}, None).fit
    assert vague.coefficients["m"].value is None and "m is barely determined" in vague.notes[0]


def test_sampaio_is_refitted_to_smooth_pipes_by_the_root_that_they_lie_on():
    runs = [exact(SPEEDS, solids=0.5), exact(SPEEDS, bore=0.05, solids=0.5)]
    fitted = fit_runs("sampaio", runs, {"c": 0.0}, "diameter")
    a, _c, b = (one.value for one in fitted.fit.coefficients.values())
    root = min(np.roots([1, -b, -a * math.log(20_000)]))
    assert root**-2 == pytest.approx(fluids.friction_factor(20_000, 0), rel=0.005)
    assert "smaller root" in fitted.fit.equation and fitted.identity.dof == 2


def test_sampaio_is_found_where_its_coefficients_are_large():
    reynolds = np.geomspace(1e5, 4e5, 8)
    f = [campaigns.sampaio(one, 1, 80, 0, -110) for one in reynolds]
    run = run_of({"fluid.total_solids": "0.5 dag/L"}, reynolds=("", reynolds), f=("", f))
    found = fit_runs("sampaio", [summarise(run)], {"c": 0.0}, None).fit.coefficients
    assert (found["a"].value, found["b"].value) == pytest.approx((80, -110), rel=1e-3)


def plain_run(keys):
    return summarise(run_of(PIPE | keys, flow=("L/s", [1, 2]), head_loss=("m", [1.8, 6.2])))


THICKER = {"fluid.density": "1100 kg/m3", "fluid.viscosity": "3.7 cP"}


@pytest.mark.parametrize(
    ("keys", "warned"),
    [
        (THICKER | {"fluid.name": "glycerol"}, True),
        (THICKER | {"fluid.name": "water"}, True),
        (THICKER | {"fluid.name": "PAM solution", "fluid.concentration": "10 ppm"}, False),
        ({"fluid.temperature": "21 °C"}, False),
    ],
)
def test_another_fluid_is_not_passed_off_as_drag_reduction(keys, warned):
    assert ("another fluid" in " ".join(against(plain_run(keys), plain_run({})).notes)) == warned


def test_a_c_fitted_to_another_fluid_says_so():
    assert "for water" in " ".join(plain_run(THICKER).fits["hazen-williams"].notes)
    assert "for water" not in " ".join(plain_run({}).fits["hazen-williams"].notes)


def test_a_group_in_json_is_its_bore_in_metres():
    runs = [plain_run({"pipe.diameter": f"{bore} mm"}) for bore in (25, 26)]
    groups = fit_runs("blasius", runs, {"m": 0.25}, "diameter").to_dict()["groups"]
    assert [one["group"] for one in groups] == pytest.approx([0.025, 0.026])
