"""Everything that the demos and their examples give as JSON.

Run as a script, it writes tests/promises/outputs.json.gz. Do that only for a result that has
been corrected on purpose.
"""

import gzip
import json
import shlex
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

from typer.testing import CliRunner

from frictionlab.cli import build

PINS = Path(__file__).resolve().parents[1] / "promises" / "outputs.json.gz"
DEMOS = ("bench", "alves", "crepaldi", "andrade", "cardoso", "souza")
_WITH_JSON = ("compare", "fit", "sweep")
_OF_THE_MOMENT = ("uuid", "started", "measured", "time")


def outputs_of(demo):
    """What it prints; and by command, its JSON. The demo is run in the current folder."""
    app = build()

    def run(*words):
        done = CliRunner().invoke(app, ["--lang", "en", *words], catch_exceptions=False)
        assert done.exit_code == 0, done.output
        return done.stdout

    printed = run("demo", *[demo] * (demo != "bench"), "-o", ".")
    with chdir("." if demo == "bench" else demo):
        found = {}
        for line in Path("commands.txt").read_text(encoding="utf-8").splitlines():
            if (words := shlex.split(line)[1:])[0] in _WITH_JSON:
                at = words.index("-o") if "-o" in words else len(words)
                found[line] = json.loads(run(*words[:at], *words[at + 2 :], "--json"))
        if Path("demo.db").exists():
            run("export", "-o", "all.json", "--db", "demo.db")
            found["export"] = json.loads(Path("all.json").read_text(encoding="utf-8"))
    return printed, found


def _lasting(value):
    """Without what differs each time, and to ten digits."""
    if isinstance(value, dict):
        named_by_the_clock = ("name",) * (value.get("source") == "bench")
        return {
            key: _lasting(one)
            for key, one in value.items()
            if not (isinstance(one, str) and key in _OF_THE_MOMENT + named_by_the_clock)
        }
    if isinstance(value, list):
        return [_lasting(one) for one in value]
    return float(f"{value:.10g}") if isinstance(value, float) else value


if __name__ == "__main__":
    with TemporaryDirectory() as folder, chdir(folder):
        pins = {demo: _lasting(outputs_of(demo)[1]) for demo in DEMOS}
    PINS.write_bytes(gzip.compress(json.dumps(pins, sort_keys=True).encode(), mtime=0))
