"""A result is remembered only for a run that has not changed in any way."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from benches import NOON, PIPE, run_of

from frictionlab.app.workflows.stored_results import result_of
from frictionlab.core.errors import FrictionlabError
from frictionlab.core.language import choose_language
from frictionlab.storage.amending import Changes, amend
from frictionlab.storage.database import Database


@pytest.fixture
def lab():
    with Database(Path("lab.db"), create=True) as database:
        database.add_runs([(run_of(PIPE, flow=("L/s", [0.5, 1]), head_loss=("m", [0.6, 2])), None)])
        yield database


def test_an_amendment_or_another_language_gives_a_new_result(lab):
    first = result_of(lab, 1)
    assert result_of(lab, 1) is first
    amend(lab, 1, Changes(readings={(2, "head_loss"): "4 m"}), "misread", NOON)
    second = result_of(lab, 1)
    assert second.reduced.f / first.reduced.f == pytest.approx([1, 2])
    choose_language("pt-BR")
    try:
        assert result_of(lab, 1).verdict != second.verdict
    finally:
        choose_language(None)


def test_damage_since_then_is_not_hidden(lab):
    result_of(lab, 1)
    with closing(sqlite3.connect("lab.db", isolation_level=None)) as connection:
        connection.execute("UPDATE run SET bench = '{'")
    with pytest.raises(FrictionlabError) as raised:
        result_of(lab, 1)
    assert raised.value.code == "damaged-run"
