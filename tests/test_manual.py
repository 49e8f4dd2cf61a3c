"""The README and the manual: their commands run, their examples work, and their links lead on."""

import re
import shlex
import tomllib
from pathlib import Path

import openpyxl
import pytest
from benches import METERS, PIPE

import frictionlab
from frictionlab.analysis.correlations import CORRELATIONS
from frictionlab.analysis.correlations.fittings import FITTING_TYPES
from frictionlab.cli import COMMANDS
from frictionlab.config.benches.loading import build_bench
from frictionlab.config.profiles.lookup import find_profile, shipped_profiles
from frictionlab.config.recipes import load_recipe
from frictionlab.config.schedule import load_schedule
from frictionlab.core.model.bench import Bench
from frictionlab.core.model.keys import dotted, nested

ROOT = Path(__file__).parents[1]
PAGES = {
    path: path.read_text(encoding="utf-8")
    for path in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))
}
SHEET = [["Q (L/s)", "hf (m)"], [0.29, 0.21], [0.45, 0.44], [0.73, 1.03], [0.9, 1.55]]


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def commands(text):
    lines = "".join(blocks(text, "sh")).splitlines()
    return [shlex.split(one, comments=True)[1:] for one in lines if one.startswith("frictionlab ")]


def pages_with(find):
    return pytest.mark.parametrize(
        "text", [pytest.param(text, id=path.name) for path, text in PAGES.items() if find(text)]
    )


def lay_out_a_lab(cli, script):
    """The files and runs that a page takes for granted."""
    book = openpyxl.Workbook()
    for row in SHEET:
        book.active.append(row)
    for name in ("sheet.xlsx", "planilha.xlsx"):
        book.save(name)
    Path("a.csv").write_text("Q (L/s),dp (kPa)\n0.2,12\n0.3,24\n", encoding="utf-8")
    for name, content in script.get("files", {}).items():
        Path(name).write_text(content, encoding="utf-8")
    for line in script.get("before", ()):
        cli(*shlex.split(line))


def flat(text):
    return " ".join(text.split())


@pages_with(commands)
def test_its_commands_print_what_they_should(text, cli, monkeypatch):
    """tests/manual/PAGE.toml has a pattern for each command, and the page may quote more."""
    monkeypatch.setattr(
        "frictionlab.app.console.server.Console.run", lambda own: own._socket.close()
    )
    (page,) = (path for path, own in PAGES.items() if own == text)
    script = tomllib.loads((ROOT / "tests" / "manual" / f"{page.stem}.toml").read_text("utf-8"))
    lay_out_a_lab(cli, script)
    for name, content in re.findall(r"`(\S+\.\w+)`:\n\n```(?:csv|toml)\n(.*?)```", text, re.DOTALL):
        Path(name).write_text(content, encoding="utf-8")
    printed = ""
    for words in commands(text):
        expected = script["prints"][shlex.join(words)]
        if words[0] in ("run", "check") and "--simulate" not in words:
            words.append("--simulate")
        if words[0] == "run" and not {"--points", "--plan"} & {*words}:
            words += ["--points", script.get("points", 4)]
        if words[0] == "console":
            words += ["--port", 0]
            if "--host" in words:  # the page's address is only an example
                words[words.index("--host") + 1] = "127.0.0.1"
        found = [one for w in words for one in (Path().glob(w) if "*" in str(w) else [w])]
        printed += (own := flat(cli(*found).output)) + " "
        assert len(expected) > 5 and re.search(expected, own), own
    for quoted in blocks(text, "output"):
        assert [line for line in quoted.splitlines() if flat(line).strip("…") not in printed] == []
    assert script["prints"].keys() == set(map(shlex.join, commands(text)))


@pages_with(lambda text: blocks(text, "python"))
def test_its_python_runs_and_gives_the_values_shown(text, monkeypatch):
    monkeypatch.setattr("frictionlab.analysis.correlations.table.CORRELATIONS", {**CORRELATIONS})
    names = {"frictionlab": frictionlab}
    for block in blocks(text, "python"):
        exec(block, names)
        for expression, shown in re.findall(r"^(.+?) +# (\d\.\d+)", block, re.MULTILINE):
            assert round(eval(expression, names), len(shown) - 2) == float(shown)


@pages_with(lambda text: blocks(text, "toml"))
def test_its_toml_is_valid(text):
    for block in blocks(text, "toml"):
        keys, file = tomllib.loads(block), Path("example.toml")
        file.write_text(block, encoding="utf-8")
        if "title" in keys:
            assert find_profile("example", Path()).title == keys["title"]
        elif "tables" in keys:
            assert load_recipe(file).tables
        elif "keep" in keys:
            assert load_schedule(Path("lab.db"), file, {}).keep == keys["keep"]
        else:
            meters = METERS if "instrument" not in block else PIPE
            assert build_bench(nested(dotted(nested(meters)) | dotted(keys))).pipe.length


@pages_with(bool)
def test_its_links_lead_to_a_page_and_a_heading(text):
    (page,) = (path for path, own in PAGES.items() if own == text)
    for link in re.findall(r"\]\((?!http)(.+?)\)", text):
        file, _mark, anchor = link.partition("#")
        target = (page.parent / file).resolve() if file else page
        assert target.exists(), link
        headings = re.findall(r"^#+ (.+)", PAGES.get(target.resolve(), ""), re.MULTILINE)
        anchors = [re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings]
        assert not anchor or anchor in anchors, link


def test_the_readme_shows_what_the_demo_prints_and_counts_rightly(cli):
    readme = PAGES[ROOT / "README.md"]
    (shown,) = blocks(readme, "text")
    assert "f ± U" in shown and shown in cli("demo").stdout
    assert (
        "`frictionlab-demo/report.html`" in readme and Path("frictionlab-demo/report.html").exists()
    )
    assert f"{len(CORRELATIONS)} correlations" in readme
    assert f"{len(shipped_profiles())} profiles" in readme


def test_the_readme_opens_with_a_picture_and_the_two_commands():
    opening = PAGES[ROOT / "README.md"].split("\n## ")[0]
    assert len(opening.splitlines()) <= 24
    assert (ROOT / re.search(r'<img src="(.+?)"', opening)[1]).exists()
    assert [block.split()[-1] for block in blocks(opening, "sh")] == ["demo", "pytest"]


def test_the_contents_list_every_page_of_the_manual():
    contents = PAGES[ROOT / "docs" / "README.md"]
    assert [path.name for path in PAGES if f"{path.name})" not in contents] == []


def test_the_page_on_rigs_lists_every_type_of_fitting():
    assert [one for one in FITTING_TYPES if f"`{one}`" not in PAGES[ROOT / "docs/rigs.md"]] == []


def test_the_reference_names_every_command_bench_key_and_summary_field(cli):
    reference = PAGES[ROOT / "docs" / "reference.md"]
    named = {name for code in re.findall(r"`(.+?)`", reference) for name in code.split()}
    cli("init")
    summary = cli.json("run", "bench.toml", "--simulate", "--points", 3)
    fields = {*summary, *summary["run"], *summary["points"][0], *summary["comparison"]["all"][0]}
    tables = Bench.model_json_schema()["$defs"]
    keys = {
        f"{table.lower()}.{key}"
        for table in ("Pipe", "Fluid", "Manometer", "Fittings", "Site", "Tank", "Orifice")
        for key, about in tables[table]["properties"].items()
        if "description" not in about  # which marks a key that no user writes
    }
    assert {*COMMANDS, *fields, *keys} - named == set()
