"""What `check` says about a bench and its instruments."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial

from ...acquisition.diagnosis.first_reading import Access, Diagnosis
from ...acquisition.diagnosis.other_settings import Keys
from ...acquisition.diagnosis.search import SEARCH_SECONDS, diagnose
from ...acquisition.serial.ports import open_port
from ...analysis.correlations.fittings import unknown_type
from ...analysis.reduction.expected_readings import usual_flows
from ...analysis.studies.accurate_range import AccurateRange, accurate_ranges
from ...config.benches.connections import by_port, require_recordable, typed_channels
from ...config.benches.rival_ways import replaced
from ...config.benches.sections import only_sections
from ...config.benches.wiring_warnings import wiring_warnings
from ...core.clock import Clock, SimulatedClock
from ...core.errors import FrictionlabError
from ...core.language import _
from ...core.model.bench import Bench
from ...core.model.channel import Channel
from ...core.model.measurands import is_reduced
from ...core.model.records import SATURATED
from ...core.model.rig import rig_of
from ...core.model.signal_range import is_out_of_range
from ...core.text.layout import wrapped
from ...core.text.shown_numbers import significant
from ...core.units.usual import LITRES_PER_SECOND
from ...reports.content.bench_text import assumed_text
from ...reports.content.shown_units import reading_text
from ...reports.content.words import channel_words, in_words
from .pump_check import check_pump
from .simulation import virtual_bench
from .waiting import mend_text, state_text

Say = Callable[[str], None]
# Takes each setting that works, in place of lines to copy: its channel, its keys, what it reads.
Offer = Callable[[str, Mapping[str, str], str], None]
_MILLISECONDS = 1000
_LINE_KEYS = {"baud", "data_bits", "parity", "stop_bits"}


def require_ready(bench: Bench) -> None:
    """For a run; or for each section's, where they share a gauge."""
    for part in _runs_of(bench):
        require_recordable(part)


def check_bench(
    bench: Bench,
    say: Say,
    *,
    simulate: bool,
    frames: bool = False,
    notes: Sequence[str] = (),
    offer: Offer | None = None,
) -> list[str]:
    """Says all that it finds, and gives the channels that have no good reading."""
    require_ready(bench)
    runs = _runs_of(bench)
    access = _access(bench, partial(_say_frame, say) if frames else None, simulate=simulate)
    say(_("The bench file is valid."))
    if assumed := assumed_text(bench):
        say(wrapped(assumed))
    if len(runs) > 1:
        shared = _("Some sections share a gauge, so each run needs --section with one of: {names}.")
        say(wrapped(shared.format(names=", ".join(bench.sections))))
    if not is_reduced(bench.measures):
        for text in _range_texts(bench, runs):
            say(text)
    for warning in (*wiring_warnings(bench), *notes):
        say(wrapped(warning))
    say("")
    for name in typed_channels(bench):
        say(_("{channel}: typed by the operator.").format(channel=name))
    for name, channel in bench.channels.items():
        if channel.value:
            value = reading_text(channel, channel.value.value)
            say(_("{channel}: fixed at {value}, and not read.").format(channel=name, value=value))

    def say_search(failed: Diagnosis) -> None:
        say("\n".join(_reading_lines(bench, failed, simulate)))
        say("  " + _("Trying other settings, for up to {time:g} s...").format(time=SEARCH_SECONDS))

    failed = []
    for found in diagnose(bench, access, say_search):
        if not found.searched:
            say("\n".join(_reading_lines(bench, found, simulate)))
        if found.searched or found.candidates:
            say("\n".join(_search_lines(bench, found, simulate, offer)))
        # A simulated flow is the check's own choice, and no fault of the bench.
        clipped = not (simulate or found.trouble) and _is_clipped(bench, found)
        if clipped:
            fault = _("Fault: {cause}").format(cause=state_text(SATURATED))
            say(wrapped(f"{fault}. {mend_text(SATURATED)}", "  "))
        failed += [found.channel] if found.trouble or clipped else []
    failed += check_pump(bench, access, say, failed=failed, simulate=simulate)
    if not by_port(bench):
        say("\n" + _("Every channel is typed, so the bench is ready for a run."))
    elif not (failed or simulate):
        say("\n" + _("Every instrument answers. Compare each value with its display."))
    return failed


def _is_clipped(bench: Bench, found: Diagnosis) -> bool:
    """A fine gauge beside a coarse one is meant to run out."""
    if found.value is None or not is_out_of_range(bench.channels[found.channel], found.value):
        return False
    return not replaced(rig_of(bench), [found.channel], bench.channels)


def _runs_of(bench: Bench) -> list[Bench]:
    """The whole bench; or each section's, where one gauge is switched between them."""
    try:
        return [only_sections(bench)]
    except FrictionlabError:
        return [only_sections(bench, [name]) for name in bench.sections]


def _range_texts(bench: Bench, runs: list[Bench]) -> Iterator[str]:
    ranges = {one.section.name: one for part in runs for one in accurate_ranges(part)}
    if not bench.sections:
        yield from (wrapped(accuracy_text(one)) for one in ranges.values())
    for name in bench.sections:
        yield "\n" + _("Section {name}:").format(name=name)
        texts = (accuracy_text(ranges[name]), unknown_type(ranges[name].section))
        yield from (wrapped(text, "  ") for text in texts if text)


def accuracy_text(found: AccurateRange) -> str:
    if found.unstated or found.best is None:
        return in_words(found.advice)
    is_pipe = found.section.is_pipe
    if found.flows:
        low, high = (significant(LITRES_PER_SECOND * flow, 2) for flow in found.flows)
        first, last = (significant(float(f"{reynolds:.2g}"), 2) for reynolds in found.reynolds)
        if low == high:
            text = _("At its flow of {low} L/s (Re {first}), this bench gives {symbol} within 5 %.")
        elif is_pipe:
            text = _(
                "This bench gives f within 5 % from {low} to {high} L/s (Re {first} to {last})."
            )
        else:
            text = _(
                "This bench gives K within 5 % from {low} to {high} L/s (Re {first} to {last})."
            )
        text = text.format(
            low=low, high=high, first=first, last=last, symbol="f" if is_pipe else "K"
        )
    elif is_pipe:
        text = _("This bench can't give f within 5 % at any flow.")
    else:
        text = _("This bench can't give K within 5 % at any flow.")
    parts = [text, _("At best it gives {percent:.1f} %.").format(percent=100 * found.best)]
    if found.limited_by:
        text = _("The span of {channel} ends the range.")
        parts.append(text.format(channel=channel_words(found.limited_by)))
    return " ".join([*parts, in_words(found.advice)])


def _access(
    bench: Bench, trace: Callable[[Channel, str, bytes], None] | None, *, simulate: bool
) -> Access:
    if not (simulate and by_port(bench)):
        return Access(open_port, Clock(), trace)
    clock = SimulatedClock()
    virtual = virtual_bench(bench, clock)
    virtual.pipe.set_flow(float(usual_flows(bench, 3)[1]))
    clock.sleep(virtual.pipe.settling_time)
    return Access(virtual.open_port, clock, trace)


def _say_frame(say: Say, channel: Channel, direction: str, data: bytes) -> None:
    line = f"{channel.baud} {channel.data_bits}{channel.parity[0].upper()}{channel.stop_bits}"
    say(f"  {channel.port} {line} {direction} {data.hex(' ').upper() or _('(nothing)')}")


def _value_text(bench: Bench, found: Diagnosis, value: float, simulate: bool) -> str:
    name = found.channel
    mark = " " + _("[SIMULATED: a virtual instrument]") if simulate or found.simulated else ""
    return reading_text(bench.channels[name], value) + mark


def _reading_lines(bench: Bench, found: Diagnosis, simulate: bool) -> Iterator[str]:
    channel = bench.channels[found.channel]
    head = f"{found.channel} ({channel.instrument}, {channel.port}): "
    if found.value is None:
        yield head + _("NO READING")
    else:
        yield head + _value_text(bench, found, found.value, simulate)
    if found.trouble:
        yield wrapped(_("Fault: {cause}").format(cause=found.trouble.cause), "  ")
        if found.trouble.code != "silence":  # whose mend is to run this command
            yield wrapped(found.trouble.mend, "  ")
        return
    if found.missed:
        note = _("Warning: {missed} of {reads} reads failed. Check the cable and its termination.")
        yield wrapped(note.format(missed=found.missed, reads=found.reads), "  ")
    if found.value == 0 and channel.register_ is not None:
        note = _("A wrong register or word order can read zero too: check again with a flow.")
        yield wrapped(note, "  ")
    if channel.calibration:
        yield "  " + _("This is the indicated value, before its calibration.")


def _search_lines(
    bench: Bench, found: Diagnosis, simulate: bool, offer: Offer | None
) -> Iterator[str]:
    if found.candidates and not found.candidates[0].keys:
        advice = _("It then read well with the same keys: check its cable and its display.")
        yield wrapped(advice, "  ")
        return
    for candidate in found.candidates:
        keys = _as_written(candidate.keys)
        value = (
            "" if candidate.value is None else _value_text(bench, found, candidate.value, simulate)
        )
        if offer:
            offer(found.channel, {key: str(one) for key, one in keys.items()}, value)
            continue
        said = (
            _("It reads {value} with:")
            if value
            else _("It answers with these keys, though with no good value yet:")
        )
        yield "  " + said.format(value=value)
        yield from (f"      {key} = {json.dumps(one)}" for key, one in keys.items())
    for advice in _advice(bench, found, by_hand=not offer):
        yield wrapped(advice.format(channel=found.channel), "  ")


def _as_written(keys: Keys) -> Keys:
    times = {"pause": (_MILLISECONDS, "ms"), "timeout": (1, "s")}
    return keys | {
        k: f"{by * float(keys[k]):g} {unit}" for k, (by, unit) in times.items() if k in keys
    }


def _advice(bench: Bench, found: Diagnosis, *, by_hand: bool) -> Iterator[str]:
    if found.out_of_time:
        yield _("The time ran out before every setting was tried.")
    if not found.candidates:
        yield _("No other setting that was tried gives a good reading.")
        if found.trouble and found.trouble.code == "silence":
            yield _(
                "Check that the instrument has power and is on this port, swap the A and B "
                "wires, and read its address and line settings from its menu."
            )
        return
    if len(found.candidates) > 1:
        yield _(
            "Only one of these is right. Compare them with the instrument's display; if two "
            "are close, take the register that its manual gives."
        )
    elif found.candidates[0].value is not None:
        yield _("Compare that value with the instrument's display.")
    lines = _("Put the lines under [channels.{channel}], in place of those keys, and check again.")
    yield lines if by_hand else _("Other settings work: a button below applies them.")
    shared = any(found.channel in port and len(port) > 1 for port in by_port(bench).values())
    if shared and any(_LINE_KEYS & one.keys.keys() for one in found.candidates):
        yield _("Every channel and instrument on this port needs the same line settings.")
