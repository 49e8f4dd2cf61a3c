"""Commands that list and show the stored runs."""

from dataclasses import replace
from typing import Annotated, Any

from typer import Option

from ...analysis.result import run_fields
from ...core.language import N_, _
from ...core.text.layout import TextTable, table_text
from ...storage.connection import CHECKED_UP_TO
from ...storage.database import Database, damaged_run
from ...storage.selection import matching
from ..terminal.output import say, say_json
from ..workflows.stored_results import result_of
from . import options
from .chosen_runs import selection
from .context import Context
from .printing import say_summary


def runs(
    context: Context,
    tags: options.WithTags = None,
    bench: options.OfBench = None,
    since: options.Since = None,
    until: options.Until = None,
    everything: Annotated[bool, Option("--all", help=N_("Also those withdrawn."))] = False,
    as_json: options.Json = False,
) -> None:
    path = context.database_path
    found: list[dict[str, Any]] = []
    if path.exists():
        with Database(context.database_path) as database:
            chosen = replace(selection(None, tags, bench, since, until), withdrawn=everything)
            ids, counts, infos = (
                matching(database, chosen),
                database.point_counts(),
                database.runs(),
            )
            found = [run_fields(infos[id]) | {"points": counts.get(id, 0)} for id in ids]
            for id in database.damaged(ids) if path.stat().st_size <= CHECKED_UP_TO else ():
                say(f"! {damaged_run(id)}", aside=True)
    if not found:
        narrowed = path.exists() and (tags or bench or since or until)
        text = _("No run in {path} matches.") if narrowed else _("There are no runs in {path}.")
        say(text.format(path=path), aside=as_json)
    if as_json:
        say_json(found)
    elif found:
        rows = [
            [
                str(run["id"]),
                run["measured"][:16].replace("T", " "),
                str(run["points"]),
                _("withdrawn") if run["withdrawn"] else _(run["status"]),
                run["name"] + (f" [{_('SIMULATED')}]" if run["simulated"] else ""),
                ", ".join(run["tags"]),
            ]
            for run in found
        ]
        headers = ["id", _("measured"), _("points"), _("status"), _("name"), _("tags")]
        say(table_text(TextTable(headers, rows, "><><<<")))


def show(
    context: Context,
    run: options.RunName,
    everything: options.All = False,
    as_json: options.Json = False,
) -> None:
    with Database(context.database_path) as database:
        summary = result_of(database, database.find(run))
    say_summary(summary, as_json=as_json, everything=everything)
