"""Keeps the stored results up to date with the runs."""

from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any

from ...analysis.result import Result, summarise
from ...analysis.studies.history import trace
from ...core.errors import FrictionlabError, failure_text
from ...core.language import _
from ...core.model.records import Run
from ...reports.content.point_columns import section_columns
from ...reports.content.sections import named, verdicts
from ...reports.content.summary_text import amendment_texts
from ...reports.content.tables import finding_text, finding_texts, heading, shown_groups
from ...reports.writers.formats import render
from ...storage import results
from ...storage.database import Database, Session
from .stored_results import result_of
from .workers import shared_out

# Raise this with any change that alters a result, so that every run is analysed again.
ANALYSIS_VERSION = 6
# Work is counted in analyses of a twenty-point run.
_WORK_IN_A_BATCH = 16  # which is stored in one transaction
_WORK_FOR_A_WORKER = 100  # less than this would not repay its start
_WORK_IN_A_FILE = 20  # a workbook, or a file with figures


@dataclass(frozen=True)
class Outcome:
    """What came of one run among many: a verdict and the files asked for, or else a failure."""

    id: int
    heading: str = ""
    verdict: str = ""
    files: Mapping[str, bytes] = field(default_factory=dict)  # by extension
    failure: str | None = None  # which names the run


@dataclass(frozen=True)
class _Task:
    id: int
    run: Run
    fingerprint: str
    extensions: Sequence[str]


def fingerprints(database: Database, within: Session | None = None) -> dict[int, str]:
    return {id: f"{ANALYSIS_VERSION} {text}" for id, text in database.fingerprints(within).items()}


def out_of_date(database: Database) -> list[int]:
    """The runs that are new or changed, apart from any being recorded."""
    analysed, runs = results.analysed(database), database.runs()
    return [
        id
        for id, fingerprint in fingerprints(database).items()
        if analysed.get(id) != fingerprint and id in runs and runs[id].status != "recording"
    ]


def analyse(database: Database, ids: Iterable[int]) -> Iterator[Result]:
    """Analyses each run in this process, stores its rows, and gives its whole result."""
    # Taken first: a run that changes meanwhile is then seen as out of date.
    current = fingerprints(database)
    for id in ids:
        result = result_of(database, id)
        results.store(database, [_rows(id, current[id], result)])
        yield result


def analyse_many(
    database: Database, ids: Sequence[int], files: Mapping[int, Sequence[str]] | None = None
) -> Generator[Outcome, None, None]:
    """Analyses on every core. Each run is stored before its outcome is given, in the order asked.

    `files` has, for any run, the extensions to render it in. Only this process uses the database.
    """
    if not ids:
        return
    current, wanted = fingerprints(database), files or {}
    costly = sum(one not in (".csv", ".json") for each in wanted.values() for one in each)
    work = len(ids) + _WORK_IN_A_FILE * costly
    size = max(1, _WORK_IN_A_BATCH * len(ids) // work)

    def task(id: int, session: Session) -> _Task | Outcome:
        try:
            return _Task(id, database.load(id, session), current[id], wanted.get(id, ()))
        except FrictionlabError as error:
            return _failed(id, error)

    def batch(start: int) -> list[_Task | Outcome]:
        with database.transaction() as session:
            return [task(id, session) for id in ids[start : start + size]]

    batches = map(batch, range(0, len(ids), size))
    with closing(shared_out(_analyse_batch, batches, work // _WORK_FOR_A_WORKER)) as finished:
        for outcomes, rows in finished:
            results.store(database, rows)
            yield from outcomes


def _analyse_batch(
    tasks: Sequence[_Task | Outcome],
) -> tuple[list[Outcome], list[results.ResultRows]]:
    outcomes, rows = [], []
    for task in tasks:
        if isinstance(task, Outcome):
            outcomes.append(task)
            continue
        try:
            result = summarise(task.run)
            rows.append(_rows(task.id, task.fingerprint, result))
            files = {extension: render([result], extension) for extension in task.extensions}
            outcomes.append(Outcome(task.id, heading(result), verdicts(result), files))
        except Exception as error:  # a fault of ours in one run must not stop the rest
            outcomes.append(_failed(task.id, error))
    return outcomes, rows


def _failed(id: int, error: Exception) -> Outcome:
    is_named = isinstance(error, FrictionlabError) and error.code == "damaged-run"
    return Outcome(
        id, failure=f"{_('run {id}').format(id=id)}: " * (not is_named) + failure_text(error)
    )


def _rows(id: int, fingerprint: str, result: Result) -> results.ResultRows:
    digest = {
        "verdict": verdicts(result),
        "remarks": [*finding_texts(result), *amendment_texts(result)],
        "findings": [
            {"code": found.code, "text": named(one, finding_text(found, one, words=True))}
            for one in result.sections
            for found in one.findings
        ],
        "amendments": amendment_texts(result),
        "trace": trace(result),
    }
    columns = section_columns(result)
    sections = {
        one.section.name: results.Section(columns[one.section.name], _scores(one))
        for one in result.sections
    }
    return results.result_rows(id, fingerprint, digest, sections)


def _scores(result: Result) -> list[dict[str, Any]]:
    return [
        vars(score) | {"regime": group}
        for group in shown_groups(result.comparison)
        for score in result.comparison[group]
    ]
