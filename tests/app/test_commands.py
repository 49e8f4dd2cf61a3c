import csv
import json
import math
import os
from contextlib import ExitStack
from pathlib import Path

import fluids
import pytest
from benches import ALVES_F

from frictionlab.acquisition.virtual import serving
from frictionlab.app.demo.demos import EXAMPLES
from frictionlab.app.workflows.recording import Recording
from frictionlab.app.workflows.simulation import virtual_bench
from frictionlab.config.benches.loading import load_bench
from frictionlab.core.clock import Clock
from frictionlab.storage.database import Database
from frictionlab.storage.results import analysed

ALVES = (EXAMPLES / "alves.csv", "--bench", EXAMPLES / "alves.toml")


def true_f(reynolds, roughness_mm=0.007):
    return fluids.Colebrook(reynolds, roughness_mm / 16.27)


def test_a_simulated_run_recovers_the_pipes_true_f_within_the_noise(cli):
    cli("init")
    rough = ("--set", "simulation.roughness=0.1 mm")
    summary = cli.json("run", "bench.toml", "--simulate", "--points", 12, *rough)
    errors = [point["f"] / true_f(point["reynolds"], 0.1) - 1 for point in summary["points"]]
    # One sample's noise is 0.2 % in Q and in Δp, so 0.45 % in f; a mean has less.
    assert len(errors) == 12
    assert 1e-4 < math.hypot(*errors) / math.sqrt(12) < 0.0045
    assert (summary["run"]["simulated"], summary["run"]["status"]) == (True, "complete")
    with Database(Path("lab.db")) as database:
        assert len(list(database.samples(1))) > 12 * 2 * 50
        assert list(analysed(database)) == [1]


def test_a_seed_gives_the_same_run_and_another_seed_another(cli):
    cli("init")
    run = ("run", "bench.toml", "--simulate", "--points", 1, "--set")
    one, same, other = (cli.json(*run, f"simulation.seed={n}")["points"][0]["f"] for n in (1, 1, 2))
    assert one == same != other


@pytest.mark.skipif(os.name == "nt", reason="Windows has no pseudo-terminals")
def test_the_same_holds_through_real_pseudo_terminals(cli):
    cli("init")
    quick = {"capture.window": "0.3 s", "capture.interval": "0 s", "simulation.damping": "0 s"}
    virtual = virtual_bench(load_bench("bench.toml", quick), Clock())
    virtual.pipe.set_flow(3e-4)
    with ExitStack() as held:
        ports = {
            "channels.flow.port": held.enter_context(serving.serve_pty(virtual.wires["COM3"])),
            "channels.flow.parity": "none",
            "channels.pressure_drop.port": held.enter_context(
                serving.serve_pty(virtual.wires["COM4"])
            ),
        }
        database = held.enter_context(Database(Path("lab.db"), create=True))
        recording = held.enter_context(Recording(load_bench("bench.toml", quick | ports), Clock()))
        recording.start(database)
        deadline = recording.clock.monotonic() + 30
        while not recording.is_steady() and recording.clock.monotonic() < deadline:
            recording.wait()
            recording.tick()
        recording.store(recording.hold())
        recording.finish()
    summary = cli.json("show", "last")
    (point,) = summary["points"]
    assert point["f"] == pytest.approx(true_f(point["reynolds"]), rel=0.0045)
    assert summary["run"]["simulated"]  # the instruments said so; nobody passed --simulate


def test_the_shipped_alves_example_gives_its_published_values(cli):
    (summary,) = cli.json("import", *ALVES, "--operator", "night shift", "--tag", "hose")
    assert [p["f"] for p in summary["points"]] == pytest.approx(ALVES_F, rel=1e-3)
    reynolds = [p["reynolds"] for p in summary["points"]]
    assert reynolds == pytest.approx([14812, 22691, 36765, 45383], rel=1e-3)
    assert cli.json("show", "last") == summary
    (listed,) = cli.json("runs")
    assert (listed["points"], listed["operator"], listed["tags"]) == (4, "night shift", ["hose"])


def test_exports_hold_the_same_f_and_keep_a_name_as_text(cli):
    cli("import", *ALVES, "--name", "=1+1<script>")
    for extension in ("csv", "json", "html"):
        cli("export", "last", "-o", f"out.{extension}")
    with Path("out.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [float(row["f"]) for row in rows] == pytest.approx(ALVES_F, rel=1e-3)
    assert rows[0]["run"] == "'=1+1<script>"
    assert json.loads(Path("out.json").read_bytes()) == cli.json("show", "1")
    page = Path("out.html").read_text(encoding="utf-8")
    assert "0.02926" in page and "image/svg+xml" in page and "<script>" not in page


def test_analyze_does_only_what_is_out_of_date(cli, monkeypatch):
    cli("import", *ALVES)
    assert "Analysed: 0" in cli("analyze").stdout
    assert "Analysed: 1" in cli("analyze", "--force").stdout
    monkeypatch.setattr("frictionlab.app.workflows.analysing.ANALYSIS_VERSION", -1)
    assert "Analysed: 1" in cli("analyze").stdout


def test_correlations_are_listed_with_their_values(cli):
    listed = cli.json("correlations", "--reynolds", "2e5", "--relative-roughness", "0,001")
    by_id = {entry["id"]: entry for entry in listed}
    assert by_id["colebrook-white"]["f"] == pytest.approx(fluids.Colebrook(2e5, 1e-3))
    assert by_id["blasius"]["in_range"] is False
    assert "hazen_williams_c" in by_id["hazen-williams"]["lacks"]


def test_db_may_come_before_or_after_the_command(cli):
    cli("--db", "other.db", "import", *ALVES)
    assert len(cli.json("runs", "--db", "other.db")) == 1
    assert cli.json("runs") == []


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("0.05 mm", "0.05 kg", ["pipe.diameter", "not of length"]),
        ("length =", "# length =", ["pipe.length", "missing"]),
        ("length =", "lenght =", ["pipe.lenght", "Did you mean length?"]),
        ("COM3", "COM250", ["channels.flow.port", "no port COM250"]),
    ],
)
def test_a_bad_bench_gives_one_clear_message_and_stores_nothing(cli, old, new, words):
    cli("init")
    bench = Path("bench.toml")
    bench.write_text(bench.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    message = cli.error("run", bench)
    assert all(word in message for word in ["bench.toml", *words]), message
    assert not Path("lab.db").exists()


def test_a_missing_file_or_lab_is_named_and_not_created(cli):
    assert "nowhere.toml: no such file" in cli.error("run", "nowhere.toml")
    for command in (["show", "last"], ["analyze"], ["export", "-o", "a.csv"]):
        assert "no lab database" in cli.error(*command)
    assert not list(Path().iterdir())


def test_init_never_overwrites_and_wrong_usage_exits_2(cli):
    cli("init", "notebook")
    assert "already exists" in cli.error("init")
    cli("run", status=2)
