"""The demos give the JSON that is pinned. A release may only add fields, or correct a result."""

import gzip
import json
from pathlib import Path

import pytest
from pinned import PINS, outputs_of

# An optimiser stops near its minimum, so what comes from a fit is pinned to five digits.
FIT, EXACT = 1e-5, 1e-7


def differences(pinned, present, path, tolerance):
    if isinstance(pinned, dict) and isinstance(present, dict):
        for key, one in pinned.items():
            if key not in present:
                yield f"{path}.{key} is gone"
            else:
                own = FIT if key == "fits" else tolerance
                yield from differences(one, present[key], f"{path}.{key}", own)
    elif isinstance(pinned, list) and isinstance(present, list) and len(pinned) == len(present):
        for index, pair in enumerate(zip(pinned, present, strict=True)):
            yield from differences(*pair, f"{path}[{index}]", tolerance)
    elif isinstance(pinned, float):
        if present != pytest.approx(pinned, rel=tolerance, abs=1e-13):
            yield f"{path} was {pinned}, and is {present}"
    elif pinned != present:
        yield f"{path} was {pinned!r:.200}, and is {present!r:.200}"


def printed_as_pinned(demo):
    pinned, (printed, present) = (
        json.loads(gzip.decompress(PINS.read_bytes()))[demo],
        outputs_of(demo),
    )
    assert pinned and pinned.keys() <= present.keys()
    found = [
        difference
        for command, was in pinned.items()
        for difference in differences(
            was, present[command], command, FIT if " fit " in command else EXACT
        )
    ]
    assert found[:20] == []
    return printed


def test_the_demo_keeps_to_its_own_database():
    printed = printed_as_pinned("bench")
    assert "SIMULATED" in printed and "0.02926" in printed
    assert Path("report.html").exists() and not Path("lab.db").exists()


def test_cardosos_whole_campaign_goes_from_a_sheet_to_k_against_the_index(cli):
    assert "SIMULATED" in printed_as_pinned("cardoso")
    lab = ("--tag", "drip", "--db", "cardoso/demo.db")
    fit = cli.json("fit", "obstruction", *lab)
    # The campaign is simulated from the paper's K, which give these.
    assert [one["value"] for one in fit["coefficients"].values()] == pytest.approx(
        [1.2277, 0.5065], rel=0.01
    )
    assert fit["simulated"] and len(fit["points"]) == 20
    held = cli.json("fit", "blasius", "--fix", "m=0,25", *lab)["coefficients"]
    assert (held["b"]["value"], held["m"]["fixed"]) == (pytest.approx(0.300, rel=0.01), True)
    cli("compare", 2, "--baseline", 1, *lab, "-o", "k.csv")
    assert "equivalent_length (m)" in Path("k.csv").read_text(encoding="utf-8")
    assert "no run is selected" in cli.error("fit", "blasius", *lab, "--until", "2001-01-01")


@pytest.mark.parametrize(
    ("study", "figure"),
    [("alves", "+0.77"), ("crepaldi", "23.9"), ("andrade", "+13.81"), ("souza", "beta4")],
)
def test_each_other_study_has_its_demo(study, figure):
    assert figure in printed_as_pinned(study)


def test_a_changed_or_lost_value_is_noticed():
    pinned = {"a": [1.0, "x"], "b": 1, "fits": {"c": 1.0}}
    assert not list(differences(pinned, pinned | {"new": 2, "fits": {"c": 1.000001}}, "", EXACT))
    assert (
        len(list(differences(pinned, {"a": [1.000001, "y"], "fits": {"c": 1.1}}, "", EXACT))) == 4
    )
