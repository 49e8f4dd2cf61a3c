"""What import-linter can't see: what ships, where imports stand, and that errors have codes."""

import ast
import re
import tomllib
from functools import cache
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
FOLDERS = ("core", "config", "storage", "acquisition", "analysis", "reports", "app")
FILES = [
    path.relative_to(ROOT)
    for folder in FOLDERS
    for path in sorted((ROOT / folder).rglob("[!.]*.*"))
    if "__pycache__" not in path.parts and path.suffix != ".po"
]


def package_of(path):
    return ".".join(("frictionlab", *path.parent.parts))


@cache
def every_node():
    sources = {at.as_posix(): (ROOT / at).read_bytes() for at in FILES if at.suffix == ".py"}
    kinds = (ast.Import, ast.ImportFrom, ast.FunctionDef, ast.AsyncFunctionDef, ast.Call)
    walked = ((at, node) for at, text in sources.items() for node in ast.walk(ast.parse(text)))
    return [(at, node) for at, node in walked if isinstance(node, kinds)]


def nodes(*kinds):
    return [(at, node) for at, node in every_node() if isinstance(node, kinds)]


def absolute_imports():
    for at, node in nodes(ast.Import, ast.ImportFrom):
        if isinstance(node, ast.Import):
            yield from ((at, alias.name) for alias in node.names)
        elif not node.level:
            yield at, node.module


def test_every_folder_and_data_file_ships():
    setup = PROJECT["tool"]["setuptools"]
    assert set(setup["packages"]) == {"frictionlab", *map(package_of, FILES)}
    left_out = [
        path
        for path in FILES
        if not any(map(path.match, ["*.py", *setup["package-data"].get(package_of(path), ())]))
    ]
    assert left_out == []


def test_no_stray_module_ships_from_the_root():
    assert {path.name for path in ROOT.glob("*.py")} == {"__init__.py", "__main__.py", "cli.py"}


def test_the_product_imports_itself_relatively():
    assert [at for at, name in absolute_imports() if name.startswith("frictionlab")] == []


def test_only_the_tables_of_commands_and_writers_import_late():
    late = {
        at
        for at, function in nodes(ast.FunctionDef, ast.AsyncFunctionDef)
        if any(isinstance(node, ast.Import | ast.ImportFrom) for node in ast.walk(function))
    }
    late |= {at for at, name in absolute_imports() if name == "importlib"}
    assert late == {"app/commands/main.py", "reports/writers/formats.py"}


@pytest.mark.parametrize(
    ("libraries", "room"),
    [
        (("sqlite3", "sqlalchemy", "sqlmodel", "alembic"), "storage/"),
        (("serial",), "acquisition/"),
        (("pint",), ("core/units/", "app/api/")),
        (("apscheduler",), "app/scheduling/"),
    ],
)
def test_a_library_is_used_in_its_own_room(libraries, room):
    users = {at for at, name in absolute_imports() if name.split(".")[0] in libraries}
    assert users and all(at.startswith(room) for at in users), users


def test_analysis_opens_no_file():
    inside = {name for at, name in absolute_imports() if at.startswith("analysis/")}
    assert "numpy" in inside and not inside & {"pathlib", "os", "io", "tempfile"}


def test_every_error_is_given_a_code():
    made = [
        (f"{at}:{call.lineno}", {one.arg: one.value for one in call.keywords}.get("code"))
        for at, call in nodes(ast.Call)
        if getattr(call.func, "id", "") in ("FrictionlabError", "StorageError")
    ]
    assert len(made) > 100
    assert [place for place, code in made if code is None] == []
    written = {code.value for _place, code in made if isinstance(code, ast.Constant)}
    assert [one for one in written if not re.fullmatch(r"[a-z]+(-[a-z]+)*", one)] == []
