"""The steps from a section's inputs to what its ways give."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...core.language import N_, _
from ...core.model.bench import Bench
from ...core.model.channel import Channel
from ...core.model.fluids import ABSENT, known_fluid
from ...core.model.measurands import measurand
from ...core.model.rig import Section, Way
from ...core.model.ways.expression import PI, Expression, number
from ..arrays import Array
from ..physics import properties
from ..physics.rheology import Rheology
from .inputs import COUNTED, Inputs

_GAUGE_DENSITY: dict[str | None, Callable[[Array], Array]] = {
    "mercury": properties.mercury_density,
    "water": properties.water_density,
    "air": properties.air_density,
}


_CONSTANTS = {
    "consistency": (N_("Consistency"), "K", "consistency"),
    "flow_index": (N_("Flow index"), "n", "number"),
    "yield_stress": (N_("Yield stress"), "τy", "stress"),
}


class SectionWorking:
    """The `Working` that the ways of measuring are given."""

    def __init__(self, bench: Bench, section: Section, inputs: Inputs) -> None:
        self.bench, self.section, self.inputs = bench, section, inputs
        self._measuring: dict[str, list[str]] = {}
        for name, one in sorted(bench.channels.items(), key=lambda c: c[1].least_error or np.inf):
            self._measuring.setdefault(one.measures, []).append(name)
        self.unknown = np.full(len(next(iter(inputs.values()))), np.nan)
        self.diameter, self.area = self._cross_section()
        self.length = self._known(self._length(), _("Length"), "L", "length")
        self.gravity = self.given("site.gravity", _("Gravity"), "g", "gravity")
        self.temperature = self.of_fluid("temperature")
        self._known(self.temperature, _("Temperature"), "T", "temperature")
        self.density = self._known(self._density(), _("Density"), "ρ", "density")
        self.rheology, self.viscosity = self._rheology(), Expression(self.unknown)
        if not self.rheology:
            viscosity, title = self._kinematic_viscosity(), _("Kinematic viscosity")
            self.viscosity = self._known(viscosity, title, "ν", "kinematic_viscosity")

    def viscosity_at(self, velocity: Expression, bore: Expression) -> tuple[Expression, Array]:
        """The kinematic viscosity that makes VD/ν Metzner and Reed's Re; and their n′."""
        if not self.rheology:
            return self.viscosity, self.unknown
        rate = number(8) * velocity / bore
        stress = self.rheology.wall_stress(np.abs(rate.values))
        shown = self._known(stress, _("The model's laminar wall stress"), "τ", "stress")
        apparent = shown * bore / (number(8) * self.density * abs(velocity))
        # At rest it has no meaning, and Re is 0 whatever it is.
        apparent = replace(apparent, values=np.where(rate.values == 0, 1.0, apparent.values))
        index = self.rheology.local_index(stress)
        return self.step(apparent, _("Apparent viscosity"), "ν", "kinematic_viscosity"), index

    def step(self, value: Expression, title: str, symbol: str, quantity: str) -> Expression:
        return Expression(value.values, f"{{{symbol}}}")

    def given(self, key: str, title: str, symbol: str, quantity: str) -> Expression:
        table, _dot, name = key.partition(".")
        if table == "pipe":
            # Gauges are level unless said otherwise, and a zero reading takes their rise away.
            values = np.nan_to_num(self.of_pipe(name)) if name == "rise" else self.of_pipe(name)
        elif key in self.inputs:
            values = self.inputs[key]
        else:  # one that has no uncertainty, or is not stated
            exact = getattr(getattr(self.bench, table), name)
            values = self.unknown if exact is None else np.full_like(self.unknown, exact)
        return self._known(values, title, symbol, quantity)

    def reading(self, channel: str) -> Expression:
        net = self.inputs[channel] - self.inputs.get(f"channels.{channel}.tare", 0.0)
        return Expression(net, f"{{{self.symbol_of(channel)}}}")

    def symbol_of(self, channel: str) -> str:
        own = self.bench.channels[channel]
        return measurand(own.measures).symbols[-1 if _is_pressure(own) else 0]

    def head(self, channel: str) -> Expression:
        reading = self.reading(channel)
        is_pressure = _is_pressure(self.bench.channels[channel])
        return reading / (self.density * self.gravity) if is_pressure else reading

    def mostly_positive(self, difference: Expression) -> Expression:
        # One vote for each point, or a dial that rolled over would outweigh all the rest.
        counted = difference.values * self.inputs.get(COUNTED, 1.0)
        votes = np.nansum(np.sign(counted)) or np.nansum(counted)
        return difference if votes >= 0 else difference.turned_round()

    def either_way(self, difference: Expression) -> Expression:
        # Across a change of area the head may rise, so the first leg must be the upstream one.
        return (
            difference if self.section.kind == "area-change" else self.mostly_positive(difference)
        )

    def u_tube_factor(self, channel: str) -> Expression:
        """|ρ_gauge − ρ|/ρ, times the sine of the tube's angle."""
        manometer = self.bench.manometer_of(channel)
        assert manometer is not None
        own = f"channels.{channel}.manometer"
        liquid = None if manometer.density else known_fluid(manometer.liquid)
        if liquid == known_fluid(self.bench.fluid.name) == "water":
            factor = replace(number(1), values=np.ones_like(self.unknown))  # open piezometers
        else:
            stated = self._first_of(f"{own}.density", "manometer.density")
            values = _GAUGE_DENSITY[liquid](self.temperature) if liquid else stated
            gauge = self._known(values, _("Gauge fluid's density"), "ρm", "density")
            factor = abs(gauge - self.density) / self.density
        if manometer.angle:
            angle = self._first_of(f"{own}.angle", "manometer.angle")
            factor = factor * self._known(angle, _("Manometer's angle"), "θ", "angle").sine()
        return self.step(factor, _("Head per unit of deflection"), "k", "number")

    def value_of(self, way: Way) -> Expression:
        """The flow; or the loss, as a gradient along a pipe and as a head across anything else."""
        found = way.method.compute(self, *way.channels)
        if way.method.gives == "head" and self.section.is_pipe:
            return self.step(found, _("Head loss"), "hf", "head_loss") / self.length
        if way.method.gives == "gradient" and not self.section.is_pipe:
            return found * self.length
        return found

    def of_pipe(self, name: str) -> Array:
        """A value of the section's pipe. A channel of that name wins over [pipe]."""
        field, dot, index = name.partition(".")
        stated = self.inputs.get(self.section.keys[field] + dot + index, self.unknown)
        is_its_own = getattr(self.section.table, field) is not None
        return stated if is_its_own else first_known(self.read(name), stated)

    def of_fluid(self, name: str) -> Array:
        return first_known(self.read(name), self._first_of(f"fluid.{name}"))

    def read(self, measures: str) -> Array:
        """At each point, from the most accurate channel that was read."""
        return self._first_of(*self._measuring.get(measures, ()))

    def _known(self, values: Array, title: str, symbol: str, quantity: str) -> Expression:
        return self.step(Expression(values), title, symbol, quantity)

    def _first_of(self, *names: str) -> Array:
        return first_known(*[self.inputs[n] for n in names if n in self.inputs] or [self.unknown])

    def _cross_section(self) -> tuple[Expression, Expression]:
        """The bore, or a duct's hydraulic diameter; and the area."""
        if self.section.pipe.width:
            width = self.given("pipe.width", _("Duct's width"), "W", "diameter")
            height = self.given("pipe.height", _("Duct's height"), "B", "diameter")
            area = self.step(width * height, _("Pipe's section"), "A", "section")
            hydraulic = number(2) * area / (width + height)
            return self.step(hydraulic, _("Hydraulic diameter"), "D", "diameter"), area
        inside = self.of_pipe("outer_diameter") - 2 * self.of_pipe("wall")
        bore = self._known(
            first_known(self.of_pipe("diameter"), inside), _("Bore"), "D", "diameter"
        )
        return bore, self.step(PI * bore**2 / number(4), _("Pipe's section"), "A", "section")

    def _length(self) -> Array:
        length = self.of_pipe("length")
        if (count := len(self.section.pipe.tap_positions)) and any(
            way.method.on_a_datum and way.method.gives == "gradient"
            for way in self.section.loss_ways
        ):
            first, last = (self.of_pipe(f"tap_positions.{at}") for at in (1, count))
            return first_known(length, last - first)
        return length if self.section.is_pipe else np.nan_to_num(length)

    def _density(self) -> Array:
        stated = self.of_fluid("density")
        match known_fluid(self.bench.fluid.name):
            case "water":
                return first_known(stated, properties.water_density(self.temperature))
            case "air":
                pressure = self._first_of("fluid.pressure")
                return first_known(stated, properties.air_density(self.temperature, pressure))
        return stated

    def _rheology(self) -> Rheology | None:
        if not (own := self.bench.fluid.constants):
            return None
        values = {name: np.full_like(self.unknown, value) for name, value in ABSENT.items()}
        for name in own:
            title, symbol, quantity = _CONSTANTS[name]
            values[name] = self._known(self.of_fluid(name), _(title), symbol, quantity).values
        return Rheology(**values)

    def _kinematic_viscosity(self) -> Array:
        density = self.density.values
        stated = first_known(
            self.read("kinematic_viscosity"),
            self.read("viscosity") / density,
            self._first_of("fluid.kinematic_viscosity"),
            self._first_of("fluid.viscosity") / density,
        )
        match known_fluid(self.bench.fluid.name):
            case "water":
                return first_known(stated, properties.water_viscosity(self.temperature) / density)
            case "air":
                return first_known(stated, properties.air_viscosity(self.temperature) / density)
        return stated


def first_known(*columns: Array) -> Array:
    """At each point, the first of these that is not NaN."""
    found = columns[0]
    for other in columns[1:]:
        found = np.where(np.isnan(found), other, found)
    return found


def _is_pressure(channel: Channel) -> bool:
    return channel.kind.startswith("pressure")
