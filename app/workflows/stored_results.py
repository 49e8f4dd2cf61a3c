"""A stored run's result. The console's pages and a demo's steps ask for the same ones in turn."""

from collections import deque

from ...analysis.correlations import CORRELATIONS
from ...analysis.result import Result, summarise
from ...core.language import is_portuguese
from ...storage.database import Database, Session

_MOST_RUNS, _MOST_POINTS = 40, 100
_recent: deque[tuple[object, Result]] = deque(maxlen=_MOST_RUNS)


def result_of(database: Database, id: int, within: Session | None = None) -> Result:
    """The run is always read and checked. It is analysed unless all of it is as it was before."""
    run = database.load(id, within)
    given = (run, run.sheet, run.reading, is_portuguese(), [*CORRELATIONS.values()])
    for before, result in list(_recent):  # a copy, since another page may add to it
        if before == given:
            return result
    result = summarise(run)
    if len(run.points) <= _MOST_POINTS:
        _recent.append((given, result))
    return result
