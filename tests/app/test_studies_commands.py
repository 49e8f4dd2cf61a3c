from pathlib import Path

import pytest


def test_reduction_is_set_against_dose_and_time(cli):
    rows = "Q (L/s),hf (m),dose (ppm),time since dosing (min)\n"
    for dose, minutes, share in ((0, 0, 1.0), (10, 5, 0.8), (20, 5, 0.7), (20, 60, 0.9)):
        rows += (
            f"0.45,{0.44 * share:.4f},{dose},{minutes}\n0.9,{1.5 * share:.4f},{dose},{minutes}\n"
        )
    Path("a.csv").write_text(rows, encoding="utf-8")
    pipe = ("--set", "pipe.diameter=25mm", "--set", "pipe.length=10m", "--set", "name=Loop")
    cli("import", "a.csv", *pipe, "--split-by", "dose")
    found = cli.json("compare", "--bench", "loop", "--baseline", 1, "-o", "dose.svg")
    table = [
        (run["concentration"], run["elapsed"], run["drag_reduction_percent"])
        for run in found["runs"]
    ]
    assert table == [
        pytest.approx(row) for row in ((0.01, 300, 20), (0.02, 300, 30), (0.02, 3600, 10))
    ]
    assert "has no coefficient" in cli.error("fit", "blasius", 1, "--fix", "k=1")
    assert "fluid.total_solids" in cli.error("fit", "sampaio", 1)


def test_a_sweep_takes_any_equations_and_grid(cli):
    grid = ("--velocity", "1 to 2 by 0,5 m/s", "--diameter", "50; 100 mm", "--roughness", "0 mm")
    (row,) = cli.json("sweep", "--reference", "cardoso-klar", "--against", "blasius", *grid)["rows"]
    assert (row["points"], row["mean_deviation_percent"]) == (
        4,
        pytest.approx(100 * (0.300 / 0.316 - 1)),
    )
    assert "hazen_williams_c" in cli.error("sweep", "--against", "hazen-williams")


def test_what_would_give_a_meaningless_number_is_refused_or_noted(cli):
    Path("a.csv").write_text("Re,f\n5000,0.0376\n10000,0.031\n50000,0.021\n", encoding="utf-8")
    cli("import", "a.csv")
    assert "do not rely" in cli("fit", "blasius", 1, "--fix", "m=3").stdout
    assert "below zero" in cli.error("fit", "roughness", 1, "--fix", "roughness=-1mm")
    cli("compare", 1, "--baseline", 1, status=2)
    assert "one viscosity" in cli.error("sweep", "--kinematic-viscosity", "1; 2 cSt")
    assert "Check the units" in cli.error("sweep", "--roughness", "1 m")
    assert "laminar" in cli.error("sweep", "--against", "laminar", "--against", "blasius")
    assert "own range" in cli("sweep", "--reference", "blasius").stdout
