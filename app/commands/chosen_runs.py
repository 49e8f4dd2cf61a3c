"""The runs that a command's arguments choose."""

from datetime import datetime

from typer import BadParameter

from ...analysis.result import Result
from ...core.errors import raise_all
from ...core.language import _
from ...storage.database import Database, damaged_run
from ...storage.selection import Selection, select
from ..terminal.output import say
from ..workflows.stored_results import result_of


def selection(
    names: list[str] | None,
    tags: list[str] | None,
    bench: str | None,
    since: datetime | None,
    until: datetime | None,
    *,
    required: bool = False,
) -> Selection:

    if required and not (names or tags or bench or since or until):
        raise BadParameter(
            _("name the runs, or choose them with --tag, --bench, --since or --until")
        )
    days = [moment.date() if moment else None for moment in (since, until)]
    return Selection(names or (), tags or (), bench, days[0], days[1])


def intact_runs(database: Database, chosen: Selection) -> tuple[list[int], list[int]]:
    """Those that can be read, and those left out as damaged. A named one is an error."""
    ids = select(database, chosen)
    damaged = database.damaged(ids)
    if chosen.names or damaged == ids:
        raise_all([damaged_run(id) for id in damaged])
    for id in damaged:
        say(f"{_('Left out:')} {damaged_run(id)}", aside=True)
    return [id for id in ids if id not in damaged], damaged


def summaries_of(database: Database, chosen: Selection) -> list[Result]:
    return [result_of(database, id) for id in intact_runs(database, chosen)[0]]
