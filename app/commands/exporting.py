"""The command that writes runs to a file."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from ...config.benches.loading import parse_settings
from ...core.language import N_, _
from ...core.text.layout import wrapped
from ...reports.content.options import ExportOptions
from ...storage.database import Database
from ...storage.deposit_zip import is_deposit
from ..terminal.output import say
from ..terminal.progress import analysis_bar
from ..workflows.depositing import write_deposit
from ..workflows.exporting import export_runs
from . import options
from .chosen_runs import intact_runs, selection
from .context import Context


class FigureName(StrEnum):
    moody = "moody"
    loss = "loss"
    deviation = "deviation"
    k = "k"
    decay = "decay"
    prandtl_karman = "prandtl-karman"


def export(
    context: Context,
    output: Annotated[
        Path,
        Option(
            "--output",
            "-o",
            help=N_(
                "The file to write: .csv, .xlsx, .json, .html, .pdf, .tex, .svg, .png or .zip."
            ),
        ),
    ],
    names: options.RunNames = None,
    system: options.System = None,
    units: options.ChosenUnits = None,
    decimal: Annotated[
        options.DecimalMark | None,
        Option("--decimal", help=N_("A CSV's decimal mark; comma puts ; between the cells.")),
    ] = None,
    figure: Annotated[
        FigureName | None,
        Option(
            "--figure",
            help=N_("The figure in an SVG or PNG, by default moody; or alone in a PDF."),
        ),
    ] = None,
    width: options.Width = None,
    font_size: options.FontSize = None,
    samples: Annotated[
        bool, Option("--samples", help=N_("Write the raw samples as CSV, in place of the points."))
    ] = False,
    with_names: options.WithNames = False,
    tags: options.WithTags = None,
    bench: options.OfBench = None,
    since: options.Since = None,
    until: options.Until = None,
) -> None:

    how = ExportOptions(
        units=system.value if system else None,
        chosen_units=parse_settings(units or (), "--unit"),
        decimal=(decimal or options.DecimalMark.point).value,
        figure=figure.value if figure else None,
        as_array=len(names or ()) != 1,
        width=options.width_given(width),
        font_size=options.font_size_given(font_size),
    )
    with Database(context.database_path) as database:
        ids, damaged = intact_runs(database, selection(names, tags, bench, since, until))
        if is_deposit(output):
            for note in write_deposit(database, ids, output, with_names=with_names):
                say(wrapped(note, "! "), aside=True)
        else:
            export_runs(database, ids, output, how, samples=samples, progress=analysis_bar)
    extension = output.suffix.lower()
    is_figure = extension in (".svg", ".png") or (figure and extension == ".pdf")
    unused = {
        "--units": system and extension in (".json", ".zip"),
        "--unit": units and extension in (".json", ".zip"),
        "--with-names": with_names and extension != ".zip",
        "--decimal": decimal and extension != ".csv",
        "--figure": figure and not is_figure,
        "--width": width and not is_figure,
        "--font-size": font_size and not is_figure,
    }
    for flag in filter(unused.get, unused):
        text = _("{flag} does not apply to a {extension} file.")
        if extension == ".pdf" and flag in ("--width", "--font-size"):
            text += " " + _("For one figure in place of the report, add --figure moody.")
        say(text.format(flag=flag, extension=extension), aside=True)
    say(_("Wrote {path}.").format(path=output))
    if damaged:
        raise Exit(1)  # or a script would take the file for whole
