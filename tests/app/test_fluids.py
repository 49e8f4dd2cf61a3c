"""Non-Newtonian fluids through the commands."""

from pathlib import Path

import pytest
from slurries import GUM, SLOW, SLURRY, constants, keys_of, readings


def settings(keys):
    return [f"--set={key}={value}" for key, value in keys.items()]


def sheet(name, fluid=GUM, speeds=SLOW):
    rows = zip(*readings(fluid, speeds, noise=0.002), strict=True)
    text = "Q (L/s),dp (Pa)\n" + "".join(f"{1000 * flow:.6g},{drop:.6g}\n" for flow, drop in rows)
    Path(name).write_text(text, encoding="utf-8")
    return ["import", name, *settings(keys_of())]


def test_a_fluid_with_no_viscosity_is_told_of_both_choices(cli):
    said = cli.error(*sheet("a.csv"))
    assert "--set fluid.viscosity=" in said and "--set fluid.model=power-law" in said


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"fluid.model": "power-law", "fluid.viscosity": "2 cP"}, "no single viscosity"),
        ({"fluid.model": "bingham", "fluid.flow_index": "0.5"}, "no such constant"),
        ({"fluid.viscosity": "2 cP", "fluid.yield_stress": "1 Pa"}, "no such constant"),
        ({"fluid.model": "casson"}, "herschel-bulkley"),
        ({"fluid.model": "power-law", "fluid.consistency": "0.4 Pa"}, "Pa s^n"),
        ({"fluid.rheology_from": "7"}, "fluid.rheology_from"),
    ],
)
def test_a_fluid_that_is_described_two_ways_or_wrongly_is_refused(cli, keys, words):
    assert words in cli.error(*sheet("a.csv"), *settings(keys))


def test_the_advice_for_a_thinning_fluid_can_be_followed_by_amendment(cli):
    (run,) = cli.json(*sheet("a.csv"), "--set=fluid.viscosity=30 cP")
    assert [one["code"] for one in run["findings"]] == ["shear-thinning"]
    assert cli.json("fit", "rheology", 1)["fluid_model"] == "power-law"
    change = settings({"fluid.viscosity": "none", "fluid.model": "power-law"})
    found = cli.json("amend", 1, *change, "--reason", "a gum")["fits"]["rheology"]["coefficients"]
    assert found["flow_index"]["value"] == pytest.approx(0.55, abs=0.005)


def test_a_turbulent_run_takes_its_constants_from_a_laminar_one(cli):
    cli(*sheet("slow.csv"), "--set=fluid.model=power-law")
    fast = sheet("fast.csv", speeds=[5, 6, 7, 8])
    (run,) = cli.json(*fast, "--set=fluid.rheology_from=slow")
    (exact,) = cli.json(*fast, "--set=fluid.model=power-law", *settings(constants(GUM)))
    (unknown,) = cli.json(*fast, "--set=fluid.model=power-law")
    later = cli.json("amend", 4, "--set=fluid.rheology_from=1", "--reason", "measured since")
    assert unknown["points"][0]["reynolds"] is None and unknown["points"][0]["f"]
    for found in (run, later):
        point, truth = found["points"][0], exact["points"][0]["reynolds"]
        assert abs(point["reynolds"] - truth) < point["reynolds_uncertainty"] < 0.03 * truth
        assert found["conclusion"]["correlation"] == "dodge-metzner"
    cli("amend", 1, "--exclude", 8, "--reason", "the copy must not follow")
    assert cli.json("show", 2)["points"] == run["points"]
    paint = [word.replace("slurry", "paint") for word in fast]
    assert "another fluid" in cli.error(*paint, "--set=fluid.rheology_from=1")


def test_a_run_cannot_take_its_constants_from_itself(cli):
    cli(*sheet("a.csv"), "--set=fluid.model=power-law")
    assert "itself" in cli.error("amend", 1, "--set=fluid.rheology_from=1", "--reason", "x")


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx"])
@pytest.mark.parametrize("known", [{}, constants(SLURRY)])
def test_an_export_imports_again_as_the_same_fluid(cli, name, known):
    given = settings({"fluid.model": "herschel-bulkley"} | known)
    (run,) = cli.json(*sheet("a.csv", SLURRY, [*SLOW, 8, 10]), *given)
    cli("export", "-o", name)
    (again,) = cli.json("import", name)
    assert again["fits"].keys() == run["fits"].keys()
    assert again["conclusion"]["correlation"] == "dodge-metzner"
    assert [p["reynolds"] for p in again["points"]] == pytest.approx(
        [p["reynolds"] for p in run["points"]], rel=1e-4
    )


def test_pooled_runs_offer_no_agreement_from_the_points_that_gave_their_constants(cli):
    for name, speeds in (("a.csv", SLOW), ("b.csv", 0.9 * SLOW)):
        cli(*sheet(name, speeds=speeds), "--set=fluid.model=power-law")
    assert "Hagen-Poiseuille" not in cli("compare", 1, 2).stdout


@pytest.mark.parametrize("known", [True, False])
def test_the_simulator_and_check_follow_the_fluid(cli, known):
    cli("init")
    keys = {
        "fluid.name": "slurry",
        "fluid.density": "1050 kg/m3",
        "fluid.model": "herschel-bulkley",
    }
    given = settings(keys | (constants((0.03, 0.7, 0.5)) if known else {}))
    assert ("not known yet" in cli("check", "bench.toml", "--simulate", *given).stdout) != known
    run = cli.json("run", "bench.toml", "--simulate", "--points", 9, *given)
    assert {point["regime"] for point in run["points"]} == {"laminar", "turbulent"}
    assert run["conclusion"]["correlation"] == "dodge-metzner"
    assert ("rheology" in run["fits"]) != known


@pytest.mark.parametrize("speeds", [[*SLOW, 4, 5], [0.1, 0.5]])
def test_every_export_is_written_with_its_constants_or_without(cli, speeds):
    cli(*sheet("a.csv", SLURRY, speeds), "--set=fluid.model=herschel-bulkley", "--all")
    for extension in ("html", "pdf", "xlsx", "csv", "json", "png"):
        cli("export", "-o", f"out.{extension}")
        assert Path(f"out.{extension}").stat().st_size > 100


def test_the_demo_is_marked_simulated_and_finds_its_own_constants(cli):
    assert "[SIMULATED]" in cli("demo", "slurry", "-o", ".").stdout
    found = cli.json("fit", "rheology", "--tag", "slurry", "--db", "slurry/demo.db")["coefficients"]
    for name, truth in (("consistency", 0.08), ("flow_index", 0.65), ("yield_stress", 2.0)):
        assert found[name]["low"] < truth < found[name]["high"]
