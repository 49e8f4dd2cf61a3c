import csv
import re
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from benches import ALVES_F, PIPE, run_of

from frictionlab.analysis.result import summarise
from frictionlab.app.demo.demos import EXAMPLES
from frictionlab.app.workflows import analysing, exporting
from frictionlab.core.language import choose_language
from frictionlab.core.model.records import Point, Reading
from frictionlab.reports.content.options import ExportOptions
from frictionlab.reports.writers.formats import render
from frictionlab.storage import results
from frictionlab.storage.database import Database


def sql(query):
    with closing(sqlite3.connect("lab.db")) as connection:
        return connection.execute(query).fetchall()


def afresh(ids, language="en", **options):
    choose_language(language)
    try:
        with Database(Path("lab.db")) as database:
            found = [summarise(database.load(id)) for id in ids]
        return render(found, ".csv", ExportOptions(**options))
    finally:
        choose_language(None)


def exported(cli, *words):
    cli("export", "-o", "out.csv", *words)
    return Path("out.csv").read_bytes()


@pytest.fixture
def alves(cli):
    cli("import", EXAMPLES / "alves.csv", "--bench", EXAMPLES / "alves.toml")


@pytest.fixture
def lab(cli, alves):
    """Runs that differ in their columns: with fittings, an own law, bad points, and no points."""
    readings = {"flow": ("L/s", [0, -0.5, 0.01, 1]), "head_loss": ("m", [0.1, 0.2, 0.001, 2])}
    runs = [
        run_of(PIPE | {"fittings.count": 3}, name='=a,"b";c', **readings),
        run_of(PIPE | {"correlations.ours": {"b": 0.3, "m": 0.25}}, **readings),
        run_of(PIPE, flow=("L/s", []), head_loss=("m", [])),
    ]
    with Database(Path("lab.db")) as database:
        database.add_runs([(run, None) for run in runs])
    cli("amend", 3, "--exclude", 3, "--reason", "air")
    cli("analyze")


def test_sqlite_alone_reads_the_published_f_and_the_ranking(cli, alves):
    found = sql("SELECT f FROM point_result WHERE section = 'pipe' ORDER BY number")
    assert [f for (f,) in found] == pytest.approx(ALVES_F, rel=1e-3)
    ranking = cli.json("show", 1)["comparison"]["turbulent"]
    assert sql("SELECT correlation, mape_percent FROM score ORDER BY rank") == [
        (one["correlation"], one["mape_percent"]) for one in ranking
    ]


def test_the_manuals_queries_run(alves):
    manual = (Path(__file__).parents[2] / "docs" / "records.md").read_text(encoding="utf-8")
    queries = re.findall(r"```sql\n(.+?)```", manual, re.DOTALL)
    assert [len(sql(query)) for query in queries] == [len(ALVES_F), 1]


def test_a_csv_from_the_rows_is_that_of_a_fresh_analysis_in_any_language(cli, lab, monkeypatch):
    monkeypatch.setattr(analysing, "summarise", None)  # nothing may be analysed again
    monkeypatch.setattr(exporting, "result_of", None)
    monkeypatch.setattr(exporting, "_POINTS_AT_ONCE", 5)
    assert exported(cli) == afresh([1, 2, 3, 4])
    assert exported(cli, 4) == afresh([4])
    other = exported(cli, 3, 1, 2, "--lang", "pt-BR", "--units", "us", "--decimal", "comma")
    assert other == afresh([3, 1, 2], "pt-BR", units="us", decimal="comma")
    assert b"ponto 3" in other


def f_in(content):
    return [float(row["f"]) for row in csv.DictReader(content.decode().splitlines())]


def test_an_amendment_that_came_by_a_merge_is_exported_and_its_rows_stored(cli, alves):
    cli("backup", "other.db")
    cli("amend", 1, "--set", "pipe.length=20 m", "--reason", "misread", "--db", "other.db")
    cli("merge", "other.db")
    halved = pytest.approx([f / 2 for f in ALVES_F], rel=1e-3)
    assert f_in(exported(cli)) == halved
    assert [f for (f,) in sql("SELECT f FROM point_result")] == halved


def test_a_run_that_changes_as_the_export_begins_is_exported_as_it_now_is(cli, alves, monkeypatch):
    def add_point(database, *_rest):
        readings = {**database.load(1).points[0].readings, "time": Reading(128.0)}
        database.add_point(1, Point(5, readings))

    monkeypatch.setattr(exporting, "_bring_up_to_date", add_point)
    assert f_in(exported(cli)) == pytest.approx([*ALVES_F, 4 * ALVES_F[0]], rel=1e-3)


def test_another_releases_results_are_out_of_date(alves, monkeypatch):
    with Database(Path("lab.db")) as database:
        assert analysing.out_of_date(database) == []
        monkeypatch.setattr(results, "VERSION", "99.0")
        assert analysing.out_of_date(database) == [1]
