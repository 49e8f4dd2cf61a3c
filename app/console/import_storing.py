"""What storing a sheet would do to the runs that are there, and the user's say in it."""

from dataclasses import dataclass, field, replace
from datetime import date, datetime

from ...core.errors import FrictionlabError, located
from ...core.language import _
from ...core.model.amendments import amended, describe, in_force
from ...core.model.records import Run, RunInfo
from ...core.text.days import parse_day
from ...storage.corrections import Exclusion, exclusions, is_same_table, run_line
from ...storage.database import Database
from ...storage.imports import Choice, Earlier, IfChanged, earlier_runs, standing_runs
from ..workflows.importing import Sheet, import_runs
from ..workflows.lab_additions import with_lab_additions
from .forms import Form, tags_in, ticks
from .site import Site

_MOST_OFFERED = 500


@dataclass
class Storing:
    sheet: Sheet
    form: Form
    now: datetime
    earlier: Earlier = field(default_factory=lambda: Earlier([None], {}, []))
    candidates: dict[int, Run] = field(default_factory=dict)  # that it may well correct
    picked: dict[int, Run] = field(default_factory=dict)
    others: dict[int, RunInfo] = field(default_factory=dict)
    exclusions: list[Exclusion] = field(default_factory=list)

    def look_in(self, site: Site) -> None:
        runs = self.sheet.runs(self._operator, tags_in(self.form), self._day)
        if not site.database.exists():
            return
        with Database(site.database) as database:
            runs = [with_lab_additions(run, database) for run in runs]
            standing = {id: one for id, one in database.runs().items() if not one.withdrawn}
            said = {*ticks(self.form, "corrects."), self.form.get("corrects", "")}
            ids = [id for id in standing if str(id) in said and self.answer == "replace"]
            self.picked = standing_runs(database, ids)
            self.earlier = earlier = earlier_runs(database, self.sheet.file, runs, self._choice)
            self.candidates = standing_runs(database, earlier.other_details) | {
                id: old
                for id, old in earlier.stale.items()
                if old.sheet
                and (
                    old.sheet.sha256 != self.sheet.file.sha256
                    or any(is_same_table(old, run) for run in runs)
                )
            }
        self.picked = {id: old for id, old in self.picked.items() if id not in earlier.same}
        self.exclusions = list(exclusions(self.picked, runs))
        rest = [id for id in reversed(standing) if id not in self.lines]
        imported = [id for id in rest if standing[id].source == "sheet"]
        self.others = {
            id: standing[id] for id in (*imported[:_MOST_OFFERED], *self.picked) if id in rest
        }

    @property
    def answer(self) -> IfChanged:
        answers: dict[str, IfChanged] = {"replace": "replace", "new": "new"}
        return answers.get(self.form.get("if_changed", ""), "ask")

    @property
    def already(self) -> list[int]:
        return [id for id in self.earlier.same if id]

    @property
    def lines(self) -> dict[int, str]:
        """Those that have a box to tick. One that was picked from the list stays in the list."""
        ticked = {id: run for id, run in self.picked.items() if f"corrects.{id}" in self.form}
        return {id: run_line(id, run) for id, run in sorted((self.candidates | ticked).items())}

    @property
    def withdraws(self) -> str:
        return " ".join(map(str, self.picked))

    @property
    def question(self) -> str:
        lines = [run_line(id, run) for id, run in self.picked.items()]
        return "\n".join([_("Store this sheet, and withdraw these runs?"), *lines]) if lines else ""

    @property
    def not_carried(self) -> list[str]:
        """The picked runs' other amendments."""
        made = (one for run in self.picked.values() for one in in_force(run.amendments))
        passed = ("exclude", "include", "withdraw", "restore")
        return [describe(one) for one in made if one.action not in passed]

    def carries(self, one: Exclusion) -> bool:
        return self.form.get(f"carry.{one.run}.{one.point}", str(one.is_same).lower()) == "true"

    def objection(self) -> str:
        """Why it can't be stored as the form stands. A script's form has no `withdraws`."""
        is_the_page, is_new = "withdraws" in self.form, not all(self.earlier.same)
        if is_the_page and self.answer == "replace" and not self.picked:
            return _("Pick the run that this sheet corrects.")
        if is_the_page and self.form["withdraws"] != self.withdraws:
            return _("Nothing is stored yet. Check what will be withdrawn, and press Store again.")
        if not (is_new or self.picked) and (is_the_page or self.earlier.other_details):
            text = _("Already stored, so not stored again: run {ids}.")
            return text.format(ids=", ".join(map(str, self.already)))
        paths = {old.sheet.path for old in self.candidates.values() if old.sheet}
        is_in_doubt = paths and (is_the_page or self.sheet.file.path in paths)
        if is_new and is_in_doubt and self.answer == "ask":
            return _("Say whether this sheet corrects a stored run, or is another test.")
        return ""

    def store(self, site: Site) -> list[int]:
        carried = [(one.run, one.point) for one in self.exclusions if self.carries(one)]
        with Database(site.database, create=True) as database:
            try:
                stored, _results = import_runs(
                    database,
                    [self._named_as_before()],
                    self.answer,
                    self.now,
                    operator=self._operator
                    or (self._corrected.operator if self._corrected else None),
                    tags=tags_in(self.form),
                    day=self._day,
                    choice=replace(self._choice, carried=carried),
                )
            except FrictionlabError as error:
                if error.code not in ("sheet-changed", "ambiguous-run", "stored-with-another-date"):
                    raise
                mend = _("Pick the run that this sheet corrects.")
                raise FrictionlabError(
                    error.cause, mend=mend, where=self.sheet.name, code=error.code
                ) from None
        return stored.ids

    @property
    def _corrected(self) -> RunInfo | None:
        """Where one run takes another's place, it has that one's name and operator by default."""
        is_one_for_one = len(self.picked) == len(self.sheet.found) == 1
        return amended(*self.picked.values()).info if is_one_for_one else None

    def _named_as_before(self) -> Sheet:
        if not self._corrected or self._choice.is_named:
            return self.sheet
        (one,) = self.sheet.found
        run = replace(one.run, info=replace(one.run.info, name=self._corrected.name))
        return replace(self.sheet, found=[replace(one, run=run)])

    @property
    def _choice(self) -> Choice:
        return Choice(list(self.picked), is_named=bool(self.form.get("name", "").strip()))

    @property
    def _operator(self) -> str | None:
        return self.form.get("operator", "").strip() or None

    @property
    def _day(self) -> date | None:
        with located(_("Day of the test")):
            typed = self.form.get("day", "").strip()
            return parse_day(typed, self.now.date()) if typed else None
