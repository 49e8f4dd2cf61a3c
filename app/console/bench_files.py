"""The lab's bench files as wholes: made, copied, renamed and removed; and what each describes."""

import hashlib
import re
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from urllib.parse import quote

from ...config.benches.loading import load_bench
from ...config.templates.lookup import TEMPLATES, bench_template
from ...core.errors import FrictionlabError
from ...core.files import read_toml, read_toml_text, write_whole
from ...core.language import N_, _
from ...core.model.bench import Bench
from ...core.model.keys import dotted
from ...core.model.rig import rig_of
from ...reports.content.shown_units import LAB
from .bench_edits import edited
from .forms import Form
from .routing import Reply
from .site import Site

KINDS = {
    "meters": N_("A flowmeter and a pressure transmitter"),
    "mixed": N_("A flowmeter, and a U-tube read by eye"),
    "notebook": N_("A bucket, a stopwatch and a U-tube"),
    "rig": N_("A teaching rig with fittings, read by eye"),
    "automated": N_("A flowmeter, a transmitter and a pump's inverter"),
}
REMOVED = "removed-benches"
# The lines of a template that only its user can know.
_EXAMPLES = re.compile(
    r"^(?=(?:diameter|outlet_diameter|length|material|temperature|liquid|accuracy|span|resolution"
    r"|repeatability|\w+_speed|ramp|flows|order|stop_above) =|\[plan\])",
    re.MULTILINE,
)
_SIZES = ("diameter", "length")


@dataclass(frozen=True)
class Outline:
    """What the Start page says of a bench. One that can't be read has no `bench`."""

    file: str
    version: str = ""
    bench: Bench | None = None
    is_an_example: bool = False


def outline(path: Path) -> Outline:
    with suppress(FrictionlabError):  # Start says what is wrong with it
        sizes = _sizes(path)
        is_an_example = any(sizes == _sizes(one) for one in TEMPLATES.values())
        return Outline(path.name, version_of(path), load_bench(path), is_an_example)
    return Outline(path.name)


def _sizes(path: Path) -> dict[str, object]:
    return {key: one for key, one in dotted(read_toml(path)).items() if key.endswith(_SIZES)}


def pipe_lines(bench: Bench) -> list[str]:
    """The values that decide f, for the operator to check against the rig."""
    lines = []
    for section in rig_of(bench).sections:
        pipe, parts = section.pipe, []
        if pipe.bore:
            parts.append(_("bore {value}").format(value=LAB["diameter"].text(pipe.bore, trim=True)))
        if pipe.length:
            length = LAB["length"].text(pipe.length.value, trim=True)
            parts.append(_("{value} between the taps").format(value=length))
        said = ", ".join(filter(None, (pipe.id, *parts, pipe.material)))
        lines.append(f"{section.name}: {said}" if bench.sections else said)
    return lines


def version_of(path: Path) -> str:
    return hashlib.sha256(read_toml_text(path).encode()).hexdigest()


def require_as_shown(path: Path, form: Form) -> None:
    """A script's form has no version."""
    if form.get("version") not in (None, version_of(path)):
        cause = _("it has been changed since this page was opened.")
        mend = _("Reload the page. What you have typed stays.")
        raise FrictionlabError(cause, mend=mend, where=path.name, code="bench-changed")


def setup_link(file: str) -> str:
    return f"/setup?bench={quote(file)}"


def create(site: Site, form: Form) -> Reply:
    """With `blank`, the template's example values are only comments."""
    path = _unused(site, form.get("file", ""))
    text = bench_template(form["kind"] if form.get("kind") in KINDS else "meters").decode()
    if form.get("blank") == "true":
        text = _EXAMPLES.sub("# ", text)
    write_whole(path, edited(text, {"name": path.stem}).encode())
    return {"go": setup_link(path.name)}


def manage(site: Site, form: Form) -> Reply:
    source, do = site.bench(form.get("file", "")), form.get("do")
    if do == "copy":  # which is for another pipe, and must not be pooled with this one
        target = _unused(site, form.get("to", ""))
        boxes = {"name": target.stem, "pipe.id": ""}
        write_whole(target, edited(read_toml_text(source), boxes).encode())
        return {"go": setup_link(target.name)}
    if site.station.is_recording and site.station.wishes.file == source.name:
        cause, mend = _("a run is already being recorded."), _("Finish it first.")
        raise FrictionlabError(cause, mend=mend, where=source.name, code="run-in-progress")
    if do == "rename":  # its `name` stays, since that joins its runs to the earlier ones
        target = source.with_name(_unused(site, form.get("to", "")).name)
        _move(source, target)
        site.given_bench = target if source == site.given_bench else site.given_bench
        return {"go": setup_link(target.name)}
    if do == "remove":
        kept = (site.folder / REMOVED / f"{source.stem} {number}.toml" for number in count(1))
        _move(source, next(one for one in kept if not one.exists()))
        site.given_bench = None if source == site.given_bench else site.given_bench
    return {"go": "/setup"}


def _unused(site: Site, name: str) -> Path:
    path = site.writable(name.strip().removesuffix(".toml") + ".toml")
    if path.exists() or path.name.casefold() in map(str.casefold, site.benches()):
        raise _exists(path)
    return path


def _exists(path: Path) -> FrictionlabError:
    mend = _("Name a new file.")
    return FrictionlabError(_("it already exists."), mend=mend, where=path.name, code="file-exists")


def _move(source: Path, target: Path) -> None:
    """By copying, since the file that the command named may be on another disk."""
    if target.exists():
        raise _exists(target)
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        write_whole(target, source.read_bytes())
        source.unlink()
    except OSError as error:
        cause = _("it can't be moved: {reason}.").format(reason=error.strerror)
        mend = _("Close any program that has it open.")
        raise FrictionlabError(cause, mend=mend, where=source.name, code="not-editable") from None
