"""The Bench page: nothing typed is lost, and a pump runs only when asked, with Stop in view."""

import time
from pathlib import Path

import fluids
import pytest
from browser import ask, button, code_in, keyboard, opened, serving, serving_site, started
from playwright.sync_api import expect

from frictionlab.app.console.bench_edits import edited
from frictionlab.app.console.server import routes
from frictionlab.app.console.site import Site
from frictionlab.core.clock import SimulatedClock

QUICK = {"capture.window": "0.6 s", "simulation.damping": "0.02 s"}
SHORT_PLAN = {"plan.flows": "0.15; 0.25 L/s", "capture.window": "4 s", "capture.interval": "0.3 s"}


class Hurried(SimulatedClock):
    """Thirty times as fast as real time."""

    def sleep(self, seconds):
        time.sleep(max(seconds, 0) / 30)
        super().sleep(seconds)


def bench(cli, kind, boxes):
    if not (path := Path("bench.toml")).exists():
        cli("init", kind)
    path.write_text(edited(path.read_text(encoding="utf-8"), boxes), encoding="utf-8")


def rows(page):
    return page.locator("#results tr[data-point]")


def test_typed_readings_outlive_a_page_a_reload_and_finish(context, console, cli):
    cli("init", "notebook")
    page = started(context, console)
    expect(page.get_by_label("Volume (L)")).to_be_focused()
    keyboard(page).type("18,8\n64\n")
    page.get_by_role("link", name="Runs").click()
    page.get_by_role("link", name="Bench", exact=True).click()
    expect(page.get_by_label("Time (s)")).to_have_value("64")
    button(page, "Finish").click()
    expect(page.locator("#controls > .error")).to_contain_text("typed, but not captured")
    page.get_by_label("U-tube leg 1").focus()
    keyboard(page).type("1\n16\n")
    expect(rows(page)).to_have_count(1)
    expect(page.get_by_label("Volume (L)")).to_be_focused()
    keyboard(page).type("22.5\n50\n10\n52\n")
    expect(page.locator("#notice")).to_contain_text("is expected")
    page.reload()
    expect(page.get_by_label("U-tube leg 2")).to_have_value("52")
    button(page, "Store it anyway").click()
    expect(rows(page)).to_have_count(2)
    page.reload()
    expect(page.get_by_label("Volume (L)")).to_have_value("")

    context.agrees = False
    keyboard(page).press("u")
    assert context.asked[-1] == "Leave the last point out?"
    context.agrees = True
    keyboard(page).press("u")
    expect(rows(page).last).to_contain_text("excluded")
    keyboard(page).press("r")
    expect(rows(page).last).not_to_contain_text("excluded")
    page.locator(".point[data-point='1']").click()
    expect(page.locator(".pointed")).to_contain_text("#1; Re")
    expect(rows(page).first).to_have_class("picked")
    page.get_by_label("Note").fill("a bubble")
    button(page, "Finish").click()
    page.wait_for_url("**/run?run=1")
    summary = cli.json("show", 1)
    assert [one["action"] for one in summary["amendments"]] == ["exclude", "include", "note"]
    assert summary["points"][1]["note"] == "a bubble"


def test_readings_typed_here_are_shown_when_the_run_is_finished_elsewhere(context, console, cli):
    cli("init", "notebook")
    page = started(context, console)
    page.get_by_label("Volume (L)").fill("18,8")
    ask(console, "/act", {"do": "finish"})
    expect(page.locator("#left-over")).to_contain_text("volume 18,8")


def test_automatic_capture_says_what_it_awaits_and_resumes_on_the_mended_port(context, cli):
    bench(cli, "meters", QUICK)
    with serving() as console:
        page = started(context, console)
        page.get_by_label("Capture each new").check()
        expect(page.locator("#notice")).to_contain_text("No flow: open the valve")
        page.get_by_label("Valve").fill("50")
        expect(page.locator("#notice")).to_contain_text("move the valve by more than 3 %")
        expect(rows(page)).to_have_count(1)
    bench(cli, "meters", {"channels.flow.port": "COM9", "pipe.length": "14 m"})
    site = Site(Path("lab.db").resolve(), None, simulate=True)
    with serving_site(site, port=int(console.url.split(":")[2].strip("/"))):
        button(page, "Resume").click()
        expect(page.get_by_label("Capture each new")).to_be_checked()
        expect(page.get_by_text("keeps its own values of: Length between the taps")).to_be_visible()
        with site.station.session() as session:
            assert session.recording.bench.channels["flow"].port == "COM9"
            assert session.recording.bench.pipe.length.value == 15 and session.trigger.automatic
        page.close()


def test_a_run_whose_instrument_is_silent_leads_back_to_the_set_up(context, console, cli):
    bench(
        cli,
        "meters",
        QUICK | {"simulation.faults.silence": "100 %", "channels.flow.timeout": "0.05 s"},
    )
    page = started(context, console)
    expect(button(page, "mend the set-up")).to_be_visible()
    assert not code_in(page.locator("main").inner_text())
    button(page, "mend the set-up").click()
    page.wait_for_url("**/setup?bench=bench.toml")
    assert cli.json("show", 1)["run"]["withdrawn"]


def test_a_plan_runs_with_stop_on_every_page_and_is_resumed(context, cli):
    bench(cli, "automated", SHORT_PLAN)
    site = Site(Path("lab.db").resolve(), None, simulate=True, clock=Hurried())
    with serving_site(site) as console:
        page = opened(context, console)
        button(page, "Run the plan").click()
        expect(page.locator("#plan")).to_contain_text("Step")
        with site.station.session() as session:
            drive = session.recording.virtual.drive
        page.set_viewport_size({"width": 390, "height": 600})
        page.get_by_role("link", name="Set-up").click()
        page.get_by_label("File name").scroll_into_view_if_needed()
        expect(button(page, "Stop")).to_be_in_viewport()
        removal = ask(console, "/setup/file", {"file": "bench.toml", "do": "remove"})
        assert "being recorded" in removal.text and Path("bench.toml").exists()
        button(page, "Stop").click()
        expect(page.locator("#stop")).to_be_hidden()
        assert not drive.commanded
        page.goto(console.url)
        expect(page.get_by_text("The pump is stopped, and the drive confirms it")).to_be_visible()
        button(page, "Resume its plan").click()
        expect(page.get_by_role("link", name="See its results")).to_be_visible(timeout=60_000)
    assert len(context.asked) == 2
    points = cli.json("show", 1)["points"]
    assert [1000 * one["flow"] for one in points] == pytest.approx([0.15, 0.25], rel=0.02)
    true = [fluids.Colebrook(one["reynolds"], 0.007 / 16.27) for one in points]
    assert [one["f"] for one in points] == pytest.approx(true, rel=0.01)


def test_closing_the_console_stops_the_pump(cli):
    bench(cli, "automated", SHORT_PLAN)
    site = Site(Path("lab.db").resolve(), None, simulate=True, clock=Hurried())
    with serving_site(site) as console:
        ask(console, "/start", {"bench": "bench.toml", "plan": "true"})
        with site.station.session() as session:
            drive = session.recording.virtual.drive
        while not drive.commanded:
            assert '"recording":true' in ask(console, "/live?brief=true").text
    assert not drive.commanded and cli.json("runs")[0]["status"] == "interrupted"


def test_no_route_answers_another_site_or_device_and_no_get_starts_the_pump(cli):
    cli("init", "automated")
    site, plan = (
        Site(Path("lab.db").resolve(), None, simulate=True),
        {"bench": "bench.toml", "plan": "true"},
    )
    with serving_site(site) as console, serving(host="127.0.0.1") as with_a_token:
        for route in routes(site):
            body = plan if "POST" in route.methods else None
            assert ask(console, route.path, body, Origin="http://other.example").status == 403
            assert ask(with_a_token, route.path, body).status == 403
        for path in ("/", "/start", "/act", "/live"):
            ask(console, f"{path}?bench=bench.toml&plan=true&do=start")
        assert not site.station.is_recording and not Path("lab.db").exists()
