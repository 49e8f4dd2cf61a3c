"""The files that the pages offer, and the choices that go with them."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from starlette.datastructures import QueryParams
from starlette.responses import Response

from ...analysis.result import Result
from ...analysis.studies.comparing import Comparison
from ...analysis.studies.fitted import Fitted
from ...analysis.studies.groups import Grouped
from ...core.errors import located
from ...core.language import N_, is_portuguese
from ...core.units.quantities import parse_value
from ...reports.content.options import ExportOptions
from ...reports.content.sections import pipes_of
from ...reports.writers import formats, group_file
from ...reports.writers.destination import file_stem
from ...reports.writers.study_file import Study
from ...storage.database import Database
from ..workflows.depositing import write_deposit
from .forms import unreadable
from .site import DRAWING, Site

_FIGURE_PDF = "figure.pdf"
_FIGURE_FORMATS = (".svg", ".png", _FIGURE_PDF)
_FORMATS = {
    ".pdf": N_("Report (PDF)"),
    ".html": N_("Report (HTML)"),
    ".xlsx": N_("Workbook (XLSX)"),
    ".csv": N_("Table (CSV)"),
    ".tex": N_("Tables (LaTeX)"),
    ".json": N_("Every number (JSON)"),
    ".svg": N_("Figure (SVG)"),
    ".png": N_("Figure (PNG)"),
    _FIGURE_PDF: N_("Figure (PDF)"),
}
_WITH_DEPOSIT = _FORMATS | {".zip": N_("Deposit of the whole runs (ZIP)")}
_FIGURES = {"moody": N_("Moody chart"), "deviation": N_("Deviation from the laws")}


@dataclass(frozen=True)
class Offer:
    """The words for each choice, by its value."""

    formats: Mapping[str, str]
    figures: Mapping[str, str]


OF_A_STUDY = Offer(_FORMATS, {})
OF_GROUPS = Offer(_WITH_DEPOSIT, _FIGURES | {"one-to-one": N_("Predicted against measured")})
OF_RUNS = Offer(
    _WITH_DEPOSIT,
    _FIGURES
    | {
        "loss": N_("Loss against flow"),
        "k": N_("K of the fittings"),
        "decay": N_("Drag reduction over time"),
        "prandtl-karman": "Prandtl-Kármán",
    },
)


def one_of(query: QueryParams, name: str, offered: Collection[str]) -> Any:
    """None if it is left empty."""
    if (value := query.get(name)) and value not in offered:
        raise unreadable()
    return value or None


def options_of(query: QueryParams) -> ExportOptions:
    width = size = None
    if query.get("format") in _FIGURE_FORMATS:
        if text := query.get("width", "").strip():
            with located("--width"):
                width = parse_value(text, "length")
        if text := query.get("font_size", "").strip():
            with located("--font-size"):
                size = parse_value(text.removesuffix("pt"), "number")
    return ExportOptions(
        units=one_of(query, "units", ("si", "us")),
        decimal="comma" if is_portuguese() else "point",  # as this user's Excel opens a CSV
        width=width,
        font_size=size,
    )


def of_runs(site: Site, summaries: Sequence[Result], query: QueryParams) -> Response:
    name = file_stem(summaries[0].run) if len(summaries) == 1 else "runs"
    if (extension := _extension(query)) == ".zip":
        return _file(name + extension, _deposit(site, summaries, query))
    how = options_of(query)
    if query.get("format") in _FIGURE_FORMATS:
        usual = "moody" if pipes_of(summaries) else "k"
        figure: Any = one_of(query, "figure", OF_RUNS.figures) or usual
        how = replace(how, figure=figure)
    with DRAWING:
        return _file(name + extension, formats.render(summaries, extension, how))


def of_groups(site: Site, report: Grouped, query: QueryParams) -> Response:
    if (extension := _extension(query)) == ".zip":
        return of_runs(site, report.results, query)
    figure = None
    if query.get("format") in _FIGURE_FORMATS:
        figure = one_of(query, "figure", OF_GROUPS.figures) or "moody"
    how, appendix = options_of(query), bool(query.get("appendix"))
    with DRAWING:
        content = group_file.render(report, extension, how, figure=figure, appendix=appendix)
    return _file(f"{figure or 'report'}{extension}", content)


def of_comparison(comparison: Comparison, query: QueryParams) -> Response:
    study = Study(comparison, comparison.to_dict(), comparison.point_rows())
    return _of_study("comparison", study, query)


def of_fit(fitted: Fitted, query: QueryParams) -> Response:
    return _of_study("fit", Study(fitted, fitted.to_dict(), fitted.table_rows()), query)


def _of_study(name: str, study: Study, query: QueryParams) -> Response:
    everything, as_report = bool(query.get("all")), query.get("format") == ".pdf"
    study = replace(study, options=options_of(query), everything=everything, as_report=as_report)
    with DRAWING:
        return _file(name + _extension(query), formats.render_study(study, _extension(query)))


def _deposit(site: Site, summaries: Sequence[Result], query: QueryParams) -> bytes:
    ids = [one.run.id for one in summaries if one.run.id]
    with TemporaryDirectory() as folder, Database(site.database) as database:
        path = Path(folder, "runs.zip")
        write_deposit(database, ids, path, with_names=bool(query.get("with_names")))
        return path.read_bytes()


def _extension(query: QueryParams) -> str:
    text = query.get("format", "").lower()
    return ".pdf" if text == _FIGURE_PDF else text


def _file(name: str, content: bytes) -> Response:
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(content, headers=headers, media_type="application/octet-stream")
