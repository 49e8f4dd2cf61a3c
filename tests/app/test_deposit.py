"""A deposit gives another lab the same runs. The expected results are the first lab's own."""

import csv
import hashlib
import io
import json
import re
import shutil
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
from plans import sweep_of
from slurries import GUM, SLOW, keys_of, readings

from frictionlab.app.workflows import depositing
from frictionlab.core.errors import FrictionlabError
from frictionlab.storage import deposit_zip, deposits
from frictionlab.storage.database import Database

PIPE = ("--set", "pipe.diameter=25 ± 0.05 mm", "--set", "pipe.length=10 m")
OTHER = ("--db", "other.db")
ROWS = "Q (L/s),hf (m),note\n0.3,0.219,{}\n0.5,0.535,\n0.7,0.964,\n"


def written(name, text):
    Path(name).write_text(text, encoding="utf-8")
    return name


def imported(cli, *more, file="a.csv", note=""):
    cli("import", written(file, ROWS.format(note)), *PIPE, *more)


def files_of(path="data.zip"):
    with ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def rezipped(files, *, vouched=False, folder=""):
    if vouched:
        package = json.loads(files["datapackage.json"])
        for one in package["resources"]:
            one["hash"] = "sha256:" + hashlib.sha256(files[one["path"]]).hexdigest()
        files = files | {"datapackage.json": json.dumps(package)}
    with ZipFile("data.zip", "w", ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(folder + name, content)


def rows_of(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


def everything(cli, *lab):
    cli("export", "-o", "all.json", *lab)
    return json.loads(Path("all.json").read_text(encoding="utf-8"))


def stored(path, query):
    with closing(sqlite3.connect(path)) as connection:
        return connection.execute(query).fetchall()


def gum(cli, name, speeds, setting):
    rows = zip(*readings(GUM, speeds, noise=0.002), strict=True)
    written(name, "\n".join(["Q (m3/s),dp (Pa)", *(f"{q},{dp}" for q, dp in rows)]))
    cli("import", name, *(f"--set={k}={v}" for k, v in keys_of().items()), f"--set={setting}")


def test_an_empty_lab_gets_the_same_results_readings_and_samples(cli):
    with sweep_of() as sweep:
        sweep.follow()
    cli("init", "rig", "-o", "rig.toml")
    cli("run", "rig.toml", "--simulate", "--points", 3)
    pairs = "Meter (L/s),Reference (L/s)\n0.2,0.205\n0.4,0.41\n0.6,0.614\n0.8,0.821\n"
    cli("calibrate", "FT-1", written("meter.csv", pairs), "--date", "2020-01-01")
    imported(cli, "--set=channels.flow.id=FT-1", "--date", "2020-03-02", "--operator", "Ana Lima")
    cli("amend", 3, "--exclude", 1, "--set", "pipe.length=9 m", "--tag", "x", "--reason", "tape")
    gum(cli, "slow.csv", SLOW, "fluid.model=power-law")
    gum(cli, "fast.csv", [5, 6, 7, 8], "fluid.rheology_from=slow")
    cli("export", "-o", "data.zip", "--with-names")
    before = {*Path().iterdir()}
    cli("import", "data.zip", *OTHER)
    assert all(one.name.startswith("other.db") for one in {*Path().iterdir()} - before)
    ours = everything(cli)
    assert ours[2]["bench"]["channels"]["flow"]["curve"]
    for run in ours:
        (run["reading"] or {}).pop("answers", None)
    assert everything(cli, *OTHER) == ours
    for table in ("point", "sample", "amendment", "(SELECT uuid, sheet_sha256 FROM run)"):
        query = f"SELECT * FROM {table} ORDER BY 1"
        assert stored("other.db", query) == stored("lab.db", query) != []
    files = files_of()
    assert "SIMULATED" in json.loads(files["datapackage.json"])["title"]
    assert b"[SIMULATED]" in files["README.txt"]
    assert all("simulated" in name for name in files if re.search("/000[12]", name))
    assert {row["simulated"] for row in rows_of(files["readings.csv"])} == {"true", "false"}
    if validator := shutil.which("frictionless"):
        subprocess.run([validator, "validate", "data.zip"], check=True)


def test_runs_that_name_others_still_do_in_a_lab_that_numbers_them_otherwise(cli):
    imported(cli, file="bare.csv")
    written("drip.csv", "Q (L/s),hf (m)\n0.3,0.3\n0.5,0.75\n0.7,1.4\n")
    cli("import", "drip.csv", *PIPE, "--set=fittings.count=10", "--set=fittings.baseline=1")
    gum(cli, "slow.csv", SLOW, "fluid.model=power-law")
    gum(cli, "fast.csv", [5, 6, 7, 8], "fluid.rheology_from=slow")
    assert "baseline" in cli("export", 2, 3, 4, "-o", "data.zip").stderr
    imported(cli, *OTHER, file="own.csv", note="theirs")
    cli("import", "data.zip", *OTHER)
    ours, theirs = (cli.json("compare", "drip", *lab)["runs"][0] for lab in ((), OTHER))
    assert (ours["baseline"], theirs["baseline"]) == (1, 2)
    assert cli.json("show", "fast", *OTHER)["bench"]["fluid"]["rheology_from"] == "4"


def test_a_merged_run_names_the_source_of_its_rheology_by_its_new_number(cli):
    gum(cli, "slow.csv", SLOW, "fluid.model=power-law")
    gum(cli, "fast.csv", [5, 6, 7, 8], "fluid.rheology_from=slow")
    gum(cli, "faster.csv", [6, 7, 8, 9], "fluid.model=power-law")
    cli("amend", "faster", "--set=fluid.rheology_from=slow", "--reason", "measured since")
    imported(cli, *OTHER)
    cli("merge", "lab.db", *OTHER)
    for name in ("fast", "faster"):
        assert cli.json("show", name, *OTHER)["bench"]["fluid"]["rheology_from"] == "2"


def test_importing_again_adds_no_twin_but_brings_a_new_amendment(cli):
    imported(cli, "--operator", "Ana Lima", note="Ana Lima read it")
    cli("export", "-o", "data.zip")
    before = everything(cli)
    for lab in ((), OTHER, OTHER):
        cli("import", "data.zip", *lab)
    assert everything(cli) == before and len(everything(cli, *OTHER)) == 1
    cli("amend", 1, "--exclude", 2, "--reason", "air")
    cli("export", "-o", "data.zip")
    (run,) = cli.json("import", "data.zip", *OTHER)
    assert [point["excluded"] for point in run["points"]] == [False, True, False]


def test_a_sheet_that_the_lab_imported_by_itself_is_pointed_out(cli):
    imported(cli)
    imported(cli, *OTHER)
    cli("export", "-o", "data.zip")
    assert "same sheet" in cli("import", "data.zip", *OTHER).stdout


def test_names_and_folders_stay_out_and_what_may_remain_is_said(cli, tmp_path):
    who = ("--operator", "João Araújo", "--tag", "JOAO ARAUJO")
    imported(cli, *who, file="joao_araujo.csv", note="João Araújo read it")
    reason = f"João Araújo checked {tmp_path / 'b.csv'}"
    cli("amend", 1, "--name", "by JoãoAraújo", "--reason", reason)
    said = cli("export", "-o", "data.zip").stderr
    files = files_of()
    (sheet,) = (name for name in files if name.startswith("sheets/"))
    assert files.pop(sheet) == Path("joao_araujo.csv").read_bytes()
    text = " ".join([*files, *(one.decode() for one in files.values())]).lower()
    assert not re.search("ara.jo|jo.o", text) and tmp_path.name.lower() not in text
    assert sheet in said and sheet.encode() in files["README.txt"] and "runs/" not in said
    cli("amend", 1, "--exclude", 1, "--reason", "Araújo saw air")
    assert "runs/0001" in cli("export", "-o", "data.zip").stderr
    cli("export", "-o", "data.zip", "--with-names")
    assert rows_of(files_of()["results.csv"])[0]["operator"] == "João Araújo"
    assert tmp_path.name.encode() not in b"".join(files_of().values())


def test_text_stays_text_and_each_file_has_its_checksum_and_units(cli):
    name = '=1+1/../CON:"é"?'
    imported(cli, "--name", name, "--tag", "@x", note="+SUM(A1)")
    cli("amend", 1, "--exclude", 1, "--reason", "-2+3")
    cli("export", "-o", "data.zip")
    files = files_of()
    assert all(re.fullmatch(r"([a-z]+/\d{4}[a-z0-9-]*|\w+)\.[a-z]+", one) for one in files)
    resources = {one["path"]: one for one in json.loads(files.pop("datapackage.json"))["resources"]}
    assert {path: one["hash"] for path, one in resources.items()} == {
        path: "sha256:" + hashlib.sha256(one).hexdigest() for path, one in files.items()
    }
    units = {one["name"]: one.get("unit") for one in resources["results.csv"]["schema"]["fields"]}
    assert units["head_loss (m)"] == "m"
    first = rows_of(files["readings.csv"])[0]
    assert (first["run"], first["note"]) == ("'" + name, "'+SUM(A1)")
    assert (float(first["value"]), first["unit"]) == (pytest.approx(0.0003), "m³/s")
    assert rows_of(files["amendments.csv"])[0]["reason"] == "'-2+3"
    rezipped(files_of(), folder="data/")
    assert cli.json("import", "data.zip", *OTHER)[0]["run"]["name"] == name


def changed(name, old, new, *, vouched=False):
    def spoil(files):
        assert old in files[name]
        rezipped(files | {name: files[name].replace(old, new)}, vouched=vouched)

    return spoil


def without(name):
    return lambda files: rezipped({key: one for key, one in files.items() if key != name})


RUN = "runs/0001-a.json"
SPOILED = [
    (changed(RUN, b"0.535", b"0.536"), "changed-deposit"),
    (changed("results.csv", b"0.535", b"0.536"), "changed-deposit"),
    (without("sheets/0001-a.csv"), "incomplete-deposit"),
    (without("datapackage.json"), "not-a-deposit"),
    (changed("datapackage.json", b'"frictionlab":', b'"other":'), "not-a-deposit"),
    (changed("datapackage.json", b'"format": 1', b'"format": 2'), "newer-deposit"),
    (lambda _files: written("data.zip", "text"), "not-a-deposit"),
    (changed(RUN, b"0.535", b"NaN", vouched=True), "bad-deposit"),
    (changed(RUN, b'"pipe"', b'"tube"', vouched=True), "bad-deposit"),
    (changed(RUN, b"sheets/0001", b"sheets/0002", vouched=True), "incomplete-deposit"),
    (lambda files: rezipped(files | {"more": bytes(2_000_000)}), "too-large"),
]


def test_a_deposit_that_is_not_whole_is_refused_before_any_lab_is_made(cli, monkeypatch):
    imported(cli)
    cli("export", "-o", "data.zip")
    files = files_of()
    monkeypatch.setattr(deposit_zip, "LARGEST", 1_000_000)
    for spoil, code in SPOILED:
        spoil(files)
        with pytest.raises(FrictionlabError) as refusal:
            depositing.read_deposit(Path("data.zip"))
        assert refusal.value.code == code
        assert "data.zip" in cli.error("import", "data.zip", *OTHER)
    rezipped(files)
    cli("import", "data.zip", "--dry-run", *OTHER)
    cli("import", "data.zip", *PIPE, *OTHER, status=2)
    assert not Path("other.db").exists()


def test_a_failure_while_storing_leaves_no_run(cli):
    imported(cli)
    imported(cli, file="b.csv", note="b")
    cli("export", "-o", "data.zip")
    deposit = depositing.read_deposit(Path("data.zip"))
    files = {name: one for name, one in deposit.files.items() if name != "sheets/0002-b.csv"}
    with Database(Path("other.db"), create=True) as database:
        with pytest.raises(KeyError):
            deposits.store_deposit(database, deposit.records, files)
        assert not database.runs()


def test_too_many_samples_are_left_out_with_a_word(cli, monkeypatch):
    with sweep_of() as sweep:
        sweep.follow()
    monkeypatch.setattr(depositing, "MOST_SAMPLES", 10)
    assert "samples" in cli("export", "-o", "data.zip").stderr
    assert len(cli.json("import", "data.zip", *OTHER)[0]["points"]) == 3
