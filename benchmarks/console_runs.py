"""How soon the Runs pages answer in a large lab:  python benchmarks/console_runs.py

The real server, asked over HTTP. The lab has 3,000 runs of 12 simulated points, every tenth one
amended. Each peer is the same page in a lab of 30 such runs.
"""

import statistics
import sys
import tempfile
import time
import uuid
from contextlib import chdir
from datetime import UTC, datetime, timedelta
from pathlib import Path

from measuring import Figure, report

from frictionlab.app.workflows import stored_results
from frictionlab.config.benches.loading import load_bench
from frictionlab.core.model.amendments import amendment
from frictionlab.core.model.records import Point, Reading, Run, RunInfo
from frictionlab.storage.database import Database

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))
from browser import ask, serving  # type: ignore[import-not-found]

MANY, FEW, REPEATS = 3000, 30, 7
BENCH = """
pipe = { diameter = "25 mm", length = "10 m" }
channels = { flow = { unit = "L/s" }, head_loss = { unit = "m" } }
"""
PAGES = {
    "The list": "/runs",
    "A search for a day": "/runs?q=02/01/2020",
    "The oldest runs": f"/runs?skip={MANY - 100}",
    "One run": "/run?run=7",
    "Ten runs compared": "/compare?" + "&".join(f"run={id}" for id in range(1, 11)),
}


def fill_lab(count: int) -> None:
    Path("bench.toml").write_text(BENCH, encoding="utf-8")
    bench, runs = load_bench(Path("bench.toml"), {}), []
    points = tuple(
        Point(n, {"flow": Reading(1e-4 * (n + 2)), "head_loss": Reading(0.032 * (n + 2) ** 1.75)})
        for n in range(1, 13)
    )
    for number in range(count):
        when = datetime(2020, 1, 1, tzinfo=UTC) + timedelta(hours=8 * number)
        info = RunInfo(str(uuid.uuid4()), f"Group {number}", "complete", "sheet", True, when)
        made = [amendment("exclude", "air in the line", when, point=3)] * (number % 10 == 0)
        runs.append((Run(info, bench, points, amendments=tuple(made)), None))
    with Database(Path("lab.db"), create=True) as database:
        database.add_runs(runs)


def milliseconds(count: int) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        fill_lab(count)
        with serving() as console:

            def once(path: str) -> float:
                stored_results._recent.clear()  # each is timed as a first visit
                began = time.perf_counter()
                assert ask(console, path).status == 200
                return 1000 * (time.perf_counter() - began)

            return {
                name: statistics.median(once(path) for _ in range(REPEATS))
                for name, path in PAGES.items()
            }


if __name__ == "__main__":
    few, many = milliseconds(FEW), milliseconds(MANY)
    report(
        f"The Runs pages at {MANY:,} runs, median of {REPEATS}",
        [
            Figure(name, many[name], "ms", (f"{FEW} runs", few[name]), at_most=at_most)
            for name, at_most in zip(PAGES, (300, 300, 300, 1000, 1000), strict=True)
        ],
    )
