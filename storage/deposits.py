"""Runs on their way from the lab to a deposit, and from a deposit to the lab."""

import csv
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from io import BytesIO, TextIOWrapper
from itertools import islice
from pathlib import PureWindowsPath

from sqlmodel import Session, col, func, select

from ..core.model.amendments import conflicts
from ..core.model.records import Amendment, Sample, SheetFile
from .amending import lasting_name
from .database import (
    Database,
    amendments_of,
    damaged_run,
    insert_amendments,
    insert_many,
    insert_row,
    keep_sheet,
    points_of,
)
from .deposit_record import (
    AmendmentRecord,
    PointRecord,
    RunRecord,
    SheetRecord,
)
from .references import BASELINE, RHEOLOGY
from .tables import PointRow, RunRow, SampleRow, SheetRow, to_json

_BATCH = 10_000


@dataclass(frozen=True)
class Deposited:
    """By the runs' ids in this lab."""

    added: list[int] = field(default_factory=list)
    already: list[int] = field(default_factory=list)
    updated: list[int] = field(default_factory=list)  # those of `already` that gained something
    diverged: list[int] = field(default_factory=list)  # whose readings here are others
    same_sheet: dict[int, int] = field(default_factory=dict)  # an added run, and its twin here
    conflicts: dict[int, list[list[Amendment]]] = field(default_factory=dict)


def record_of(database: Database, id: int) -> tuple[RunRecord, bytes | None]:
    """The run, naming others by their UUIDs; and its sheet. The caller names the files."""
    with database.transaction() as session:
        run, row = database.load(id, session), session.get_one(RunRow, id)
        points = [PointRecord.of(PointRow.point(p), zero=p.zero) for p in points_of(session, id)]
        content = session.get_one(SheetRow, run.sheet.sha256).content if run.sheet else None
        release = row.release
    info, sheet = run.info, None
    if run.sheet:
        if SheetFile("", content or b"").sha256 != run.sheet.sha256:
            raise damaged_run(id)
        sheet = SheetRecord(name=PureWindowsPath(run.sheet.path).name, file="")
    record = RunRecord(
        uuid=info.uuid,
        name=info.name,
        simulated=info.simulated,
        status="complete" if info.status == "complete" else "interrupted",
        source=info.source,
        started=info.started,
        day=info.stated_day,
        operator=info.operator,
        tags=info.tags,
        release=release,
        sheet=sheet,
        bench=run.bench.snapshot(),
        amendments=[AmendmentRecord(**vars(one)) for one in run.amendments],
        reading=dict(run.reading) if run.reading else None,
        points=points,
    )
    for key in (BASELINE, RHEOLOGY):
        record = record.referring(key, partial(lasting_name, database))
    return record, content


def sample_counts(database: Database) -> dict[int, int]:
    query = select(SampleRow.run_id, func.count()).group_by(col(SampleRow.run_id))
    with database.transaction() as session:
        return dict(session.exec(query).all())


def samples_in(content: bytes) -> Iterator[Sample]:
    for row in csv.DictReader(TextIOWrapper(BytesIO(content), "utf-8-sig", newline="")):
        sample = Sample(float(row["time"]), row["channel"], float(row["value"]))
        if math.isnan(sample.time) or math.isnan(sample.value):
            raise ValueError(sample)
        yield sample


def store_deposit(
    database: Database, records: Sequence[RunRecord], files: Mapping[str, bytes]
) -> Deposited:
    """Stores all of the runs or none. One that is here already only gains what it lacks."""
    result = Deposited()
    with database.transaction(write=True) as session:
        runs, before = database.runs(session), database.fingerprints(session)
        ids = {info.uuid: id for id, info in runs.items()}
        new = [one.uuid for one in records if one.uuid not in ids]
        ids |= {uuid: id for id, uuid in enumerate(new, start=max(runs, default=0) + 1)}
        sheets = session.exec(select(RunRow.sheet_sha256, RunRow.id)).all()
        twins = {digest: id for digest, id in sheets if digest and not runs[id].withdrawn}
        theirs = {ids[one.uuid] for one in records}
        for given in records:
            record = given.referring(RHEOLOGY, lambda named: str(ids.get(named, named)))
            if (id := ids[record.uuid]) in runs:
                result.already.append(id)
                database.load(id, session)  # refuses one that is damaged here
                if runs[id].status == "recording":
                    continue
            else:
                result.added.append(id)
                twin = twins.get(_add(session, id, record, files) or "")
                if twin and twin not in theirs:
                    result.same_sheet[id] = twin
            if not _extend(session, id, record, files):
                result.diverged.append(id)
            if disputed := conflicts(amendments_of(session, id)):
                result.conflicts[id] = disputed
        after = database.fingerprints(session)
    result.updated.extend(id for id in result.already if before[id] != after[id])
    return result


def _add(session: Session, id: int, record: RunRecord, files: Mapping[str, bytes]) -> str | None:
    """The run without its points. Gives its sheet's SHA-256."""
    run = record.model_copy(update={"points": []}).run()
    row = RunRow.of(run.info, run.bench)
    row.id, row.release = id, record.release
    row.reading = to_json(record.reading) if record.reading else None
    if record.sheet:
        sheet = SheetFile(PureWindowsPath(record.sheet.name).name, files[record.sheet.file])
        row.sheet_path, row.sheet_sha256 = sheet.path, sheet.sha256
        keep_sheet(session, sheet)
    insert_row(session, row)
    return row.sheet_sha256


def _extend(session: Session, id: int, record: RunRecord, files: Mapping[str, bytes]) -> bool:
    """Appends what the deposit has beyond the stored run. False if their readings differ."""
    ours = [(PointRow.point(row), row.zero) for row in points_of(session, id)]
    theirs = [(one.point(), one.zero) for one in record.points]
    # A note may differ by a name that was left out.
    for (own, own_zero), (other, zero) in zip(ours, theirs, strict=False):
        if (own, own_zero) != (replace(other, note=own.note), zero):
            return False
    later = islice(enumerate(theirs), len(ours), None)
    insert_many(session, PointRow, [PointRow.values(id, at, p, zero=z) for at, (p, z) in later])
    if record.samples:
        had = session.exec(select(func.count()).where(SampleRow.run_id == id)).one()
        samples = islice(samples_in(files[record.samples]), had, None)
        while batch := [one._asdict() | {"run_id": id} for one in islice(samples, _BATCH)]:
            insert_many(session, SampleRow, batch)
    insert_amendments(session, id, [Amendment(**vars(one)) for one in record.amendments])
    row = session.get_one(RunRow, id)
    row.simulated |= record.simulated
    if record.status == "complete":
        row.status = "complete"
    return True
