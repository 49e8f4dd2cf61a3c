"""The reduction run backwards: what a bench's channels would read at a given flow."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...core.errors import FrictionlabError
from ...core.language import _
from ...core.model.bench import Bench
from ...core.model.channel import Calibration
from ...core.model.measurands import measurand
from ...core.model.rig import Rig, Section, Way, rig_of
from ...core.units.quantities import Measured
from ..arrays import Array
from ..correlations.fittings import handbook_k
from .flow_state import Reduced, reduce, standard_f
from .inputs import Inputs, bench_values, calibrated
from .working import SectionWorking

Law = Callable[[Reduced], Array]
_METRE_OF_WATER = 9806.65  # Pa
_MIDDLE_OF_A_SCALE = 0.5  # m
_USUAL_CONSTANTS = {"consistency": 0.1, "flow_index": 0.6, "yield_stress": 1.0}
_USUAL_K = 1.0  # of a fitting that no handbook lists


def with_usual_constants(bench: Bench) -> Bench:
    """For a fluid whose constants are still to be fitted: those of a thin gum or slurry."""
    usual = {name: Measured(_USUAL_CONSTANTS[name]) for name in bench.fluid.unknown_constants}
    return (
        bench.model_copy(update={"fluid": bench.fluid.model_copy(update=usual)}) if usual else bench
    )


def simulated_f(bench: Bench) -> Law:
    """The simulated pipe's law, whose true roughness may differ from the one stated."""
    roughness = bench.simulation.roughness
    if roughness is None:
        return standard_f
    return lambda state: standard_f(replace(state, relative_roughness=roughness / state.diameter))


def expected_readings(bench: Bench, flows: Array, law: Law = standard_f) -> dict[str, Array]:
    """Each channel's SI value at these flows, as its instrument would indicate it."""
    rig = rig_of(bench)
    inputs = _at_flows(bench, rig, flows)
    falls: list[dict[str, Array]] = []
    # The pipes come first, as a fitting's loss is read on top of its baseline's.
    for section in sorted(rig.sections, key=lambda one: not one.is_pipe):
        for way in section.loss_ways:
            shown = _loss(bench, replace(section, loss_ways=(way,)), inputs, flows, law)
            inputs |= shown
            if way.method.on_a_datum:
                falls.append({name: one / _per_metre(bench, name) for name, one in shown.items()})
    inputs |= {name: head * _per_metre(bench, name) for name, head in _joined(falls).items()}
    return {
        name: calibrated(inputs[name], _inverse(channel.calibration))
        for name, channel in bench.channels.items()
    }


def usual_flows(bench: Bench, count: int) -> Array:
    """Flows evenly spaced in log Re, over the turbulent range that such a bench would cover."""
    stated, rig = bench.simulation.flows, rig_of(bench)
    if len(stated) == count:
        return np.array(stated)
    if stated:
        return np.interp(np.linspace(0, len(stated) - 1, count), range(len(stated)), stated)
    unit = reduce(bench, rig.main, _at_flows(bench, rig, np.ones(1)))
    if any(bench.channels[way.channels[0]].value and way.needed == 1 for way in rig.flow_ways):
        return np.full(count, unit.flow[0])  # no valve moves it
    if bench.fluid.constants:
        return _across_the_regimes(bench, rig, count)
    lowest = max(8000 / unit.reynolds[0], 0.4 / unit.velocity[0])
    if unit.kinematic_viscosity[0] * unit.density[0] > 0.02:  # an oil: laminar at any usual speed
        lowest = 0.4 / unit.velocity[0]
    return np.geomspace(lowest, 5 * lowest, count)


def _across_the_regimes(bench: Bench, rig: Rig, count: int) -> Array:
    """Laminar flows, then turbulent ones if those are within the instruments' spans."""
    per_velocity = 1 / reduce(bench, rig.main, _at_flows(bench, rig, np.ones(1))).velocity[0]
    flows = per_velocity * np.geomspace(0.1, 5, 200)
    read, spans = (
        expected_readings(bench, flows),
        {n: c.span or np.inf for n, c in bench.channels.items()},
    )
    for ways in (rig.flow_ways, rig.main.loss_ways):
        fits = [
            np.all([read[name] < 0.95 * spans[name] for name in way.channels], axis=0)
            for way in ways
        ]
        flows = np.where(np.any(fits, axis=0), flows, flows[0])
    state = reduce(bench, rig.main, _at_flows(bench, rig, flows := np.unique(flows)))
    regime = state.newtonian_reynolds
    laminar, turbulent = flows[regime < 1600], flows[(regime > 4500) & (regime < 40_000)]
    fast = count if not len(laminar) else count // 3 * bool(len(turbulent))
    parts = ((laminar, count - fast), (turbulent if len(turbulent) else flows, fast))
    return np.concatenate([np.geomspace(own[0], own[-1], many) for own, many in parts if many])


def _at_flows(bench: Bench, rig: Rig, flows: Array) -> Inputs:
    if not rig.flow_ways:
        cause = _("this bench gives Re and f outright, so it has no flow to simulate.")
        mend = _("Give it a flow channel and a loss channel.")
        raise FrictionlabError(cause, mend=mend, code="no-raw-readings")
    inputs = {
        key: np.full(len(flows), one.value)
        for section in rig.sections
        for key, one in bench_values(with_usual_constants(bench), section)
    }
    for name, channel in bench.channels.items():
        usual = measurand(channel.measures).usual * _per_metre(bench, name)
        stated = inputs.get(f"fluid.{channel.measures}", inputs.get(f"pipe.{channel.measures}"))
        inputs[name] = np.full(len(flows), channel.value.value if channel.value else usual)
        inputs[name] = inputs[name] if stated is None or channel.value else stated
    for way in rig.flow_ways:
        inputs |= _flow(bench, rig.main, way, inputs, flows)
    return inputs


def _flow(bench: Bench, section: Section, way: Way, inputs: Inputs, flows: Array) -> Inputs:
    """The flow is a power of the reading that moves, so two trials fix it."""
    spread = way.method.spread(bench, way.channels[0], ())
    # With a bucket of a fixed size, it is the time that moves.
    free = [name for name in way.channels[len(spread) - 1 :] if not bench.channels[name].value]
    if not free:
        return {}
    tare = inputs.get(f"channels.{free[0]}.tare", np.zeros(len(flows)))
    with np.errstate(all="ignore"):
        trials = _side_by_side(inputs, {free[0]: tare + 1}, {free[0]: tare + 2})
        one, two = SectionWorking(bench, section, trials).value_of(way).values.reshape(2, -1)
        size = (flows / one) ** np.round(1 / np.log2(two / one), 12)
    return {free[0]: tare + np.nan_to_num(size, posinf=0.0)}


def _loss(bench: Bench, section: Section, inputs: Inputs, flows: Array, law: Law) -> Inputs:
    """For a section of one way. The loss is a straight line in its readings."""
    (way,) = section.loss_ways
    positions = [one.value for one in section.pipe.tap_positions]
    spread = way.method.spread(bench, way.channels[0], positions if len(way.channels) > 2 else ())

    def shown(size: Array | float) -> Inputs:
        if way.method.on_a_datum:
            heads = [1.0 + size * share + np.zeros(len(flows)) for share in spread]
            return {n: h * _per_metre(bench, n) for n, h in zip(way.channels, heads, strict=True)}
        rest = _MIDDLE_OF_A_SCALE * (min(spread) < 0) + np.zeros(len(flows))
        return {name: rest + size * share for name, share in zip(way.channels, spread, strict=True)}

    state = reduce(bench, section, _side_by_side(inputs, shown(0.0), shown(1.0)))
    with np.errstate(all="ignore"):
        kinetic = state.velocity**2 / (2 * state.gravity)
        if section.is_pipe:
            true, read = law(state) * kinetic / state.diameter, state.gradient
        else:
            handbook = handbook_k(section, state.reynolds, state.diameter)
            true, read = (handbook.k if handbook else _USUAL_K) * kinetic, state.head_loss
    low, high = read.reshape(2, -1)
    return shown((np.where(state.flow > 0, true, 0.0)[: len(flows)] - low) / (high - low))


def _side_by_side(inputs: Inputs, first: Inputs, second: Inputs) -> Inputs:
    """Two trials as one calculation, in which every point stands twice."""
    one, two = inputs | first, inputs | second
    return {name: np.concatenate([one[name], two[name]]) for name in one}


def _joined(falls: list[dict[str, Array]]) -> dict[str, Array]:
    """One head for each tap, though neighbouring sections share some."""
    heads: dict[str, Array] = {}
    left = falls[::-1]
    while left:
        one = left.pop(next((at for at, one in enumerate(left) if one.keys() & heads), 0))
        shift = next((heads[name] - one[name] for name in one if name in heads), 0.0)
        heads = {name: head + shift for name, head in one.items()} | heads
    return heads


def _per_metre(bench: Bench, name: str) -> float:
    return _METRE_OF_WATER if bench.channels[name].kind == "pressure" else 1.0


def _inverse(calibration: Calibration | None) -> Calibration | None:
    if calibration is None:
        return None
    return Calibration(
        scale=1 / calibration.scale,
        offset=-calibration.offset / calibration.scale,
        table=tuple((true, shown) for shown, true in calibration.table),
    )
