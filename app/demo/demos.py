"""Each demo's files and steps. Where a paper prints no raw readings, they are simulated."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...analysis.fits.obstruction import fit_obstruction
from ...analysis.studies.fitted import Fitted
from ...config.templates.lookup import bench_template
from ...core.language import N_, _
from ...core.text.layout import wrapped
from ...reports.content.fit_text import fit_text
from ...reports.content.study_text import residual_sums_text
from ...reports.writers.csv_file import csv_bytes
from ...storage.database import Database
from ..workflows.stored_results import result_of
from . import simulated_campaigns, simulated_sheets

EXAMPLES = Path(__file__).with_name("examples")
DATABASE = "demo.db"  # in the demo's folder, where its steps run
_CREPALDI_LAWS = (
    *("blasius", "von-karman-prandtl", "nikuradse-smooth", "colebrook-white"),
    *("nikuradse-rough", "moody", "prandtl-colebrook", "swamee"),
)


@dataclass(frozen=True)
class Demo:
    files: Mapping[str, bytes]
    steps: Sequence[str | Callable[[], str]]

    def listing(self) -> bytes:
        """Its commands, to repeat or change in its folder."""
        commands = [step.lstrip("@") for step in self.steps if isinstance(step, str)]
        return "".join(f"frictionlab {one} --db {DATABASE}\n" for one in commands).encode("utf-8")


def _shipped(*names: str) -> dict[str, bytes]:
    return {name: (EXAMPLES / name).read_bytes() for name in names}


def _words(text: str) -> Callable[[], str]:
    return lambda: wrapped(_(text))


def bench() -> Demo:
    return Demo(
        _shipped("alves.csv", "alves.toml") | {"bench.toml": bench_template("meters")},
        [
            "@run bench.toml --simulate --points 8",
            "show last",
            "@import alves.csv --bench alves.toml --replace",
            "show alves",
            "export -o report.html",
        ],
    )


def rig() -> Demo:
    words = N_("A teaching rig: a pipe, an elbow, a valve and an expansion. It is SIMULATED.")
    return Demo(
        {"rig.toml": bench_template("rig")},
        [
            _words(words),
            "@run rig.toml --simulate --points 8",
            "show last",
            "export last -o report.html",
        ],
    )


def alves() -> Demo:
    return Demo(
        _shipped("alves.csv", "alves.toml"),
        [
            _words(
                N_("Alves et al. (2019): a bucket, a stopwatch and a mercury U-tube on a hose.")
            ),
            "import alves.csv --bench alves.toml --all",
            "export alves -o report.html",
        ],
    )


def crepaldi() -> Demo:
    def ranked() -> str:
        with Database(Path(DATABASE)) as database:
            ids = [id for id, info in database.runs().items() if "vinasse" in info.tags]
            pipes = [result_of(database, id) for id in ids]
        title = _("The study's own ranking: its eight equations, at every point of each run.")
        return f"{wrapped(title)}\n{residual_sums_text(pipes, _CREPALDI_LAWS)}"

    return Demo(
        _shipped("crepaldi.csv", "crepaldi.toml"),
        [
            _words(N_("Crepaldi (2021), on Justi's data: vinasse with and without a polymer.")),
            "@import crepaldi.csv --bench crepaldi.toml --split-by dose --name pipe --tag vinasse",
            "compare --tag vinasse -o moody.png",
            'compare "pipe, dose 10 ppm, 26.73 mm" --baseline "pipe, dose 0 ppm, 26.73 mm"'
            " -o reduction.png",
            'show "pipe, dose 0 ppm, 21.32 mm"',
            ranked,
        ],
    )


def andrade() -> Demo:
    words = N_("Andrade & Carvalho (2001): Swamee's all-regime equation against the classic ones.")
    return Demo({}, [_words(words), "sweep -o sweep.png"])


def cardoso() -> Demo:
    def printed() -> str:
        index, k = simulated_sheets.cardoso_printed()
        fitted = Fitted(fit_obstruction(index, np.array(k)), "k", {}, simulated=False)
        title = _("The same fit, to the twenty values of K that the paper prints:")
        return f"{title}\n{fit_text(fitted)}"

    return Demo(
        _shipped("cardoso.toml") | {"simulated.csv": csv_bytes(simulated_sheets.cardoso())},
        [
            _words(
                N_(
                    "Cardoso & Klar (2014): drip emitters."
                    " These readings are SIMULATED from its results."
                )
            ),
            "@import simulated.csv --bench cardoso.toml --tag drip",
            "fit blasius --tag drip --by diameter -o blasius.png",
            "fit blasius --tag drip --fix m=0.25",
            "compare --tag drip -o emitters.png",
            "fit obstruction --tag drip -o obstruction.png",
            printed,
        ],
    )


def souza() -> Demo:
    return Demo(
        _shipped("souza.toml") | {"simulated.csv": csv_bytes(simulated_sheets.souza())},
        [
            _words(
                N_(
                    "Souza et al. (2010): poultry wastewater in PVC."
                    " These readings are SIMULATED from its Duffy-Titchener equation."
                )
            ),
            "@import simulated.csv --bench souza.toml --tag pvc",
            "compare --tag pvc",
            "fit duffy-titchener --tag pvc --by diameter -o duffy-titchener.png",
            "fit hazen-williams-modified --tag pvc --fix k4=1.852",
            "fit sampaio --tag pvc",
        ],
    )


def slurry() -> Demo:
    words = N_(
        "A clay slurry in two bores. It is SIMULATED, with K = 0.08 Pa·sⁿ, n = 0.65 and a yield"
        " stress of 2 Pa."
    )
    return Demo(
        _shipped("slurry.toml") | {"simulated.csv": csv_bytes(simulated_sheets.slurry())},
        [
            _words(words),
            "@import simulated.csv --bench slurry.toml --tag slurry",
            "show last",
            "fit rheology --tag slurry -o flow-curve.png",
            "export last -o report.html",
        ],
    )


def campaign() -> Demo:
    words = N_("Four pipes, each tested on three days. The readings are SIMULATED.")
    return Demo(
        _shipped("campaign.toml") | {"simulated.csv": csv_bytes(simulated_campaigns.campaign())},
        [
            _words(words),
            "@import simulated.csv --bench campaign.toml --split-by test --name campaign",
            "report --by pipe -o report.pdf",
        ],
    )


def a_class() -> Demo:
    words = N_("Thirty groups on one pipe; three of them slip. The readings are SIMULATED.")
    return Demo(
        _shipped("class.toml") | {"simulated.csv": csv_bytes(simulated_campaigns.a_class())},
        [
            _words(words),
            "@import simulated.csv --bench class.toml --split-by group --name class",
            "report --by run -o report.pdf",
        ],
    )


DEMOS = {
    "bench": bench,
    "alves": alves,
    "crepaldi": crepaldi,
    "andrade": andrade,
    "cardoso": cardoso,
    "souza": souza,
    "rig": rig,
    "slurry": slurry,
    "campaign": campaign,
    "class": a_class,
}
