"""The console in a real browser. It runs on the real clock, with a short capture window."""

import re
from pathlib import Path
from urllib.parse import urlsplit

import fluids
import pytest
from benches import ALVES_F
from browser import ask, button, keyboard, opened, serving, started
from playwright.sync_api import expect

QUICK = "capture.window = 0.8 s\nsimulation.damping = 0.02 s"


def open_valve(page, percent):
    page.get_by_label("Valve").fill(str(percent))
    flow = float(percent) * 0.005866  # L/s: fully open is 1.2 times Re 40,000
    page.wait_for_function(
        "flow => Math.abs(parseFloat(document.querySelector('output').value) / flow - 1) < 0.02",
        arg=flow,
    )
    expect(page.locator("#status")).to_contain_text("Steady")


def test_from_an_empty_lab_through_a_run_and_an_import_to_a_download(context, cli):
    with serving() as console:
        page = context.new_page()
        page.goto(console.url)
        page.get_by_role("link", name="Set up a bench").click()
        button(page, "Create").click()
        page.get_by_role("textbox", name="Length between the taps").fill("12 kg")
        button(page, "Save and check").click()
        expect(page.get_by_role("alert").first).to_contain_text("not of length")
        page.get_by_role("textbox", name="Length between the taps").fill("12 ± 0,01 m")
        page.get_by_role("textbox", name="Inside diameter").fill("16.27 ± 0.05 mm")
        page.get_by_role("combobox", name="Material").fill("polyethylene")
        page.get_by_role("textbox", name="Temperature").first.fill("22 ± 0.5 °C")
        for box in page.get_by_role("textbox", name="Accuracy").all():
            box.fill("0.2 % of reading")
        page.get_by_text("The rest of the file").click()
        page.get_by_label("Other keys").fill(QUICK)
        button(page, "Save and check").click()
        expect(page.locator("#report")).to_contain_text("gives f within 5 %")
        expect(page.get_by_label("Mean taken over")).to_have_value("0.8 s")
        expect(page.get_by_label("Other keys")).to_be_empty()
        assert "# between the taps" in Path("bench.toml").read_text(encoding="utf-8")

        button(page, "go to the bench").click()
        page.get_by_label("Name of the run").fill("<script>x</script>")
        button(page, "Start").click()
        button(page, "Zero").click()
        expect(page.locator("#messages")).to_contain_text("Zero captured")
        open_valve(page, 30)
        button(page, "Capture").dblclick()
        expect(page.locator("#results tr")).to_have_count(2)

        place = button(page, "Capture").bounding_box()
        page.get_by_label("Unplug the first instrument").check()
        expect(page.locator("[data-channel=flow]")).to_contain_text("NO READING")
        assert button(page, "Capture").bounding_box() == place
        expect(page.locator("#status")).to_contain_text("no point can be taken")
        page.reload()
        page.get_by_label("Unplug the first instrument").uncheck()
        open_valve(page, 80)
        other_tab = context.new_page()
        other_tab.goto(console.url)
        other_tab.keyboard.press("Space")  # as a foot pedal does
        expect(page.locator("#results tr")).to_have_count(3)
        expect(page.locator(".advice")).to_contain_text("about 0.29 L/s")
        other_tab.close()
        page.locator("body").press("q")
        expect(page.get_by_role("heading", level=1)).to_have_text(
            "Run 1: <script>x</script> [SIMULATED]"
        )
        points = cli.json("show", 1)["points"]
        true = [fluids.Colebrook(point["reynolds"], 0.007 / 16.27) for point in points]
        assert [point["f"] for point in points] == pytest.approx(true, rel=0.01) and len(true) == 2

        page.get_by_role("link", name="Import").click()
        Path("hose.csv").write_text(
            "Q (m3/h),Δh (mmHg)\n1.0575,17\n1.620,35\n2.6247,82", encoding="utf-8"
        )
        page.locator("input[type=file]").set_input_files("hose.csv")
        button(page, "For a U-tube").click()
        expect(page.get_by_label("Liquid in the U-tube")).to_have_value("mercury")
        page.get_by_role("textbox", name="Inside diameter").fill("25 mm")
        page.get_by_role("textbox", name="Length between the taps").fill("10 m")
        button(page, "Store").click()
        expect(page.get_by_role("heading", level=1)).to_have_text("Run 2: hose")
        page.get_by_label("Point", exact=True).fill("3")
        page.get_by_label("Reason").fill("air in the line")
        button(page, "Exclude").click()
        expect(page.locator("main")).to_contain_text("point 3 excluded. Reason: air in the line")
        with page.expect_download() as download:
            page.get_by_role("link", name="CSV").click()
        assert download.value.suggested_filename == "0002-hose.csv"
        (again,) = cli.json("import", download.value.path(), "--db", "other.db")
        assert [point["f"] for point in again["points"]] == pytest.approx(ALVES_F[:3], rel=1e-3)

        page.get_by_role("link", name="Runs").click()
        page.get_by_label("hose", exact=True).check()
        page.get_by_label("with the baseline").select_option("1")
        button(page, "Compare").click()
        expect(page.locator("main")).to_contain_text("another bore")
        page.wait_for_function("() => [...document.images].every(one => one.naturalWidth > 0)")
        page.close()


def test_typed_readings_a_lost_connection_and_a_restart(context, cli):
    cli("init", "notebook")
    with serving(simulate=False) as console:
        page = started(context, console)
        expect(page.get_by_label("Volume (L)")).to_be_focused()
        keyboard(page).press("z")
        expect(page.get_by_label("U-tube leg 1")).to_be_focused()
        keyboard(page).type("0\n0\n")
        expect(page.locator("#messages")).to_contain_text("Zero captured")
        expect(page.get_by_label("Volume (L)")).to_be_focused()
        keyboard(page).type("18,8\n1:04\n1\n16\n")
        expect(page.locator("#results tr")).to_have_count(2)
        keyboard(page).type("22.5\n50\n10\n52\n")  # 25, with its digits swapped
        expect(page.locator("#notice")).to_contain_text("is expected")
        page.get_by_label("U-tube leg 2").fill("25")
        keyboard(page).press("Enter")
        expect(page.locator("#results tr")).to_have_count(3)
    expect(page.locator("#lost")).to_be_visible()
    with serving(simulate=False, port=urlsplit(console.url).port):
        button(page, "Resume").click()
        expect(page.locator("#results tr")).to_have_count(3)
        button(page, "Finish").click()
        expect(page.locator(".verdict")).to_be_visible()
        page.close()
    assert [point["f"] for point in cli.json("show", 1)["points"]] == pytest.approx(
        ALVES_F[:2], rel=1e-3
    )


def test_a_reading_changed_while_the_meter_settles_is_not_stored(context, cli):
    cli("init", "mixed")
    bench = Path("bench.toml")
    bench.write_bytes(bench.read_bytes() + b'[capture]\nwindow = "60 s"\ntimeout = "120 s"\n')
    with serving() as console:
        page = started(context, console)
        page.get_by_label("U-tube deflection").press_sequentially("12\n")
        expect(page.locator("#status")).to_contain_text("Waiting for steady")
        keyboard(page).type("5")
        expect(page.locator("#notice")).to_contain_text("nothing was stored")
        page.close()


def test_nothing_can_be_typed_until_the_script_that_keeps_it_has_come(context, console, cli):
    cli("init", "notebook")
    page, held = started(context, console), []
    expect(page.get_by_label("Volume (L)")).to_be_focused()
    page.route("**/console.js", lambda route: held.append(route))
    with page.expect_request("**/console.js"):
        page.reload(wait_until="commit")
    page.wait_for_function("() => document.styleSheets.length", polling=20)
    assert page.evaluate("document.forms.length") == 0
    held.pop().continue_()
    page.get_by_label("Volume (L)").press_sequentially("18,8\n64\n1\n16\n")
    expect(page.locator("#results tr")).to_have_count(2)


def test_a_page_opens_with_the_switches_as_they_stand(console, cli):
    cli("init", "meters")
    ask(console, "/start", {"bench": "bench.toml"})
    ask(console, "/act", {"do": "train", "valve": "30", "unplugged": "true"})
    ask(console, "/act", {"do": "automatic", "automatic": "true"})
    page = ask(console, "/").text
    assert re.findall(r'name="(\w+)"[^>]* checked', page) == ["automatic", "unplugged"]
    assert re.findall(r'name="valve"[^>]* value="(\d+)"', page) == ["30"]


def test_an_earlier_slip_is_corrected_from_the_page(context, cli):
    cli("init", "notebook")
    with serving(simulate=False) as console:
        page = started(context, console)
        expect(page.get_by_label("Volume (L)")).to_be_focused()
        keyboard(page).type("18,8\n64\n1\n22\n")
        expect(page.locator("#results tr")).to_have_count(2)
        keyboard(page).type("22.5\n50\n10\n25\n")
        page.locator("#review").get_by_label("U-tube leg 2").press_sequentially("16\n")
        expect(page.locator("#review form")).to_have_count(0)
        page.close()
    points = cli.json("show", 1)["points"]
    assert [point["f"] for point in points] == pytest.approx(ALVES_F[:2], rel=1e-3)


def test_a_note_that_is_not_added_at_once_stays_with_its_point(context, console, cli):
    cli("init", "notebook")
    page = started(context, console)
    for count, readings in enumerate(["18,8\n64\n1\n16\n", "22.5\n50\n10\n25\n"] * 2, start=1):
        page.get_by_label("Volume (L)").focus()
        keyboard(page).type(readings)
        expect(page.locator("#results tr")).to_have_count(count + 1)
        if count == 2:
            page.get_by_label("Note").fill("bubbles")
        if count == 3:
            page.reload()
        expect(page.get_by_label("on point")).to_have_value(str(min(count, 2)))
    keyboard(page).press("q")
    expect(page.locator(".verdict")).to_be_visible()
    assert [one["note"] or "" for one in cli.json("show", 1)["points"]] == ["", "bubbles", "", ""]


def test_a_new_bench_files_name_and_kind_outlive_a_reload(context, console):
    page = opened(context, console, "/setup")
    page.get_by_label("File name").fill("hose")
    page.get_by_label("It measures with").select_option("notebook")
    page.reload()
    expect(page.get_by_label("File name")).to_have_value("hose")
    expect(page.get_by_label("It measures with")).to_have_value("notebook")


def test_a_field_filled_at_another_flow_is_emptied_and_shown(context, cli):
    cli("init", "mixed")
    bench = Path("bench.toml")
    bench.write_bytes(bench.read_bytes() + b'[capture]\nwindow = "2 s"\n')
    bench.write_bytes(bench.read_bytes() + b'[simulation]\ndamping = "0.1 s"\n')
    with serving() as console:
        page = started(context, console)
        field, status = page.get_by_label("U-tube deflection"), page.locator("#status")
        expect(status).to_contain_text("Steady", timeout=30_000)
        field.press_sequentially("12")
        page.get_by_label("Valve").fill("50")
        expect(status).to_contain_text("Settling")
        expect(status).to_contain_text("Steady", timeout=30_000)
        field.press("Enter")
        expect(page.locator("#messages")).to_contain_text("12 mm")
        expect(field).to_have_value("")
        page.close()
    assert cli.json("runs")[0]["points"] == 0
