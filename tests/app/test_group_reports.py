"""One result for each pipe, or for each group of a class. The truth is fluids' Colebrook-White."""

import csv
import re
from dataclasses import replace
from pathlib import Path

import fluids
import numpy as np
import pytest
from benches import run_of

from frictionlab.analysis.result import summarise
from frictionlab.analysis.studies.groups import grouped
from frictionlab.reports.content.group_tables import class_table, smooth_note
from frictionlab.reports.content.group_text import groups_text
from frictionlab.reports.content.options import DEFAULTS
from frictionlab.reports.documents.blocks import Heading, PageBreak
from frictionlab.reports.documents.group_report import group_report
from frictionlab.reports.writers.formats import render_document

VISCOSITY = 1.0034e-6  # water at 20 °C (IAPWS)
STATED = {"pipe.length": "5 m", "pipe.material": "mild steel", "fluid.temperature": "20 °C"}
STATED |= {f"channels.{name}.accuracy": "0.2 % of reading" for name in ("velocity", "head_loss")}
SPEEDS = np.geomspace(0.7, 3.5, 8)


def heads(bore=25, roughness=0.05, factor=1.0, seed=0):
    f = [fluids.Colebrook(v * bore / 1000 / VISCOSITY, roughness / bore) for v in SPEEDS]
    noise = np.random.default_rng(seed).normal(1, 0.004, len(SPEEDS))
    return factor * noise * f * 5000 / bore * SPEEDS**2 / (2 * 9.80665)


def result(bore=25, keys=None, operator=None, **truth):
    keys = STATED | {"pipe.diameter": f"{bore} ± 0.02 mm"} | (keys or {})
    run = run_of(keys, velocity=("m/s", SPEEDS), head_loss=("m", heads(bore, **truth)))
    return summarise(replace(run, info=replace(run.info, operator=operator)))


def roughness_of(group):
    found = group.pool.conclusion.coefficients["roughness"]
    return 1000 * found.low, 1000 * found.high


def test_each_pipe_has_its_own_roughness_and_scatter():
    factors = (0.99, 1.0, 1.01)
    runs = [
        result(bore, roughness=roughness, factor=factor, seed=seed)
        for bore, roughness in ((25, 0.05), (40, 0.3))
        for seed, factor in enumerate(factors)
    ]
    first, second = grouped(runs, "pipe").groups
    for group, truth in ((first, 0.05), (second, 0.3)):
        low, high = roughness_of(group)
        assert low < truth < high < 1.4 * low and group.pool.conclusion.consistent
        assert group.pool.scatter == pytest.approx(np.std(factors, ddof=1), abs=0.003)


def test_runs_that_lie_far_apart_widen_the_interval():
    factors = (0.9, 0.96, 1.05, 1.1)
    (group,) = grouped([result(factor=one, seed=n) for n, one in enumerate(factors)], "pipe").groups
    assert group.pool.scatter == pytest.approx(0.09, abs=0.01)
    low, high = roughness_of(group)
    assert low < 0.05 < high


@pytest.mark.parametrize(
    ("other", "count"),
    [
        ({"pipe.diameter": "25.3 mm"}, 1),
        ({"pipe.diameter": "27 mm"}, 2),
        ({"pipe.id": "B"}, 2),
        ({"name": "another bench"}, 2),
        ({"pipe.material": "copper"}, 2),
        ({"fluid.additive": "PEO"}, 2),
        ({"fittings.count": 3}, 2),
    ],
)
def test_only_runs_of_one_pipe_and_fluid_are_pooled(other, count):
    report = grouped([result(), result(keys=other, seed=1)], "pipe")
    assert len({group.name for group in report.groups}) == count


@pytest.fixture(scope="module")
def a_class():
    """One group gave Fanning's f, one took mercury for water, and one is 40 % high."""
    factors = {"Ana": 0.25, "Rui": 1 / 12.6, "<b>$x$": 1.4} | dict.fromkeys("ABCD", 1.0)
    runs = [
        result(operator=name, factor=factor, seed=seed)
        for seed, (name, factor) in enumerate(factors.items())
    ]
    return grouped([*runs, result(operator="a ", seed=9)], "operator")


def test_slips_are_named_and_do_not_move_the_class(a_class):
    slips = {one.name: [slip.code for slip in one.slips.values()] for one in a_class.groups}
    assert slips == {"Ana": ["unit-slip"], "Rui": ["unit-slip"], "<b>$x$": ["far-from-others"]} | {
        name: [] for name in "ABCD"
    }
    (whole,) = a_class.pipes
    low, high = roughness_of(whole)
    assert "Fanning" in class_table(a_class, DEFAULTS.shown_units()).rows[0][-1]
    assert len(whole.pool.runs) == 5 and low < 0.05 < high


def test_each_group_has_a_page_that_names_no_other(a_class):
    document = group_report(a_class, DEFAULTS)
    pages = re.split("PageBreak", " ".join(map(repr, document.blocks)))[1:]
    assert len(pages) == document.blocks.count(PageBreak()) == 7
    assert "Fanning" in pages[0] and not any("Rui" in page for page in pages if page != pages[1])
    assert Heading("Feedback: <b>$x$", 1) in document.blocks
    assert b"<b>$x$" not in render_document(document, ".html")


def test_many_runs_give_nearly_the_interval_of_exact_pooling(monkeypatch):
    keys = {"fluid.temperature": "20 ± 1 °C"}
    runs = [result(keys=keys, seed=seed) for seed in range(5)]
    exact = roughness_of(grouped(runs, "pipe").groups[0])
    monkeypatch.setattr("frictionlab.analysis.studies.pooling._MANY_RUNS", 2)
    assert roughness_of(grouped(runs, "pipe").groups[0]) == pytest.approx(exact, rel=0.03)


def test_the_command_writes_every_format(cli):
    for seed, name in enumerate(("Ana", "=Rui")):
        rows = [f"{v},{h}" for v, h in zip(SPEEDS, heads(seed=seed), strict=True)]
        Path(f"{seed}.csv").write_text("\n".join(["V (m/s),hf (m)", *rows]), encoding="utf-8")
        keys = STATED | {"pipe.diameter": "25 ± 0.02 mm"}
        cli(
            "import",
            f"{seed}.csv",
            "--operator",
            name,
            *(f"--set={k}={v}" for k, v in keys.items()),
        )
    (group,) = cli.json("report")["groups"]
    assert [run["id"] for run in group["runs"]] == [1, 2] and group["findings"] == []
    assert group["conclusion"]["coefficients"]["roughness"]["value"] == pytest.approx(5e-5, rel=0.1)
    assert group["fits"].keys() == {"roughness", "hazen-williams", "blasius"}
    for name in ("a.csv", "a.xlsx", "a.tex", "a.zip"):
        cli("report", "--by", "operator", "-o", name)
    with Path("a.csv").open(encoding="utf-8-sig") as file:
        assert [row["group"] for row in csv.DictReader(file)] == ["Ana", "'=Rui"]
    cli("report", "-o", "a.svg", "--figure", "one-to-one", "--width", "84 mm")
    cli("report", "-o", "a.html", "--appendix")
    page = Path("a.html").read_text(encoding="utf-8")
    assert "The bore was 25 mm, and the pressure taps were 5 m apart." in page and "Run 2" in page
    assert "imported from" in cli.error("report", "-o", "0.csv")
    by_operator = cli.json("fit", "roughness", 1, 2, "--by", "operator")
    assert [one["group"] for one in by_operator["groups"]] == ["Ana", "=Rui"]


def test_a_rigs_fittings_have_their_mean_k(cli):
    cli("init", "rig")
    runs = [
        cli.json("run", "bench.toml", "--simulate", "--points", 3, f"--set=simulation.seed={seed}")
        for seed in (1, 2)
    ]
    own = [next(one for one in run["sections"] if one["kind"] == "fitting") for run in runs]
    found = next(one for one in cli.json("report")["fittings"] if one["section"] == own[0]["name"])
    assert found["k"]["value"] == pytest.approx(np.mean([one["k"]["value"] for one in own]))


def test_four_pipes_of_three_runs_fit_in_six_pages(cli):
    assert "SIMULATED" in cli("demo", "campaign").stdout
    content = Path("frictionlab-demo/campaign/report.pdf").read_bytes()
    assert 1 < int(re.search(rb"/Count (\d+)", content)[1]) <= 6


def test_a_few_runs_that_disagree_give_no_pooled_roughness():
    report = grouped([result(), result(factor=1.4, seed=1)], "pipe")
    assert report.groups[0].to_dict()["conclusion"] is None
    assert "the runs disagree" in groups_text(report, DEFAULTS.shown_units())


def test_a_withdrawn_run_is_left_out_though_it_is_named():
    kept, gone = result(), result(seed=1).record
    gone = summarise(replace(gone, info=replace(gone.info, withdrawn=True)))
    (group,) = grouped([kept, gone], "pipe").groups
    assert group.pool.runs == [kept] and group.slips[gone].code == "withdrawn"


@pytest.mark.parametrize(("typed", "true", "pipes"), [(27, 25, 1), (32, 25, 1), (32, 32, 2)])
def test_a_mistyped_bore_is_a_slip_and_another_pipe_is_not(typed, true, pipes):
    def of(stated, bore, seed):
        keys = {
            "pipe.length": "5 m",
            "pipe.material": "mild steel",
            "pipe.diameter": f"{stated} mm",
        }
        flows = SPEEDS * np.pi * (bore / 1000) ** 2 / 4
        return summarise(
            run_of(keys, flow=("m3/s", flows), head_loss=("m", heads(bore, seed=seed)))
        )

    report = grouped([*(of(25, 25, seed) for seed in range(5)), of(typed, true, 9)], "pipe")
    slips = [slip.code for one in report.pipes for slip in one.slips.values()]
    assert (len(report.pipes), slips) == (pipes, ["other-bore"] * (pipes == 1))


def test_the_report_says_what_was_assumed_and_claims_no_instrument():
    keys = {"pipe.length": "5 m", "pipe.diameter": "25 mm"}
    run = summarise(run_of(keys, velocity=("m/s", SPEEDS), head_loss=("m", heads())))
    text = repr(group_report(grouped([run], "pipe"), DEFAULTS, in_full=False).blocks)
    assert "a smooth wall is assumed" in text and "20 °C (assumed)" in text
    assert "gauge" not in text


@pytest.mark.parametrize("stated", [{}, {"sections.glass.roughness": "0 mm"}])
def test_a_section_stated_to_be_smooth_is_not_said_to_be_assumed_so(stated):
    keys = {"sections.glass.length": "5 m", "sections.glass.diameter": "25 mm"}
    keys |= {"sections.glass.loss": "head_loss"} | stated
    run = summarise(run_of(keys, velocity=("m/s", SPEEDS), head_loss=("m", heads())))
    assert bool(smooth_note(grouped([run], "pipe").pipes)) == (not stated)


def test_a_pooled_curve_that_lies_off_every_point_says_so(cli):
    """These have a smooth pipe's slope, and are 5 and 9 % above its level."""
    flows, paths = np.array([0.3, 0.5, 0.7, 0.9, 1.1]), [Path("a.csv"), Path("b.csv")]
    losses = np.array([[0.27, 0.66, 1.20, 1.88, 2.70], [0.28, 0.68, 1.25, 1.95, 2.80]])
    for path, own in zip(paths, losses, strict=True):
        rows = "".join(f"{flow},{loss}\n" for flow, loss in zip(flows, own, strict=True))
        path.write_text(f"Q (L/s),hf (m)\n{rows}", encoding="utf-8")
    cli("import", *paths, "--set=pipe.diameter=24 mm", "--set=pipe.length=10 m")
    found = cli.json("report", 1, 2, "--by", "pipe")["groups"][0]["conclusion"]
    speeds, wall = flows / 1000 / (np.pi * 0.012**2), found["coefficients"]["roughness"]["value"]
    law = np.array([fluids.Colebrook(v * 0.024 / 1.0034e-6, wall / 0.024) for v in speeds])
    ratios = 2 * 9.80665 * 0.024 * losses / 10 / speeds**2 / law
    assert found["miss_percent"] == pytest.approx(100 * np.abs(1 / ratios - 1).mean(), abs=0.05)
    for command in (("report", 1, 2, "--by", "pipe"), ("fit", "roughness", 1, 2)):
        said = re.search(r"f to be (\S+) % too high", " ".join(cli(*command).stdout.split()))
        assert float(said[1]) == pytest.approx(100 * (ratios.mean() - 1), abs=0.5)
