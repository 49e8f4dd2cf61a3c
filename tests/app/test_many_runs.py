import io
import multiprocessing
import os
import re
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from benches import PIPE, run_of

from frictionlab.app.terminal.progress import analysis_bar
from frictionlab.app.workflows import analysing, stored_results, workers
from frictionlab.core.errors import FrictionlabError
from frictionlab.core.language import _, choose_language
from frictionlab.storage.database import Database


def add_runs(count):
    runs = [
        run_of(PIPE, name=f"r{n}", flow=("L/s", [0.5, 1]), head_loss=("m", [0.6, 2 + n / 100]))
        for n in range(count)
    ]
    with Database(Path("lab.db"), create=True) as database:
        database.add_runs([(run, None) for run in runs])


def sql(query):
    with closing(sqlite3.connect("lab.db", isolation_level=None)) as connection:
        return connection.execute(query).fetchall()


@pytest.fixture
def two_workers(monkeypatch):
    monkeypatch.setattr(workers, "cores", lambda: 2)
    monkeypatch.setattr(analysing, "_WORK_FOR_A_WORKER", 1)
    monkeypatch.setattr(analysing, "_WORK_IN_A_BATCH", 2)


def test_workers_say_and_store_what_one_process_does(cli, request, monkeypatch):
    add_runs(7)
    tables = ("analysis", "point_result", "score", "section_result")
    said = cli("analyze", "--lang", "pt-BR").stdout
    stored = [sql(f"SELECT * FROM {table} ORDER BY 1, 2, 3") for table in tables]
    sql("DELETE FROM analysis")
    request.getfixturevalue("two_workers")
    monkeypatch.setattr(analysing, "summarise", None)  # only a worker can analyse now
    assert cli("analyze", "--lang", "pt-BR").stdout == said
    assert [sql(f"SELECT * FROM {table} ORDER BY 1, 2, 3") for table in tables] == stored


def test_the_night_has_its_files_made_by_workers_and_survives_a_bad_run(cli, two_workers):
    add_runs(4)
    sql("UPDATE run SET bench = '{' WHERE id = 3")
    said = cli("schedule", "--once", "--format", "csv", status=1).stdout
    assert "run 3 " in said
    cli("export", 4, "-o", "4.csv")
    assert Path("exports/0004-r3.csv").read_bytes() == Path("4.csv").read_bytes()


def test_a_bad_run_is_named_and_the_rest_are_analysed_but_no_export_leaves_it_out(cli, monkeypatch):
    def summarise(run, real=analysing.summarise):
        return 1 / 0 if run.info.id == 2 else real(run)

    add_runs(4)
    monkeypatch.setattr(analysing, "summarise", summarise)
    sql("UPDATE run SET bench = '{' WHERE id = 3")
    assert re.findall(r"^run \d", cli.error("analyze"), re.MULTILINE) == ["run 2", "run 3"]
    assert sql("SELECT run_id FROM analysis") == [(1,), (4,)]
    monkeypatch.setattr(stored_results, "summarise", summarise)
    assert "run 2" in cli.error("export", "-o", "all.csv") and not Path("all.csv").exists()


def test_a_worker_has_the_language_and_one_thread_for_its_arithmetic(two_workers):
    assert list(workers.shared_out(os.getenv, ["OPENBLAS_NUM_THREADS"] * 3, 2)) == ["1"] * 3
    choose_language("pt-BR")
    try:
        assert list(workers.shared_out(_, ["SIMULATED"], 2)) == ["SIMULADO"]
    finally:
        choose_language(None)


def test_a_worker_that_dies_gives_a_message_and_leaves_no_other_running(two_workers):
    with pytest.raises(FrictionlabError) as raised:
        list(workers.shared_out(os._exit, [1], 2))
    assert raised.value.code == "worker-died" and not multiprocessing.active_children()


@pytest.mark.skipif(sys.platform == "win32", reason="sends Ctrl-C as a Unix terminal does")
def test_ctrl_c_keeps_what_is_done_and_prints_no_traceback():
    add_runs(240)  # enough for two workers
    command = [sys.executable, "-m", "frictionlab", "analyze"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    # A shell's background job ignores Ctrl-C, and its children would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with subprocess.Popen(command, **pipes, start_new_session=True) as program:
        next(line for line in program.stdout if line.startswith(b"Run 1:"))
        os.killpg(program.pid, signal.SIGINT)
        _said, errors = program.communicate(timeout=60)
    assert program.returncode == 130 and b"Traceback" not in errors
    ((done,),) = sql("SELECT count(*) FROM analysis")
    assert 0 < done < 240 and sql("SELECT count(*) FROM point_result") == [(2 * done,)]


@pytest.mark.parametrize("terminal", [True, False])
def test_only_a_terminal_shows_the_bar_and_it_takes_nothing_from_a_pipe(monkeypatch, terminal):
    screen, pipe = io.StringIO(), io.StringIO()
    screen.isatty = lambda: terminal
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setattr(sys, "stdout", pipe)
    with analysis_bar(3) as advance:
        advance()
        print("a verdict")
    assert pipe.getvalue() == "a verdict\n"
    assert "1/3" in screen.getvalue() if terminal else screen.getvalue() == ""
