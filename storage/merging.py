"""Joining another lab's runs into this one. Runs and amendments are matched by UUID."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from sqlmodel import Session, col, func, select

from ..core.errors import FrictionlabError
from ..core.language import _
from ..core.model.amendments import conflicts
from ..core.model.records import Amendment, RunInfo
from .amending import lasting_name
from .calibrations import merge_calibrations
from .connection import current_copy, explained, format_of
from .database import (
    Database,
    amendments_of,
    copy_sheet,
    damaged_runs,
    insert_amendments,
    insert_many,
    insert_row,
    plain_rows,
    points_of,
)
from .references import BASELINE, RHEOLOGY, rename_reference
from .tables import PointRow, RunRow, SampleRow, to_json

_BATCH = 10_000


@dataclass(frozen=True)
class Merged:
    """By the runs' ids in this lab."""

    added: list[int] = field(default_factory=list)
    updated: list[int] = field(default_factory=list)
    conflicts: dict[int, list[list[Amendment]]] = field(default_factory=dict)
    diverged: list[int] = field(default_factory=list)  # went on differently in each lab
    same_sheet: dict[int, int] = field(default_factory=dict)  # an added run, and its twin here
    damaged: list[int] = field(default_factory=list)  # in either lab; by their ids in the other
    calibrations: int = 0  # added or mended; a withdrawal counts as one
    damaged_calibrations: list[int] = field(default_factory=list)  # in the other lab


def merge(other: Path, into: Path) -> Merged:
    """Each run is joined whole or not at all, so a merge that was cut short can be repeated."""
    with opened_copy(other) as source, Database(into, create=True) as target:
        return _merge_all(source, target)


@contextmanager
def opened_copy(other: Path) -> Iterator[Database]:
    """A copy holds still, and can be migrated without touching the original."""
    with explained(other):
        if not (other.is_file() and format_of(other)):
            cause = _("there is no lab database here.")
            raise FrictionlabError(
                cause, mend=_("Check the path."), where=str(other), code="no-database"
            )
    with current_copy(other) as copy, Database(copy) as source:
        yield source


def _merge_all(source: Database, target: Database) -> Merged:
    count, damaged = merge_calibrations(source, target)
    result, before = Merged(calibrations=count, damaged_calibrations=damaged), target.fingerprints()
    ours = {info.uuid: info for info in target.runs().values()}
    for info in source.runs().values():
        merge_run(source, target, info, ours, result)
    result.updated.extend(
        id for id, text in target.fingerprints().items() if before.get(id, text) != text
    )
    return result


def merge_run(
    source: Database, target: Database, info: RunInfo, ours: dict[str, RunInfo], result: Merged
) -> None:
    """Joins the source's run to the target, whose runs are `ours`, and notes what came of it."""
    their_id, own = info.id or 0, ours.get(info.uuid)
    with source.transaction() as there, target.transaction(write=True) as here:
        if damaged_runs(there, [their_id]) or (own and damaged_runs(here, [own.id or 0])):
            result.damaged.append(their_id)
            return
        if own and own.id:
            id = own.id
        else:
            id = _add_run(there, here, their_id, source)
            result.added.append(id)
            if twin := _twin(here, id, {one.id for one in ours.values() if not one.withdrawn}):
                result.same_sheet[id] = twin
        if own and own.status == "recording":
            return
        if _extend(there, here, their_id, id, info):
            made, rename = amendments_of(there, their_id), partial(_as_named_here, there, here)
            rename_reference(RHEOLOGY, rename, {}, (one.detail for one in made))
            insert_amendments(here, id, made)
        else:
            result.diverged.append(id)
        if disputed := conflicts(amendments_of(here, id)):
            result.conflicts[id] = disputed


def _add_run(there: Session, here: Session, their_id: int, source: Database) -> int:
    row = RunRow(**there.get_one(RunRow, their_id).model_dump(exclude={"id"}))
    copy_sheet(there, here, row.sheet_sha256)
    bench = json.loads(row.bench)
    rename_reference(BASELINE, partial(lasting_name, source), bench)
    rename_reference(RHEOLOGY, partial(_as_named_here, there, here), bench)
    row.status, row.bench = "interrupted", to_json(bench)
    insert_row(here, row)
    return row.id


def _as_named_here(there: Session, here: Session, named: str) -> str:
    """A run's id there, as its id here; or as its UUID, if it is yet to be joined."""
    uuid = there.exec(select(RunRow.uuid).where(sa.cast(RunRow.id, sa.String) == named)).first()
    return str(here.exec(select(RunRow.id).where(RunRow.uuid == uuid)).first() or uuid or named)


def _twin(here: Session, id: int, among: set[int | None]) -> int | None:
    digest = here.get_one(RunRow, id).sheet_sha256
    same = here.exec(select(RunRow.id).where(RunRow.sheet_sha256 == digest)).all() if digest else ()
    return next((other for other in same if other in among), None)


def _extend(there: Session, here: Session, their_id: int, id: int, info: RunInfo) -> bool:
    """Appends what the run has gained there. False if its points differ from those here."""
    ours, theirs = ([*map(_values, points_of(*at))] for at in ((here, id), (there, their_id)))
    if any(one != other for one, other in zip(ours, theirs, strict=False)):
        return False
    insert_many(here, PointRow, [row | {"run_id": id} for row in theirs[len(ours) :]])
    had = here.exec(select(func.count()).where(SampleRow.run_id == id)).one()
    later = plain_rows(there, SampleRow, col(SampleRow.run_id) == their_id, skip=had)
    for batch in later.partitions(_BATCH):
        insert_many(here, SampleRow, [_values(row) | {"run_id": id} for row in batch])
    run = here.get_one(RunRow, id)
    run.simulated |= info.simulated
    if info.status == "complete":
        run.status = "complete"
    return True


def _values(row: sa.Row[Any]) -> dict[str, Any]:
    """A row without the keys that belong to its own database."""
    return {name: value for name, value in row._asdict().items() if name not in ("id", "run_id")}
