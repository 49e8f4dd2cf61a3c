"""Several gauges and several sections. Expected values come from GTC, fluids and by hand."""

import math

import fluids
import GTC
import numpy as np
import pytest
from benches import bench_of, run_of

from frictionlab.analysis.reduction.expected_readings import expected_readings
from frictionlab.analysis.result import summarise, worked_point
from frictionlab.config.benches.completeness import require_complete
from frictionlab.config.benches.sections import only_sections
from frictionlab.core.errors import FrictionlabError

G, RHO, NU = 9.80665, 1000.0, 1e-6
FLUID = {"fluid.density": "1000 kg/m3", "fluid.kinematic_viscosity": "1 cSt"}
PIPE = FLUID | {"pipe.diameter": "20 mm", "pipe.length": "2 m"}
AREA = math.pi / 4 * 0.02**2
FLOWS = [0.15, 0.2, 0.3, 0.4, 0.7, 1.0]  # L/s


def kinetic(flow, area=AREA):
    """V²/2g, for a flow in L/s."""
    return (flow / 1000 / area) ** 2 / (2 * G)


def true_f(flow, bore=0.02):
    return fluids.Colebrook(4 * flow / 1000 / (math.pi * bore * NU), 0)


def friction(flow, length=2.0, bore=0.02):
    return true_f(flow, bore) * length / bore * kinetic(flow, math.pi / 4 * bore**2)


def gauge(name, measures="pressure_drop", **keys):
    return {f"channels.{name}": {"measures": measures, **keys}}


def codes(result):
    return [finding.code for finding in result.findings]


def section(result, name):
    return next(one for one in result.sections if one.section.name == name)


def limit(value, half_width):
    return GTC.ureal(value, half_width / math.sqrt(3))


PASCALS = [RHO * G * friction(flow) for flow in FLOWS]
TWO_GAUGES = PIPE | {"pipe.diameter": "20 ± 0.02 mm", "channels.flow.accuracy": "0.3 %"}
TWO_GAUGES |= gauge("high", span="50 kPa", accuracy="0.2 % of span")
TWO_GAUGES |= gauge("low", span="2.5 kPa", accuracy="0.2 % of span")


def two_gauges(keys=TWO_GAUGES, low=None, high=PASCALS, **more):
    low = low or [min(one, 2500) for one in PASCALS]
    return summarise(run_of(keys, flow=("L/s", FLOWS), high=("Pa", high), low=("Pa", low), **more))


def test_each_point_takes_the_finest_gauge_in_range_and_its_uncertainty_is_gtcs():
    result = two_gauges()
    assert [names[1] for names in result.read_on] == ["low"] * 4 + ["high"] * 2
    for at, (flow, drop) in enumerate(zip(FLOWS, PASCALS, strict=True)):
        f = math.pi**2 * limit(0.02, 2e-5) ** 5 * limit(drop, 5 if drop < 2500 else 100)
        f /= 8 * RHO * 2 * limit(flow / 1000, 3e-6 * flow) ** 2
        assert result.reduced.f[at] == pytest.approx(f.x, rel=1e-9)
        assert result.uncertainty.f[at] == pytest.approx(1.959964 * f.u, rel=1e-4)
    assert codes(result) == []


def test_with_no_uncertainty_the_smaller_span_wins_and_else_the_first_stated():
    by_span = PIPE | gauge("high", span="50 kPa") | gauge("low", span="2.5 kPa")
    assert [names[1] for names in two_gauges(by_span).read_on] == ["low"] * 4 + ["high"] * 2
    assert {names[1] for names in two_gauges(PIPE | gauge("high") | gauge("low")).read_on} == {
        "high"
    }


def test_a_gauge_with_no_span_is_left_where_it_stops_rising():
    keys = gauge("low") | gauge("high")
    low = ("Pa", [min(one, 2500) for one in PASCALS])
    result = summarise(run_of(PIPE | keys, low=low, high=("Pa", PASCALS), flow=("L/s", FLOWS)))
    assert result.reduced.f == pytest.approx(list(map(true_f, FLOWS)))
    assert result.read_on[0] == ("flow", "low") and codes(result) == []


def test_a_row_that_only_a_saturated_gauge_read_is_flagged_and_left_out():
    result = two_gauges(high=[*PASCALS[:5], None])
    assert result.flags[5] == ("saturated",) and result.used.tolist() == [True] * 5 + [False]
    assert [(one.code, one.points) for one in result.findings] == [("saturated", (6,))]


def test_a_reading_past_a_bare_span_is_not_saturated():
    """A 100–200 kPa gauge has a span of 100."""
    keys = PIPE | {"channels.pressure_1.span": "100 kPa", "channels.pressure_2.span": "100 kPa"}
    upstream, downstream = [150e3] * 6, [150e3 - one for one in PASCALS]
    readings = {"pressure_1": ("Pa", upstream), "pressure_2": ("Pa", downstream)}
    assert summarise(run_of(keys, flow=("L/s", FLOWS), **readings)).used.all()


def test_each_gauge_has_its_own_zero():
    low, high = [min(one + 40, 2500) for one in PASCALS], [one - 300 for one in PASCALS]
    result = two_gauges(low=low, high=high, zero={"low": 40, "high": -300})
    assert result.reduced.f == pytest.approx(list(map(true_f, FLOWS)))


@pytest.mark.parametrize(("offset", "found"), [(104, False), (250, True)])
def test_gauges_that_overlap_check_each_other(offset, found):
    """Their limits are 100 and 5 Pa."""
    result = two_gauges(high=[one + offset for one in PASCALS])
    points = [one.points for one in result.findings if one.code == "gauges-disagree"]
    assert points == [(1, 2, 3, 4)] * found


def test_a_meter_is_checked_against_a_weigh_tank_and_the_better_one_is_used():
    keys = PIPE | {"channels.flow.accuracy": "1 %", "channels.mass.accuracy": "0.1 %"}
    tank = {"mass": ("kg", [30 * flow for flow in FLOWS[:5]] + [None]), "time": ("s", [30] * 6)}
    meter = ("L/s", [0.95 * flow for flow in FLOWS])
    result = summarise(run_of(keys, flow=meter, pressure_drop=("Pa", PASCALS), **tank))
    assert 1000 * result.reduced.flow == pytest.approx([*FLOWS[:5], 0.95])
    assert "gauges-disagree" in codes(result)


def test_water_and_mercury_manometers_share_a_run():
    keys = {"pipe.diameter": "20 mm", "pipe.length": "2 m"}
    keys |= gauge("water", "deflection", manometer={"liquid": "water"})
    keys |= gauge("mercury", "deflection", manometer={"liquid": "mercury"})
    run = run_of(keys, flow=("L/s", [0.2, 1]), water=("mm", [70, None]), mercury=("mm", [None, 90]))
    require_complete(run.bench)
    heads = [0.07, 0.09 * (13545.9 - 998.207) / 998.207]
    assert summarise(run).reduced.head_loss == pytest.approx(heads, rel=2e-5)


RIG = PIPE | {"pipe.diameter": "20 ± 0.05 mm", "pipe.length": "2 ± 0.004 m"}
RIG |= {"channels.flow.accuracy": "0.5 %"}
RIG |= gauge("straight", "head_loss", resolution="1 mm")
RIG |= gauge("across", "head_loss", resolution="1 mm", accuracy="0.4 %")
RIG |= {"sections.straight.loss": ["straight"]}
RIG |= {"sections.elbow": {"kind": "fitting", "loss": ["across"], "baseline": "straight"}}
RIG |= {"sections.elbow.length": "0.8 ± 0.002 m"}


def rig(keys=RIG, k=0.9, rougher=1.2, straight=None):
    """A rougher wall than stated shows whether the baseline was used, or a correlation."""
    straight = straight or [rougher * friction(flow) for flow in FLOWS]
    ks = np.broadcast_to(k, len(FLOWS))
    across = [rougher * friction(q, 0.8) + k * kinetic(q) for q, k in zip(FLOWS, ks, strict=True)]
    return run_of(keys, flow=("L/s", FLOWS), straight=("m", straight), across=("m", across))


def test_k_and_kv_and_their_uncertainties_are_gtcs():
    run = rig()
    elbow = section(summarise(run), "elbow")
    bore, lengths = limit(0.02, 5e-5), (limit(2, 0.004), limit(0.8, 0.002))
    of_meter, of_gauge, ks = limit(1, 0.005), limit(1, 0.004), []
    for point in run.points:
        read = {name: one.value for name, one in point.readings.items()}
        bare = limit(read["straight"], 5e-4) / lengths[0] * lengths[1]
        velocity = read["flow"] * of_meter / (math.pi / 4 * bore**2)
        ks.append((limit(read["across"], 5e-4) * of_gauge - bare) * 2 * G / velocity**2)
    assert elbow.reduced.k == pytest.approx([0.9] * 6)
    assert elbow.uncertainty.k == pytest.approx([1.959964 * k.u for k in ks], rel=1e-4)
    k = sum(flow**4 * k for flow, k in zip(FLOWS, ks, strict=True)) / sum(q**4 for q in FLOWS)
    (found,) = elbow.coefficients
    assert (found.k.value, found.k.reach) == pytest.approx((0.9, 1.959964 * k.u), rel=1e-4)
    kv = 40004 * bore**2 / GTC.sqrt(k)
    assert found.kv.value == pytest.approx(fluids.K_to_Kv(0.9, 0.02), rel=2e-4)
    assert found.kv.reach == pytest.approx(1.959964 * kv.u, rel=1e-3)
    assert sum(elbow.uncertainty.budget.values()) == pytest.approx(np.ones(6))


def test_the_equivalent_length_is_k_d_over_the_measured_f():
    lengths = section(summarise(rig()), "elbow").reduced.equivalent_length
    assert lengths == pytest.approx([0.9 * 0.02 / (1.2 * true_f(flow)) for flow in FLOWS])


def test_scatter_that_was_not_stated_widens_the_interval_of_k():
    (tight,) = section(summarise(rig()), "elbow").coefficients
    (wide,) = section(summarise(rig(k=[0.9, 1.0, 0.8, 0.97, 0.84, 0.95])), "elbow").coefficients
    assert wide.k.reach > 4 * tight.k.reach and wide.k.low < 0.9 < wide.k.high


def test_a_k_that_falls_smoothly_is_not_blamed_on_the_operator():
    elbow = section(summarise(rig(k=[1.0, 0.96, 0.92, 0.89, 0.86, 0.85])), "elbow")
    assert "A smooth fall as Re rises is usual" in elbow.advice


def test_without_its_baseline_a_point_is_flagged_and_does_not_set_k():
    straight = [1.2 * friction(flow) for flow in FLOWS[:5]] + [None]
    result = summarise(rig(straight=straight))
    elbow = section(result, "elbow")
    assert len(result.flags) == 5 and elbow.flags[5] == ("from-correlation",)
    assert elbow.reduced.k[5] == pytest.approx(0.9 + 0.2 * true_f(1.0) * 40)
    assert elbow.coefficients[0].k.value == pytest.approx(0.9)


def test_a_baseline_of_another_bore_lends_only_its_departure_from_the_law():
    straight = [1.2 * friction(flow, bore=0.025) for flow in FLOWS]
    result = summarise(rig(RIG | {"sections.straight.diameter": "25 mm"}, straight=straight))
    assert section(result, "elbow").reduced.k == pytest.approx([0.9] * 6)


def test_the_handbook_stands_beside_k():
    elbow = section(summarise(rig(RIG | {"sections.elbow.type": "elbow-90"})), "elbow")
    # Darby's 3-K for a threaded elbow, 800/Re + 0.14 (1 + 4/D^0.3), with D in inches.
    by_hand = 800 / 55_000 + 0.14 * (1 + 4 / (20 / 25.4) ** 0.3)
    assert elbow.coefficients[0].handbook == pytest.approx(by_hand, rel=3e-3)
    unknown = section(summarise(rig(RIG | {"sections.elbow.type": "elbow90"})), "elbow")
    assert unknown.coefficients[0].handbook is None and "elbow-90" in unknown.verdict


@pytest.mark.parametrize(
    ("k", "found"), [([0.9, 0.9, 0.9, 1.6, 0.9, 0.9], "outlier"), (-0.4, "negative-k")]
)
def test_a_fitting_has_findings_of_its_own(k, found):
    assert codes(section(summarise(rig(k=k)), "elbow")) == [found]


def test_a_valve_has_one_k_for_each_opening():
    keys = PIPE | {"sections.valve": {"kind": "fitting", "length": "0 m", "loss": ["head_loss"]}}
    losses = [k * kinetic(flow) for k, flow in zip([2, 20] * 3, FLOWS, strict=True)]
    readings = {"head_loss": ("m", losses), "opening": ("%", [100, 25] * 3)}
    result = summarise(run_of(keys, flow=("L/s", FLOWS), **readings))
    (valve,) = result.to_dict()["sections"]
    assert valve["k"] is None and codes(result) == []
    found = [value for one in valve["openings"] for value in (one["opening"], one["k"]["value"])]
    assert found == pytest.approx([1, 2, 0.25, 20])


def step(inlet, outlet, k, sign=1):
    keys = {"kind": "area-change", "diameter": f"{inlet} mm", "outlet_diameter": f"{outlet} mm"}
    areas = [math.pi / 4 * (bore / 1000) ** 2 for bore in (inlet, outlet)]
    drops = [
        sign * (k * kinetic(q, min(areas)) - kinetic(q, areas[0]) + kinetic(q, areas[1]))
        for q in FLOWS
    ]
    keys = FLUID | {"sections.step": keys | {"loss": ["head_loss"]}}
    return summarise(run_of(keys, flow=("L/s", FLOWS), head_loss=("m", drops)))


@pytest.mark.parametrize(("inlet", "outlet", "k"), [(20, 40, 0.5625), (40, 20, 0.4955)])
def test_a_change_of_area_gives_k_on_the_smaller_bore(inlet, outlet, k):
    """Borda-Carnot's (1 − 1/4)², and Rennels & Hudson's equation 10.4 by hand."""
    result = step(inlet, outlet, k)
    assert result.reduced.k == pytest.approx([k] * 6) and result.used.all()
    assert result.coefficients[0].handbook == pytest.approx(k, rel=2e-3)
    assert codes(result) == []
    assert codes(step(inlet, outlet, k, sign=-1)) == ["reversed"]


def test_sections_may_share_their_piezometers():
    keys = PIPE | {"sections.straight.taps": ["tap_1", "tap_2"]}
    keys |= {"sections.bend": {"kind": "fitting", "baseline": "straight", "length": "1 m"}}
    keys |= {"sections.bend.taps": ["tap_2", "tap_3"]}
    heads = {"tap_1": ("m", [2.0]), "tap_2": ("m", [1.0]), "tap_3": ("m", [0.2])}
    result = summarise(run_of(keys, flow=("L/s", [1.0]), **heads))
    assert result.reduced.gradient == pytest.approx([0.5])
    assert section(result, "bend").reduced.k == pytest.approx([0.3 / kinetic(1.0)])


def test_each_pipe_has_its_own_bore_and_material():
    keys = PIPE | {"pipe.material": "PVC"} | gauge("a", "head_loss") | gauge("b", "head_loss")
    keys |= {"sections.smooth.loss": "a", "sections.Rough.loss": "b"}
    keys |= {"sections.Rough.diameter": "30 mm", "sections.rough.material": "galvanised steel"}
    result = summarise(run_of(keys, flow=("L/s", [1.0]), a=("m", [1.0]), b=("m", [0.2])))
    smooth, rough = result.sections
    assert rough.reduced.f == pytest.approx(0.2 * 0.03 / 2 / kinetic(1.0, AREA * 2.25))
    assert rough.reduced.relative_roughness == pytest.approx(0.15 / 30)
    assert smooth.reduced.relative_roughness < 1e-3
    assert result.to_dict()["points"] == smooth.to_dict()["points"]


@pytest.mark.parametrize(
    ("keys", "readings"),
    [
        (
            {},
            {"volume_start": ("m3", [812.40]), "volume_end": ("m3", [812.43]), "time": ("s", [60])},
        ),
        ({}, {"mass_start": ("kg", [50]), "mass_end": ("kg", [20]), "time": ("s", [60])}),
        (
            {"tank.area": "0.2 m2"},
            {"level_start": ("cm", [5]), "level_end": ("cm", [20]), "time": ("s", [60])},
        ),
        ({}, {"volume": ("L", [45]), "minutes": ("min", [1]), "time": ("s", [30])}),
        ({"channels.pulse_rate.k_factor": "450 pulses/L"}, {"pulse_rate": ("Hz", [225])}),
        ({"channels.flow.value": "30 L/min"}, {}),
        ({"channels.volume.value": "10 L"}, {"time": ("s", [20])}),
    ],
)
def test_each_way_gives_half_a_litre_a_second(keys, readings):
    run = run_of(PIPE | keys, head_loss=("m", [0.3]), **readings)
    require_complete(run.bench)
    result = summarise(run)
    assert result.reduced.flow == pytest.approx([5e-4])
    (flow,) = (one.value for one in worked_point(result).steps if one.symbol == "Q")
    assert flow == pytest.approx(5e-4)


def test_a_water_meters_error_is_a_share_of_what_passed_and_not_of_its_total():
    keys = PIPE | {f"channels.volume_{end}.accuracy": "2 % (k=2)" for end in ("start", "end")}
    readings = {"volume_start": ("m3", [123456.40]), "volume_end": ("m3", [123456.43])}
    result = summarise(run_of(keys, head_loss=("m", [0.3]), time=("s", [60]), **readings))
    assert result.uncertainty.f / result.reduced.f == pytest.approx([1.959964 * 0.02], rel=1e-4)


def test_a_fixed_flow_and_a_meters_constant_carry_their_uncertainty():
    for keys, readings in (
        ({"channels.flow.value": "0.5 ± 0.01 L/s (k=2)"}, {}),
        ({"channels.pulse_rate.k_factor": "450 ± 9 1/L (k=2)"}, {"pulse_rate": ("Hz", [225])}),
    ):
        result = summarise(run_of(PIPE | keys, head_loss=("m", [0.3]), **readings))
        assert result.uncertainty.f / result.reduced.f == pytest.approx([1.959964 * 0.02], rel=1e-4)
        assert "flow" not in result.uncertainty.unstated


@pytest.mark.parametrize(("height", "product"), [(12, 56.91), (6, 62.19), (3, 72.93)])
def test_a_duct_has_its_own_laminar_law(height, product):
    """Shah & London's (1978) exact f Re, for sides of 1:1, 1:2 and 1:4."""
    keys = FLUID | {"pipe.width": "12 mm", "pipe.height": f"{height} mm", "pipe.length": "1 m"}
    bore, speeds = 2 * 12 * height / (12 + height) / 1000, np.array([0.03, 0.05, 0.08, 0.12])
    losses = product * NU * speeds / (2 * G * bore**2)
    flows = speeds * 12 * height / 1000
    result = summarise(run_of(keys, flow=("L/s", flows), head_loss=("m", losses)))
    assert result.reduced.reynolds == pytest.approx(speeds * bore / NU)
    assert result.predictions["laminar"].f == pytest.approx(result.reduced.f, rel=1e-3)
    assert codes(result) == [] and "hazen-williams" in result.lacking


def test_cornishs_duct():
    """The first row of Cornish (1928), as Andrew Trettel transcribed it (sheardata, CC BY 4.0)."""
    keys = {"pipe.width": "11.78 mm", "pipe.height": "4.04 mm", "fluid.temperature": "57.1 °F"}
    result = summarise(run_of(keys, velocity=("cm/s", [5.28]), wall_shear=("dyn/cm2", [0.880])))
    # By hand: 8τ/ρV², and V D/ν with IAPWS water. He printed a quarter of Re, as 67.4.
    assert (*result.reduced.f, *result.reduced.reynolds) == pytest.approx((0.2527, 271.3), rel=1e-3)
    # The exact series for these sides.
    assert result.reduced.laminar_product == pytest.approx([67.90], abs=0.05)


def test_the_simulator_gives_readings_that_reduce_to_its_own_laws():
    keys = PIPE | {"channels.pulse_rate": {"k_factor": "450 pulses/L", "unit": "Hz"}}
    keys |= {"channels.volume.value": "10 L", "channels.time.unit": "s"}
    keys |= {f"channels.tap_{number}.unit": "mm" for number in (1, 2, 3, 4)} | gauge("dp")
    keys |= {"sections.step": {"kind": "area-change", "outlet_diameter": "40 mm", "length": "0 m"}}
    keys |= {"sections.step.taps": "tap_3; tap_4", "sections.straight.taps": "tap_1; tap_2"}
    keys |= {"sections.bend": {"kind": "fitting", "baseline": "straight", "taps": "tap_2; tap_3"}}
    keys |= {"sections.straight.loss": "dp"}
    shown = expected_readings(bench_of(keys), np.array(FLOWS) / 1000)
    heads = {name: shown[name] - shown["tap_4"] for name in shown if name.startswith("tap")}
    assert shown["pulse_rate"] == pytest.approx(450 * np.array(FLOWS))
    assert shown["time"] == pytest.approx(10 / np.array(FLOWS))
    assert shown["dp"] == pytest.approx(PASCALS)
    assert heads["tap_1"] - heads["tap_2"] == pytest.approx(list(map(friction, FLOWS)))
    assert heads["tap_2"] - heads["tap_3"] == pytest.approx(
        [friction(q) + kinetic(q) for q in FLOWS]
    )
    assert heads["tap_3"] == pytest.approx([(0.5625 - 15 / 16) * kinetic(q) for q in FLOWS])


@pytest.mark.parametrize(
    ("keys", "code", "where"),
    [
        ({"sections.valve.kind": "fitting"}, "missing-key", "sections.valve.loss"),
        (gauge("spare"), "unread-channel", "channels.spare"),
        ({"sections.elbow.baseline": "strait"}, "unknown-baseline", "sections.elbow.baseline"),
        ({"sections.elbow.baseline": "elbow"}, "unknown-baseline", "sections.elbow.baseline"),
        ({"sections.straight.length": "0 m"}, "out-of-range", "sections.straight.length"),
        (
            {"sections.straight.loss": ["straight", "x"]},
            "unknown-channel",
            "sections.straight.loss",
        ),
        (
            {"sections.straight.loss": ["straight", "flow"]},
            "wrong-channel",
            "sections.straight.loss",
        ),
        ({"sections.straight.type": "elbow-90"}, "unused-key", "sections.straight.type"),
        ({"sections.elbow.kind": "area-change"}, "missing-key", "sections.elbow.outlet_diameter"),
        ({"sections.elbow.width": "5 mm"}, "missing-key", "sections.elbow.height"),
        ({"channels.across.measures": "leg_1"}, "missing-channel", "sections.elbow.loss"),
        (
            {"channels.across.measures": "deflection"},
            "missing-key",
            "channels.across.manometer.liquid",
        ),
        ({"channels.across.manometer.liquid": "mercury"}, "unused-key", "channels.across"),
        ({"channels.pulse_rate.unit": "Hz"}, "missing-key", "channels.pulse_rate.k_factor"),
    ],
)
def test_a_mistake_in_a_rig_is_named_by_its_key(keys, code, where):
    with pytest.raises(FrictionlabError) as raised:
        require_complete(bench_of(RIG | {"channels.flow.unit": "L/s"} | keys))
    assert (raised.value.code, raised.value.problems[0].where) == (code, where)
    assert raised.value.mend


def test_a_chosen_section_brings_its_baseline_and_leaves_the_rest():
    keys = RIG | gauge("other") | {"sections.other": {"loss": "other", "material": "PVC"}}
    bench = only_sections(bench_of(keys), ["Elbow"])
    assert list(bench.sections) == ["straight", "elbow"] and "other" not in bench.channels
    assert not any(key.startswith("sections.other") for key in bench.assumed)


def test_one_gauge_switched_between_pipes_measures_one_at_a_time():
    bench = bench_of(PIPE | gauge("dp") | {"sections.a.loss": "dp", "sections.b.loss": "dp"})
    assert list(only_sections(bench, ["b"]).sections) == ["b"]
    for names, code in (([], "shared-gauge"), (["c"], "unknown-section")):
        with pytest.raises(FrictionlabError) as raised:
            only_sections(bench, names)
        assert raised.value.code == code
