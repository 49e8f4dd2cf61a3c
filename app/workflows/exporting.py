"""Writes stored runs to a file. A CSV comes from their stored results, a batch at a time."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, closing, suppress
from pathlib import Path

import pandas as pd

from ...analysis.result import Result
from ...core.errors import FrictionlabError, failure_text
from ...core.files import write_whole
from ...core.language import _
from ...core.model.amendments import amended
from ...reports.content.options import ExportOptions
from ...reports.content.point_columns import Columns, in_order, section_columns, table_of
from ...reports.content.shown_units import Units
from ...reports.writers import formats
from ...reports.writers.csv_file import csv_pieces
from ...reports.writers.destination import require_replaceable
from ...reports.writers.samples_file import export_samples
from ...storage import results
from ...storage.connection import StorageError
from ...storage.database import Database, Session
from . import analysing
from .stored_results import result_of

# Given how many runs there are to analyse, it lends a function to call after each.
Progress = Callable[[int], AbstractContextManager[Callable[[], None]]]
_POINTS_AT_ONCE, _RUNS_AT_ONCE = 2000, 500


def export_runs(
    database: Database,
    ids: Sequence[int],
    path: Path,
    options: ExportOptions,
    *,
    samples: bool,
    progress: Progress,
) -> None:
    require_spare(database, ids, path)
    if samples:
        export_samples(database, [amended(database.load(id)) for id in ids], path, options)
    elif formats.require_format(path, formats.FORMATS) == ".csv":
        _bring_up_to_date(database, ids, progress)
        with database.transaction() as session:
            tables = _point_tables(database, session, ids, options.shown_units("si"))
            write_whole(path, csv_pieces(tables, options.decimal))
    else:
        formats.export(summaries(database, ids, progress), path, options)


def require_spare(database: Database, ids: Sequence[int], path: Path) -> None:
    """Refuses to write over the lab, or over a sheet of these runs."""
    runs, sheets = database.runs(), database.sheets()
    protected = [(runs[id].name, sheets[id]) for id in ids if id in sheets]
    require_replaceable(path, protected, database.path)


def summaries(database: Database, ids: Sequence[int], progress: Progress) -> list[Result]:
    found = []
    with progress(len(ids)) as advance:
        for id in ids:
            found.append(result_of(database, id))
            advance()
    return found


def _bring_up_to_date(database: Database, ids: Sequence[int], progress: Progress) -> None:
    """As far as it can: a lab that is read-only, locked or full can still be exported."""
    due = sorted({*analysing.out_of_date(database)} & {*ids})
    with (
        suppress(StorageError),
        progress(len(due)) as advance,
        closing(analysing.analyse_many(database, due)) as outcomes,
    ):
        for _outcome in outcomes:
            advance()


def _point_tables(
    database: Database, session: Session, ids: Sequence[int], units: Units
) -> Iterator[pd.DataFrame]:
    """The lab as this one transaction sees it. Any run whose rows don't match is analysed here."""
    current, stored = analysing.fingerprints(database, session), results.analysed(database, session)
    fresh = {id: _analysed(database, session, id) for id in ids if stored.get(id) != current[id]}
    names = results.column_names(session)
    names |= {id: [name for one in sections for name in one] for id, sections in fresh.items()}
    ordered, amendments = in_order(names[id] for id in ids), database.amendments(session)
    for batch in _batches(ids, database.point_counts(session)):
        sections = {id: fresh.get(id, []) for id in batch}
        for id, columns in results.stored_columns(session, [*sections.keys() - fresh.keys()]):
            sections[id].append(columns)
        parts = [(one, amendments.get(id, [])) for id in batch for one in sections[id]]
        yield table_of(parts, ordered, units)


def _analysed(database: Database, session: Session, id: int) -> list[Columns]:
    try:
        return list(section_columns(result_of(database, id, session)).values())
    except Exception as error:  # leaving the run out would make the file look whole
        raise FrictionlabError(
            failure_text(error),
            mend=_("To export the other runs, name them."),
            where=_("run {id}").format(id=id),
            code="run-not-analysed",
        ) from None


def _batches(ids: Iterable[int], counts: dict[int, int]) -> Iterator[list[int]]:
    batch: list[int] = []
    points = 0
    for id in ids:
        if points >= _POINTS_AT_ONCE or len(batch) >= _RUNS_AT_ONCE:
            yield batch
            batch, points = [], 0
        batch.append(id)
        points += counts.get(id, 0)
    yield batch
